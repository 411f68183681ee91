//! PNG files, with the image's own depth wherever PNG has it.

use std::io::Write;

use png::chunk::ChunkType;
use png::{BitDepth, ColorType, EncodingError, Filter, Info, PixelDimensions, ScaledFloat, StreamWriter, Unit};

use super::chunks::{BEFORE_PALETTE, name_of};
use super::narrow;
use crate::error::{Error, Result};
use crate::formats::convert::{
    Conversion, cannot_hold, expanded, full_intensity, narrow_palette, plain_colour, require_short_samples,
};
use crate::formats::packing::{clear_padding, pack, swap_byte_pairs};
use crate::formats::sink::{Outbox, Relay, RowSink, Started, relay};
use crate::formats::{Format, exif};
use crate::raster::records::COMMENT;
use crate::raster::{Colour, ImageInfo, Metadata, PixelFormat, Resolution, ResolutionUnit, zeroed};

const IDAT_BYTES: usize = 64 << 10;

struct Sink {
    stream: StreamWriter<'static, Relay>,
    outbox: Outbox,
    conversion: Option<Conversion>,
    /// The pixels after conversion.
    stored: PixelFormat,
    depth: BitDepth,
    width: u32,
    /// One row as the file has it.
    line: Vec<u8>,
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    if narrow::suits(info.format) {
        return narrow::start(info, start);
    }
    require_short_samples(Format::Png, info.format)?;
    let keeps_palette = info.format.pixel_bytes() == 1 && !info.metadata.palette.is_empty();
    let stored = if keeps_palette { info.format } else { expanded(info)? };
    let mut header = Info::with_size(info.size.width, info.size.height);
    (header.color_type, header.bit_depth) = pixel_type(stored)?;
    let (depth, line) = (header.bit_depth, zeroed(header.raw_row_length() - 1)?);

    let (mut rest, mut warnings) = (info.metadata.clone(), Vec::new());
    let (full, file_full) = (full_intensity(info)?, (1 << depth as u8) - 1);
    if stored.colour() != Colour::Palette && full != file_full {
        warnings.push(format!(
            "PNG has no maximum of {full}: the samples are unchanged, but out of {file_full}, so they look darker; \
             .pam keeps the maximum"
        ));
        rest.max_value = None;
    }
    header.source_gamma = rest.gamma.take().map(ScaledFloat::from_scaled);
    header.icc_profile = rest.icc_profile.take().map(Into::into);
    header.pixel_dims = rest.resolution.and_then(density);
    rest.resolution.take_if(|_| header.pixel_dims.is_some());
    header.exif_metadata = exif::take(&mut rest).map(Into::into);
    let chunks = take_chunks(&mut rest, stored, &mut warnings);

    let (relay, outbox) = relay();
    let mut encoder = png::Encoder::with_info(relay, header).map_err(translate)?;
    if stored.colour() == Colour::Palette || (depth as u8) < 8 {
        // Differences between indices, or between bytes of several pixels, mean nothing.
        encoder.set_filter(Filter::NoFilter);
    }
    let mut writer = encoder.write_header().map_err(translate)?;
    chunks.iter().try_for_each(|(name, data)| writer.write_chunk(ChunkType(*name), data)).map_err(translate)?;
    let stream = writer.into_stream_writer_with_size(IDAT_BYTES).map_err(translate)?;
    let conversion = Conversion::new(Format::Png, info, stored)?;
    let sink = Sink { stream, outbox, conversion, stored, depth, width: info.size.width, line };
    Ok(Started { sink: Box::new(sink), dropped: rest, warnings })
}

fn pixel_type(format: PixelFormat) -> Result<(ColorType, BitDepth)> {
    let colour = match (plain_colour(format), format.has_alpha()) {
        (Some(Colour::Grey), false) => ColorType::Grayscale,
        (Some(Colour::Grey), true) => ColorType::GrayscaleAlpha,
        (Some(Colour::Palette), false) => ColorType::Indexed,
        (Some(Colour::Rgb), false) => ColorType::Rgb,
        (Some(Colour::Rgb), true) => ColorType::Rgba,
        _ => return Err(cannot_hold(Format::Png, format, ".pam or .qt")),
    };
    let depth = match (format.sample().bits(), format.bands()) {
        (1, 1) => BitDepth::One,
        (2, 1) => BitDepth::Two,
        (3 | 4, 1) => BitDepth::Four,
        (..=8, _) => BitDepth::Eight,
        _ => BitDepth::Sixteen,
    };
    Ok((colour, depth))
}

/// Takes the palette, the transparency and the extras out of `metadata`, as chunks in the order that PNG asks for.
fn take_chunks(metadata: &mut Metadata, stored: PixelFormat, warnings: &mut Vec<String>) -> Vec<([u8; 4], Vec<u8>)> {
    let mut chunks = Vec::new();
    if stored.colour() == Colour::Palette {
        let palette = narrow_palette(Format::Png, &std::mem::take(&mut metadata.palette), stored.sample(), warnings);
        chunks.push((*b"PLTE", palette.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()));
        if let Some(last) = palette.iter().rposition(|colour| colour[3] != u8::MAX) {
            chunks.push((*b"tRNS", palette[..=last].iter().map(|colour| colour[3]).collect()));
        }
    } else if let Some(key) = metadata.transparent.take_if(|_| !stored.has_alpha() && metadata.palette.is_empty()) {
        chunks.push((*b"tRNS", stored.stored(key.as_bytes()).flat_map(|s| (s as u16).to_be_bytes()).collect()));
    }
    let comments = metadata.extras.extract_if(.., |extra| extra.name == COMMENT && !extra.data.contains(&0));
    chunks.extend(comments.map(|extra| match str::from_utf8(&extra.data) {
        Ok(text) if !text.is_ascii() => (*b"iTXt", [b"Comment\0\0\0\0\0", &extra.data[..]].concat()),
        _ => (*b"tEXt", [b"Comment\0", &extra.data[..]].concat()),
    }));
    let copied = metadata.extras.extract_if(.., |extra| name_of(extra).is_some());
    chunks.extend(copied.filter_map(|extra| Some((name_of(&extra)?, extra.data))));
    chunks.sort_by_key(|(name, _)| !BEFORE_PALETTE.contains(&name));
    chunks
}

/// The nearest whole pixels per metre; `None` if there is no such number.
pub(in crate::formats) fn density(resolution: Resolution) -> Option<PixelDimensions> {
    let (unit, units_per_metre) = match resolution.unit {
        ResolutionUnit::Unknown => (Unit::Unspecified, 1.0),
        ResolutionUnit::Inch => (Unit::Meter, 1.0 / 0.0254),
        ResolutionUnit::Centimetre => (Unit::Meter, 100.0),
        ResolutionUnit::Metre => (Unit::Meter, 1.0),
    };
    let whole = |[pixels, units]: [u32; 2]| {
        let density = (f64::from(pixels) / f64::from(units) * units_per_metre).round();
        (density <= u32::MAX.into()).then_some(density as u32)
    };
    Some(PixelDimensions { xppu: whole(resolution.x)?, yppu: whole(resolution.y)?, unit })
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        let converted = self.conversion.as_mut().map(|conversion| conversion.convert(rows)).transpose()?;
        for row in converted.as_deref().unwrap_or(rows).chunks_exact(self.stored.row_bytes(self.width)) {
            match self.depth {
                BitDepth::One => {
                    self.line.copy_from_slice(row);
                    clear_padding(&mut self.line, self.width);
                }
                BitDepth::Two | BitDepth::Four => pack(row, self.depth as u32, &mut self.line),
                BitDepth::Eight => self.line.copy_from_slice(row),
                BitDepth::Sixteen => {
                    self.line.copy_from_slice(row);
                    swap_byte_pairs(&mut self.line);
                }
            }
            self.stream.write_all(&self.line)?;
        }
        self.outbox.deliver(out)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        self.stream.finish().map_err(translate)?;
        self.outbox.deliver(out)
    }
}

fn translate(error: EncodingError) -> Error {
    Error::unsupported(format!("PNG cannot hold the image ({error}); write .qt instead"))
}
