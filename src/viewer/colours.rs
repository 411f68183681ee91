//! The colour that a pixel is drawn in.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::FxBuildHasher;

use crate::raster::{Colour, ImageInfo, Look, Pixel, Sample};

/// Red, green and blue, each multiplied by alpha, and alpha. In this form colours can be averaged.
pub(super) type Paint = [u8; 4];

const CLEAR: Paint = [0; 4];
const TINT: [f64; 3] = [1.0, 0.2, 0.45];
/// Label 0 is nearly always the background.
const BACKGROUND: [f64; 3] = [0.095, 0.1, 0.125];
/// Successive multiples of this many degrees stay as far apart as any can.
const GOLDEN_ANGLE: f64 = 137.507_764_050_037_85;

/// How values become colours.
#[derive(Debug, Clone, Copy)]
pub enum Colouring {
    /// The image's own greys, colours or palette.
    Own,
    /// A colour for each value, the same on every page.
    Labels,
    /// One colour for all, as for a mask over another image.
    Tint,
    /// Intensities in proportion between two samples.
    Stretch {
        /// The sample that is black.
        low: f64,
        /// The sample of full intensity.
        high: f64,
        /// The one band to show as grey. Without it, an image of three colours keeps them.
        band: Option<usize>,
    },
}

impl Colouring {
    fn key(self) -> (u8, u64, u64, Option<usize>) {
        match self {
            Self::Own => (0, 0, 0, None),
            Self::Labels => (1, 0, 0, None),
            Self::Tint => (2, 0, 0, None),
            Self::Stretch { low, high, band } => (3, low.to_bits(), high.to_bits(), band),
        }
    }
}

impl PartialEq for Colouring {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Colouring {}

impl Hash for Colouring {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

pub(super) struct Painter<'a> {
    look: Look<'a>,
    colouring: Colouring,
    alone: Option<Pixel>,
    background: Option<Pixel>,
}

impl<'a> Painter<'a> {
    /// Nodata, `background` and every value but `alone` are transparent.
    pub fn new(info: &'a ImageInfo, colouring: Colouring, alone: Option<Pixel>, background: Option<Pixel>) -> Self {
        Self { look: Look::new(info), colouring, alone, background }
    }

    pub fn pixel_bytes(&self) -> usize {
        self.look.info().format.pixel_bytes()
    }

    pub fn paint(&self, pixel: &[u8]) -> Paint {
        let look = &self.look;
        let is_hidden = match &self.alone {
            Some(alone) => alone.as_bytes() != pixel,
            None => self.background.as_ref().is_some_and(|value| value.as_bytes() == pixel) || look.is_blank(pixel),
        };
        if is_hidden {
            return CLEAR;
        }
        let colour = match self.colouring {
            _ if self.alone.is_some() && look.is_blank(pixel) => TINT,
            Colouring::Own => self.own_colour(pixel),
            Colouring::Labels => label_colour(self.number(pixel)),
            Colouring::Tint => TINT,
            Colouring::Stretch { low, high, band } => {
                let has_colours = matches!(look.info().format.colour(), Colour::Rgb | Colour::Palette);
                let bands = if has_colours && band.is_none() { [0, 1, 2] } else { [band.unwrap_or(0); 3] };
                // Halves, so that the widest range of doubles does not overflow.
                let stretch = |sample: f64| (sample / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0);
                bands.map(|band| stretch(look.shown(pixel, band.min(look.bands() - 1)).to_f64()))
            }
        };
        let is_opaque = self.alone.is_some() || matches!(self.colouring, Colouring::Labels | Colouring::Tint);
        let alpha = if is_opaque { 255.0 } else { 255.0 * look.opacity(pixel).clamp(0.0, 1.0) };
        [colour[0], colour[1], colour[2], 1.0].map(|part| (part.clamp(0.0, 1.0) * alpha + 0.5) as u8)
    }

    /// The mean of the values' paints, or a grey if there are none.
    pub fn mean(&self, values: &[Pixel]) -> Paint {
        let paints = Vec::from_iter(values.iter().map(|value| self.paint(value.as_bytes())));
        let sum = |part: usize| paints.iter().map(|paint| usize::from(paint[part])).sum::<usize>();
        std::array::from_fn(|part| sum(part).checked_div(paints.len()).unwrap_or([64, 64, 64, 128][part]) as u8)
    }

    fn own_colour(&self, pixel: &[u8]) -> [f64; 3] {
        let intensity = |band| self.look.shown(pixel, band).to_f64() / self.look.full();
        match self.look.info().format.colour() {
            Colour::Rgb | Colour::Palette => [0, 1, 2].map(intensity),
            Colour::Cmyk => [0, 1, 2].map(|ink| (1.0 - intensity(ink)) * (1.0 - intensity(3))),
            Colour::Grey | Colour::None => [intensity(0); 3],
        }
    }

    /// A whole number is its own, so that it has one colour in every type of sample.
    fn number(&self, pixel: &[u8]) -> u64 {
        let mut samples = self.look.samples(pixel).map(Sample::to_f64);
        match (samples.next(), samples.next()) {
            (Some(value), None) if value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value) => value as u64,
            _ if pixel.iter().all(|&byte| byte == 0) => 0,
            _ => FxBuildHasher.hash_one(pixel) % u64::from(u32::MAX) + 1,
        }
    }
}

/// Hues go round by the golden angle, and lightness in steps of its own, in Oklab, where like distances look alike.
fn label_colour(number: u64) -> [f64; 3] {
    if number == 0 {
        return BACKGROUND;
    }
    let (lightness, chroma) =
        [(0.74, 0.15), (0.60, 0.16), (0.86, 0.12), (0.67, 0.11), (0.52, 0.13), (0.80, 0.16), (0.70, 0.19)]
            [(number % 7) as usize];
    let (b, a) = (number as f64 * GOLDEN_ANGLE % 360.0).to_radians().sin_cos();
    let cones = [[0.396_338, 0.215_804], [-0.105_561, -0.063_854], [-0.089_484, -1.291_486]]
        .map(|[of_a, of_b]: [f64; 2]| (lightness + chroma * (of_a * a + of_b * b)).powi(3));
    let to_linear =
        [[4.076_742, -3.307_712, 0.230_970], [-1.268_438, 2.609_757, -0.341_319], [-0.004_196, -0.703_419, 1.707_615]];
    to_linear.map(|weights| {
        let linear = weights.iter().zip(cones).map(|(weight, cone)| weight * cone).sum::<f64>().clamp(0.0, 1.0);
        if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
    })
}

/// Red, green, blue and alpha as a canvas takes them, from sums of paints over an area.
pub(super) fn to_rgba([red, green, blue, alpha]: [f32; 4], area: f32) -> [u8; 4] {
    let scale = if alpha > 0.0 { 255.0 / alpha } else { 0.0 };
    [red * scale, green * scale, blue * scale, alpha / area].map(|part| (part + 0.5) as u8)
}
