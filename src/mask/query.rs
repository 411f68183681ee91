//! Questions about a mask that build nothing.

use super::algebra::check_same_size;
use super::node::{Node, STEP_LOG2, cell_bits, child_bits, child_block, each_bit, node_log2};
use super::nodes::child_pair;
use super::{Mask, Overlap};
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::simd::vectorized;
use crate::tree::{Leaf, balanced_leaves, walk_leaves};

impl Mask {
    /// Width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether pixel (`x`, `y`) is set; none outside the image is. Costs a step for every three tiers of the tree.
    pub fn get(&self, x: u32, y: u32) -> bool {
        x < self.size.width && y < self.size.height && self.uniform_value(Block::at(x, y, 0)) == Some(true)
    }

    /// The number of set pixels, at a cost in leaves.
    pub fn area(&self) -> u64 {
        self.common_area(self)
    }

    /// Whether no pixel is set, in constant time.
    pub fn is_empty(&self) -> bool {
        self.nodes.root.any_set == 0
    }

    /// Whether every pixel set here is set in `other`. Costs at most the leaves of both.
    ///
    /// ```
    /// use qtc::Mask;
    ///
    /// let (mut all, left) = (Mask::empty(9, 9), Mask::from_fn(9, 9, |x, _| x < 4));
    /// assert!(all.is_empty() && all.is_disjoint(&left)?);
    /// all |= &left;
    /// assert!(left.is_subset(&all)? && !all.is_disjoint(&left)?);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn is_subset(&self, other: &Self) -> Result<bool> {
        self.overlap(other).map(|overlap| overlap.intersection == overlap.truth)
    }

    /// Whether no pixel is set in both masks. Costs at most their leaves.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn is_disjoint(&self, other: &Self) -> Result<bool> {
        self.intersection_area(other).map(|area| area == 0)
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
        let tier = self.nodes.tiers.len();
        Ok(overlap(
            [self, prediction],
            tier,
            [self.nodes.root, prediction.nodes.root],
            Block::at(0, 0, node_log2(tier)),
        ))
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
        let tier = self.nodes.tiers.len();
        common_area([self, other], tier, [self.nodes.root, other.nodes.root], Block::at(0, 0, node_log2(tier)))
    }

    /// The lowest stored node around a block of the tree, and the bits of its children that the block touches.
    pub(super) fn locate(&self, block: Block) -> (Node, u64) {
        let mut node = self.nodes.root;
        for (tier, below) in self.nodes.tiers.iter().enumerate().rev() {
            let bits = child_bits(block, node_log2(tier));
            if block.side_log2() > node_log2(tier) || node.mixed() & bits == 0 {
                return (node, bits);
            }
            node = below[node.index(bits)];
        }
        (node, child_bits(block, STEP_LOG2))
    }

    /// The value of a block that reaches into the image, if it is uniform. A tile may be larger than the root.
    #[inline]
    pub(crate) fn uniform_value(&self, block: Block) -> Option<bool> {
        let block = Block::at(block.x(), block.y(), block.side_log2().min(node_log2(self.nodes.tiers.len())));
        let (node, bits) = self.locate(block);
        let (any_set, any_clear) = if block.side_log2() < STEP_LOG2 {
            let (cell, pixels) = (node.cell(&self.nodes.cells, bits), cell_bits(block, self.size));
            (cell & pixels != 0, !cell & pixels != 0)
        } else {
            (node.any_set & bits != 0, node.any_clear & bits != 0)
        };
        (any_set != any_clear).then_some(any_set)
    }
}

fn common_area(masks: [&Mask; 2], tier: usize, nodes: [Node; 2], block: Block) -> u64 {
    vectorized!(_simd => {
        let ([a, b], size) = (nodes, masks[0].size);
        let (is_whole, full) = (lies_within(block, size), a.full() & b.full());
        let mut area = children_area(block, full, size);
        for bit in each_bit(a.any_set & b.any_set & !full) {
            area += if tier > 0 {
                common_area(masks, tier - 1, child_pair(masks.map(|mask| &mask.nodes), tier, nodes, bit), child_block(block, bit))
            } else {
                let inside = if is_whole { u64::MAX } else { cell_bits(child_block(block, bit), size) };
                (a.cell(&masks[0].nodes.cells, bit) & b.cell(&masks[1].nodes.cells, bit) & inside).count_ones().into()
            };
        }
        area
    })
}

fn overlap(masks: [&Mask; 2], tier: usize, nodes: [Node; 2], block: Block) -> Overlap {
    vectorized!(_simd => {
        let ([a, b], size) = (nodes, masks[0].size);
        let (is_whole, mixed) = (lies_within(block, size), a.mixed() | b.mixed());
        let area = |full: u64| children_area(block, full & !mixed, size);
        let mut total =
            Overlap { truth: area(a.full()), prediction: area(b.full()), intersection: area(a.full() & b.full()) };
        for bit in each_bit(mixed) {
            total.absorb(if tier > 0 {
                overlap(masks, tier - 1, child_pair(masks.map(|mask| &mask.nodes), tier, nodes, bit), child_block(block, bit))
            } else {
                let inside = if is_whole { u64::MAX } else { cell_bits(child_block(block, bit), size) };
                let (a, b) = (a.cell(&masks[0].nodes.cells, bit) & inside, b.cell(&masks[1].nodes.cells, bit) & inside);
                let area = |cell: u64| cell.count_ones().into();
                Overlap { truth: area(a), prediction: area(b), intersection: area(a & b) }
            });
        }
        total
    })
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
