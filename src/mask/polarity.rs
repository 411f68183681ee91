//! Whether an image is a mask, and which of its values is clear and which is set.

use super::Foreground;
use super::maker::Maker;
use super::naming::{is_nodata, names};
use crate::error::{Error, Result};
use crate::note::{Note, Remedy};
use crate::raster::tile::Tile;
use crate::raster::{Colour, ImageInfo, Pixel, Sample};

/// Enough values for a message to show strays at both ends of the range; a mask has at most three.
const MOST_LISTED: usize = 16;

/// The different values of an image, up to [`MOST_LISTED`] of them.
#[derive(Debug, Clone, Default)]
pub(crate) struct ValueSet(Vec<Pixel>);

impl ValueSet {
    pub fn add(&mut self, pixel: &[u8]) {
        if self.0.len() < MOST_LISTED && self.0.iter().all(|known| known.as_bytes() != pixel) {
            self.0.push(Pixel::from_bytes(pixel));
        }
    }

    pub fn add_tile(&mut self, tile: &Tile) {
        if let Tile::Many(pixels) = tile {
            pixels.bytes.chunks_exact(pixels.format.pixel_bytes()).for_each(|pixel| self.add(pixel));
        }
        tile.values().into_iter().flatten().for_each(|pixel| self.add(pixel.as_bytes()));
    }

    /// Refuses values that no mask has.
    pub fn check(&self, info: &ImageInfo) -> Result<()> {
        if self.0.len() <= 2 || (self.0.len() == 3 && self.0.iter().any(|value| is_nodata(info, value))) {
            return Ok(());
        }
        let (count, listed) = (self.0.len(), self.listed(info));
        let mut error = Error::invalid(format!("the image has at least {count} values ({listed}), and a mask has two"));
        if info.format.bands() > 1 {
            error = error.or(Remedy::ChooseBand { last: info.format.bands() as u32 - 1 });
        }
        Err(error.or(Remedy::Binarize).or(Remedy::Select))
    }

    fn listed(&self, info: &ImageInfo) -> String {
        let mut values = Vec::from_iter(&self.0);
        values.sort_by(|a, b| Shade::of(info, a).lightness.total_cmp(&Shade::of(info, b).lightness));
        let texts = values.iter().map(|value| Foreground::Value(info.format.samples(value).collect()).to_string());
        Vec::from_iter(texts).join(if info.format.bands() == 1 { ", " } else { "; " })
    }
}

/// The meaning of a mask's values.
#[derive(Debug, Clone)]
pub(crate) struct Polarity {
    /// Clear, then set. One that the image lacks is made up, so that a result has both to use.
    pub values: [Pixel; 2],
    /// The palette entry that a made-up value needs: its index and its colour.
    pub new_colour: Option<(usize, [u16; 4])>,
    /// Whether the image has nodata that counts as clear.
    pub nodata_is_clear: bool,
}

impl Polarity {
    pub fn new(info: &ImageInfo, found: &ValueSet, foreground: Option<&Foreground>) -> Result<Self> {
        found.check(info)?;
        let is_zero = |value: &Pixel| info.format.samples(value).all(|sample| sample.to_f64() == 0.0);
        let is_named =
            |value: &Pixel| matches!(foreground, Some(Foreground::Value(samples)) if names(info, samples, value));
        let nodata = found.0.iter().find(|&value| {
            let is_beside_zero = found.0.len() == 2 && found.0.iter().any(|other| other != value && is_zero(other));
            // A blank mask whose nodata is zero needs no special rule, nor a warning.
            let is_blank = found.0.len() == 1 && is_zero(value);
            is_nodata(info, value) && !is_beside_zero && !is_blank && (found.0.len() == 3 || !is_named(value))
        });
        let mut values = Vec::from_iter(found.0.iter().filter(|&value| Some(value) != nodata).cloned());
        values.sort_by(|a, b| {
            let [a_key, b_key] = [a, b].map(|value| Shade::of(info, value).order(foreground));
            a_key.total_cmp(&b_key).then_with(|| a.cmp(b))
        });
        if let Some(Foreground::Value(_)) = foreground {
            values.sort_by_key(is_named);
        }

        let (clear, set) = match (values.as_slice(), foreground) {
            ([clear, set], Some(named @ Foreground::Value(_))) if is_named(clear) == is_named(set) => {
                let listed = found.listed(info);
                return Err(Error::invalid(format!(
                    "the foreground is {named}; give one of the mask's values ({listed})"
                )));
            }
            ([clear, set], _) => (Some(clear), Some(set)),
            ([lone], Some(Foreground::Value(_))) if is_named(lone) => (nodata, Some(lone)),
            ([lone], Some(Foreground::Black)) if Shade::of(info, lone).is_black() => (nodata, Some(lone)),
            ([lone], None | Some(Foreground::White)) if !Shade::of(info, lone).is_clear() => (nodata, Some(lone)),
            ([lone], None) if nodata.is_some() && !is_zero(lone) => (nodata, Some(lone)),
            (values, _) => (values.first().or(nodata), None),
        };

        let mut maker = Maker { info, taken: &found.0, new_colour: None };
        let set = match (set, foreground) {
            (Some(set), _) => set.clone(),
            (None, Some(Foreground::Value(samples))) => maker.named(samples)?,
            (None, foreground) => maker.extreme(foreground != Some(&Foreground::Black)),
        };
        let clear = clear.cloned().unwrap_or_else(|| maker.extreme(Shade::of(info, &set).is_clear()));
        Ok(Self { values: [clear, set], new_colour: maker.new_colour, nodata_is_clear: nodata.is_some() })
    }

    /// The note that the nodata of an image called `name` counts as clear, if it does.
    pub fn nodata_note(&self, name: &str, info: &ImageInfo) -> Option<Note> {
        let nodata = info.metadata.nodata.as_deref().filter(|_| self.nodata_is_clear)?;
        Some(Note::new(format_args!("{name}: nodata ({}) is taken as clear", nodata.trim())))
    }

    pub fn is_set(&self, value: &[u8]) -> bool {
        value == self.values[1].as_bytes()
    }
}

/// How a value looks.
struct Shade {
    /// 0 for black and 1 for white.
    lightness: f64,
    /// 0 for fully transparent and 1 for opaque.
    opacity: f64,
}

impl Shade {
    fn of(info: &ImageInfo, value: &Pixel) -> Self {
        let raw = Vec::from_iter(info.format.samples(value).map(Sample::to_f64));
        let intensities = Vec::from_iter(raw.iter().map(|sample| sample / info.full_scale().to_f64()));
        // The weights of ITU-R BT.601.
        let luma = |[red, green, blue]: [f64; 3]| 0.299 * red + 0.587 * green + 0.114 * blue;
        let mut opacity = if info.format.has_alpha() { intensities[intensities.len() - 1] } else { 1.0 };
        let lightness = match (info.format.colour(), info.metadata.palette.get(raw[0] as usize)) {
            (Colour::Palette, Some(entry)) => {
                let [red, green, blue, alpha] = entry.map(|intensity| f64::from(intensity) / f64::from(u16::MAX));
                opacity *= alpha;
                luma([red, green, blue])
            }
            (Colour::Grey | Colour::Palette, _) => intensities[0],
            (Colour::Rgb, _) => luma([0, 1, 2].map(|band| intensities[band])),
            (Colour::Cmyk, _) => luma([0, 1, 2].map(|band| (1.0 - intensities[band]) * (1.0 - intensities[3]))),
            (Colour::None, _) => {
                intensities[..info.format.colour_bands()].iter().sum::<f64>() / info.format.value_bands() as f64
            }
        };
        let is_key = info.metadata.transparent.as_ref() == Some(value);
        // NaN's sign is arbitrary, and must not decide which value is the darker.
        Self { lightness: lightness.max(f64::NEG_INFINITY), opacity: if is_key { 0.0 } else { opacity } }
    }

    fn is_black(&self) -> bool {
        self.lightness == 0.0 && self.opacity != 0.0
    }

    /// Whether a lone value of this shade is clear.
    fn is_clear(&self) -> bool {
        self.lightness == 0.0 || self.opacity == 0.0
    }

    /// Of two values, the set one has the higher order. A transparent one is never the black or the white one.
    fn order(&self, foreground: Option<&Foreground>) -> f64 {
        match foreground {
            _ if self.opacity == 0.0 => f64::NEG_INFINITY,
            Some(Foreground::Black) => -self.lightness,
            _ => self.lightness,
        }
    }
}
