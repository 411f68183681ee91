//! Images that are decoded whole, and the formats that come through the `image` crate.

use std::io::{Cursor, Read, Seek, SeekFrom};

use image::{ColorType, Frame, Frames, ImageDecoder, ImageError, ImageResult};

use super::packing::native_to_little_endian;
use super::source::{Input, Opened, RowSource};
use super::{Format, ReadOptions, exif, png};
use crate::error::{Error, Result};
use crate::raster::{Colour, ImageInfo, Metadata, PixelFormat, Raster, SampleKind, SampleType, zeroed};

impl RowSource for Cursor<Vec<u8>> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        Ok(self.read_exact(rows)?)
    }
}

pub(super) fn from_rows(info: ImageInfo, rows: Vec<u8>) -> Result<Opened<'static>> {
    let raster = Raster::new(info, rows)?;
    Ok(Opened::new(raster.info().clone(), Cursor::new(raster.into_bytes())))
}

/// The whole file.
pub(super) fn read_file(mut input: Input, options: &ReadOptions) -> Result<Vec<u8>> {
    let mut file = zeroed(options.limits.check_bytes("the file", input.seek(SeekFrom::End(0))?, 1)?)?;
    input.rewind()?;
    input.read_exact(&mut file)?;
    Ok(file)
}

/// The chosen frame of an animation.
pub(super) fn open_frame(
    format: Format,
    frames: Frames,
    metadata: Metadata,
    options: &ReadOptions,
) -> Result<Opened<'static>> {
    let (mut count, mut last) = (0, None);
    for frame in frames.take(options.frames_to_count()) {
        (count, last) = (count + 1, Some(frame.map_err(|error| translate(format, error))?));
    }
    options.choose_frame(count)?;
    from_frame(last.ok_or_else(|| format.damaged("it has no frame"))?, metadata)
}

/// A frame of an animation as a viewer shows it, with alpha only if it needs it.
fn from_frame(frame: Frame, metadata: Metadata) -> Result<Opened<'static>> {
    let (width, height) = frame.buffer().dimensions();
    let mut rows = frame.into_buffer().into_raw();
    let alpha = rows.chunks_exact(4).any(|pixel| pixel[3] != u8::MAX);
    if !alpha {
        let pixels = rows.len() / 4;
        (0..pixels).for_each(|pixel| rows.copy_within(4 * pixel..4 * pixel + 3, 3 * pixel));
        rows.truncate(3 * pixels);
    }
    let format = PixelFormat::new(SampleType::U8, Colour::Rgb, 3 + usize::from(alpha), alpha)?;
    from_rows(ImageInfo { metadata, ..ImageInfo::new(width, height, format) }, rows)
}

/// The image of a format that has only one.
pub(super) fn open(
    format: Format,
    decoder: ImageResult<impl ImageDecoder>,
    options: &ReadOptions,
) -> Result<Opened<'static>> {
    decode(format, decoder, options).and_then(|(info, rows)| from_rows(info, rows))
}

/// As [`open`], for a caller that has more to do with the rows.
pub(super) fn decode(
    format: Format,
    decoder: ImageResult<impl ImageDecoder>,
    options: &ReadOptions,
) -> Result<(ImageInfo, Vec<u8>)> {
    let failed = |error| translate(format, error);
    options.choose_frame(1)?;
    let mut decoder = decoder.map_err(failed)?;
    decoder.set_limits(image_limits(options)).map_err(failed)?;
    let info = describe(format, &mut decoder)?;
    let mut rows = zeroed(options.limits.check_bytes("the image", decoder.total_bytes(), 1)?)?;
    decoder.read_image(&mut rows).map_err(failed)?;
    native_to_little_endian(&mut rows, info.format.sample().bytes());
    Ok((info, rows))
}

pub(super) fn describe(file_format: Format, decoder: &mut impl ImageDecoder) -> Result<ImageInfo> {
    let failed = |error| translate(file_format, error);
    let (width, height) = decoder.dimensions();
    let mut info = ImageInfo::new(width, height, pixel_format(decoder.color_type())?);
    info.metadata.icc_profile = decoder.icc_profile().map_err(failed)?;
    if let Some(record) = decoder.exif_metadata().map_err(failed)? {
        exif::absorb(record, &mut info.metadata);
    }
    if let Some(packet) = decoder.xmp_metadata().map_err(failed)? {
        info.metadata.extras.push(png::xmp_extra(&packet));
    }
    info.check()?;
    Ok(info)
}

pub(super) fn pixel_format(pixel: ColorType) -> Result<PixelFormat> {
    let bits = u32::from(pixel.bits_per_pixel()) / u32::from(pixel.channel_count());
    let sample = SampleType::new(if bits == 32 { SampleKind::Float } else { SampleKind::Unsigned }, bits)?;
    let colour = if pixel.has_color() { Colour::Rgb } else { Colour::Grey };
    PixelFormat::new(sample, colour, pixel.channel_count().into(), pixel.has_alpha())
}

pub(super) fn image_limits(options: &ReadOptions) -> image::Limits {
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(options.limits.max_bytes);
    limits
}

pub(super) fn translate(format: Format, error: ImageError) -> Error {
    match error {
        ImageError::IoError(cause) => cause.into(),
        ImageError::Limits(_) => format.over_limit(),
        ImageError::Unsupported(cause) => format.unreadable(cause),
        other => format.damaged(other),
    }
}
