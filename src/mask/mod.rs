//! The binary region quadtree in memory, its set operations, and which of an image's values count as set.
//!
//! A node has 64 children, three quadtree levels below it, and the lowest nodes' children are cells of 8 x 8 pixels.
//! Only mixed children are stored, level by level in Morton order, so equal masks have equal fields.

mod algebra;
mod bounds;
mod build;
mod bytes;
mod convert;
mod foreground;
mod graft;
mod maker;
mod neighbours;
mod node;
mod operators;
mod overlap;
pub(crate) mod patterns;
mod polarity;
mod query;
mod rle;
mod vote;

use std::fmt;

use smallvec::SmallVec;

pub use algebra::SetOperation;
pub(crate) use build::Content;
pub use foreground::Foreground;
use node::{Cell, Node};
pub use overlap::Overlap;
pub(crate) use polarity::{Polarity, ValueSet, is_nodata};
pub use rle::Rle;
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
/// The methods return an error for masks of different sizes. The operators `|`, `&`, `-` and `^` panic there, as
/// indexing does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Mask {
    size: Size,
    /// The only node that may be uniform. Its level is `levels.len()`.
    root: Node,
    /// The mixed nodes below the root, from those of one brick upwards.
    levels: SmallVec<[Vec<Node>; 2]>,
    cells: Vec<Cell>,
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mask").field("size", &self.size).field("area", &self.area()).finish_non_exhaustive()
    }
}
