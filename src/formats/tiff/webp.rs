//! A strip or tile that is a WebP image, decoded whole.

use std::io::Cursor;

use image::ImageDecoder;
use image::codecs::webp::WebPDecoder;

use super::layout::Layout;
use crate::error::Result;
use crate::formats::Format;
use crate::formats::picture::webp::unread_chunks;
use crate::raster::{Limits, SampleType, zeroed};

pub fn decode(chunk: &[u8], layout: &Layout, limits: &Limits) -> Result<Vec<u8>> {
    let bands = layout.chunk_bands();
    if layout.format.sample() != SampleType::U8 || !matches!(bands, 3 | 4) {
        return Err(Format::Tiff.unreadable(format_args!("{} pixels in WebP", layout.format)));
    }
    let failed = |cause| Format::Tiff.damaged(format_args!("in its WebP data: {cause}"));
    unread_chunks(chunk).ok_or_else(|| Format::Tiff.damaged("its WebP data runs past the end"))?;
    let decoder = WebPDecoder::new(Cursor::new(chunk)).map_err(failed)?;
    let ((width, height), stored_bands) = (decoder.dimensions(), usize::from(decoder.color_type().channel_count()));
    if width != layout.chunk.width || height > layout.chunk.height || decoder.has_animation() {
        return Err(Format::Tiff.damaged("a WebP strip or tile does not have the shape that the tags give"));
    }
    // The decoder works in RGBA, whatever it gives.
    let pixels = width as usize * height as usize;
    limits.check_bytes("a row of WebP tiles", pixels as u64, 4 * layout.chunks_in_row())?;
    let mut stored = zeroed(pixels * stored_bands)?;
    decoder.read_image(&mut stored).map_err(failed)?;
    if stored_bands == bands {
        return Ok(stored);
    }
    // WebP leaves out the alpha of a chunk that is opaque all over.
    let mut rows = zeroed(pixels * bands)?;
    for (pixel, stored) in rows.chunks_exact_mut(bands).zip(stored.chunks_exact(stored_bands)) {
        pixel.copy_from_slice(&[stored[0], stored[1], stored[2], u8::MAX][..bands]);
    }
    Ok(rows)
}
