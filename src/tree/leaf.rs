//! Leaves, and the one walk that lists them.

use crate::geometry::{Block, Size};
use crate::raster::Pixel;

/// A uniform block and its value: a [`Pixel`] in an image, a `bool` in a [`Mask`](crate::Mask).
///
/// The block may overhang the image; [`Size::clip`] gives the part inside.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Leaf<V = Pixel> {
    /// Where the leaf lies.
    pub block: Block,
    /// The value of all its pixels.
    pub value: V,
}

/// The largest blocks of an image to which `value_of` gives a value, in Morton order. The others are split.
pub(crate) fn walk_leaves<V>(
    size: Size,
    mut value_of: impl FnMut(Block) -> Option<V>,
) -> impl Iterator<Item = Leaf<V>> {
    let mut pending = Vec::from_iter((size.area() > 0).then(|| size.root()));
    std::iter::from_fn(move || {
        loop {
            let block = pending.pop()?;
            match value_of(block) {
                Some(value) => return Some(Leaf { block, value }),
                None => pending.extend(block.quadrants_within(size).rev()),
            }
        }
    })
}
