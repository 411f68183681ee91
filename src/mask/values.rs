//! Whether an image has few enough values to be a mask, and what to do if it has not.

use super::Foreground;
use super::advice::{select_amounts, select_ids};
use super::naming::is_nodata;
use crate::error::{Error, Result};
use crate::note::Remedy;
use crate::raster::tile::{Pixels, Tile};
use crate::raster::{ImageInfo, Look, Pixel, Sample};
use crate::tree::{Meaning, Survey};

/// Enough values for a message to show strays at both ends of the range; a mask has at most three.
const MOST_LISTED: usize = 16;

/// The different values of an image, up to [`MOST_LISTED`] of them.
#[derive(Debug, Clone, Default)]
pub(crate) struct ValueSet(pub(super) Vec<Pixel>);

impl ValueSet {
    pub fn of<'a>(values: impl IntoIterator<Item = &'a Pixel>) -> Self {
        let mut set = Self::default();
        values.into_iter().for_each(|value| set.add(value.as_bytes()));
        set
    }

    pub fn as_slice(&self) -> &[Pixel] {
        &self.0
    }

    /// Whether no further value would be listed.
    pub fn is_full(&self) -> bool {
        self.0.len() == MOST_LISTED
    }

    pub fn add(&mut self, pixel: &[u8]) {
        if self.0.len() < MOST_LISTED && self.0.iter().all(|known| known.as_bytes() != pixel) {
            self.0.push(Pixel::from_bytes(pixel));
        }
    }

    /// Adds a tile's values, and refuses them if no mask has so many.
    pub fn add_tile(&mut self, tile: &Tile, info: &ImageInfo) -> Result<()> {
        let pixels = if let Tile::Many(pixels) = tile { Some(pixels) } else { None };
        if let Some(pixels) = pixels {
            pixels.bytes.chunks_exact(pixels.format.pixel_bytes()).for_each(|pixel| self.add(pixel));
        }
        tile.values().into_iter().flatten().for_each(|pixel| self.add(pixel.as_bytes()));
        if self.suits_a_mask(info) { Ok(()) } else { Err(self.refusal(info, pixels)) }
    }

    pub fn suits_a_mask(&self, info: &ImageInfo) -> bool {
        self.0.len() <= 2 || (self.0.len() == 3 && self.0.iter().any(|value| is_nodata(info, value)))
    }

    /// Refuses values that no mask has.
    pub fn check(&self, info: &ImageInfo) -> Result<()> {
        if self.suits_a_mask(info) { Ok(()) } else { Err(self.refusal(info, None)) }
    }

    /// The advice follows `tile`, which has three values or more. With no such tile, the values lie far apart, as ids do.
    fn refusal(&self, info: &ImageInfo, tile: Option<&Pixels>) -> Error {
        let (count, listed, step) = (self.0.len(), self.listed(info), info.format.pixel_bytes());
        let error = Error::invalid(format!("the image has at least {count} values ({listed}), and a mask has two"));
        let band = (info.format.bands() > 1).then(|| Remedy::ChooseBand { last: info.format.bands() as u32 - 1 });
        let picture = tile.filter(|pixels| {
            let mut survey = Survey::default();
            survey.add_rows(&pixels.bytes, pixels.row_bytes(), step, Survey::GLANCE);
            survey.meaning(info) != Meaning::Ids
        });
        let remedies = match picture {
            None => [Some(select_ids(info, self.0.iter())), band, None],
            Some(pixels) => {
                // Where nothing is bright, the usual threshold would leave nothing.
                let look = Look::new(info);
                let is_bright = |pixel| !look.is_blank(pixel) && look.lightness(pixel) > 0.5;
                let binarize = pixels.bytes.chunks_exact(step).any(is_bright).then_some(Remedy::Binarize);
                [band, binarize, Some(select_amounts(info, self.0.iter()))]
            }
        };
        remedies.into_iter().flatten().fold(error, Error::or)
    }

    /// The values in words, from the lowest.
    pub fn listed(&self, info: &ImageInfo) -> String {
        let mut values = Vec::from_iter(&self.0);
        values.sort_by(|a, b| Sample::order_all(info.format.samples(a), info.format.samples(b)));
        let texts = values.iter().map(|value| Foreground::Value(info.format.samples(value).collect()).to_string());
        Vec::from_iter(texts).join(if info.format.bands() == 1 { ", " } else { "; " })
    }
}
