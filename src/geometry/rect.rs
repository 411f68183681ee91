//! Any rectangle of whole pixels.

use std::fmt;
use std::str::FromStr;

use super::{Block, Size};
use crate::error::{Error, Result};

/// A rectangle of pixels, such as a window or a bounding box. As text it is `X,Y,W,H`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The first column.
    pub x: u32,
    /// The first row.
    pub y: u32,
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
}

impl Rect {
    /// `width` by `height` pixels, from (`x`, `y`) at the top left.
    pub const fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }

    /// Width and height.
    pub const fn size(self) -> Size {
        Size::new(self.width, self.height)
    }

    /// The column after the last, or `u32::MAX` if that is less.
    pub const fn right(self) -> u32 {
        self.x.saturating_add(self.width)
    }

    /// The row after the last, or `u32::MAX` if that is less.
    pub const fn bottom(self) -> u32 {
        self.y.saturating_add(self.height)
    }

    /// Whether pixel (`x`, `y`) lies in the rectangle.
    pub const fn contains(self, x: u32, y: u32) -> bool {
        self.x <= x && x < self.right() && self.y <= y && y < self.bottom()
    }

    /// The pixels in both rectangles, if there are any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let (right, bottom) = (self.right().min(other.right()), self.bottom().min(other.bottom()));
        (x < right && y < bottom).then(|| Self::new(x, y, right - x, bottom - y))
    }

    /// The blocks of side 2^`side_log2` that the rectangle reaches into, counted in blocks.
    pub(crate) fn in_blocks(self, side_log2: u32) -> Self {
        let (x, y, end) = (self.x >> side_log2, self.y >> side_log2, Size::new(self.right(), self.bottom()));
        let end = end.in_blocks(side_log2);
        Self::new(x, y, end.width - x, end.height - y)
    }

    /// The pixels of a rectangle that counts blocks of side 2^`side_log2`, which lie in a root.
    pub(crate) fn in_pixels(self, side_log2: u32) -> Self {
        Self::new(self.x << side_log2, self.y << side_log2, self.width << side_log2, self.height << side_log2)
    }

    /// The smallest rectangle around both.
    pub(crate) fn hull(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        Self::new(x, y, self.right().max(other.right()) - x, self.bottom().max(other.bottom()) - y)
    }
}

impl From<Size> for Rect {
    /// The whole of an image.
    fn from(size: Size) -> Self {
        Self::new(0, 0, size.width, size.height)
    }
}

impl From<Block> for Rect {
    fn from(block: Block) -> Self {
        Self::new(block.x(), block.y(), block.side(), block.side())
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},{},{}", self.x, self.y, self.width, self.height)
    }
}

impl FromStr for Rect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Option<Vec<u32>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
        match numbers.as_deref() {
            Some(&[x, y, width, height]) => Ok(Self::new(x, y, width, height)),
            _ => Err(Error::invalid("give X,Y,W,H in whole pixels, none negative, such as 0,100,640,480")),
        }
    }
}
