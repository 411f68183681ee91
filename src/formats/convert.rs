//! The same picture in another pixel format, for a file format that lacks the image's own. A pixel that would look
//! different is refused.

use super::Format;
use crate::error::{Error, Result};
use crate::raster::{Colour, ImageInfo, Pixel, PixelFormat, SampleKind, SampleType, zeroed};

/// Converts rows of grey, palette or RGB pixels to grey or RGB ones, with or without alpha.
pub(super) struct Conversion {
    file_format: Format,
    from: PixelFormat,
    to: PixelFormat,
    width: u32,
    /// In the range of the converted samples.
    palette: Vec<[u64; 4]>,
    /// The transparent pixel, where the converted ones have alpha to show it.
    key: Option<Pixel>,
    /// Full intensity and full opacity, after any palette.
    full: u64,
    /// For 1-bit output, the intensity that has stood for white so far: `full`, or 1 in a mask of zeros and ones.
    white: Option<u64>,
}

/// The colour model, with a lone band of no stated meaning taken as grey; `None` if there are other bands.
pub(super) fn plain_colour(format: PixelFormat) -> Option<Colour> {
    match (format.colour(), format.bands() - usize::from(format.has_alpha())) {
        (Colour::Grey | Colour::None, 1) => Some(Colour::Grey),
        (Colour::Palette, 1) => Some(Colour::Palette),
        (Colour::Rgb, 3) => Some(Colour::Rgb),
        _ => None,
    }
}

/// Refuses samples that are not unsigned and at most 16 bits deep.
pub(super) fn require_short_samples(file_format: Format, format: PixelFormat) -> Result<()> {
    let fits = format.sample().kind() == SampleKind::Unsigned && format.sample().bits() <= 16;
    if fits { Ok(()) } else { Err(cannot_hold(file_format, format, ".tif, .npy or .qt")) }
}

pub(super) fn cannot_hold(file_format: Format, format: PixelFormat, instead: &str) -> Error {
    Error::unsupported(format!("{file_format} cannot hold {format} pixels; write {instead} instead"))
}

/// The pixel format that shows the image without a palette.
pub(super) fn expanded(info: &ImageInfo) -> Result<PixelFormat> {
    if plain_colour(info.format) != Some(Colour::Palette) {
        return Ok(info.format);
    }
    let palette = &info.metadata.palette;
    let alpha = info.format.has_alpha() || palette.iter().any(|colour| colour[3] != u16::MAX);
    let is_deep = palette.as_flattened().iter().any(|intensity| intensity % 257 != 0)
        || (info.format.has_alpha() && info.format.sample().bits() > 8);
    let sample = if is_deep { SampleType::U16 } else { SampleType::U8 };
    PixelFormat::new(sample, Colour::Rgb, 3 + usize::from(alpha), alpha)
}

/// The colours that indices of type `index` can reach, at 8 bits, with a warning if that changes any.
pub(super) fn narrow_palette(
    file_format: Format,
    palette: &[[u16; 4]],
    index: SampleType,
    warnings: &mut Vec<String>,
) -> Vec<[u8; 4]> {
    let palette = &palette[..palette.len().min(1 << index.bits())];
    if palette.as_flattened().iter().any(|intensity| intensity % 257 != 0) {
        warnings.push(format!("{file_format} cannot hold 16-bit palette colours, so they are rounded to 8 bits"));
    }
    palette.iter().map(|colour| colour.map(|intensity| ((u32::from(intensity) + 128) / 257) as u8)).collect()
}

/// The sample that means full intensity once any palette is expanded.
pub(super) fn full_intensity(info: &ImageInfo) -> Result<u64> {
    let largest = expanded(info)?.sample().bit_mask();
    let stated = info.metadata.max_value.filter(|_| info.format.colour() != Colour::Palette);
    Ok(stated.filter(|stated| (1..=largest).contains(stated)).unwrap_or(largest))
}

impl Conversion {
    /// `to` is 1-bit grey, or has samples as deep as those of [`expanded`]. `None` if the rows need no change.
    pub fn new(file_format: Format, info: &ImageInfo, to: PixelFormat) -> Result<Option<Self>> {
        let from = info.format;
        if from == to || (plain_colour(from) == plain_colour(to) && from.row_bytes(8) == to.row_bytes(8)) {
            return Ok(None);
        }
        if plain_colour(from).is_none() {
            return Err(cannot_hold(file_format, from, ".pam or .qt"));
        }
        let full = full_intensity(info)?;
        let scale = |intensity: u16| u64::from(intensity) * full / u64::from(u16::MAX);
        let palette = info.metadata.palette.iter().map(|colour| colour.map(scale)).collect();
        let is_keyed = to.has_alpha() && !from.has_alpha() && !from.is_one_bit() && from.colour() != Colour::Palette;
        let key = info.metadata.transparent.clone().filter(|_| is_keyed);
        Ok(Some(Self { file_format, from, to, width: info.size.width, palette, key, full, white: None }))
    }

    pub fn convert(&mut self, rows: &[u8]) -> Result<Vec<u8>> {
        let (from, to) = (self.from, self.to);
        let (from_bytes, to_bytes) = (from.row_bytes(self.width), to.row_bytes(self.width));
        let mut converted = zeroed((rows.len() / from_bytes).saturating_mul(to_bytes))?;
        for (row, out) in rows.chunks_exact(from_bytes).zip(converted.chunks_exact_mut(to_bytes)) {
            for x in 0..self.width as usize {
                let pixel = self.colour_at(row, x)?;
                self.store(pixel, x, out)?;
            }
        }
        Ok(converted)
    }

    /// Red, green, blue and alpha.
    fn colour_at(&self, row: &[u8], x: usize) -> Result<[u64; 4]> {
        let (from, sample) = (self.from, self.from.sample());
        let band = |band: usize| match from.is_one_bit() {
            true => u64::from(row[x / 8] >> (7 - x % 8) & 1),
            false => sample.load(&row[(x * from.bands() + band) * sample.bytes()..]),
        };
        let is_key = self.key.as_ref().is_some_and(|key| row[x * from.pixel_bytes()..].starts_with(key.as_bytes()));
        let (first, alpha) = (band(0), from.has_alpha().then(|| band(from.bands() - 1)).or(is_key.then_some(0)));
        Ok(match from.colour() {
            Colour::Palette => {
                let &[red, green, blue, opacity] = self.palette.get(first as usize).ok_or_else(|| {
                    Error::invalid(format!("index {first} has no colour in the palette; write .png or .qt instead"))
                })?;
                [red, green, blue, alpha.map_or(opacity, |alpha| alpha * opacity / sample.bit_mask())]
            }
            Colour::Rgb => [first, band(1), band(2), alpha.unwrap_or(self.full)],
            _ => [first, first, first, alpha.unwrap_or(self.full)],
        })
    }

    fn store(&mut self, [red, green, blue, alpha]: [u64; 4], x: usize, row: &mut [u8]) -> Result<()> {
        let (to, file_format) = (self.to, self.file_format);
        let refuse = |what: &str, instead: &str| {
            Err(Error::unsupported(format!("{file_format} cannot hold the image's {what}; write {instead} instead")))
        };
        if alpha != self.full && !to.has_alpha() {
            return refuse("transparency", ".png or .pam");
        }
        if to.colour() == Colour::Grey && (red != green || red != blue) {
            return refuse("colours", ".png or .ppm");
        }
        if to.is_one_bit() {
            let may_be_white = red == self.full || (red == 1 && self.from.colour() != Colour::Palette);
            if red != 0 && !(may_be_white && *self.white.get_or_insert(red) == red) {
                return refuse(&format!("grey levels, such as {red}"), ".png or .pgm");
            }
            row[x / 8] |= u8::from(red != 0) << (7 - x % 8);
            return Ok(());
        }
        let samples = if to.colour() == Colour::Grey { [red, alpha, 0, 0] } else { [red, green, blue, alpha] };
        let places = row[x * to.pixel_bytes()..][..to.pixel_bytes()].chunks_exact_mut(to.sample().bytes());
        places.zip(samples).for_each(|(place, sample)| to.sample().store(sample, place));
        Ok(())
    }
}
