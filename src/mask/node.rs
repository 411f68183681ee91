//! Nodes of 64 children, and the cells under the lowest of them.

use crate::geometry::{Block, Size, morton_decode, morton_encode};
use crate::raster::bitmap::{BRICK_LOG2, fill_word, leading_ones};

/// 8 x 8 pixels, a byte for each row, or 4 x 4 x 4 voxels. They are in raster order from the highest bit.
///
/// Bits outside the image repeat the nearest pixel inside, so that set operations need no geometry.
pub(super) type Cell = u64;

/// The quadtree tiers in a node, and in a cell.
pub(super) const STEP_LOG2: u32 = 3;

/// A bit for each child, by Morton code. A mixed child is in both words, and one outside the image in neither.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub any_set: u64,
    pub any_clear: u64,
    /// Where the mixed children start in the tier below.
    pub first: u32,
}

impl Node {
    /// A node with no children yet, whose mixed ones will follow those in `below`.
    #[inline(always)]
    pub fn after<T>(below: &[T]) -> Self {
        Self { first: u32::try_from(below.len()).expect("a mask has at most 2^32 mixed cells"), ..Self::default() }
    }

    /// A node whose children in `inside` all have one value.
    #[inline(always)]
    pub fn uniform(inside: u64, value: bool) -> Self {
        Self { any_set: inside & fill_word(value), any_clear: inside & fill_word(!value), first: 0 }
    }

    #[inline(always)]
    pub fn mixed(self) -> u64 {
        self.any_set & self.any_clear
    }

    #[inline(always)]
    pub fn inside(self) -> u64 {
        self.any_set | self.any_clear
    }

    /// The children that are set throughout.
    #[inline(always)]
    pub fn full(self) -> u64 {
        self.any_set & !self.any_clear
    }

    #[inline(always)]
    pub fn is_mixed(self) -> bool {
        self.any_set != 0 && self.any_clear != 0
    }

    /// Records what the children in `bits` hold.
    #[inline(always)]
    pub fn mark(&mut self, bits: u64, any_set: bool, any_clear: bool) {
        self.any_set = self.any_set & !bits | bits & fill_word(any_set);
        self.any_clear = self.any_clear & !bits | bits & fill_word(any_clear);
    }

    /// Where the mixed child with this bit is in the tier below.
    #[inline(always)]
    pub fn index(self, bit: u64) -> usize {
        self.first as usize + (self.mixed() & (bit - 1)).count_ones() as usize
    }

    /// The mixed children, out of the tier below.
    #[inline(always)]
    pub fn children<T>(self, below: &[T]) -> &[T] {
        &below[self.first as usize..][..self.mixed().count_ones() as usize]
    }

    /// Any child of a lowest node. There is no branch on its kind, which would be mispredicted along every edge.
    #[inline(always)]
    pub fn cell(self, cells: &[Cell], bit: u64) -> Cell {
        let stored = cells.get(self.index(bit)).copied().unwrap_or(0);
        (stored | fill_word(self.any_clear & bit == 0)) & fill_word(self.any_set & bit != 0)
    }
}

/// The set bits of a word, each as a word of its own, from the lowest.
#[inline(always)]
pub(super) fn each_bit(mut word: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let bit = word & word.wrapping_neg();
        word ^= bit;
        (bit != 0).then_some(bit)
    })
}

/// The side of the nodes of a tier, as a power of two.
#[inline(always)]
pub(super) const fn node_log2(tier: usize) -> u32 {
    BRICK_LOG2 + STEP_LOG2 * tier as u32
}

/// The child of a node's block that has this bit.
#[inline(always)]
pub(super) fn child_block(parent: Block, bit: u64) -> Block {
    let (column, row) = morton_decode(bit.trailing_zeros().into());
    let log2 = parent.side_log2() - STEP_LOG2;
    Block::at(parent.x() + (column << log2), parent.y() + (row << log2), log2)
}

/// The bits of the children that `block` covers or lies in, in a node around it whose children's side is 2^`child_log2`.
#[inline(always)]
pub(super) fn child_bits(block: Block, child_log2: u32) -> u64 {
    let count = 1 << (2 * block.side_log2().saturating_sub(child_log2));
    u64::MAX >> (64 - count) << morton_encode(block.x() >> child_log2 & 7, block.y() >> child_log2 & 7)
}

/// The pixels of its cell that a block no larger than one has inside an image of `size`.
#[inline(always)]
pub(super) fn cell_bits(block: Block, size: Size) -> Cell {
    size.clip(block).map_or(0, |extent| {
        let columns = (leading_ones(extent.width) >> (56 + block.x() % 8)) * 0x0101_0101_0101_0101;
        columns & leading_ones(8 * extent.height) >> (8 * (block.y() % 8))
    })
}

/// The children of a node's block that reach into an image of `size`.
pub(super) fn children_inside(block: Block, size: Size) -> u64 {
    let Some(extent) = size.clip(block) else { return 0 };
    let Size { width, height } = extent.in_blocks(block.side_log2() - STEP_LOG2);
    let top_row = (0..width).fold(0u64, |bits, column| bits | 1 << morton_encode(column, 0));
    (0..height).fold(0, |bits, row| bits | top_row << morton_encode(0, row))
}

/// The tier of the root of a mask of `size`.
pub(super) fn root_tier(size: Size) -> usize {
    size.root().side_log2().saturating_sub(BRICK_LOG2).div_ceil(STEP_LOG2) as usize
}
