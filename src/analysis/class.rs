//! The value that names a class, whatever type it is stored in.

use std::cmp::Ordering;

use crate::raster::Sample;

/// About what a class takes in a map and then in a list.
pub(super) const CLASS_BYTES: usize = 256;

/// Samples that are equal when their numbers are.
pub(super) struct Class(pub Vec<Sample>);

impl Ord for Class {
    fn cmp(&self, other: &Self) -> Ordering {
        Sample::order_all(self.0.iter().copied(), other.0.iter().copied())
    }
}

impl PartialOrd for Class {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Class {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Class {}
