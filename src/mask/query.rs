//! Questions about a mask that build nothing.

use multiversion::multiversion;

use super::algebra::{check_same_size, child_pair};
use super::node::{Node, STEP_LOG2, cell_bits, child_bits, child_block, each_bit, node_log2};
use super::{Mask, Overlap};
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::tree::{Leaf, balanced_leaves, walk_leaves};

impl Mask {
    /// Width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether pixel (`x`, `y`) is set; none outside the image is. Costs a step for every three levels of the tree.
    pub fn get(&self, x: u32, y: u32) -> bool {
        x < self.size.width && y < self.size.height && self.uniform_value(Block::at(x, y, 0)) == Some(true)
    }

    /// The number of set pixels, at a cost in leaves.
    pub fn area(&self) -> u64 {
        self.common_area(self)
    }

    /// The number of pixels set in both masks, without building their intersection. Costs at most their leaves.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn intersection_area(&self, other: &Self) -> Result<u64> {
        check_same_size(self.size, other.size)?;
        Ok(self.common_area(other))
    }

    /// How well `prediction` matches this mask, from one walk that builds nothing. Costs the leaves of both.
    ///
    /// ```
    /// use qtc::Mask;
    ///
    /// let (truth, prediction) = (Mask::from_fn(10, 10, |x, _| x < 8), Mask::from_fn(10, 10, |x, _| x < 2));
    /// let overlap = truth.overlap(&prediction)?;
    /// assert_eq!([overlap.iou(), overlap.dice(), overlap.precision(), overlap.recall()], [0.25, 0.4, 1.0, 0.25]);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn overlap(&self, prediction: &Self) -> Result<Overlap> {
        check_same_size(self.size, prediction.size)?;
        let level = self.levels.len();
        Ok(overlap([self, prediction], level, [self.root, prediction.root], Block::at(0, 0, node_log2(level))))
    }

    /// Intersection over union, which is 1 for two empty masks. Costs the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn iou(&self, other: &Self) -> Result<f64> {
        self.overlap(other).map(Overlap::iou)
    }

    /// The maximal uniform blocks, set and clear, in Morton order.
    pub fn leaves(&self) -> impl Iterator<Item = Leaf<bool>> + '_ {
        walk_leaves(self.size, |block| self.uniform_value(block))
    }

    /// The leaves with 2:1 balance, as [`Quadtree::balanced_leaves`](crate::Quadtree::balanced_leaves) gives them.
    ///
    /// ```
    /// let speck = qtc::Mask::from_fn(8, 8, |x, y| (x, y) == (3, 3));
    /// // The quadrants right of the speck and below it are split once.
    /// assert_eq!((speck.leaves().count(), speck.balanced_leaves().count()), (10, 16));
    /// ```
    pub fn balanced_leaves(&self) -> impl Iterator<Item = Leaf<bool>> + '_ {
        balanced_leaves(self.size, || self.leaves())
    }

    fn common_area(&self, other: &Self) -> u64 {
        let level = self.levels.len();
        common_area([self, other], level, [self.root, other.root], Block::at(0, 0, node_log2(level)))
    }

    /// The lowest stored node around a block of the tree, and the bits of its children that the block touches.
    pub(super) fn locate(&self, block: Block) -> (Node, u64) {
        let mut node = self.root;
        for (level, below) in self.levels.iter().enumerate().rev() {
            let bits = child_bits(block, node_log2(level));
            if block.side_log2() > node_log2(level) || node.mixed() & bits == 0 {
                return (node, bits);
            }
            node = below[node.index(bits)];
        }
        (node, child_bits(block, STEP_LOG2))
    }

    /// The value of a block of the tree that reaches into the image, if it is uniform.
    pub(crate) fn uniform_value(&self, block: Block) -> Option<bool> {
        let (node, bits) = self.locate(block);
        let (any_set, any_clear) = if block.side_log2() < STEP_LOG2 {
            let (cell, pixels) = (node.cell(&self.cells, bits), cell_bits(block, self.size));
            (cell & pixels != 0, !cell & pixels != 0)
        } else {
            (node.any_set & bits != 0, node.any_clear & bits != 0)
        };
        (any_set != any_clear).then_some(any_set)
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn common_area(masks: [&Mask; 2], level: usize, nodes: [Node; 2], block: Block) -> u64 {
    let ([a, b], size) = (nodes, masks[0].size);
    let (is_whole, full) = (lies_within(block, size), a.full() & b.full());
    let mut area = children_area(block, full, size);
    for bit in each_bit(a.any_set & b.any_set & !full) {
        area += if level > 0 {
            common_area(masks, level - 1, child_pair(masks, level, nodes, bit), child_block(block, bit))
        } else {
            let inside = if is_whole { u64::MAX } else { cell_bits(child_block(block, bit), size) };
            (a.cell(&masks[0].cells, bit) & b.cell(&masks[1].cells, bit) & inside).count_ones().into()
        };
    }
    area
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn overlap(masks: [&Mask; 2], level: usize, nodes: [Node; 2], block: Block) -> Overlap {
    let ([a, b], size) = (nodes, masks[0].size);
    let (is_whole, mixed) = (lies_within(block, size), a.mixed() | b.mixed());
    let area = |full: u64| children_area(block, full & !mixed, size);
    let mut total =
        Overlap { truth: area(a.full()), prediction: area(b.full()), intersection: area(a.full() & b.full()) };
    for bit in each_bit(mixed) {
        total.absorb(if level > 0 {
            overlap(masks, level - 1, child_pair(masks, level, nodes, bit), child_block(block, bit))
        } else {
            let inside = if is_whole { u64::MAX } else { cell_bits(child_block(block, bit), size) };
            let (a, b) = (a.cell(&masks[0].cells, bit) & inside, b.cell(&masks[1].cells, bit) & inside);
            let area = |cell: u64| cell.count_ones().into();
            Overlap { truth: area(a), prediction: area(b), intersection: area(a & b) }
        });
    }
    total
}

#[inline(always)]
fn lies_within(block: Block, size: Size) -> bool {
    block.x() + block.side() <= size.width && block.y() + block.side() <= size.height
}

/// The area inside the image of those children of a node's block that are in `bits`.
#[inline(always)]
fn children_area(block: Block, bits: u64, size: Size) -> u64 {
    if lies_within(block, size) {
        u64::from(bits.count_ones()) << (2 * (block.side_log2() - STEP_LOG2))
    } else {
        each_bit(bits).filter_map(|bit| size.clip(child_block(block, bit))).map(Size::area).sum()
    }
}
