//! The binary region quadtree and octree in memory, their set operations, and which of an image's values count as set.
//!
//! A node has 64 children, three quadtree tiers below it, and the lowest nodes' children are cells of 8 x 8 pixels.
//! Only mixed children are stored, tier by tier in Morton order, so equal masks have equal fields.

mod advice;
mod algebra;
mod bounds;
mod build;
mod bytes;
mod convert;
mod doubts;
mod foreground;
mod graft;
mod maker;
mod naming;
mod neighbours;
mod node;
mod nodes;
mod operation;
mod operators;
mod overlap;
pub(crate) mod patterns;
mod polarity;
mod query;
mod rle;
mod values;
mod volume;
mod vote;

use std::fmt;

pub(crate) use advice::select_ids;
pub(crate) use build::Content;
pub use foreground::Foreground;
pub(crate) use naming::{BYTE_NODATA, is_nodata};
use nodes::Nodes;
pub use operation::SetOperation;
pub use overlap::Overlap;
pub(crate) use polarity::Polarity;
pub use rle::Rle;
pub(crate) use values::ValueSet;
pub use volume::{Volume, VolumeLeaf};
pub(crate) use vote::Quorum;

use crate::geometry::Size;

/// A set of pixels, as a region quadtree. Memory and time follow the number of leaves, not the area.
///
/// ```
/// use qtc::Mask;
///
/// let left = Mask::from_fn(100, 100, |x, _| x < 60);
/// let top = Mask::from_fn(100, 100, |_, y| y < 50);
/// assert_eq!(left.union(&top)?.area(), 8000);
/// assert_eq!(left.intersection_area(&top)?, 3000);
/// assert_eq!(!(&left | &top), !&left & !&top);
/// # Ok::<(), qtc::Error>(())
/// ```
///
/// The methods return an error for masks of different sizes. The operators `|`, `&`, `-` and `^` and their
/// assignments panic there, as indexing does.
///
/// | job | methods | source |
/// | --- | --- | --- |
/// | making one | [`from_fn`](Self::from_fn), [`from_raster`](Self::from_raster), [`from_rect`](Self::from_rect), [`from_byte_rows`](Self::from_byte_rows) | `mask` |
/// | sets | [`union`](Self::union), [`intersection`](Self::intersection), [`vote`](Self::vote), [`is_subset`](Self::is_subset) | `mask` |
/// | measures | [`area`](Self::area), [`overlap`](Self::overlap), [`bounding_box`](Self::bounding_box), [`leaves`](Self::leaves) | `mask` |
/// | files | [`to_bytes`](Self::to_bytes), [`from_bytes`](Self::from_bytes), [`write`](Self::write) | `ops` |
/// | shapes | [`morph`](Self::morph), [`components`](Self::components), [`outline`](Self::outline), [`from_polygons`](Self::from_polygons), [`path`](Self::path) | `analysis` |
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Mask {
    size: Size,
    nodes: Nodes,
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mask").field("size", &self.size).field("area", &self.area()).finish_non_exhaustive()
    }
}
