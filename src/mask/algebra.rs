//! Set operations: 64 children at a time, descending only where the answer may be mixed.

use super::Mask;
use super::node::{Cell, Node, each_bit};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::bitmap::fill_word;
use crate::simd::vectorized;

/// A way to combine masks. With more than two, it is applied from left to right.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SetOperation {
    /// Set in any operand.
    Union,
    /// Set in every operand.
    Intersection,
    /// Set in the first operand and in no other.
    Difference,
    /// Set in an odd number of operands.
    SymmetricDifference,
}

impl SetOperation {
    /// The operation on 64 pixels.
    #[inline(always)]
    pub(crate) fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            Self::Union => a | b,
            Self::Intersection => a & b,
            Self::Difference => a & !b,
            Self::SymmetricDifference => a ^ b,
        }
    }

    /// The operation on two regions, each of one value or, if `None`, perhaps mixed.
    pub(crate) fn apply_to_regions(self, a: Option<bool>, b: Option<bool>) -> Option<bool> {
        // Where a value is unknown, the four low bits try every combination.
        match self.apply(a.map_or(0b0011, fill_word), b.map_or(0b0101, fill_word)) & 0b1111 {
            0 => Some(false),
            0b1111 => Some(true),
            _ => None,
        }
    }

    /// What each child of the result may hold. This is exact except where both operands are mixed.
    #[inline(always)]
    fn possible(self, a: Node, b: Node) -> (u64, u64) {
        match self {
            Self::Union => (a.any_set | b.any_set, a.any_clear & b.any_clear),
            Self::Intersection => (a.any_set & b.any_set, a.any_clear | b.any_clear),
            Self::Difference => (a.any_set & b.any_clear, a.any_clear | b.any_set),
            Self::SymmetricDifference => {
                (a.any_set & b.any_clear | a.any_clear & b.any_set, a.any_set & b.any_set | a.any_clear & b.any_clear)
            }
        }
    }
}

impl Mask {
    /// The pixels set in either mask, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn union(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::Union, other)
    }

    /// The pixels set in both masks, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn intersection(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::Intersection, other)
    }

    /// The pixels set in this mask and not in `other`, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn difference(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::Difference, other)
    }

    /// The pixels set in just one of the masks, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn symmetric_difference(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::SymmetricDifference, other)
    }

    /// The pixels that are not set, at a cost in leaves.
    #[must_use]
    pub fn complement(&self) -> Self {
        !self.clone()
    }

    pub(crate) fn combine(&self, operation: SetOperation, other: &Self) -> Result<Self> {
        check_same_size(self.size, other.size)?;
        let tiers = self.tiers.iter().zip(&other.tiers).map(|(a, b)| Vec::with_capacity(a.len() + b.len()));
        let cells = Vec::with_capacity(self.cells.len() + other.cells.len());
        let mut out = Self { size: self.size, root: Node::default(), tiers: tiers.collect(), cells };
        out.root = combine_nodes(operation, [self, other], self.tiers.len(), [self.root, other.root], &mut out);
        // Reserving for the worst case saves growing, but a small result should not keep that much.
        if out.cells.capacity() > 4 * out.cells.len() + SPARE_CELLS {
            out.cells.shrink_to_fit();
            out.tiers.iter_mut().for_each(Vec::shrink_to_fit);
        }
        Ok(out)
    }
}

/// Unused room that is not worth a call to the allocator.
const SPARE_CELLS: usize = 1024;

pub(super) fn check_same_size(a: Size, b: Size) -> Result<()> {
    if a != b {
        return Err(Error::invalid(format!("the masks are {a} and {b}; crop or pad them to the same size")));
    }
    Ok(())
}

/// One child of each of two nodes above the lowest tier. At least one is mixed, and lends the other its outline.
#[inline(always)]
pub(super) fn child_pair(masks: [&Mask; 2], tier: usize, nodes: [Node; 2], bit: u64) -> [Node; 2] {
    let stored = |i: usize| (nodes[i].mixed() & bit != 0).then(|| masks[i].tiers[tier - 1][nodes[i].index(bit)]);
    let (a, b) = (stored(0), stored(1));
    let uniform = |i: usize| Node::uniform(a.or(b).map_or(0, Node::inside), nodes[i].any_set & bit != 0);
    [a.unwrap_or_else(|| uniform(0)), b.unwrap_or_else(|| uniform(1))]
}

fn combine_nodes(operation: SetOperation, masks: [&Mask; 2], tier: usize, nodes: [Node; 2], out: &mut Mask) -> Node {
    vectorized!(_simd => {
        if tier == 0 {
            return combine_bricks(operation, masks, nodes, &mut out.cells);
        }
        let (any_set, any_clear) = operation.possible(nodes[0], nodes[1]);
        let mut node = Node { any_set, any_clear, ..Node::after(&out.tiers[tier - 1]) };
        for bit in each_bit(node.mixed()) {
            let pair = child_pair(masks, tier, nodes, bit);
            // A copy of the inner loop for each operation keeps the choice out of it.
            let child = match (tier, operation) {
                (1, SetOperation::Union) => combine_bricks(SetOperation::Union, masks, pair, &mut out.cells),
                (1, SetOperation::Intersection) => combine_bricks(SetOperation::Intersection, masks, pair, &mut out.cells),
                (1, _) => combine_bricks(operation, masks, pair, &mut out.cells),
                _ => combine_nodes(operation, masks, tier - 1, pair, out),
            };
            if child.is_mixed() {
                out.tiers[tier - 1].push(child);
            } else {
                node.mark(bit, child.any_set != 0, child.any_clear != 0);
            }
        }
        node
    })
}

#[inline(always)]
fn combine_bricks(operation: SetOperation, masks: [&Mask; 2], [a, b]: [Node; 2], out: &mut Vec<Cell>) -> Node {
    let (any_set, any_clear) = operation.possible(a, b);
    let mut node = Node { any_set, any_clear, ..Node::after(out) };
    let (a_cells, b_cells) = (masks[0].cells.as_slice(), masks[1].cells.as_slice());
    if !b.is_mixed() && node.mixed() != 0 {
        let other = if b.any_set == 0 { 0 } else { u64::MAX };
        out.extend(a.children(a_cells).iter().map(|&cell| operation.apply(cell, other)));
    } else if !a.is_mixed() && node.mixed() != 0 {
        let other = if a.any_set == 0 { 0 } else { u64::MAX };
        out.extend(b.children(b_cells).iter().map(|&cell| operation.apply(other, cell)));
    } else {
        for bit in each_bit(node.mixed()) {
            match operation.apply(a.cell(a_cells, bit), b.cell(b_cells, bit)) {
                0 => node.any_set ^= bit,
                u64::MAX => node.any_clear ^= bit,
                cell => out.push(cell),
            }
        }
    }
    node
}
