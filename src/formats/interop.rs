//! qtc as a codec of the `image` crate.

use std::fmt;
use std::io::{Read, Seek, Write};
use std::sync::Once;

use image::error::{DecodingError, EncodingError, ImageFormatHint, LimitError, LimitErrorKind, UnsupportedError};
use image::{ColorType, DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageError, ImageResult};

use super::convert::{Conversion, expanded, full_intensity, plain_colour};
use super::packing::native_to_little_endian;
use super::{Format, exif, whole};
use crate::container::{Decoder, MAGIC};
use crate::error::{Error, ErrorKind, Result};
use crate::ops::{Options, encode};
use crate::raster::{Colour, ImageInfo, Limits, Metadata, PixelFormat, Raster, SampleKind, SampleType, zeroed};

const COLOUR_TYPES: [ColorType; 10] = {
    use ColorType::*;
    [L8, La8, Rgb8, Rgba8, L16, La16, Rgb16, Rgba16, Rgb32F, Rgba32F]
};

/// Lets `image::open` and `image::load_from_memory` read `.qt` files. Calling it again does nothing.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("land.qt");
/// qtc::Raster::open("fixtures/land.png")?.save(&path)?;
/// qtc::formats::register_image_hooks();
/// assert_eq!(image::open(&path)?, image::open("fixtures/land.png")?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn register_image_hooks() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        image::hooks::register_decoding_hook("qt".into(), Box::new(|reader| Ok(Box::new(QtDecoder::new(reader)?))));
        image::hooks::register_format_detection_hook("qt".into(), &MAGIC, None);
    });
}

/// Turns an image's rows into those of the `image` crate's nearest type.
struct Showing {
    colour_type: ColorType,
    sample: SampleType,
    conversion: Option<Conversion>,
    /// The sample of full intensity, unless it is the largest.
    full: Option<u64>,
}

impl Showing {
    fn new(info: &ImageInfo) -> Result<Self> {
        let refuse =
            || Error::unsupported(format!("the image crate has no {} pixels; read them as a Raster", info.format));
        let mut source = info.clone();
        if let Some(key) = source.metadata.transparent.take_if(|_| info.format == PixelFormat::BILEVEL) {
            let entry =
                |bit: u8| [bit == 1, bit == 1, bit == 1, key.as_bytes() != [bit]].map(|on| u16::from(on) * u16::MAX);
            source.format = PixelFormat::new(SampleType::U1, Colour::Palette, 1, false)?;
            source.metadata.palette = vec![entry(0), entry(1)];
        }
        let shown = expanded(&source)?;
        let (sample, colour) = match (shown.sample().kind(), shown.sample().bits(), plain_colour(shown)) {
            (SampleKind::Unsigned, ..=8, Some(colour)) => (SampleType::U8, colour),
            (SampleKind::Unsigned, ..=16, Some(colour)) => (SampleType::U16, colour),
            (SampleKind::Float, 32, Some(_)) => (SampleType::F32, Colour::Rgb),
            _ => return Err(refuse()),
        };
        let is_intensity = sample != SampleType::F32;
        let alpha = shown.has_alpha() || (is_intensity && source.metadata.transparent.is_some());
        let format = PixelFormat::new(sample, colour, colour.bands() + usize::from(alpha), alpha)?;
        let colour_type = COLOUR_TYPES.into_iter().find(|&kind| whole::pixel_format(kind).ok() == Some(format));
        let full = Some(full_intensity(&source)?).filter(|&full| is_intensity && full != sample.bit_mask());
        let conversion = Conversion::new(Format::Qt, &source, format)?;
        Ok(Self { colour_type: colour_type.ok_or_else(refuse)?, sample, conversion, full })
    }

    /// Fills the start of `out` from some rows, and gives the rest.
    fn show<'a>(&mut self, rows: &[u8], out: &'a mut [u8]) -> Result<&'a mut [u8]> {
        let converted = self.conversion.as_mut().map(|conversion| conversion.convert(rows)).transpose()?;
        let (rows, sample) = (converted.as_deref().unwrap_or(rows), self.sample);
        let (shown, rest) = out.split_at_mut(rows.len());
        shown.copy_from_slice(rows);
        if let Some(full) = self.full {
            for bytes in shown.chunks_exact_mut(sample.bytes()) {
                sample.store((sample.load(bytes).min(full) * sample.bit_mask() + full / 2) / full, bytes);
            }
        }
        // The swap, where there is one, is its own inverse.
        native_to_little_endian(shown, sample.bytes());
        Ok(rest)
    }
}

/// A `.qt` file as an [`ImageDecoder`], which gives pixels as a [`Raster`] does when it becomes a [`DynamicImage`].
pub struct QtDecoder<R> {
    decoder: Decoder<R>,
    showing: Showing,
}

impl<R: Read + Seek> QtDecoder<R> {
    /// Reads the header and the index.
    ///
    /// # Errors
    /// If it is not a sound `.qt` file, or the `image` crate has no type for its pixels.
    pub fn new(reader: R) -> ImageResult<Self> {
        let decoder = Decoder::new(reader).map_err(decoding_error)?;
        Ok(Self { showing: Showing::new(decoder.info()).map_err(decoding_error)?, decoder })
    }
}

impl<R: Read + Seek> ImageDecoder for QtDecoder<R> {
    fn dimensions(&self) -> (u32, u32) {
        (self.decoder.info().size.width, self.decoder.info().size.height)
    }

    fn color_type(&self) -> ColorType {
        self.showing.colour_type
    }

    fn icc_profile(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(self.decoder.info().metadata.icc_profile.clone())
    }

    fn exif_metadata(&mut self) -> ImageResult<Option<Vec<u8>>> {
        Ok(exif::take(&mut self.decoder.info().metadata.clone()))
    }

    fn read_image(mut self, mut out: &mut [u8]) -> ImageResult<()> {
        if out.len() as u64 != self.total_bytes() {
            return Err(decoding_error(Error::invalid(format!("the buffer must have {} bytes", self.total_bytes()))));
        }
        let show = |rows: &[u8]| self.showing.show(rows, std::mem::take(&mut out)).map(|rest| out = rest);
        self.decoder.for_each_band(show).map_err(decoding_error)
    }

    fn read_image_boxed(self: Box<Self>, out: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(out)
    }
}

impl<R> fmt::Debug for QtDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QtDecoder").field("colour_type", &self.showing.colour_type).finish_non_exhaustive()
    }
}

/// Writes a `.qt` file as an [`ImageEncoder`].
///
/// ```
/// let (picture, mut file) = (image::open("fixtures/labels.png")?, Vec::new());
/// picture.write_with_encoder(qtc::formats::QtEncoder::new(&mut file, &qtc::Options::default()))?;
/// assert_eq!(image::DynamicImage::try_from(&qtc::decode(&file)?)?, picture);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct QtEncoder<W> {
    out: W,
    options: Options,
    metadata: Metadata,
}

impl<W: Write> QtEncoder<W> {
    /// An encoder that will write one image to `out`.
    pub fn new(out: W, options: &Options) -> Self {
        Self { out, options: options.clone(), metadata: Metadata::default() }
    }
}

impl<W: Write> ImageEncoder for QtEncoder<W> {
    fn write_image(mut self, pixels: &[u8], width: u32, height: u32, kind: ExtendedColorType) -> ImageResult<()> {
        let colour_type = COLOUR_TYPES.into_iter().find(|&known| kind == known.into());
        let colour_type =
            colour_type.ok_or_else(|| Error::unsupported(format!("qtc does not take {kind:?} pixels; convert them")));
        let file = colour_type.and_then(|kind| to_raster(pixels, width, height, kind)).and_then(|mut raster| {
            *raster.metadata_mut() = self.metadata;
            encode(&raster, &self.options)
        });
        self.out.write_all(&file.map_err(|error| ImageError::Encoding(EncodingError::new(hint(), error)))?)?;
        Ok(self.out.flush()?)
    }

    fn set_icc_profile(&mut self, profile: Vec<u8>) -> Result<(), UnsupportedError> {
        self.metadata.icc_profile = Some(profile);
        Ok(())
    }

    fn set_exif_metadata(&mut self, record: Vec<u8>) -> Result<(), UnsupportedError> {
        exif::take(&mut self.metadata);
        exif::absorb(record, &mut self.metadata);
        Ok(())
    }
}

fn to_raster(pixels: &[u8], width: u32, height: u32, colour_type: ColorType) -> Result<Raster> {
    let (format, mut rows) = (whole::pixel_format(colour_type)?, pixels.to_vec());
    native_to_little_endian(&mut rows, format.sample().bytes());
    Raster::new(ImageInfo::new(width, height, format), rows)
}

impl TryFrom<&DynamicImage> for Raster {
    type Error = Error;

    /// The same samples. It fails if the image is empty.
    fn try_from(image: &DynamicImage) -> Result<Self> {
        to_raster(image.as_bytes(), image.width(), image.height(), image.color())
    }
}

impl TryFrom<&Raster> for DynamicImage {
    type Error = Error;

    /// The picture as the `image` crate would read it from a PNG: a palette is expanded, a transparent value becomes
    /// alpha, and samples are scaled up to 8 or 16 bits. Grey floats become RGB. It fails for other samples and bands.
    fn try_from(raster: &Raster) -> Result<Self> {
        let (mut showing, size) = (Showing::new(raster.info())?, raster.size());
        let pixel_bytes = showing.colour_type.bytes_per_pixel().into();
        // `DynamicImage::new` aborts where memory is short, so the room is tried first.
        zeroed(Limits { max_bytes: u64::MAX, ..Limits::default() }.check_bytes(
            "the image",
            size.area(),
            pixel_bytes,
        )?)?;
        let mut image = Self::new(size.width, size.height, showing.colour_type);
        let out: &mut [u8] = match &mut image {
            Self::ImageLuma8(pixels) => pixels,
            Self::ImageLumaA8(pixels) => pixels,
            Self::ImageRgb8(pixels) => pixels,
            Self::ImageRgba8(pixels) => pixels,
            Self::ImageLuma16(pixels) => bytemuck::cast_slice_mut(pixels),
            Self::ImageLumaA16(pixels) => bytemuck::cast_slice_mut(pixels),
            Self::ImageRgb16(pixels) => bytemuck::cast_slice_mut(pixels),
            Self::ImageRgba16(pixels) => bytemuck::cast_slice_mut(pixels),
            Self::ImageRgb32F(pixels) => bytemuck::cast_slice_mut(pixels),
            Self::ImageRgba32F(pixels) => bytemuck::cast_slice_mut(pixels),
            _ => unreachable!("the image has one of the listed colour types"),
        };
        showing.show(raster.as_bytes(), out)?;
        Ok(image)
    }
}

fn hint() -> ImageFormatHint {
    ImageFormatHint::Name("qtc".into())
}

fn decoding_error(error: Error) -> ImageError {
    match (error.io_kind(), error.kind()) {
        (Some(kind), _) => ImageError::IoError(std::io::Error::new(kind, error)),
        (_, ErrorKind::Limit) => ImageError::Limits(LimitError::from_kind(LimitErrorKind::InsufficientMemory)),
        _ => ImageError::Decoding(DecodingError::new(hint(), error)),
    }
}
