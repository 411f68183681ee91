//! The ways to combine two sets, on words, on regions and on the children of nodes.

use super::node::Node;
use crate::raster::bitmap::fill_word;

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
    pub(super) fn possible(self, a: Node, b: Node) -> (u64, u64) {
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
