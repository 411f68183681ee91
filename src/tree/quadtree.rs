//! A region quadtree in memory, as its leaves in Morton order. No branch has only equal leaves.

use bitvec::prelude::{BitSlice, Msb0};

use super::{Leaf, adjacent_leaves, balanced_leaves, tile_leaves, walk_leaves};
use crate::error::{Error, Result};
use crate::geometry::{Block, Direction, Size, morton_encode};
use crate::raster::tile::{TILE_LOG2, Window};
use crate::raster::{ImageInfo, Limits, Pixel, Raster, zeroed};

/// The region quadtree of an image of any pixel format.
///
/// ```
/// use qtc::{ImageInfo, PixelFormat, Quadtree, Raster, SampleType};
///
/// let info = ImageInfo::new(4, 2, PixelFormat::grey(SampleType::U8));
/// let raster = Raster::new(info.clone(), vec![7, 7, 1, 2, 7, 7, 3, 4])?;
/// let tree = Quadtree::from_raster(&raster);
/// let codes: Vec<_> = tree.leaves().map(|leaf| (leaf.block.morton(), leaf.block.side())).collect();
/// assert_eq!(codes, [(0, 2), (4, 1), (5, 1), (6, 1), (7, 1)]);
/// assert_eq!(Quadtree::from_leaves(info, tree.leaves())?.to_raster(qtc::Limits::default())?, raster);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Quadtree {
    info: ImageInfo,
    blocks: Vec<Block>,
    /// A pixel for each block.
    values: Vec<u8>,
}

impl Quadtree {
    /// The tree of an image, built bottom-up in one pass over its pixels.
    pub fn from_raster(raster: &Raster) -> Self {
        let size = raster.size();
        let mut tree = Self { info: raster.info().clone(), blocks: Vec::new(), values: Vec::new() };
        for Leaf { block, .. } in walk_leaves(size, |block| (block.side_log2() <= TILE_LOG2).then_some(())) {
            let (column, row) = (block.x() >> TILE_LOG2, block.y() >> TILE_LOG2);
            let tile = Window::new(raster.as_bytes(), size.width, raster.format(), column, row).to_tile();
            tile_leaves(&tile, block, size).for_each(|leaf| tree.push(&leaf));
        }
        tree
    }

    /// The tree with these leaves, which may come in any order and need not be maximal. Costs a sort of them.
    ///
    /// # Errors
    /// If the leaves leave a gap, overlap or lie outside the image, or a value is not of the image's format.
    pub fn from_leaves(info: ImageInfo, leaves: impl IntoIterator<Item = Leaf>) -> Result<Self> {
        info.check()?;
        let (size, format) = (info.size, info.format);
        let mut leaves = Vec::from_iter(leaves);
        leaves.sort_by_key(|leaf| leaf.block.morton());
        let mut tree = Self { info, blocks: Vec::new(), values: Vec::new() };
        let mut uncovered = vec![size.root()];
        let gap = |at: Block| Error::invalid(format!("no leaf covers pixel ({}, {}); add one", at.x(), at.y()));
        for leaf in &leaves {
            let Leaf { block, value } = leaf;
            let refuse = |fault: &str| {
                Error::invalid(format!("the leaf of side {} at ({}, {}) {fault}", block.side(), block.x(), block.y()))
            };
            if size.clip(*block).is_none() || block.side() > size.root().side() {
                return Err(refuse(&format!("is not in the tree of a {size} image")));
            }
            if value.as_bytes().len() != format.pixel_bytes() || format.overflowing_sample(value.as_bytes()).is_some() {
                return Err(refuse(&format!("does not hold a {format} pixel")));
            }
            loop {
                match uncovered.pop() {
                    Some(next) if next == *block => break,
                    Some(next) if next.morton() < block.morton() => return Err(gap(next)),
                    Some(next) if next.morton() == block.morton() && next.side() > block.side() => {
                        uncovered.extend(next.quadrants_within(size).rev());
                    }
                    _ => return Err(refuse("overlaps another; remove one of them")),
                }
            }
            tree.push(leaf);
        }
        uncovered.pop().map_or(Ok(tree), |next| Err(gap(next)))
    }

    /// Adds the next leaf in Morton order, and merges every family of equal leaves that it completes.
    fn push(&mut self, leaf: &Leaf) {
        let (size, value) = (self.info.size, leaf.value.as_bytes());
        let mut block = leaf.block;
        while block != size.root() {
            let parent = Block::at(block.x(), block.y(), block.side_log2() + 1);
            let mut family = parent.quadrants_within(size).rev();
            if family.next() != Some(block) {
                break;
            }
            let mut earlier = self.blocks.iter().zip(self.values.chunks_exact(value.len())).rev();
            if !family.all(|sibling| earlier.next() == Some((&sibling, value))) {
                break;
            }
            let kept = earlier.len();
            self.blocks.truncate(kept);
            self.values.truncate(kept * value.len());
            block = parent;
        }
        self.blocks.push(block);
        self.values.extend_from_slice(value);
    }

    /// Size, pixel format and metadata.
    pub fn info(&self) -> &ImageInfo {
        &self.info
    }

    /// The maximal uniform blocks, in Morton order.
    pub fn leaves(&self) -> impl ExactSizeIterator<Item = Leaf> + '_ {
        let values = self.values.chunks_exact(self.info.format.pixel_bytes()).map(Pixel::from_bytes);
        self.blocks.iter().zip(values).map(|(&block, value)| Leaf { block, value })
    }

    /// The leaves, split as little as it takes for those that share an edge to differ in side by at most a factor of two (2:1 balance).
    ///
    /// They come in Morton order. The tree gets at most nine times as many branches, and time and memory follow those.
    pub fn balanced_leaves(&self) -> impl Iterator<Item = Leaf> + '_ {
        balanced_leaves(self.info.size, || self.leaves())
    }

    /// The leaf that holds pixel (`x`, `y`), or `None` outside the image. Costs a binary search of the leaves.
    pub fn leaf_at(&self, x: u32, y: u32) -> Option<Leaf> {
        self.info.size.clip(Block::at(x, y, 0))?;
        let (code, pixel_bytes) = (morton_encode(x, y), self.info.format.pixel_bytes());
        let index = self.blocks.partition_point(|block| block.morton() <= code) - 1;
        let value = Pixel::from_bytes(&self.values[index * pixel_bytes..][..pixel_bytes]);
        Some(Leaf { block: self.blocks[index], value })
    }

    /// The leaves that touch one side of `block`, from the top or the left, or the leaf at one of its corners.
    ///
    /// A larger leaf may lie both along a side and at a corner. Each leaf costs a [`Quadtree::leaf_at`].
    pub fn neighbours(&self, block: Block, direction: Direction) -> impl Iterator<Item = Leaf> + '_ {
        adjacent_leaves(block, direction, |x, y| self.leaf_at(x, y))
    }

    /// The image, at a cost in pixels.
    ///
    /// # Errors
    /// If it would take more memory than the limits allow.
    pub fn to_raster(&self, limits: Limits) -> Result<Raster> {
        let (size, row_bytes) = (self.info.size, self.info.row_bytes());
        let mut rows = zeroed(limits.check_bytes("the image", size.height.into(), row_bytes)?)?;
        for Leaf { block, value } in self.leaves() {
            let Some(Size { width, height }) = size.clip(block) else { continue };
            let (left, right, value) = (block.x() as usize, (block.x() + width) as usize, value.as_bytes());
            for row in rows[block.y() as usize * row_bytes..].chunks_exact_mut(row_bytes).take(height as usize) {
                if self.info.format.is_one_bit() {
                    BitSlice::<u8, Msb0>::from_slice_mut(row)[left..right].fill(value == [1]);
                } else {
                    let pixels = row[left * value.len()..right * value.len()].chunks_exact_mut(value.len());
                    pixels.for_each(|pixel| pixel.copy_from_slice(value));
                }
            }
        }
        Raster::new(self.info.clone(), rows)
    }
}
