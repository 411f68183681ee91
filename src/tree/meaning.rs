//! Whether an image's values are ids or amounts: the one judgement behind levels, forced leaves, the warnings about
//! thresholds and the advice in messages.

use crate::geometry::Size;
use crate::raster::tile::Tile;
use crate::raster::{ImageInfo, Look, Pixel, PixelFormat};

/// An image with no more values than this is never averaged.
pub(crate) const FEW_VALUES: usize = 16;

/// What an image's values seem to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// Names of regions, as in a mask, a label map or a robot's map. Neither a mean nor a threshold makes sense.
    Ids,
    /// Intensities that come in flat patches or few steps, as in pixel art, a scan of 16 greys or a mask with a soft
    /// edge. A threshold makes sense, but a mean would add values.
    Shades,
    /// Intensities or measurements.
    Amounts,
}

/// The evidence for a [`Meaning`], which adds up across the parts of an image.
#[derive(Debug, Clone, Default)]
pub(crate) struct Survey {
    /// The first values met, up to one more than [`FEW_VALUES`].
    values: Vec<Seen>,
    area: u64,
    /// The pixels that differ from the one to the left or the one above.
    borders: u64,
    /// Those of them that are like none of the four neighbours before them.
    novel: u64,
}

#[derive(Debug, Clone)]
struct Seen {
    value: Pixel,
    area: u64,
    /// The pixels that are like the one to the left and the one above.
    inner: u64,
}

impl Survey {
    /// The step between rows for a quick look. It is odd, so as not to keep in step with a pattern.
    pub const GLANCE: usize = 7;

    /// Of a tile, as [`Survey::add_rows`] takes it.
    pub fn of_tile(tile: &Tile, size: Size, format: PixelFormat, row_step: usize) -> Self {
        let mut survey = Self::default();
        let row_bytes = size.width as usize * format.pixel_bytes();
        match tile {
            Tile::Uniform(value) => {
                survey.count(value.as_bytes(), size.area(), size.area());
                // Its rim stands for a sharp border.
                (survey.area, survey.borders) = (size.area(), 1);
            }
            Tile::TwoValued(_) => {
                survey.add_rows(&tile.to_pixels(size, format).bytes, row_bytes, format.pixel_bytes(), row_step);
            }
            Tile::Many(pixels) => survey.add_rows(&pixels.bytes, row_bytes, format.pixel_bytes(), row_step),
        }
        survey
    }

    /// Takes in whole rows. Once the values are many, one row in `row_step` stands for the others.
    pub fn add_rows(&mut self, rows: &[u8], row_bytes: usize, pixel_bytes: usize, row_step: usize) {
        let at = |start: usize| &rows[start..][..pixel_bytes];
        let is_like = |start: usize, back: usize| at(start - back).iter().eq(at(start));
        self.area += (rows.len() / pixel_bytes) as u64;
        for (y, first) in (0..rows.len()).step_by(row_bytes).enumerate() {
            let weight = match self.has_few_values() {
                true => 1,
                false if y % row_step == 1 % row_step => row_step as u64,
                false => continue,
            };
            let (mut run, mut inner) = (first, 0);
            for start in (first..first + row_bytes).step_by(pixel_bytes) {
                let goes_on = start > 0 && is_like(start, pixel_bytes);
                if !goes_on && start > run {
                    self.count(at(run), ((start - run) / pixel_bytes) as u64, inner);
                    (run, inner) = (start, 0);
                }
                if start < row_bytes + pixel_bytes {
                    continue;
                } else if goes_on && is_like(start, row_bytes) {
                    inner += 1;
                } else {
                    let above = [row_bytes, row_bytes + pixel_bytes, row_bytes - pixel_bytes];
                    self.borders += weight;
                    self.novel += weight * u64::from(!goes_on && !above.into_iter().any(|back| is_like(start, back)));
                }
            }
            self.count(at(run), ((first + row_bytes - run) / pixel_bytes) as u64, inner);
        }
    }

    /// Adds another part of the image.
    pub fn absorb(&mut self, other: Self) {
        other.values.iter().for_each(|seen| self.count(seen.value.as_bytes(), seen.area, seen.inner));
        (self.area, self.borders) = (self.area + other.area, self.borders + other.borders);
        self.novel += other.novel;
    }

    #[inline]
    fn count(&mut self, value: &[u8], area: u64, inner: u64) {
        if !self.has_few_values() {
            return;
        }
        match self.values.iter_mut().find(|seen| seen.value.as_bytes().iter().eq(value)) {
            Some(seen) => (seen.area, seen.inner) = (seen.area + area, seen.inner + inner),
            None => self.values.push(Seen { value: Pixel::from_bytes(value), area, inner }),
        }
    }

    /// The values, or the first that were met if there are many.
    pub fn values(&self) -> impl Iterator<Item = &Pixel> {
        self.values.iter().map(|seen| &seen.value)
    }

    pub fn has_few_values(&self) -> bool {
        self.values.len() <= FEW_VALUES
    }

    /// Values are amounts unless they are few and repeat, or lie in flat regions at whose borders a new value seldom
    /// appears, as one does all along a blurred edge.
    pub fn meaning(&self, info: &ImageInfo) -> Meaning {
        let count = self.values.len();
        let is_flat = 2 * self.borders < self.area && 8 * self.novel < self.borders;
        if count <= 2 {
            Meaning::Ids
        } else if self.has_few_values() && 2 * count as u64 <= self.area {
            if self.spans_dark_to_light(&Look::new(info)) { Meaning::Shades } else { Meaning::Ids }
        } else if is_flat {
            // Label maps are mostly the insides of regions. Pixel art and stepped depth maps are nearly half borders.
            if 3 * self.borders < self.area { Meaning::Ids } else { Meaning::Shades }
        } else {
            Meaning::Amounts
        }
    }

    /// Whether a few values are steps from dark to light: those between the ends form no regions, or are a ramp of greys.
    fn spans_dark_to_light(&self, look: &Look<'_>) -> bool {
        /// Fewer even steps than this are more often classes that were spread out to be seen.
        const LEAST_RAMP: usize = 10;
        let shown = self.values.iter().filter(|seen| !look.is_blank(seen.value.as_bytes()));
        let mut steps = Vec::from_iter(shown.map(|seen| (look.lightness(seen.value.as_bytes()), seen)));
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(darkest, _), between @ .., (lightest, _)] = &steps[..] else { return false };
        let (area, inner) = between.iter().fold((0, 0), |sum, (_, seen)| (sum.0 + seen.area, sum.1 + seen.inner));
        let is_grey = |(_, seen): &(f64, &Seen)| look.is_grey(seen.value.as_bytes());
        let is_ramp = steps.len() >= LEAST_RAMP
            && steps.iter().all(is_grey)
            && steps.windows(2).all(|pair| pair[1].0 - pair[0].0 < 0.25);
        *darkest <= 0.5 && *lightest > 0.5 && (is_ramp || 8 * inner < area)
    }
}
