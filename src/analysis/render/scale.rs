//! From an image's pixels to a drawing's. Every block that is outlined starts on a whole drawn pixel.

use crate::geometry::{Block, Rect, Size};

/// Smaller outlines would hide the picture.
const LEAST_OUTLINED_SIDE: u32 = 4;

/// Enough to see any single pixel.
const MOST_ZOOM: u32 = 64;

/// An image is reduced or enlarged, never both.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    size: Size,
    pub reduction_log2: u32,
    pub zoom: u32,
}

impl Scale {
    /// `longest_side` is at least 1.
    pub fn fitting(size: Size, longest_side: u32) -> Self {
        let side = size.width.max(size.height);
        let reduction_log2 = side.div_ceil(longest_side).next_power_of_two().ilog2();
        Self { size, reduction_log2, zoom: (longest_side.min(Size::MAX_SIDE) / side).clamp(1, MOST_ZOOM) }
    }

    pub fn reduced_size(self) -> Size {
        self.size.in_blocks(self.reduction_log2)
    }

    pub fn drawn_size(self) -> Size {
        let Size { width, height } = self.reduced_size();
        Size::new(width * self.zoom, height * self.zoom)
    }

    /// The side of the smallest block that has room for an outline, as a power of two.
    pub fn finest_outline_log2(self) -> u32 {
        let log2 = self.reduction_log2 + LEAST_OUTLINED_SIDE.div_ceil(self.zoom).next_power_of_two().ilog2();
        log2.min(self.size.root().side_log2())
    }

    /// The pixels of the reduced picture that a block of the image touches.
    pub fn reduced(self, block: Block) -> Rect {
        let extent = self.size.clip(block).unwrap_or(Size::new(0, 0)).in_blocks(self.reduction_log2);
        Rect::new(block.x() >> self.reduction_log2, block.y() >> self.reduction_log2, extent.width, extent.height)
    }

    pub fn drawn(self, block: Block) -> Rect {
        let Rect { x, y, width, height } = self.reduced(block);
        Rect::new(x * self.zoom, y * self.zoom, width * self.zoom, height * self.zoom)
    }
}
