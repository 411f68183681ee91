//! A strip or tile that is a JPEG image, decoded whole.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::layout::Layout;
use crate::error::Result;
use crate::formats::Format;
use crate::formats::jpeg::{Survey, translate};
use crate::raster::{Limits, zeroed};

pub fn decode(chunk: &[u8], layout: &Layout, limits: &Limits) -> Result<Vec<u8>> {
    let failed = |cause| translate(Format::Tiff, cause);
    // The shared tables are an image of their own: drop the marker that ends it and the one that starts the chunk.
    let file = match (layout.jpeg_tables.strip_suffix(&[0xff, 0xd9]), chunk.get(2..)) {
        (Some(tables), Some(rest)) => [tables, rest].concat(),
        _ => chunk.to_vec(),
    };
    let survey = Survey::of(&file);
    if let Some(obstacle) = survey.obstacle {
        return Err(Format::Tiff.unreadable(format_args!("its JPEG data has {obstacle}")));
    }
    let side = usize::from(u16::MAX);
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(side).set_max_height(side);
    // In strict mode the decoder refuses a header of two bands, though it can decode them.
    let mut decoder =
        JpegDecoder::new_with_options(ZCursor::new(&file), options.set_strict_mode(survey.components != 2));
    decoder.decode_headers().map_err(failed)?;
    // The TIFF says what the components are; the JPEG's own markers do not count.
    let space = if layout.is_ycbcr { ColorSpace::RGB } else { decoder.input_colorspace().unwrap_or(ColorSpace::Luma) };
    let (width, height) = decoder.dimensions().unwrap_or_default();
    if width != layout.chunk.width as usize || space.num_components() != layout.chunk_bands() {
        return Err(Format::Tiff.damaged("a JPEG strip or tile does not have the shape that the tags give"));
    }
    limits.check_bytes("a row of JPEG tiles", (height * layout.chunks_in_row()) as u64, layout.line_bytes())?;
    let mut rows = zeroed(height * layout.line_bytes())?;
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    decoder.decode_into(&mut rows).map_err(failed)?;
    Ok(rows)
}
