//! Lossy merging: the largest homogeneous blocks of a tile each take one value.
//!
//! Palette indices, nodata, samples that are not finite and the transparent key are *reserved*: they are never
//! averaged, and no average becomes one.

use super::shape::Splits;
use super::spread::Spread;
use super::{Allowance, Errors, Leaf, Summary, walk_leaves};
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::tile::{KeyPlane, Pixels, Tile};
use crate::raster::{Colour, ImageInfo, Nodata, Pixel, PixelFormat, SampleKind};

/// When a block is homogeneous enough to become one leaf, given a threshold T.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// In each band, one value is within T of every sample. The leaf takes the nearest such value to the mean, so no
    /// sample is off by more than T.
    #[default]
    Range,
    /// In each band, the standard deviation is at most T. The leaf takes the mean.
    Stddev,
    /// At most T percent of the pixels differ from the commonest value, which the leaf takes. For masks and labels.
    Majority,
}

/// What the user asked for.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Merging {
    pub threshold: f64,
    /// Without one, the threshold is a range, and the image decides whether forced leaves take the majority.
    pub criterion: Option<Criterion>,
    pub min_block: Option<u32>,
    pub max_depth: Option<u32>,
}

/// A [`Merging`] as it applies to one image.
#[derive(Debug, Clone)]
pub(crate) struct Merger {
    threshold: f64,
    criterion: Criterion,
    /// Blocks of this side become leaves whatever they hold.
    pub forced_log2: u32,
    /// Whether forced leaves take the majority, whatever the criterion.
    votes: bool,
    format: PixelFormat,
    nodata: Option<Nodata>,
    transparent: Option<Pixel>,
}

impl Merger {
    /// `None` if the settings ask for no loss.
    pub fn new(merging: Merging, info: &ImageInfo) -> Result<Option<Self>> {
        let Merging { threshold, criterion, min_block, max_depth } = merging;
        let criterion = criterion.unwrap_or_default();
        if !(threshold.is_finite() && threshold >= 0.0) {
            return Err(Error::invalid(format!("the threshold is {threshold}; give a finite number from 0 up")));
        }
        if criterion == Criterion::Majority && threshold > 100.0 {
            return Err(Error::invalid(format!("a majority's threshold is a percentage, 0 to 100, not {threshold}")));
        }
        let min_block = min_block.unwrap_or(1);
        if !min_block.is_power_of_two() {
            return Err(Error::invalid(format!("a block's side is a power of two (1, 2, 4, ...), not {min_block}")));
        }
        let root_log2 = info.size.root().side_log2();
        let forced_log2 = min_block.ilog2().clamp(root_log2.saturating_sub(max_depth.unwrap_or(root_log2)), root_log2);
        Ok((threshold > 0.0 || forced_log2 > 0).then(|| Self {
            threshold,
            criterion,
            forced_log2,
            votes: false,
            format: info.format,
            nodata: info.nodata(),
            transparent: info.metadata.transparent.clone(),
        }))
    }

    /// The same, with forced leaves that take the majority if `votes`.
    pub fn voting(&self, votes: bool) -> Self {
        Self { votes, ..self.clone() }
    }

    /// What a coding may spend outside the merged blocks: nothing, unless each sample's error is all that was bounded.
    pub fn allowance(&self, tile: &Tile) -> Option<Allowance> {
        self.allowance_in(if let Tile::Many(pixels) = tile { Some(pixels) } else { None })
    }

    /// The same, given the pixels of a tile of many values.
    pub fn allowance_in(&self, pixels: Option<&Pixels>) -> Option<Allowance> {
        self.rounds().then(|| Allowance {
            bound: if self.format.colour() == Colour::Palette { 0.0 } else { self.threshold },
            nodata: self.nodata.map(|nodata| self.nodata_in(pixels, nodata)),
            transparent: self.transparent.clone(),
        })
    }

    /// Whether there is an [`Allowance`], so that a coding may move each sample by itself.
    pub fn rounds(&self) -> bool {
        self.criterion == Criterion::Range && self.forced_log2 == 0
    }

    /// The bits that nodata has in a tile, which for a float may not be those of its text.
    fn nodata_in(&self, pixels: Option<&Pixels>, nodata: Nodata) -> u64 {
        let pixels = pixels.filter(|_| nodata.is_approximate());
        let found = pixels.and_then(|pixels| self.format.stored(&pixels.bytes).find(|&stored| nodata.matches(stored)));
        found.unwrap_or(nodata.stored)
    }

    /// Whether a coding has neither changed nor made nodata. An allowance guards one float, and its neighbours match too.
    pub fn keeps_nodata(&self, source: &Pixels, decoded: &Pixels) -> bool {
        let mut pairs = self.format.stored(&source.bytes).zip(self.format.stored(&decoded.bytes));
        let approximate = self.nodata.filter(|nodata| nodata.is_approximate());
        approximate.is_none_or(|nodata| pairs.all(|(a, b)| a == b || !(nodata.matches(a) || nodata.matches(b))))
    }

    /// The tile with its homogeneous blocks of side 2^`smallest_log2` or more, and its forced ones, made uniform.
    pub fn merge(&self, tile: Tile, size: Size, smallest_log2: u32) -> (Tile, Errors) {
        let mut errors = Errors::default();
        if matches!(tile, Tile::Uniform(_)) {
            return (tile, errors);
        }
        let source = tile.to_pixels(size, self.format);
        let splits = Splits::new(&KeyPlane::from_pixels(&source));
        // A value of `None` leaves the block as it is.
        let leaves = walk_leaves(size, |block| match block.side_log2() {
            _ if !splits.is_split(block) => Some(None),
            log2 if log2 <= self.forced_log2 => Some(Some(self.forced_value(&self.summarise_block(&source, block)))),
            log2 if log2 >= smallest_log2 => self.homogeneous_value(&source, block).map(Some),
            _ if self.forced_log2 == 0 => Some(None),
            _ => None,
        });
        let mut merged = source.clone();
        for Leaf { block, value } in leaves {
            let Some(value) = value.as_ref().map(Pixel::as_bytes) else { continue };
            for row in byte_ranges(&source, block) {
                for pixel in merged.bytes[row].chunks_exact_mut(value.len()) {
                    errors.record_change(self.format, pixel, value, 1);
                    pixel.copy_from_slice(value);
                }
            }
        }
        (Tile::from_pixels(merged), errors)
    }

    /// A tile's share of a forced leaf that is larger than it.
    pub fn summarise(&self, tile: &Tile, size: Size) -> Summary {
        self.summarise_block(&tile.to_pixels(size, self.format), size.root())
    }

    /// The value of a block that must be a leaf: a vote if most of its pixels were counted, else the others' mean.
    pub fn forced_value(&self, summary: &Summary) -> Pixel {
        if let Some((commonest, _)) =
            summary.commonest().filter(|_| summary.counts.values().sum::<u64>() > summary.summed)
        {
            return commonest.clone();
        }
        let pixel_of = |sample: fn(&Spread) -> u64| self.format.pixel_from_stored(summary.bands.iter().map(sample));
        self.average(summary)
            .or_else(|| Some(pixel_of(Spread::mean)).filter(|mean| !self.is_reserved(mean.as_bytes())))
            .unwrap_or_else(|| pixel_of(Spread::first))
    }

    fn summarise_block(&self, pixels: &Pixels, block: Block) -> Summary {
        let mut summary = Summary::default();
        byte_ranges(pixels, block).for_each(|row| self.add_row(&mut summary, &pixels.bytes[row], self.votes));
        summary
    }

    fn add_row(&self, summary: &mut Summary, row: &[u8], votes: bool) {
        let mut pixels = row.chunks_exact(self.format.pixel_bytes()).peekable();
        while let Some(pixel) = pixels.next() {
            if votes || self.criterion == Criterion::Majority || self.is_reserved(pixel) {
                let repeats = std::iter::from_fn(|| pixels.next_if(|next| next.iter().eq(pixel))).count();
                summary.count(pixel, 1 + repeats as u64);
            } else {
                summary.sum(self.format, pixel);
            }
        }
    }

    /// The value of a mixed block, if it meets the criterion. Most that fail do so within a row or two.
    fn homogeneous_value(&self, pixels: &Pixels, block: Block) -> Option<Pixel> {
        let area = pixels.size.clip(block)?.area();
        let few_enough = |differing: u64| 100.0 * differing as f64 <= self.threshold * area as f64;
        // Two samples this far apart deviate too much whatever the rest are; the margin is for rounding.
        let widest =
            2.001 * self.threshold * if self.criterion == Criterion::Stddev { (area as f64).sqrt() } else { 1.0 };
        let mut summary = Summary::default();
        for row in byte_ranges(pixels, block) {
            self.add_row(&mut summary, &pixels.bytes[row], false);
            let is_possible = match self.criterion {
                Criterion::Majority => few_enough(summary.counts.len() as u64 - 1),
                _ => summary.counts.is_empty() && summary.bands.iter().all(|band| band.width() <= widest),
            };
            if !is_possible {
                return None;
            }
        }
        match summary.commonest() {
            Some((commonest, count)) => few_enough(area - count).then(|| commonest.clone()),
            None => self.average(&summary),
        }
    }

    /// The value of the summed pixels, if they meet the criterion.
    fn average(&self, summary: &Summary) -> Option<Pixel> {
        let samples = summary.bands.iter().map_while(|band| match self.criterion {
            Criterion::Range => band.mean_within(self.threshold),
            _ => band.deviates_at_most(self.threshold).then(|| band.mean()),
        });
        Some(self.format.pixel_from_stored(samples))
            .filter(|pixel| pixel.as_bytes().len() == self.format.pixel_bytes() && !self.is_reserved(pixel.as_bytes()))
    }

    #[inline]
    fn is_reserved(&self, pixel: &[u8]) -> bool {
        let sample = self.format.sample();
        let is_reserved_sample = |stored| {
            (sample.kind() == SampleKind::Float && !sample.value(stored).to_f64().is_finite())
                || self.nodata.is_some_and(|nodata| nodata.matches(stored))
        };
        self.format.colour() == Colour::Palette
            || self.transparent.as_ref().is_some_and(|key| key.as_bytes() == pixel)
            || self.format.stored(pixel).any(is_reserved_sample)
    }
}

/// Where each row of a block lies among a tile's bytes.
fn byte_ranges(pixels: &Pixels, block: Block) -> impl Iterator<Item = std::ops::Range<usize>> {
    let Size { width, height } = pixels.size.clip(block).unwrap_or(Size::new(0, 0));
    let (pixel_bytes, row_bytes) = (pixels.format.pixel_bytes(), pixels.row_bytes());
    (block.y()..block.y() + height).map(move |y| {
        let start = y as usize * row_bytes + block.x() as usize * pixel_bytes;
        start..start + width as usize * pixel_bytes
    })
}
