//! Connected components, by union-find over *pieces*: the set leaves of a brick or more, and what is connected within
//! each mixed brick. Only a label is kept for each piece; a brick's pieces are found again when its pixels are wanted.

mod paint;
mod runs;
mod search;

use std::fmt;

use super::forest::retain_labelled;
use crate::error::Result;
use crate::geometry::{Block, Rect};
use crate::mask::Mask;
use crate::raster::Limits;

/// Which pixels touch.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Connectivity {
    /// Those that share a side.
    Four,
    /// Those that share a side or a corner.
    Eight,
}

impl Connectivity {
    /// How far past its ends a run touches the next row.
    pub(super) fn slack(self) -> u32 {
        u32::from(self == Self::Eight)
    }
}

/// One connected region of set pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Component {
    /// The number of its pixels.
    pub area: u64,
    /// The smallest rectangle around it.
    pub bounding_box: Rect,
    /// The column and the row of its first pixel in raster order.
    pub first_pixel: (u32, u32),
}

impl Component {
    fn solid(rect: Rect) -> Self {
        Self { area: rect.size().area(), bounding_box: rect, first_pixel: (rect.x, rect.y) }
    }

    fn with(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            bounding_box: self.bounding_box.hull(other.bounding_box),
            first_pixel: if self.rank() < other.rank() { self.first_pixel } else { other.first_pixel },
        }
    }

    fn rank(&self) -> (u32, u32) {
        (self.first_pixel.1, self.first_pixel.0)
    }
}

/// A solid block or a mixed brick. Its pieces end where those of the next part start.
#[derive(Clone, Copy)]
struct Part {
    block: Block,
    first_piece: u32,
    is_solid: bool,
}

/// The connected components of a mask, in raster order of their first pixels, which is how SciPy numbers them.
///
/// ```
/// use qtc::{Connectivity, Limits, Mask, Rect};
///
/// let square = Mask::from_rect(100, 100, Rect::new(10, 10, 20, 20));
/// let speck = Mask::from_rect(100, 100, Rect::new(30, 30, 1, 2));
/// let mask = &square | &speck;
/// assert_eq!(mask.components(Connectivity::Eight, Limits::default())?.as_slice().len(), 1);
///
/// let mut components = mask.components(Connectivity::Four, Limits::default())?;
/// assert_eq!(components.mask_of(1), Some(speck));
/// components.retain(|component| component.area >= 10);
/// assert_eq!(components.to_mask(), square);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Clone)]
pub struct Components {
    mask: Mask,
    connectivity: Connectivity,
    /// In Morton order.
    parts: Vec<Part>,
    /// For each piece, one more than its component's place in the list, or 0 once that has been dropped.
    labels: Vec<u32>,
    list: Vec<Component>,
}

impl Mask {
    /// The connected regions of set pixels. Time and memory follow the leaves.
    ///
    /// # Errors
    /// If they would take more memory than the limits allow, which by default is at tens of millions.
    pub fn components(&self, connectivity: Connectivity, limits: Limits) -> Result<Components> {
        search::search(self, connectivity, limits)
    }
}

impl Components {
    /// The area and the box of each component.
    pub fn as_slice(&self) -> &[Component] {
        &self.list
    }

    /// Drops the components for which `keep` is false; the others close ranks. Costs at most the mask's leaves.
    pub fn retain(&mut self, keep: impl FnMut(&Component) -> bool) {
        retain_labelled(&mut self.list, &mut self.labels, keep);
    }
}

impl fmt::Debug for Components {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.list).finish()
    }
}
