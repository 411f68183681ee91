//! The dense rows of a rectangle that may start at any pixel, and so at any bit.

use std::ops::Range;

use bitvec::prelude::{BitSlice, Msb0};

use crate::error::Result;
use crate::geometry::Rect;
use crate::raster::tile::repeat;
use crate::raster::{PixelFormat, zeroed};

/// Its methods take places in the image or level that it is a part of, and ignore what lies outside it.
pub(super) struct Patch {
    pub area: Rect,
    pub rows: Vec<u8>,
    format: PixelFormat,
}

impl Patch {
    /// All zero. The caller has checked the size against the limits.
    pub fn new(area: Rect, format: PixelFormat) -> Result<Self> {
        Ok(Self { area, format, rows: zeroed(format.row_bytes(area.width).saturating_mul(area.height as usize))? })
    }

    /// Where row `y` of `part` lies in the rows: in bits if a pixel is one bit, and otherwise in bytes.
    #[inline]
    fn span(&self, part: Rect, y: u32) -> Range<usize> {
        let row_bytes = self.format.row_bytes(self.area.width);
        let (stride, step) = if self.format.is_one_bit() { (8 * row_bytes, 1) } else { (row_bytes, self.format.pixel_bytes()) };
        let start = (y - self.area.y) as usize * stride + (part.x - self.area.x) as usize * step;
        start..start + part.width as usize * step
    }

    pub fn fill(&mut self, part: Rect, pixel: &[u8]) {
        let Some(part) = part.intersection(self.area) else { return };
        for y in part.y..part.bottom() {
            let span = self.span(part, y);
            match *pixel {
                [bit] if self.format.is_one_bit() && part.width == 1 => bits_mut(&mut self.rows).set(span.start, bit == 1),
                [bit] if self.format.is_one_bit() => bits_mut(&mut self.rows)[span].fill(bit == 1),
                _ => repeat(pixel, &mut self.rows[span]),
            }
        }
    }

    pub fn copy(&mut self, other: &Self) {
        let Some(part) = other.area.intersection(self.area) else { return };
        for y in part.y..part.bottom() {
            let (to, from) = (self.span(part, y), other.span(part, y));
            if self.format.is_one_bit() {
                bits_mut(&mut self.rows)[to].copy_from_bitslice(&BitSlice::from_slice(&other.rows)[from]);
            } else {
                self.rows[to].copy_from_slice(&other.rows[from]);
            }
        }
    }
}

fn bits_mut(bytes: &mut [u8]) -> &mut BitSlice<u8, Msb0> {
    BitSlice::from_slice_mut(bytes)
}
