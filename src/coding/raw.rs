//! Tiles as plain rows, for noise, which no coding can shrink.

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::bitmap::Bitmap;
use crate::raster::tile::{Pixels, Window};

pub(super) fn bits_length(size: Size) -> usize {
    size.height as usize * PixelFormat::BILEVEL.row_bytes(size.width)
}

/// Appends the rows of a 1-bit image, with zeros in their spare bits.
pub(super) fn encode_bits(bits: &Bitmap, mut out: Vec<u8>) -> Vec<u8> {
    let Size { width, height } = bits.size();
    for y in 0..height {
        out.extend(bits.row_words(y).flat_map(u64::to_be_bytes).take(PixelFormat::BILEVEL.row_bytes(width)));
        let last = out.len() - 1;
        out[last] &= u8::MAX << (width.wrapping_neg() % 8);
    }
    out
}

pub(super) fn decode_bits(bytes: &[u8], size: Size) -> Result<Bitmap> {
    check_length(bytes, bits_length(size) as u64)?;
    Ok(Window::new(bytes, size.width, PixelFormat::BILEVEL, 0, 0).to_bitmap())
}

pub(super) fn decode_values(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Pixels> {
    check_length(bytes, size.area() * format.pixel_bytes() as u64)?;
    Ok(Pixels { size, format, bytes: bytes.to_vec() })
}

fn check_length(bytes: &[u8], wanted: u64) -> Result<()> {
    if bytes.len() as u64 == wanted { Ok(()) } else { Err(Error::damaged("a raw tile has the wrong length")) }
}
