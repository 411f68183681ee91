//! The set operations of masks.

use super::{Mask, SetOperation};
use crate::error::{Error, Result};
use crate::geometry::Size;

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
        Ok(Self { size: self.size, nodes: self.nodes.combine(operation, &other.nodes) })
    }
}

pub(super) fn check_same_size(a: Size, b: Size) -> Result<()> {
    if a != b {
        return Err(Error::invalid(format!("the masks are {a} and {b}; crop or pad them to the same size")));
    }
    Ok(())
}
