//! How a layer is first shown, judged from a few of its tiles.

use std::cmp::Reverse;
use std::io::{Read, Seek};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::colours::Colouring;
use super::layers::Layers;
use super::subject::{Layer, Subject};
use crate::error::Result;
use crate::raster::tile::Tile;
use crate::raster::{Colour, ImageInfo, Look, Pixel, PixelFormat, Sample};
use crate::tree::{Meaning, Survey};

const TILES_SEEN: usize = 3;
const UNIFORM_VALUES_SEEN: usize = 256;
/// About how many pixels of a tile are kept for percentiles.
const PIXELS_SEEN: usize = 1 << 14;
/// The share of the samples that a stretch clips at each end.
const CLIPPED: f64 = 0.005;

#[derive(Clone)]
pub(super) struct Style {
    pub colouring: Colouring,
    pub has_ids: bool,
    /// The ends of a stretch, for whoever asks for one.
    range: [f64; 2],
    bands: usize,
    has_colours: bool,
    is_whole: bool,
}

/// The pages of a stack keep the style of the first that was seen, so that a value keeps its colour.
#[derive(Default)]
pub(super) struct Styles(FxHashMap<(Layer, PixelFormat), Style>);

impl Styles {
    pub fn of<R: Read + Seek>(&mut self, layers: &mut Layers<R>, subject: Subject) -> Result<Style> {
        let plan = layers.plan(subject)?;
        let (info, key) = (&plan.info, (subject.layer, plan.info.format));
        if let Some(style) = self.0.get(&key) {
            return Ok(style.clone());
        }
        let mut records = Vec::from_iter(plan.index.records());
        if records.len() > TILES_SEEN {
            records.select_nth_unstable_by_key(TILES_SEEN, |(block, record)| (Reverse(record.length), block.morton()));
        }
        let blocks = Vec::from_iter(records.iter().take(TILES_SEEN).map(|(block, _)| *block));
        let (mut survey, mut seen) = (Survey::default(), plan.likely_values.clone());
        for (&block, tile) in blocks.iter().zip(layers.fetch(subject, &blocks)?) {
            let Ok(tile) = tile else { continue };
            let tile = tile.stored.to_tile();
            survey.absorb(Survey::of_tile(&tile, plan.extent(block), info.format, Survey::GLANCE));
            seen.extend(some_pixels(&tile, info.format));
        }
        seen.extend(plan.index.uniform_blocks().take(UNIFORM_VALUES_SEEN).map(|(_, value)| value.clone()));
        let has_ids = !plan.names.is_empty() || survey.meaning(info) == Meaning::Ids;
        Ok(self.0.entry(key).or_insert(Style::new(info, has_ids, seen)).clone())
    }
}

fn some_pixels(tile: &Tile, format: PixelFormat) -> Vec<Pixel> {
    let Tile::Many(pixels) = tile else { return tile.values().unwrap_or_default().to_vec() };
    // An odd step does not keep to a few columns of a whole tile.
    let step = (pixels.size.area() as usize / PIXELS_SEEN) | 1;
    pixels.bytes.chunks_exact(format.pixel_bytes()).step_by(step).map(Pixel::from_bytes).collect()
}

impl Style {
    fn new(info: &ImageInfo, has_ids: bool, mut seen: Vec<Pixel>) -> Self {
        let look = Look::new(info);
        seen.retain(|pixel| !look.is_blank(pixel.as_bytes()));
        let has_colours = matches!(info.format.colour(), Colour::Rgb | Colour::Palette | Colour::Cmyk);
        let range = percentiles(&look, &seen, if has_colours { 3 } else { 1 });
        seen.sort();
        seen.dedup();
        let lightnesses = || seen.iter().map(|pixel| look.lightness(pixel.as_bytes()));
        let contrast = lightnesses().fold(0.0, f64::max) - lightnesses().fold(1.0, f64::min);
        let is_shallow = look.is_unsigned() && look.full() <= 255.0;
        // As in a mask of 0 and 255, or a robot's map of free, occupied and unknown.
        let is_plain = look.is_unsigned() && seen.len() <= 3 && (contrast >= 0.5 || (seen.len() == 1 && is_shallow));
        let is_dark = seen.len() > 1 && contrast < 0.1 && lightnesses().all(|lightness| lightness < 0.1);
        let colouring = match (has_ids, has_colours) {
            (true, true) if is_dark => Colouring::Labels,
            _ if look.has_palette() || info.format.is_one_bit() || is_plain => Colouring::Own,
            (true, false) => Colouring::Labels,
            _ if is_shallow || info.format.colour() == Colour::Cmyk => Colouring::Own,
            _ => Colouring::Stretch { low: range[0], high: range[1], band: None },
        };
        let is_whole = info.format.sample().kind() != crate::raster::SampleKind::Float;
        Self { colouring, has_ids: has_ids || look.has_palette(), range, bands: look.bands(), has_colours, is_whole }
    }

    pub fn to_json(&self) -> Value {
        let colouring = match self.colouring {
            Colouring::Labels => "labels",
            Colouring::Stretch { .. } => "stretch",
            Colouring::Own | Colouring::Tint => "own",
        };
        json!({
            "colouring": colouring, "hasIds": self.has_ids, "low": self.range[0], "high": self.range[1],
            "bands": self.bands, "hasColours": self.has_colours, "isWhole": self.is_whole,
        })
    }
}

/// The ends of the first bands' samples without their outliers. The ends always differ.
fn percentiles(look: &Look<'_>, pixels: &[Pixel], bands: usize) -> [f64; 2] {
    let shown = pixels.iter().flat_map(|pixel| (0..bands).map(|band| look.shown(pixel.as_bytes(), band)));
    let measured = shown.filter(|&sample| look.has_palette() || !look.is_missing(sample)).map(Sample::to_f64);
    let mut samples = Vec::from_iter(measured.filter(|sample| sample.is_finite()));
    samples.sort_unstable_by(f64::total_cmp);
    let ends = |clipped: usize| Some([*samples.get(clipped)?, samples[samples.len() - 1 - clipped]]);
    let apart =
        [(samples.len() as f64 * CLIPPED) as usize, 0].into_iter().filter_map(ends).find(|[low, high]| low < high);
    let only = samples.first().copied().unwrap_or(0.0);
    apart.unwrap_or(if only == 0.0 { [0.0, 1.0] } else { [only.min(0.0), only.max(0.0)] })
}
