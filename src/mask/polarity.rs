//! Which of a mask's values is clear and which is set.

use super::maker::Maker;
use super::naming::{is_nodata, names};
use super::{Foreground, ValueSet};
use crate::error::{Error, Result};
use crate::raster::{Colour, ImageInfo, Look, Pixel, Sample};

/// The meaning of a mask's values.
#[derive(Debug, Clone)]
pub(crate) struct Polarity {
    /// Clear, then set. One that the image lacks is made up, so that a result has both to use.
    pub values: [Pixel; 2],
    /// Whether the image has the clear value, and the set one.
    pub has: [bool; 2],
    /// Whether no foreground was named.
    pub is_guess: bool,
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
        let is_data = |value: &&Pixel| nodata.is_none() || !is_nodata(info, value);
        let mut values = Vec::from_iter(found.0.iter().filter(is_data).cloned());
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

        let has = [clear.is_some(), set.is_some()];
        let mut maker = Maker { info, taken: &found.0, new_colour: None };
        let set = match (set, foreground) {
            (Some(set), _) => set.clone(),
            (None, Some(Foreground::Value(samples))) => maker.named(samples)?,
            (None, foreground) => maker.extreme(foreground != Some(&Foreground::Black)),
        };
        let clear = clear.cloned().unwrap_or_else(|| maker.extreme(Shade::of(info, &set).is_clear()));
        let (is_guess, nodata_is_clear) = (foreground.is_none(), nodata.is_some());
        Ok(Self { values: [clear, set], has, is_guess, new_colour: maker.new_colour, nodata_is_clear })
    }

    /// The meaning of the values other than nodata, which is neither clear nor set.
    pub fn of_data(info: &ImageInfo, found: &ValueSet, foreground: Option<&Foreground>) -> Result<Self> {
        found.check(info)?;
        Self::new(info, &ValueSet::of(found.0.iter().filter(|value| !is_nodata(info, value))), foreground)
    }

    /// Whether an image that has these clear and set values is read so.
    pub fn reads_as(info: &ImageInfo, values: &[Pixel; 2], foreground: Option<&Foreground>) -> bool {
        Self::new(info, &ValueSet::of(values), foreground).is_ok_and(|found| found.values == *values)
    }

    /// The same, but set with the set value of another mask, if this image can hold that and still be read so.
    pub fn set_like(
        &self,
        info: &ImageInfo,
        (other, other_info): (&Self, &ImageInfo),
        foreground: Option<&Foreground>,
    ) -> Option<Self> {
        let (look, mut info) = (Look::new(other_info), info.clone());
        let mut samples = Vec::from_iter(look.samples(other.values[1].as_bytes()));
        if samples.iter().all(|sample| *sample == samples[0]) {
            samples.truncate(1);
        }
        let set = match info.format == other_info.format {
            true => other.values[1].clone(),
            false => Maker { info: &info, taken: &[], new_colour: None }.named(&samples).ok()?,
        };
        let (mut new_colour, stored) = (None, info.format.sample().load(set.as_bytes()));
        if info.format.colour() == Colour::Palette {
            // An empty image's palette may be cut short, or padded with black.
            let (index, palette) = (stored as usize, &mut info.metadata.palette);
            let clear = palette.get(info.format.sample().load(self.values[0].as_bytes()) as usize);
            if palette.get(index).is_none_or(|colour| Some(colour) == clear) {
                let colour = *other_info.metadata.palette.get(index)?;
                palette.resize(palette.len().max(index + 1), colour);
                (palette[index], new_colour) = (colour, Some((index, colour)));
            }
        }
        let values = [self.values[0].clone(), set];
        let fits = info.metadata.max_value.is_none_or(|most| stored <= most) && !is_nodata(&info, &values[1]);
        (fits && self.has[0] && Self::reads_as(&info, &values, foreground)).then(|| Self {
            values,
            new_colour,
            ..self.clone()
        })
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
