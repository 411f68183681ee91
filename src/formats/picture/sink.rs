//! Gathers rows as the bytes that an encoder of whole images takes. No sample is ever quantised.

use std::io::Write;

use image::ExtendedColorType;

use super::indexed::{ramp, widen};
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::convert::{Conversion, cannot_hold, expanded, full_intensity, narrow_palette, plain_colour};
use crate::formats::packing::unpack_bits;
use crate::formats::sink::{RowSink, Started};
use crate::geometry::Size;
use crate::raster::{Colour, ImageInfo, Metadata, PixelFormat, SampleKind, SampleType};

/// The most that a picture may take in memory.
const MOST_BYTES: u64 = 2 << 30;

/// What a format can hold, besides 8-bit RGB and RGBA.
pub(super) struct Capacity {
    pub format: Format,
    pub longest_side: u32,
    pub most_pixels: u64,
    /// Whether it has grey pixels, with and without alpha.
    pub has_grey: bool,
    pub holds_palette: fn(&[[u8; 4]]) -> bool,
}

/// A whole image, with a byte for each sample.
pub(super) struct Picture {
    pub size: Size,
    pub bands: usize,
    /// Empty unless the samples are indices, each of which then has a colour.
    pub palette: Vec<[u8; 4]>,
    pub samples: Vec<u8>,
}

impl Picture {
    pub fn colour_type(&self) -> ExtendedColorType {
        use ExtendedColorType::{L8, La8, Rgb8, Rgba8};
        [L8, La8, Rgb8, Rgba8][self.bands - 1]
    }
}

struct Sink<F> {
    picture: Picture,
    conversion: Option<Conversion>,
    is_packed: bool,
    encode: F,
}

/// `rest` is the image's metadata less what `encode`, which makes the file, will store.
pub(super) fn start(
    capacity: &Capacity,
    info: &ImageInfo,
    mut rest: Metadata,
    encode: impl FnOnce(Picture) -> Result<Vec<u8>> + Send + 'static,
) -> Result<Started> {
    let (format, size, sample) = (capacity.format, info.size, info.format.sample());
    let colour = plain_colour(info.format).ok_or_else(|| cannot_hold(format, info.format, ".tif or .qt"))?;
    if colour != Colour::Palette && (sample.kind() != SampleKind::Unsigned || sample.bits() > 8) {
        return Err(cannot_hold(format, info.format, ".tif, .npy or .qt"));
    }
    let (mut warnings, mut rounding, full) = (Vec::new(), Vec::new(), full_intensity(info)?);
    let palette = match colour {
        _ if info.format.pixel_bytes() > 1 => None,
        Colour::Palette => Some(narrow_palette(format, &info.metadata.palette, sample, &mut rounding)),
        _ if 255 % full != 0 || (full == 255 && capacity.has_grey) => None,
        _ => Some(grey_palette(full as u8, &mut rest)),
    };
    let mut source = info.clone();
    if let Some(palette) = palette.as_ref().filter(|_| colour == Colour::Grey) {
        source.format = PixelFormat::new(sample, Colour::Palette, 1, false)?;
        source.metadata.palette = widen(palette);
    }
    let palette = palette.filter(|palette| !palette.is_empty() && (capacity.holds_palette)(palette));
    let stored = if palette.is_some() {
        rest.palette.clear();
        warnings.append(&mut rounding);
        source.format
    } else {
        let shown = expanded(&source)?;
        if shown.sample().bits() > 8 {
            return Err(cannot_hold(format, shown, ".png or .tif"));
        }
        let has_key = colour != Colour::Palette && full == 255 && !shown.has_alpha();
        let alpha = rest.transparent.take_if(|_| has_key).is_some() || shown.has_alpha();
        let model = if colour == Colour::Grey && capacity.has_grey { Colour::Grey } else { Colour::Rgb };
        PixelFormat::new(SampleType::U8, model, model.bands() + usize::from(alpha), alpha)?
    };
    if colour != Colour::Palette {
        rest.max_value = None;
        let change = match source.format.colour() {
            Colour::Palette => (palette.is_none() && full > 1).then_some("are scaled to 255"),
            _ => Some("are unchanged, but out of 255, so they look darker"),
        };
        if let Some(change) = change.filter(|_| full != 255) {
            warnings.push(format!("{format} has no maximum of {full}: the samples {change}; .pam keeps the maximum"));
        }
    }
    let samples = reserve(capacity, size, stored.bands())?;
    let picture = Picture { size, bands: stored.bands(), palette: palette.unwrap_or_default(), samples };
    let conversion = Conversion::new(format, &source, stored)?;
    let sink = Sink { picture, conversion, is_packed: stored.is_one_bit(), encode };
    Ok(Started { sink: Box::new(sink), dropped: rest, warnings })
}

/// The colours of the intensities up to `full`, which take over the transparent one from the metadata.
fn grey_palette(full: u8, metadata: &mut Metadata) -> Vec<[u8; 4]> {
    let (mut palette, key) = (ramp(full), metadata.transparent.take());
    if let Some(colour) = key.and_then(|key| palette.get_mut(usize::from(key.as_bytes()[0]))) {
        colour[3] = 0;
    }
    palette
}

/// Room for the samples, if the format can hold so many.
fn reserve(capacity: &Capacity, size: Size, bands: usize) -> Result<Vec<u8>> {
    let &Capacity { format, longest_side, most_pixels, .. } = capacity;
    let most_pixels = most_pixels.min(MOST_BYTES / bands as u64);
    if size.width.max(size.height) > longest_side || size.area() > most_pixels {
        return Err(Error::unsupported(format!(
            "the image is {size}, and {format} takes at most {longest_side} pixels a side and {most_pixels} in all; \
             write .png, .tif or .qt instead"
        )));
    }
    let mut samples = Vec::new();
    let reserved = samples.try_reserve_exact(size.area() as usize * bands);
    reserved
        .map_err(|_| Error::limit(format!("there is not enough memory for a {size} {format}; write .png instead")))?;
    Ok(samples)
}

impl<F: FnOnce(Picture) -> Result<Vec<u8>> + Send> RowSink for Sink<F> {
    fn write_rows(&mut self, rows: &[u8], _: &mut dyn Write) -> Result<()> {
        let Picture { size, palette, samples, .. } = &mut self.picture;
        let changed = match &mut self.conversion {
            Some(conversion) => Some(conversion.convert(rows)?),
            None => self.is_packed.then(|| unpack_bits(rows, size.width)).transpose()?,
        };
        let rows = changed.as_deref().unwrap_or(rows);
        if !palette.is_empty()
            && let Some(index) = rows.iter().find(|&&index| usize::from(index) >= palette.len())
        {
            return Err(Error::invalid(format!("index {index} has no colour in the palette; write .qt instead")));
        }
        samples.extend_from_slice(rows);
        Ok(())
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        Ok(out.write_all(&(self.encode)(self.picture)?)?)
    }
}

/// The error for an encoder's own refusal.
pub(super) fn refused(format: Format, cause: impl std::fmt::Display) -> Error {
    Error::unsupported(format!("{format} cannot hold the image ({cause}); write .png or .qt instead"))
}
