//! The extent of an image or of a part of one.

use std::fmt;

use crate::error::{Error, Result};

/// A width and a height, in pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Size {
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
}

impl Size {
    /// The longest side that an image may have: 2^30.
    pub const MAX_SIDE: u32 = 1 << 30;

    /// `width` columns by `height` rows.
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// The number of pixels.
    pub const fn area(self) -> u64 {
        self.width as u64 * self.height as u64
    }

    /// How many blocks of side 2^`side_log2` it takes to cover the image, across and down.
    #[inline]
    pub(crate) const fn in_blocks(self, side_log2: u32) -> Size {
        Size::new(self.width.div_ceil(1 << side_log2), self.height.div_ceil(1 << side_log2))
    }

    /// Refuses a size that no image may have.
    pub(crate) fn check(self) -> Result<Self> {
        if self.area() == 0 {
            Err(Error::invalid(format!("the image is {self}; it needs at least one pixel")))
        } else if self.width.max(self.height) > Self::MAX_SIDE {
            Err(Error::limit(format!("the image is {self}, and a side may be at most 2^30 pixels; split it")))
        } else {
            Ok(self)
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} x {}", self.width, self.height)
    }
}
