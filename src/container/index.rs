//! The top of the tree: a linear quadtree whose leaves are mixed tiles and uniform blocks of tiles.
//!
//! It is stored depth first, a varint for each block inside the image: 0 splits, an odd number is a uniform block and
//! names its value, and an even one is a mixed tile and gives the length of its record.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::coding::bytes::{Fields, put_varint};
use crate::error::{Error, Result};
use crate::geometry::{Block, Rect, Size, morton_encode};
use crate::raster::tile::TILE_LOG2;
use crate::raster::{Limits, Pixel, PixelFormat};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Entry {
    /// A position in [`Index::values`].
    Uniform(u32),
    Mixed(Record),
}

/// Where a mixed tile's record lies in the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Record {
    pub offset: u64,
    pub length: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Index {
    /// In Morton order, covering the image. No block is smaller than a tile, so the only one may be larger than the root.
    pub leaves: Vec<(Block, Entry)>,
    /// The first is always the pixel of zeros.
    pub values: Vec<Pixel>,
    /// The position of each value, while the index is being built.
    positions: FxHashMap<Pixel, u32>,
}

/// The block that the top tree starts from.
pub(crate) fn top_block(size: Size) -> Block {
    Block::at(0, 0, size.root().side_log2().max(TILE_LOG2))
}

pub(crate) fn is_one_tile(size: Size) -> bool {
    top_block(size).side_log2() == TILE_LOG2
}

impl Index {
    /// No leaves yet.
    pub fn new(format: PixelFormat) -> Self {
        Self { leaves: Vec::new(), values: vec![format.zero()], positions: FxHashMap::default() }
    }

    /// The position of a value, which is added if it is new.
    pub fn position_of(&mut self, value: Pixel) -> u32 {
        if value == self.values[0] {
            return 0;
        }
        *self.positions.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }

    /// Sorts leaves that were added in any order, and merges those of equal value. `size` is the image's.
    pub fn settle(&mut self, size: Size) {
        self.leaves.sort_unstable_by_key(|(block, _)| block.morton());
        let (mut merged, mut pending) = (Vec::new(), vec![(top_block(size), &self.leaves[..])]);
        while let Some((block, mut leaves)) = pending.pop() {
            let first = leaves[0].1;
            let is_uniform = matches!(first, Entry::Uniform(_)) && leaves.iter().all(|(_, entry)| *entry == first);
            if is_uniform || block.side_log2() == TILE_LOG2 {
                merged.push((block, first));
                continue;
            }
            for part in block.quadrants_within(size).rev() {
                let (before, within) =
                    leaves.split_at(leaves.partition_point(|(leaf, _)| leaf.morton() < part.morton()));
                pending.push((part, within));
                leaves = before;
            }
        }
        self.leaves = merged;
    }

    /// The leaf that holds a pixel of the image.
    pub fn leaf_at(&self, x: u32, y: u32) -> (Block, Entry) {
        let code = morton_encode(x, y);
        self.leaves[self.leaves.partition_point(|(block, _)| block.morton() <= code) - 1]
    }

    /// The value of a block of the image, no smaller than a tile, if it is uniform.
    pub fn uniform_value(&self, block: Block) -> Option<&Pixel> {
        match self.leaf_at(block.x(), block.y()) {
            (leaf, Entry::Uniform(value)) if leaf.side() >= block.side() => Some(&self.values[value as usize]),
            _ => None,
        }
    }

    /// The uniform blocks, in Morton order.
    pub fn uniform_blocks(&self) -> impl Iterator<Item = (Block, &Pixel)> {
        self.leaves.iter().filter_map(|&(block, entry)| match entry {
            Entry::Uniform(value) => Some((block, &self.values[value as usize])),
            Entry::Mixed(_) => None,
        })
    }

    /// The mixed tiles, in Morton order.
    pub fn records(&self) -> impl Iterator<Item = (Block, Record)> {
        self.leaves.iter().filter_map(|&(block, entry)| match entry {
            Entry::Mixed(record) => Some((block, record)),
            Entry::Uniform(_) => None,
        })
    }

    /// The leaves that row `y` of the image crosses, from left to right.
    pub fn leaves_across(&self, y: u32, width: u32) -> impl Iterator<Item = (Block, Entry)> {
        std::iter::successors(Some(self.leaf_at(0, y)), move |(block, _)| {
            let x = block.x() + block.side();
            (x < width).then(|| self.leaf_at(x, y))
        })
    }

    /// The leaves that reach into `part` of an image of `size`, in Morton order.
    pub fn leaves_within(&self, part: Rect, size: Size) -> Vec<(Block, Entry)> {
        let (mut leaves, mut pending) = (Vec::new(), vec![top_block(size)]);
        while let Some(block) = pending.pop() {
            match part.intersection(block.into()).map(|_| self.leaf_at(block.x(), block.y())) {
                Some(leaf) if leaf.0 == block => leaves.push(leaf),
                Some(_) => pending.extend(block.quadrants_within(size).rev()),
                None => {}
            }
        }
        leaves
    }

    /// Writes the tree of an index that is settled.
    pub fn write(&self, size: Size, out: &mut Vec<u8>) {
        let mut numbers = FxHashMap::from_iter([(0, 0)]);
        for &(block, entry) in &self.leaves {
            // A leaf comes straight after the splits of all larger blocks that start at its corner.
            let largest_log2 = (block.x() | block.y()).trailing_zeros().min(top_block(size).side_log2());
            out.extend((block.side_log2()..largest_log2).map(|_| 0));
            match entry {
                Entry::Uniform(value) => {
                    let next = numbers.len() as u64;
                    let number = *numbers.entry(value).or_insert(next);
                    put_varint(out, number << 1 | 1);
                    if number == next {
                        out.extend_from_slice(self.values[value as usize].as_bytes());
                    }
                }
                Entry::Mixed(record) => put_varint(out, record.length << 1),
            }
        }
    }

    /// Reads the tree of an image whose mixed tiles' records must fill `records` exactly.
    pub fn read(
        mut fields: Fields<'_>,
        size: Size,
        format: PixelFormat,
        records: Range<u64>,
        limits: &Limits,
    ) -> Result<Self> {
        limits.check_bytes("the index", fields.0.len() as u64, size_of::<(Block, Entry)>())?;
        let mut index = Self::new(format);
        let mut pending = vec![top_block(size)];
        while let Some(block) = pending.pop() {
            let tag = fields.varint()?;
            let (number, is_tile) = (tag >> 1, block.side_log2() == TILE_LOG2);
            if tag == 0 && !is_tile {
                pending.extend(block.quadrants_within(size).rev());
            } else if tag % 2 == 1 && number <= index.values.len() as u64 {
                if number == index.values.len() as u64 {
                    index.values.push(fields.pixel(format)?);
                }
                index.leaves.push((block, Entry::Uniform(number as u32)));
            } else if tag % 2 == 0 && tag != 0 && is_tile {
                index.leaves.push((block, Entry::Mixed(Record { offset: 0, length: number })));
            } else {
                return Err(Error::damaged("the index is not a tree of tiles"));
            }
        }
        fields.finish()?;
        index.place_records(records).map(|()| index)
    }

    /// Records follow one another in raster order, so their lengths give their offsets.
    fn place_records(&mut self, records: Range<u64>) -> Result<()> {
        let mixed = self.leaves.iter_mut().filter_map(|(block, entry)| match entry {
            Entry::Mixed(record) => Some(((block.y(), block.x()), record)),
            Entry::Uniform(_) => None,
        });
        let mut mixed: Vec<_> = mixed.collect();
        mixed.sort_unstable_by_key(|(place, _)| *place);
        let end = mixed.into_iter().try_fold(records.start, |offset, (_, record)| {
            record.offset = offset;
            offset.checked_add(record.length)
        });
        if end == Some(records.end) { Ok(()) } else { Err(Error::damaged("the index does not match the tiles")) }
    }
}
