//! Counting a tile's leaves without listing them.

use super::shape::{Splits, uniform_bit};
use super::walk_leaves;
use crate::geometry::{Block, Size};
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, Bitmap, Brick, BrickRows, leading_ones};
use crate::raster::tile::{KeyPlane, Tile};
use crate::simd::vectorized;

/// How many leaves there are, and how small they get.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LeafCount {
    pub leaves: u64,
    pub smallest_log2: u32,
}

impl LeafCount {
    pub const NONE: Self = Self { leaves: 0, smallest_log2: u32::MAX };

    pub fn of_leaf(block: Block) -> Self {
        Self { leaves: 1, smallest_log2: block.side_log2() }
    }

    pub fn of_tile(tile: &Tile, place: Block) -> Self {
        match tile {
            Tile::Uniform(_) => Self::of_leaf(place),
            Tile::TwoValued(tile) => Self::of_bitmap(&tile.ink),
            Tile::Many(pixels) => {
                let splits = Splits::new(&KeyPlane::from_pixels(pixels));
                let leaves = walk_leaves(pixels.size, |block| (!splits.is_split(block)).then_some(()));
                leaves.map(|leaf| Self::of_leaf(leaf.block)).fold(Self::NONE, Self::plus)
            }
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { leaves: self.leaves + other.leaves, smallest_log2: self.smallest_log2.min(other.smallest_log2) }
    }

    fn of_bitmap(bits: &Bitmap) -> Self {
        let parts = walk_leaves(bits.size(), |block| {
            let (column, row) = (block.x() / BRICK_SIDE, block.y() / BRICK_SIDE);
            match bits.brick(column, row) {
                Brick::Mixed(rows) if block.side_log2() <= BRICK_LOG2 => Some(of_brick(rows, bits.extent(column, row))),
                _ => uniform_bit(bits, block).map(|_| Self::of_leaf(block)),
            }
        });
        parts.map(|part| part.value).fold(Self::NONE, Self::plus)
    }
}

/// Halves a mixed brick tier by tier, with each block's bit where its top left pixel's was.
fn of_brick(rows: &BrickRows, extent: Size) -> LeafCount {
    vectorized!(_simd => {
        let mut any_set = *rows;
        let mut any_clear: BrickRows = [0; _];
        for (clear, set) in any_clear.iter_mut().zip(rows).take(extent.height as usize) {
            *clear = !set & leading_ones(extent.width);
        }
        let mut count = LeafCount::NONE;
        for child_log2 in 0..BRICK_LOG2 {
            let step = 1 << child_log2;
            let corners = (u64::MAX / (u64::MAX >> (64 - 2 * step))) << (2 * step - 1);
            let mut leaves = 0;
            for y in 0..32 >> child_log2 {
                let [set, clear] = [&any_set, &any_clear].map(|rows| {
                    let both_rows = rows[2 * y] | rows[2 * y + 1];
                    (both_rows | both_rows << step) & corners
                });
                let children_of_split = (set & clear) | (set & clear) >> step;
                for child in [2 * y, 2 * y + 1] {
                    leaves += ((any_set[child] ^ any_clear[child]) & children_of_split).count_ones();
                }
                (any_set[y], any_clear[y]) = (set, clear);
            }
            if leaves > 0 {
                count = count.plus(LeafCount { leaves: leaves.into(), smallest_log2: child_log2 });
            }
        }
        count
    })
}
