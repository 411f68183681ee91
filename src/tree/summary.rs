//! The sums and counts from which a block takes one value, and which add up across tiles.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Errors;
use super::spread::Spread;
use crate::raster::{Pixel, PixelFormat};

/// Each pixel of a block is either summed, towards a mean, or counted, towards a vote.
#[derive(Debug, Clone, Default)]
pub(crate) struct Summary {
    /// One for each band, once a pixel has been summed.
    pub(super) bands: SmallVec<[Spread; 4]>,
    pub(super) summed: u64,
    pub(super) counts: FxHashMap<Pixel, u64>,
}

impl Summary {
    #[inline]
    pub(super) fn sum(&mut self, format: PixelFormat, pixel: &[u8]) {
        if self.bands.is_empty() {
            self.bands.extend(format.stored(pixel).map(|first| Spread::starting_at(format.sample(), first)));
        }
        self.bands.iter_mut().zip(format.stored(pixel)).for_each(|(band, stored)| band.add(stored));
        self.summed += 1;
    }

    pub(super) fn count(&mut self, pixel: &[u8], count: u64) {
        *self.counts.entry(Pixel::from_bytes(pixel)).or_default() += count;
    }

    /// Adds another part of the same block.
    pub fn absorb(&mut self, other: Self) {
        if self.bands.is_empty() {
            self.bands = other.bands;
        } else {
            self.bands.iter_mut().zip(&other.bands).for_each(|(band, other)| band.absorb(other));
        }
        self.summed += other.summed;
        other.counts.iter().for_each(|(pixel, &count)| self.count(pixel.as_bytes(), count));
    }

    /// The commonest of the counted pixels and its count; at a tie, the one whose bytes sort first.
    pub(super) fn commonest(&self) -> Option<(&Pixel, u64)> {
        self.counts.iter().map(|(pixel, &count)| (pixel, count)).max_by_key(|&(pixel, count)| (count, Reverse(pixel)))
    }

    /// The errors of giving the whole block one value.
    pub fn errors(&self, format: PixelFormat, value: &Pixel) -> Errors {
        let mut errors = Errors::default();
        for (band, stored) in self.bands.iter().zip(format.stored(value.as_bytes())) {
            let (largest, squares) = band.errors(stored);
            errors.record(largest, squares);
        }
        for (pixel, &count) in &self.counts {
            errors.record_change(format, pixel.as_bytes(), value.as_bytes(), count);
        }
        errors
    }
}
