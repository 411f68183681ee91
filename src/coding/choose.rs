//! Which coding suits a tile of more than two values. A glance at some pixels decides, or else a trial on some rows.

use super::discrete::{self, Kind};
use super::{Coding, Effort, continuous, packed};
use crate::geometry::Size;
use crate::raster::tile::Pixels;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Model {
    Discrete,
    Continuous,
}

pub(super) fn encode_values(pixels: &Pixels, effort: Effort) -> Vec<u8> {
    if let Ok(m) = std::env::var("MODEL") { eprint!("{:?} {:?} ", at_a_glance(pixels), by_trial(pixels)); return encode_with(if m == "d" { Model::Discrete } else { Model::Continuous }, pixels, effort) }
    let bytes = match (effort, at_a_glance(pixels)) {
        (Effort::Fast, _) => packed::encode_values(pixels, vec![Coding::PackedValues as u8]),
        (_, Some(model)) => encode_with(model, pixels, effort),
        (Effort::Balanced, None) => encode_with(by_trial(pixels), pixels, effort),
        (Effort::Best, None) => {
            let [discrete, continuous] = [Model::Discrete, Model::Continuous].map(|model| encode_with(model, pixels, effort));
            std::cmp::min_by_key(discrete, continuous, Vec::len)
        }
    };
    if bytes.len() <= pixels.bytes.len() { bytes } else { [&[Coding::RawValues as u8], &pixels.bytes[..]].concat() }
}

fn encode_with(model: Model, pixels: &Pixels, effort: Effort) -> Vec<u8> {
    let head = |coding: Coding| vec![coding as u8];
    match (model, effort) {
        (Model::Discrete, Effort::Best) => discrete::encode::<discrete::Rich>(pixels, Kind::of(pixels), head(Coding::RichDiscrete)),
        (Model::Discrete, _) => discrete::encode::<discrete::Lean>(pixels, Kind::of(pixels), head(Coding::LeanDiscrete)),
        (Model::Continuous, Effort::Best) => continuous::encode::<continuous::Rich>(pixels, head(Coding::RichContinuous)),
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
    if std::env::var("MODEL").is_ok() { let t = (flat+edge+lone) as f64; eprint!("[{:.2} {:.2} {:.2}]", flat as f64/t, edge as f64/t, lone as f64/t); }
    if flat > 2 * (edge + lone) && (pixels.format.bands() > 2 || edge > 8 * lone) {
        Some(Model::Discrete)
    } else if lone > 2 * (flat + edge) && 20 * flat < lone {
        Some(Model::Continuous)
    } else {
        None
    }
}

/// The model that codes two strips of the tile in fewer bytes.
fn by_trial(pixels: &Pixels) -> Model {
    const STRIP_ROWS: u32 = 12;
    let (Size { width, height }, row_bytes) = (pixels.size, pixels.row_bytes());
    let rows = STRIP_ROWS.min(height.div_ceil(2));
    let strips = [1, 2].map(|third| &pixels.bytes[((height - rows) * third / 3) as usize * row_bytes..][..rows as usize * row_bytes]);
    let sample = Pixels { size: Size::new(width, 2 * rows), format: pixels.format, bytes: strips.concat() };
    if sample.bytes.iter().eq(sample.bytes[..sample.format.pixel_bytes()].iter().cycle().take(sample.bytes.len())) {
        return Model::Discrete;
    }
    let [discrete, continuous] = [Model::Discrete, Model::Continuous].map(|model| encode_with(model, &sample, Effort::Balanced).len());
    if std::env::var("MODEL").is_ok() { eprint!("({:.2})", discrete as f64 / continuous as f64); }
    // The whole tile has more for the discrete model to find again than strips of it do.
    if 19 * discrete <= 20 * continuous { Model::Discrete } else { Model::Continuous }
}
