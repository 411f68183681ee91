//! Which coding suits a mixed tile. Its edges or a glance at some pixels decide, or else a trial on some rows.

use super::discrete::{self, Kind};
use super::edges::{self, Entropy, Source};
use super::{Bits, Coding, Effort, bilevel, continuous, linear, packed, raw};
use crate::geometry::Size;
use crate::raster::runs::Labels;
use crate::raster::tile::{Pixels, Tile};

/// A two-valued tile with an edge more often than this is a halftone or noise, whose edges do not go on from row to row.
const LEAST_PIXELS_PER_EDGE: u64 = 8;
/// Labels with an edge less often than this cannot be taken for a continuous image.
const PLAINLY_FLAT_PIXELS_PER_EDGE: u64 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Model {
    Discrete,
    Continuous,
}

/// Codes the ink of a two-valued tile. `head` gives the bytes that come before a coding's payload.
pub(super) fn encode_ink(ink: &Bits, effort: Effort, head: &dyn Fn(Coding) -> Vec<u8>) -> Vec<u8> {
    let by_edges = || {
        let runs = ink.to_runs();
        let pays = runs.edges() as u64 * LEAST_PIXELS_PER_EDGE <= ink.size().area();
        pays.then(|| edges::encode(Source::two_valued(&runs), Entropy::Modelled, head(Coding::EdgeBits)))
    };
    let bytes = match effort {
        Effort::Fast => linear::encode(&ink.to_mask(), head(Coding::LinearBits)),
        Effort::Balanced => {
            by_edges().unwrap_or_else(|| bilevel::encode::<bilevel::Lean>(&ink.to_bitmap(), head(Coding::LeanBits)))
        }
        Effort::Best => smaller(bilevel::encode::<bilevel::Rich>(&ink.to_bitmap(), head(Coding::RichBits)), by_edges()),
    };
    let raw = head(Coding::RawBits);
    if bytes.len() <= raw.len() + raw::bits_length(ink.size()) {
        bytes
    } else {
        raw::encode_bits(&ink.to_bitmap(), raw)
    }
}

/// Codes a tile of more than two values that has few enough edges to be held as runs.
pub(super) fn encode_labels(labels: &Labels, effort: Effort) -> Vec<u8> {
    let (size, pixel_bytes) = (labels.runs.size(), labels.format.pixel_bytes());
    let is_flat = labels.runs.edges() as u64 * PLAINLY_FLAT_PIXELS_PER_EDGE <= size.area();
    let bytes = match effort {
        Effort::Fast => Some(by_edges(labels, Entropy::PrefixCodes)),
        Effort::Balanced if is_flat && Kind::of_runs(labels) == Kind::Labels => {
            Some(by_edges(labels, Entropy::Modelled))
        }
        Effort::Balanced | Effort::Best => None,
    };
    let bytes = bytes.filter(|bytes| bytes.len() <= size.area() as usize * pixel_bytes);
    bytes.unwrap_or_else(|| encode_pixels(&labels.to_pixels(), Some(labels), effort))
}

fn by_edges(labels: &Labels, entropy: Entropy) -> Vec<u8> {
    let coding = if entropy == Entropy::Modelled { Coding::EdgeValues } else { Coding::QuickEdgeValues };
    edges::encode(Source::labels(labels), entropy, vec![coding as u8])
}

fn smaller(first: Vec<u8>, second: Option<Vec<u8>>) -> Vec<u8> {
    second.filter(|second| second.len() <= first.len()).unwrap_or(first)
}

/// Codes a tile of more than two values, given its runs if it has few enough.
pub(super) fn encode_pixels(pixels: &Pixels, labels: Option<&Labels>, effort: Effort) -> Vec<u8> {
    let with = |model| encode_with(model, pixels, effort);
    let bytes = match effort {
        Effort::Fast => packed::encode_values(pixels, vec![Coding::PackedValues as u8]),
        Effort::Balanced => {
            // The discrete model is the slower on such tiles, so it has to win clearly.
            let clearly = if pixels.format.bands() == 1 { 70 } else { 85 };
            let by_trial = || if trial_percent(pixels) < clearly { Model::Discrete } else { Model::Continuous };
            match (at_a_glance(pixels).unwrap_or_else(by_trial), labels) {
                (Model::Discrete, Some(labels)) if Kind::of_runs(labels) == Kind::Labels => {
                    by_edges(labels, Entropy::Modelled)
                }
                (model, _) => with(model),
            }
        }
        Effort::Best => smaller(encode_richly(pixels), labels.map(|labels| by_edges(labels, Entropy::Modelled))),
    };
    if bytes.len() <= pixels.bytes.len() { bytes } else { [&[Coding::RawValues as u8], &pixels.bytes[..]].concat() }
}

fn encode_richly(pixels: &Pixels) -> Vec<u8> {
    let with = |model| encode_with(model, pixels, Effort::Best);
    if pixels.format.pixel_bytes() > discrete::MOST_PIXEL_BYTES {
        return with(Model::Continuous);
    }
    if at_a_glance(pixels) == Some(Model::Discrete) {
        return with(Model::Discrete);
    }
    match trial_percent(pixels) {
        ..70 => with(Model::Discrete),
        70..110 => std::cmp::min_by_key(with(Model::Discrete), with(Model::Continuous), Vec::len),
        _ => with(Model::Continuous),
    }
}

pub(super) fn encode_with(model: Model, pixels: &Pixels, effort: Effort) -> Vec<u8> {
    let head = |coding: Coding| vec![coding as u8];
    match (model, effort) {
        (Model::Discrete, Effort::Best) => {
            discrete::encode::<discrete::Rich>(pixels, Kind::of(pixels), head(Coding::RichDiscrete))
        }
        (Model::Discrete, Effort::Fast | Effort::Balanced) => {
            discrete::encode::<discrete::Lean>(pixels, Kind::of(pixels), head(Coding::LeanDiscrete))
        }
        (Model::Continuous, Effort::Best) => {
            continuous::encode::<continuous::Rich>(pixels, head(Coding::RichContinuous))
        }
        (Model::Continuous, Effort::Fast | Effort::Balanced) => {
            continuous::encode::<continuous::Lean>(pixels, head(Coding::LeanContinuous))
        }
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
