//! The binary region octree. It has a mask's nodes, of which each spans two tiers of the octree, and cells of 4 x 4 x 4
//! voxels. Only mixed children are stored, tier by tier in Morton order, so equal volumes have equal fields.

mod algebra;
mod boundary;
mod build;
mod layout;
mod pages;
mod query;

use std::fmt;

use super::nodes::Nodes;
use crate::geometry::{Cube, VolumeSize};

/// A set of voxels, as a region octree: the twin of [`Mask`](crate::Mask). Memory and time follow the number of leaves.
///
/// A voxel is a column, a row and a page, `(x, y, z)`.
///
/// ```
/// use qtc::{Volume, VolumeSize};
///
/// let size = VolumeSize::new(100, 100, 40);
/// let left = Volume::from_fn(size, |x, _, _| x < 60);
/// let front = Volume::from_fn(size, |_, _, z| z < 10);
/// assert_eq!(left.union(&front)?.voxel_count(), 280_000);
/// assert_eq!(!(&left | &front), !&left & !&front);
/// assert_eq!(Volume::from_bytes(&left.to_bytes())?, left);
/// # Ok::<(), qtc::Error>(())
/// ```
///
/// The methods return an error for volumes of different sizes. The operators `|`, `&`, `-` and `^` and their
/// assignments panic there, as indexing does.
///
/// | job | methods | source |
/// | --- | --- | --- |
/// | making one | [`from_fn`](Self::from_fn), [`from_bools`](Self::from_bools), [`from_masks`](Self::from_masks) | `mask` |
/// | sets | [`union`](Self::union), [`intersection`](Self::intersection), [`is_subset`](Self::is_subset) | `mask` |
/// | measures | [`voxel_count`](Self::voxel_count), [`overlap`](Self::overlap), [`bounding_box`](Self::bounding_box), [`leaves`](Self::leaves), [`slice`](Self::slice) | `mask` |
/// | files | [`to_bytes`](Self::to_bytes), [`from_bytes`](Self::from_bytes), [`write`](Self::write) | `ops` |
/// | shapes | [`surface`](Self::surface) | `analysis` |
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Volume {
    size: VolumeSize,
    pub(super) nodes: Nodes,
}

/// A uniform cube of a [`Volume`]. It may overhang; [`VolumeSize::clip`] gives the part inside.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct VolumeLeaf {
    /// Where the leaf lies.
    pub cube: Cube,
    /// Whether its voxels are set.
    pub value: bool,
}

impl fmt::Debug for Volume {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Volume").field("size", &self.size).field("voxels", &self.voxel_count()).finish_non_exhaustive()
    }
}
