//! The error that a lossy encoding really made.

use super::spread::distance;
use crate::raster::tile::Pixels;
use crate::raster::{ImageInfo, PixelFormat, SampleKind};

/// How far a lossy encoding is from its source, in the image's own sample units.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Loss {
    /// The largest change to any sample; infinite where a NaN came or went.
    pub max_error: f64,
    /// The peak signal-to-noise ratio in decibels, infinite if nothing changed. The peak is the full scale of an
    /// integer type, or the image's `max_value`, and 1 for floats.
    pub psnr: f64,
}

/// Errors added up over part of an image.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Errors {
    largest: f64,
    squares: f64,
}

impl Errors {
    /// The errors of putting one tile in the place of another.
    pub fn between(source: &Pixels, decoded: &Pixels) -> Self {
        let mut errors = Self::default();
        errors.record_change(source.format, &source.bytes, &decoded.bytes, 1);
        errors
    }

    pub fn add(&mut self, other: Self) {
        self.record(other.largest, other.squares);
    }

    pub(super) fn record(&mut self, largest: f64, squares: f64) {
        self.largest = self.largest.max(largest);
        self.squares += squares;
    }

    /// Counts `count` pixels that change from one value to another.
    #[inline]
    pub(super) fn record_change(&mut self, format: PixelFormat, from: &[u8], to: &[u8], count: u64) {
        for (from, to) in format.stored(from).zip(format.stored(to)) {
            let error = distance(format.sample(), from, to);
            self.record(error, error * error * count as f64);
        }
    }

    /// The loss of an image with these errors in all.
    pub fn loss(self, info: &ImageInfo) -> Loss {
        let sample = info.format.sample();
        let full_scale = if sample.kind() == SampleKind::Float { 1 } else { sample.bit_mask() };
        let peak = info.metadata.max_value.unwrap_or(full_scale) as f64;
        let mean_square = self.squares / (info.size.area() as f64 * info.format.bands() as f64);
        Loss { max_error: self.largest, psnr: 10.0 * (peak * peak / mean_square).log10() }
    }
}
