//! The choices that shape a PR tree.

/// How a [`PrTree`](super::PrTree) divides a cell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Split {
    /// In half on every axis at once: a quadtree in the plane, an octree in space.
    #[default]
    AllAxes,
    /// In half on each axis in turn: a bintree, which has two children to a node in any dimension.
    #[doc(alias = "bintree")]
    OneAxis,
}

/// Settings for [`PrTree::from_points_with`](super::PrTree::from_points_with).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[must_use]
pub struct PrOptions {
    pub(super) bucket_capacity: usize,
    pub(super) split: Split,
}

impl Default for PrOptions {
    fn default() -> Self {
        Self { bucket_capacity: 32, split: Split::default() }
    }
}

impl PrOptions {
    /// Divides a leaf that has more than this many points, unless they all coincide. At 1 this is the textbook tree;
    /// the default is chosen for speed.
    pub fn bucket_capacity(self, bucket_capacity: usize) -> Self {
        Self { bucket_capacity, ..self }
    }

    /// Divides cells in this way.
    pub fn split(self, split: Split) -> Self {
        Self { split, ..self }
    }
}
