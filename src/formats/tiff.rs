//! TIFF, a whole page at a time. This calls the decoder behind `image` directly, since `image` reads only the first
//! page, widens 1-bit samples and turns ink into RGB.

use std::collections::HashSet;

use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::packing::{native_to_little_endian, unpack};
use super::reader::{Input, Opened};
use super::{Format, ReadOptions, whole};
use crate::error::{Error, Result};
use crate::raster::{
    Colour, Georeferencing, ImageInfo, Metadata, PixelFormat, Resolution, ResolutionUnit, SampleKind, SampleType,
    zeroed,
};

/// The bits of `NewSubfileType` that mark an overview or a transparency mask, neither of which is a page.
const NOT_A_PAGE: u32 = 0b101;
const PREMULTIPLIED_ALPHA: u16 = 1;
const STRAIGHT_ALPHA: u16 = 2;

pub(super) fn open(input: Input, options: &ReadOptions) -> Result<Opened> {
    let mut limits = tiff::decoder::Limits::default();
    limits.decoding_buffer_size = options.limits.max_bytes.try_into().unwrap_or(usize::MAX);
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut decoder = Decoder::new(input).map_err(translate)?.with_limits(limits);
    let pages = find_pages(&mut decoder, options.frames_to_count()).map_err(translate)?;
    decoder.seek_to_image(pages[options.choose_frame(pages.len())?]).map_err(translate)?;

    let (width, height) = decoder.dimensions().map_err(translate)?;
    let mut info = ImageInfo::new(width, height, pixel_format(&mut decoder)?);
    info.size.check()?;
    info.metadata = read_metadata(&mut decoder).map_err(translate)?;
    let length = options.limits.check_bytes("the image", height.into(), info.row_bytes())?;
    let mut decoded = DecodingResult::U8(Vec::new());
    let layout = decoder.read_image_to_buffer(&mut decoded).map_err(translate)?;
    let decoded = decoded.as_buffer(0);
    let planes = decoded.as_bytes().get(..layout.complete_len).ok_or_else(|| Format::Tiff.over_limit())?;

    let (mut rows, format) = (zeroed(length)?, info.format);
    let (bits, sample_bytes) = (format.sample().bits(), format.sample().bytes());
    let is_packed = bits < 8 && !format.is_one_bit();
    if is_packed && layout.planes == 1 {
        let lines = planes.chunks_exact(planes.len() / height as usize);
        lines.zip(rows.chunks_exact_mut(info.row_bytes())).for_each(|(line, row)| unpack(line, bits, row));
    } else if is_packed || planes.len() != length {
        return Err(Format::Tiff.unreadable(format_args!("{format} pixels in this layout")));
    } else if layout.planes == 1 {
        rows.copy_from_slice(planes);
    } else {
        for (band, plane) in planes.chunks_exact(length / format.bands()).enumerate() {
            let places = rows.chunks_exact_mut(sample_bytes).skip(band).step_by(format.bands());
            places.zip(plane.chunks_exact(sample_bytes)).for_each(|(place, sample)| place.copy_from_slice(sample));
        }
    }
    native_to_little_endian(&mut rows, sample_bytes);
    whole::from_rows(info, rows)
}

/// The indices of the first `most` directories that are pages.
fn find_pages(decoder: &mut Decoder<Input>, most: usize) -> TiffResult<Vec<usize>> {
    let (mut pages, mut seen, mut next) = (Vec::new(), HashSet::new(), decoder.ifd_pointer());
    while let Some(pointer) = next.filter(|pointer| pages.len() < most && seen.insert(pointer.0)) {
        let directory = decoder.read_directory(pointer)?;
        let kind = decoder.read_directory_tags(&directory).find_tag_unsigned::<u32>(Tag::NewSubfileType)?;
        if seen.len() == 1 || kind.unwrap_or(0) & NOT_A_PAGE == 0 {
            pages.push(seen.len() - 1);
        }
        next = directory.next();
    }
    Ok(pages)
}

fn pixel_format(decoder: &mut Decoder<Input>) -> Result<PixelFormat> {
    let pixel = decoder.colortype().map_err(translate)?;
    let mut shorts =
        |tag| Ok::<_, Error>(decoder.find_tag_unsigned_vec::<u16>(tag).map_err(translate)?.unwrap_or_default());
    let colour = match pixel {
        ColorType::Gray(_) | ColorType::GrayA(_) | ColorType::Multiband { .. } => Colour::Grey,
        ColorType::RGB(_) | ColorType::RGBA(_) => Colour::Rgb,
        ColorType::CMYK(_) | ColorType::CMYKA(_) => Colour::Cmyk,
        other => return Err(Format::Tiff.unreadable(format_args!("{other:?} pixels"))),
    };
    let kind = match shorts(Tag::SampleFormat)?.first() {
        Some(2) => SampleKind::Signed,
        Some(3) => SampleKind::Float,
        _ => SampleKind::Unsigned,
    };
    let (bands, bits) = (shorts(Tag::SamplesPerPixel)?.first().map_or(1, |&bands| bands), pixel.bit_depth());
    let extra_bands = shorts(Tag::ExtraSamples)?;
    // The decoder would return each of these changed, and not say so.
    if shorts(Tag::FillOrder)? == [2] {
        return Err(Format::Tiff.unreadable("FillOrder 2"));
    } else if extra_bands.contains(&PREMULTIPLIED_ALPHA) {
        return Err(Format::Tiff.unreadable("premultiplied alpha"));
    } else if bands != pixel.num_samples() || !bits.is_power_of_two() {
        return Err(Format::Tiff.unreadable(format_args!("{bands} bands of {bits} bits")));
    }
    let is_unnamed_alpha = extra_bands.is_empty() && matches!(pixel, ColorType::RGBA(_));
    let alpha = is_unnamed_alpha || extra_bands.last() == Some(&STRAIGHT_ALPHA);
    PixelFormat::new(SampleType::new(kind, bits.into())?, colour, bands.into(), alpha)
}

fn read_metadata(decoder: &mut Decoder<Input>) -> TiffResult<Metadata> {
    let mut doubles = |tag| decoder.find_tag(tag)?.map_or(Ok(Vec::new()), Value::into_f64_vec);
    let georeferencing = Georeferencing {
        pixel_scale: doubles(Tag::ModelPixelScaleTag)?,
        tie_points: doubles(Tag::ModelTiepointTag)?,
        transformation: doubles(Tag::ModelTransformationTag)?,
        double_params: doubles(Tag::GeoDoubleParamsTag)?,
        keys: decoder.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default(),
        ascii_params: read_text(decoder, Tag::GeoAsciiParamsTag)?.unwrap_or_default().into_bytes(),
    };
    let unit = match decoder.find_tag_unsigned::<u16>(Tag::ResolutionUnit)? {
        Some(1) => ResolutionUnit::Unknown,
        Some(3) => ResolutionUnit::Centimetre,
        _ => ResolutionUnit::Inch,
    };
    let resolution = match (decoder.find_tag(Tag::XResolution)?, decoder.find_tag(Tag::YResolution)?) {
        (Some(Value::Rational(a, b)), Some(Value::Rational(c, d))) => Some(Resolution { x: [a, b], y: [c, d], unit }),
        _ => None,
    };
    let orientation = decoder.find_tag_unsigned::<u16>(Tag::Orientation)?;
    Ok(Metadata {
        georeferencing: (georeferencing != Georeferencing::default()).then_some(georeferencing),
        resolution,
        orientation: orientation.filter(|code| (2..=8).contains(code)).map(|code| code as u8),
        nodata: read_text(decoder, Tag::GdalNodata)?,
        icc_profile: decoder.find_tag(Tag::IccProfile)?.map(Value::into_u8_vec).transpose()?,
        ..Metadata::default()
    })
}

fn read_text(decoder: &mut Decoder<Input>, tag: Tag) -> TiffResult<Option<String>> {
    decoder.find_tag(tag)?.map(Value::into_string).transpose()
}

fn translate(error: TiffError) -> Error {
    match error {
        TiffError::IoError(cause) if cause.raw_os_error().is_some() => cause.into(),
        TiffError::LimitsExceeded => Format::Tiff.over_limit(),
        TiffError::UnsupportedError(cause) => Format::Tiff.unreadable(cause),
        other => Format::Tiff.damaged(other),
    }
}
