//! A strip or tile in Esri's LERC, decoded whole.
//!
//! It is one *blob* with all the bands, or a blob for each. A blob marks pixels as invalid, by which libtiff means NaN
//! among floats, and among bytes an alpha of zero in a last band that is not stored.

use std::io::Read;

use flate2::bufread::ZlibDecoder;
use lerc_core::{DataType, PixelData};
use lerc_reader::Decoded;
use ruzstd::decoding::StreamingDecoder;

use super::compression::{Wrapping, translate};
use super::layout::Layout;
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::packing::native_to_little_endian;
use crate::raster::{Limits, SampleKind, SampleType, zeroed};

/// Room for a blob's header, and for the range of each band in it.
const HEADER_BYTES: u64 = 256;

pub fn decode(chunk: &[u8], wrapping: Wrapping, layout: &Layout, limits: &Limits) -> Result<Vec<u8>> {
    let (sample, bands, line_bytes) = (layout.format.sample(), layout.chunk_bands(), layout.line_bytes());
    let Some(data_type) = data_type(sample) else {
        return Err(Format::Tiff.unreadable(format_args!("{} pixels in LERC", layout.format)));
    };
    let lines = u64::from(layout.chunk.height);
    limits.check_bytes("a row of LERC tiles", lines.saturating_mul(layout.chunks_in_row() as u64), line_bytes)?;
    // At worst a blob holds its samples as they are, beside a bit for each pixel.
    let blobs = unwrap(chunk, wrapping, (lines * line_bytes as u64).saturating_mul(2) + HEADER_BYTES * bands as u64)?;

    let (mut rest, mut rows, mut band, mut valid) = (&blobs[..], Vec::new(), 0, None::<Vec<u8>>);
    while band < bands {
        if rest.is_empty() && band > 0 && band + 1 == bands && sample == SampleType::U8 {
            let is_valid = |at: usize| valid.as_ref().is_none_or(|valid| valid[at] != 0);
            let pixels = rows.chunks_exact_mut(bands).enumerate();
            pixels.for_each(|(at, pixel): (_, &mut [u8])| pixel[band] = if is_valid(at) { u8::MAX } else { 0 });
            break;
        }
        // A blob may share the marks of the one before it.
        let (height, depth) = shape(rest, data_type, layout)?;
        if band == 0 {
            rows = zeroed(height * line_bytes)?;
        }
        if rows.len() != height * line_bytes || depth > bands - band {
            return Err(misshapen());
        }
        let decoded = match &valid {
            Some(valid) => lerc_reader::decode_first_with_mask(rest, valid),
            None => lerc_reader::decode_first(rest),
        };
        let decoded = decoded.map_err(failed)?;
        place(
            &decoded,
            sample,
            rows.chunks_exact_mut(bands * sample.bytes()).map(|pixel| &mut pixel[band * sample.bytes()..]),
        );
        (rest, band, valid) = (rest.get(decoded.info.blob_size..).unwrap_or_default(), band + depth, decoded.mask);
    }
    Ok(rows)
}

fn unwrap(chunk: &[u8], wrapping: Wrapping, most_bytes: u64) -> Result<Vec<u8>> {
    let stream: Box<dyn Read> = match wrapping {
        Wrapping::None => Box::new(chunk),
        Wrapping::Deflate => Box::new(ZlibDecoder::new(chunk)),
        Wrapping::Zstd => Box::new(StreamingDecoder::new(chunk).map_err(|cause| Format::Tiff.damaged(cause))?),
    };
    let mut blobs = Vec::new();
    stream.take(most_bytes).read_to_end(&mut blobs).map_err(translate)?;
    Ok(blobs)
}

fn data_type(sample: SampleType) -> Option<DataType> {
    Some(match (sample.kind(), sample.bits()) {
        (SampleKind::Unsigned, 8) => DataType::U8,
        (SampleKind::Unsigned, 16) => DataType::U16,
        (SampleKind::Unsigned, 32) => DataType::U32,
        (SampleKind::Signed, 8) => DataType::I8,
        (SampleKind::Signed, 16) => DataType::I16,
        (SampleKind::Signed, 32) => DataType::I32,
        (SampleKind::Float, 32) => DataType::F32,
        (SampleKind::Float, 64) => DataType::F64,
        _ => return None,
    })
}

/// The height and the number of bands of the first blob. The decoder allocates whatever a header asks for, so this
/// reads the header first.
fn shape(blob: &[u8], data_type: DataType, layout: &Layout) -> Result<(usize, usize)> {
    let fields = blob.strip_prefix(b"Lerc2 ").ok_or_else(misshapen)?.as_chunks().0;
    let field = |index: usize| fields.get(index).copied().map(u32::from_le_bytes).ok_or_else(misshapen);
    // Version 3 added a checksum before the size, and version 4 the number of bands after it.
    let version = field(0)?;
    let (size_at, has_depth) = (1 + usize::from(version >= 3), version >= 4);
    let (height, width, depth) =
        (field(size_at)?, field(size_at + 1)?, if has_depth { field(size_at + 2)? } else { 1 });
    // The count of valid pixels, the side of a block and the blob's length come between.
    let stored_type = DataType::from_code(field(size_at + 5 + usize::from(has_depth))? as i32).map_err(failed)?;
    if width != layout.chunk.width || height > layout.chunk.height || depth == 0 || stored_type != data_type {
        return Err(misshapen());
    }
    Ok((height as usize, depth as usize))
}

/// Puts each pixel of a blob at the start of its place.
fn place<'a>(decoded: &Decoded, sample: SampleType, places: impl Iterator<Item = &'a mut [u8]>) {
    let samples: &[u8] = match &decoded.pixels {
        PixelData::I8(samples) => bytemuck::cast_slice(samples),
        PixelData::U8(samples) => samples,
        PixelData::I16(samples) => bytemuck::cast_slice(samples),
        PixelData::U16(samples) => bytemuck::cast_slice(samples),
        PixelData::I32(samples) => bytemuck::cast_slice(samples),
        PixelData::U32(samples) => bytemuck::cast_slice(samples),
        PixelData::F32(samples) => bytemuck::cast_slice(samples),
        PixelData::F64(samples) => bytemuck::cast_slice(samples),
    };
    let invalid = match decoded.info.data_type {
        DataType::F32 => f32::NAN.to_bits().into(),
        DataType::F64 => f64::NAN.to_bits(),
        _ => 0,
    };
    let pixels = samples.chunks_exact(decoded.info.depth as usize * sample.bytes());
    for (at, (pixel, place)) in pixels.zip(places).enumerate() {
        let place = &mut place[..pixel.len()];
        if decoded.mask.as_ref().is_none_or(|valid| valid[at] != 0) {
            place.copy_from_slice(pixel);
            native_to_little_endian(place, sample.bytes());
        } else {
            place.chunks_exact_mut(sample.bytes()).for_each(|place| sample.store(invalid, place));
        }
    }
}

fn misshapen() -> Error {
    Format::Tiff.damaged("a LERC strip or tile does not have the shape that the tags give")
}

fn failed(cause: lerc_core::Error) -> Error {
    match cause {
        lerc_core::Error::UnsupportedVersion(_) | lerc_core::Error::UnsupportedFeature(_) => {
            Format::Tiff.unreadable(format_args!("in its LERC data: {cause}"))
        }
        _ => Format::Tiff.damaged(format_args!("in its LERC data: {cause}")),
    }
}
