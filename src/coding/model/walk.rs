//! The tree of a tile, down to blocks of a size that the model chooses. The model then codes the pixels of the mixed
//! blocks in raster order, so that each has its whole neighbourhood, and uniform blocks are context for free.

use std::ops::Range;

use super::counter::Counters;
use super::range::Coder;
use crate::geometry::{Block, Size};

/// The tree's flags take a model's first counters: a block size, what lies west, and what lies north.
pub(in crate::coding) const TREE_COUNTERS: usize = SIZE_CLASSES * 4 * 4;
const SIZE_CLASSES: usize = 4;

/// A tile's smallest blocks, in raster order: each one's key if it is uniform, or `None` if it is mixed.
pub(in crate::coding) struct Blocks {
    size: Size,
    side_log2: u32,
    /// The tile's size in blocks. The tree is walked in these units.
    grid: Size,
    keys: Vec<Option<u32>>,
}

impl Blocks {
    /// `key_of` says what each block holds. A decoder's may say anything.
    pub fn new(size: Size, side_log2: u32, mut key_of: impl FnMut(Block) -> Option<u32>) -> Self {
        let grid = size.in_blocks(side_log2);
        let corners =
            (0..grid.height).flat_map(|row| (0..grid.width).map(move |column| (column << side_log2, row << side_log2)));
        Self { size, side_log2, grid, keys: corners.map(|(x, y)| key_of(Block::at(x, y, side_log2))).collect() }
    }

    /// The key of the block that holds a pixel.
    #[inline]
    pub fn key_at(&self, x: u32, y: u32) -> Option<u32> {
        self.key(x >> self.side_log2, y >> self.side_log2)
    }

    #[inline]
    fn key(&self, column: u32, row: u32) -> Option<u32> {
        self.keys[(row * self.grid.width + column) as usize]
    }

    /// The runs of pixels in row `y` that lie in one uniform block each, with their keys.
    pub fn uniform_spans(&self, y: u32) -> impl Iterator<Item = (Range<u32>, u32)> {
        let starts = (0..self.size.width).step_by(1 << self.side_log2);
        starts.filter_map(move |x| Some((x..self.size.width.min(x + (1 << self.side_log2)), self.key_at(x, y)?)))
    }

    /// The runs of pixels in row `y` that lie in mixed blocks.
    pub fn mixed_spans(&self, y: u32) -> Vec<Range<u32>> {
        let row = &self.keys[((y >> self.side_log2) * self.grid.width) as usize..][..self.grid.width as usize];
        let mut end = 0;
        let spans = row.chunk_by(|a, b| a.is_some() == b.is_some()).filter_map(|run| {
            let start = end;
            end = self.size.width.min(start + ((run.len() as u32) << self.side_log2));
            run[0].is_none().then_some(start..end)
        });
        spans.collect()
    }

    /// The number of pixels in mixed blocks, counting those that overhang the tile as whole.
    pub fn mixed_area(&self) -> u32 {
        (self.keys.iter().filter(|key| key.is_none()).count() as u32) << (2 * self.side_log2)
    }

    /// Codes the tree of a mixed tile, depth first.
    ///
    /// `code_key` codes a leaf's key, given those of the blocks west and north of its corner where they are uniform.
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        counters: &mut Counters,
        mut code_key: impl FnMut(&mut C, &mut Counters, [Option<u32>; 2], u32) -> u32,
    ) {
        let mut pending = vec![self.grid.root()];
        while let Some(block) = pending.pop() {
            let Some(inside) = self.grid.clip(block) else { continue };
            let (columns, rows) = (block.x()..block.x() + inside.width, block.y()..block.y() + inside.height);
            let corner = self.key(block.x(), block.y());
            let is_mixed = !C::DECODES
                && (corner.is_none()
                    || rows.clone().any(|row| columns.clone().any(|column| self.key(column, row) != corner)));
            let (west, north) = (block.x().checked_sub(1), block.y().checked_sub(1));
            // A block that holds all of the tile is mixed as the tile is, and one that holds no more than its first
            // quadrant leaves the flag to that quadrant.
            let is_mixed = inside == self.grid || inside.root().side() < block.side() || {
                let west = west.map_or(0, |column| border_class(rows.clone().map(|row| self.key(column, row))));
                let north = north.map_or(0, |row| border_class(columns.clone().map(|column| self.key(column, row))));
                let size_class = (block.side_log2() as usize).min(SIZE_CLASSES - 1);
                counters.code(coder, (size_class * 4 + west) * 4 + north, is_mixed)
            };
            let key = (!is_mixed).then(|| {
                let nearby = [west.and_then(|x| self.key(x, block.y())), north.and_then(|y| self.key(block.x(), y))];
                code_key(coder, counters, nearby, corner.unwrap_or(0))
            });
            if is_mixed && block.side() > 1 {
                pending.extend(block.quadrants_within(self.grid).rev());
            } else {
                for row in rows {
                    self.keys[(row * self.grid.width + columns.start) as usize..][..columns.len()].fill(key);
                }
            }
        }
    }
}

/// 1 for blocks along a border that all have one key, 3 if they are all mixed, and 2 otherwise.
fn border_class(mut keys: impl Iterator<Item = Option<u32>>) -> usize {
    let first = keys.next().flatten();
    match (keys.all(|key| key == first), first) {
        (true, Some(_)) => 1,
        (true, None) => 3,
        (false, _) => 2,
    }
}
