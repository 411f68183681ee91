//! PNG rows, as they are stored: no palette is expanded and no depth changed.

use std::io::Seek;

use png::{ColorType, Info, Transformations, Unit};

use super::animation::{self, translate};
use super::chunks::{PARSED, survey};
use crate::error::Result;
use crate::formats::packing::{clear_padding, swap_byte_pairs, unpack};
use crate::formats::source::{Input, Opened, RowSource};
use crate::formats::{Format, ReadOptions, whole};
use crate::raster::{
    Colour, ImageInfo, Metadata, PixelFormat, Resolution, ResolutionUnit, SampleKind, SampleType, zeroed,
};

/// Deflate spends at least two bits on a match of 258 bytes.
const BEST_DEFLATE_RATIO: u64 = 1032;

struct Source<'a> {
    reader: png::Reader<Input<'a>>,
    format: PixelFormat,
    width: u32,
    /// The length of a row as the file has it.
    line_bytes: usize,
    /// All the lines of an interlaced file, and how many bytes of them have been handed on.
    deinterlaced: Option<(Vec<u8>, usize)>,
}

pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let survey = survey(&mut input, &options.limits)?;
    if options.frame.is_some_and(|frame| frame > 0) {
        return open_later_frame(input, survey.metadata, options);
    }
    let reader = read_header(input, Transformations::IDENTITY, options)?;
    let header = reader.info();
    let info = describe(header, survey.metadata)?;
    let mut losses = skipped_chunks(header, survey.parsed);
    let mut left_out = survey.left_out;
    if header.palette.is_some() && header.color_type != ColorType::Indexed {
        left_out.push("the palette that it suggests for displays of few colours".into());
    }
    losses.extend((!left_out.is_empty()).then(|| format!("parts of the PNG are left out: {}", left_out.join(", "))));
    let line_bytes = header.raw_row_length() - 1;
    if (line_bytes as u64).saturating_mul(header.height.into()) / BEST_DEFLATE_RATIO > survey.compressed_bytes {
        return Err(Format::Png.damaged(format_args!("it has too little data for {} pixels", info.size)));
    }
    let mut source = Source { reader, format: info.format, width: info.size.width, line_bytes, deinterlaced: None };
    if source.reader.info().interlaced {
        let mut lines =
            zeroed(options.limits.check_bytes("an interlaced PNG", info.size.height.into(), line_bytes)?)?;
        source.reader.next_frame(&mut lines).map_err(translate)?;
        source.deinterlaced = Some((lines, 0));
    }
    Ok(Opened { losses, ..Opened::new(info, source) })
}

/// A warning for each chunk of [`PARSED`] that is present in the file and absent from `header`.
fn skipped_chunks(header: &Info, present: [bool; PARSED.len()]) -> Vec<String> {
    let Info { trns, gama_chunk, icc_profile, pixel_dims, animation_control: animation, .. } = header;
    let read = [trns.is_some(), gama_chunk.is_some(), icc_profile.is_some(), pixel_dims.is_some(), animation.is_some()];
    let skipped = (0..PARSED.len()).filter(|&index| present[index] && !read[index]);
    let warning = |name| format!("the {name} chunk is malformed, too large or out of place, and is left out");
    skipped.map(|index| warning(PARSED[index].escape_ascii())).collect()
}

/// Reads up to the pixels, and checks that the file has the frame that is asked for.
fn read_header<R: std::io::BufRead + Seek>(
    input: R,
    changes: Transformations,
    options: &ReadOptions,
) -> Result<png::Reader<R>> {
    let bytes = options.limits.max_bytes.try_into().unwrap_or(usize::MAX);
    let mut decoder = png::Decoder::new_with_limits(input, png::Limits { bytes });
    decoder.set_transformations(changes);
    decoder.set_ignore_text_chunk(true);
    let reader = decoder.read_info().map_err(translate)?;
    let animated = reader.info().animation_control.map_or(0, |animation| animation.num_frames as usize);
    options.choose_frame((animated + still_frames(reader.info())).max(1))?;
    Ok(reader)
}

/// The picture that a plain viewer shows is frame 0, whether or not it is a part of the animation.
fn still_frames(header: &Info) -> usize {
    usize::from(header.frame_control.is_none())
}

/// A later frame of an animation is drawn over those before it.
fn open_later_frame<'a>(input: Input<'a>, mut metadata: Metadata, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut reader = read_header(input, animation::EXPANDED, options)?;
    // The frame is RGBA, so nothing that describes the stored pixels applies to it.
    metadata.extras.retain(|extra| !matches!(extra.name.as_str(), "png:sBIT" | "png:bKGD" | "png:hIST"));
    let stored = describe(reader.info(), metadata)?;
    let metadata = Metadata { palette: Vec::new(), transparent: None, ..stored.metadata };
    let (format, rows) = animation::draw(&mut reader, options.frames_to_count(), &options.limits)?;
    whole::from_rows(ImageInfo { metadata, ..ImageInfo::new(stored.size.width, stored.size.height, format) }, rows)
}

fn describe(header: &Info, mut metadata: Metadata) -> Result<ImageInfo> {
    let (colour, alpha) = match header.color_type {
        ColorType::Grayscale => (Colour::Grey, false),
        ColorType::GrayscaleAlpha => (Colour::Grey, true),
        ColorType::Indexed => (Colour::Palette, false),
        ColorType::Rgb => (Colour::Rgb, false),
        ColorType::Rgba => (Colour::Rgb, true),
    };
    let sample = SampleType::new(SampleKind::Unsigned, header.bit_depth as u32)?;
    let format = PixelFormat::new(sample, colour, header.color_type.samples(), alpha)?;
    let transparency = header.trns.as_deref().unwrap_or_default();
    if colour == Colour::Palette {
        let colours = header.palette.as_deref().ok_or_else(|| Format::Png.damaged("it has no palette"))?;
        let opacities = transparency.iter().copied().chain(std::iter::repeat(u8::MAX));
        let entries = colours.as_chunks().0.iter().zip(opacities);
        metadata.palette =
            entries.map(|(&[r, g, b], a)| [r, g, b, a].map(|intensity| 257 * u16::from(intensity))).collect();
    } else {
        // A hint for palette displays counts the entries of a palette that is not kept.
        metadata.extras.retain(|extra| extra.name != "png:hIST");
        if let Some(key) = transparency.get(..format.pixel_bytes()).filter(|_| !alpha) {
            let mut key = key.to_vec();
            if sample.bytes() == 2 {
                swap_byte_pairs(&mut key);
            }
            // The standard tells decoders to ignore the bits beyond the depth.
            metadata.transparent = Some(format.pixel_from_stored(format.stored(&key).map(|s| s & sample.bit_mask())));
        }
    }
    metadata.gamma = header.gama_chunk.map(png::ScaledFloat::into_scaled);
    metadata.icc_profile = header.icc_profile.as_deref().map(<[u8]>::to_vec);
    metadata.resolution = header.pixel_dims.map(|density| Resolution {
        x: [density.xppu, 1],
        y: [density.yppu, 1],
        unit: if density.unit == Unit::Meter { ResolutionUnit::Metre } else { ResolutionUnit::Unknown },
    });
    Ok(ImageInfo { metadata, ..ImageInfo::new(header.width, header.height, format) })
}

impl RowSource for Source<'_> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let bits = self.format.sample().bits();
        let mut packed = Vec::new();
        for row in rows.chunks_exact_mut(self.format.row_bytes(self.width)) {
            let line = &mut row[..self.line_bytes];
            if let Some((lines, start)) = &mut self.deinterlaced {
                line.copy_from_slice(&lines[*start..][..self.line_bytes]);
                *start += self.line_bytes;
            } else {
                self.reader
                    .read_row(line)
                    .map_err(translate)?
                    .ok_or_else(|| Format::Png.damaged("a row is missing"))?;
            }
            match bits {
                1 => clear_padding(line, self.width),
                2 | 4 => {
                    line[..].clone_into(&mut packed);
                    unpack(&packed, bits, row);
                }
                16 => swap_byte_pairs(line),
                _ => {}
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.reader.finish().map_err(translate)
    }
}
