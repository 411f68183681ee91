//! Which coding suits a tile of more than two values. A glance at some pixels decides, or else a trial on some rows.

use super::discrete::{self, Kind};
use super::{Coding, Effort, continuous, packed};
use crate::geometry::Size;
use crate::raster::tile::{Pixels, Tile};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Model {
    Discrete,
    Continuous,
}

pub(super) fn encode_values(pixels: &Pixels, effort: Effort) -> Vec<u8> {
    let with = |model| encode_with(model, pixels, effort);
    let bytes = match effort {
        Effort::Fast => packed::encode_values(pixels, vec![Coding::PackedValues as u8]),
        Effort::Balanced => with(at_a_glance(pixels).unwrap_or_else(|| {
            // The discrete model is the slower on such tiles, so it has to win clearly.
            let clearly = if pixels.format.bands() == 1 { 70 } else { 85 };
            if trial_percent(pixels) < clearly { Model::Discrete } else { Model::Continuous }
        })),
        Effort::Best if pixels.format.pixel_bytes() > discrete::MOST_PIXEL_BYTES => with(Model::Continuous),
        Effort::Best if at_a_glance(pixels) == Some(Model::Discrete) => with(Model::Discrete),
        Effort::Best => match trial_percent(pixels) {
            ..70 => with(Model::Discrete),
            70..110 => std::cmp::min_by_key(with(Model::Discrete), with(Model::Continuous), Vec::len),
            _ => with(Model::Continuous),
        },
    };
    if bytes.len() <= pixels.bytes.len() { bytes } else { [&[Coding::RawValues as u8], &pixels.bytes[..]].concat() }
}

fn encode_with(model: Model, pixels: &Pixels, effort: Effort) -> Vec<u8> {
    let head = |coding: Coding| vec![coding as u8];
    match (model, effort) {
        (Model::Discrete, Effort::Best) => {
            discrete::encode::<discrete::Rich>(pixels, Kind::of(pixels), head(Coding::RichDiscrete))
        }
        (Model::Discrete, _) => {
            discrete::encode::<discrete::Lean>(pixels, Kind::of(pixels), head(Coding::LeanDiscrete))
        }
        (Model::Continuous, Effort::Best) => {
            continuous::encode::<continuous::Rich>(pixels, head(Coding::RichContinuous))
        }
        (Model::Continuous, _) => continuous::encode::<continuous::Lean>(pixels, head(Coding::LeanContinuous)),
    }
}

/// The model, where it is plain from how often a pixel has the value of a neighbour.
pub(super) fn at_a_glance(pixels: &Pixels) -> Option<Model> {
    /// A prime, so as not to keep in step with a pattern or with the rows.
    const STRIDE: usize = 29;
    let (pixel_bytes, width) = (pixels.format.pixel_bytes(), pixels.size.width as usize);
    if pixel_bytes > discrete::MOST_PIXEL_BYTES {
        return Some(Model::Continuous);
    }
    let pixel = |place: usize| pixels.bytes[place * pixel_bytes..][..pixel_bytes].iter();
    // Pixels like all four of the neighbours before them, like some, and like none.
    let (mut flat, mut edge, mut lone) = (0, 0, 0);
    for place in (width + 1..pixels.size.area() as usize).step_by(STRIDE) {
        match [1, width - 1, width, width + 1].into_iter().filter(|back| pixel(place - back).eq(pixel(place))).count() {
            0 => lone += 1,
            4 => flat += 1,
            _ => edge += 1,
        }
    }
    if (flat > 2 * (edge + lone) && pixels.format.bands() > 2) || (flat > edge && edge + flat > 30 * lone) {
        Some(Model::Discrete)
    } else if lone > 2 * (flat + edge) && 20 * flat < lone {
        Some(Model::Continuous)
    } else {
        None
    }
}

/// The discrete model's bytes for two strips of the tile, as a percentage of the continuous one's.
fn trial_percent(pixels: &Pixels) -> usize {
    const STRIP_ROWS: u32 = 12;
    let (Size { width, height }, row_bytes) = (pixels.size, pixels.row_bytes());
    let rows = STRIP_ROWS.min(height.div_ceil(2));
    let strips = [1, 2]
        .map(|third| &pixels.bytes[((height - rows) * third / 3) as usize * row_bytes..][..rows as usize * row_bytes]);
    let sample = Pixels { size: Size::new(width, 2 * rows), format: pixels.format, bytes: strips.concat() };
    // The models take only mixed tiles.
    let Tile::Many(sample) = Tile::from_pixels(sample) else { return 0 };
    let [discrete, continuous] =
        [Model::Discrete, Model::Continuous].map(|model| encode_with(model, &sample, Effort::Balanced).len());
    100 * discrete / continuous
}
