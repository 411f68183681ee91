//! The error that a lossy encoding really made.

use super::spread::distance;
use crate::geometry::Size;
use crate::raster::tile::{Pixels, Tile};
use crate::raster::{ImageInfo, Look, PixelFormat, Sample, SampleKind};

/// How far a lossy encoding, or any copy, is from its source, in the image's own sample units.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Loss {
    /// The largest change to any sample; infinite where a NaN came or went.
    pub max_error: f64,
    /// The peak signal-to-noise ratio in decibels, infinite if nothing changed. The peak is the full scale of an
    /// integer type, or the image's `max_value`. For floats it is the source's range, without nodata, NaN and
    /// infinities, or 1 if that is zero.
    pub psnr: f64,
}

/// Errors added up over part of an image.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Errors {
    largest: f64,
    squares: f64,
    /// The lowest and the highest measurement of a float source.
    range: Option<[f64; 2]>,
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
        other.range.into_iter().flatten().for_each(|end| self.widen(end));
    }

    /// Takes in the range of a part of the source, if the peak depends on it.
    pub fn survey(&mut self, source: &Tile, size: Size, info: &ImageInfo) {
        self.survey_values(info, |visit| source.tally(size, |pixel, _| visit(pixel)));
    }

    /// Like [`Errors::survey`], where `list` hands each of the part's values to its argument.
    pub fn survey_values(&mut self, info: &ImageInfo, list: impl FnOnce(&mut dyn FnMut(&[u8]))) {
        if info.format.sample().kind() == SampleKind::Float {
            let look = Look::new(info);
            list(&mut |pixel| {
                let measured = look.samples(pixel).filter(|&sample| !look.is_missing(sample));
                measured.map(Sample::to_f64).filter(|value| value.is_finite()).for_each(|value| self.widen(value));
            });
        }
    }

    fn widen(&mut self, value: f64) {
        self.range = Some(self.range.map_or([value; 2], |[low, high]| [low.min(value), high.max(value)]));
    }

    pub fn record(&mut self, largest: f64, squares: f64) {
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
        self.loss_among(info.size.area() as f64 * info.format.bands() as f64, self.peak(info))
    }

    /// The loss of so many samples with these errors in all.
    pub fn loss_among(self, samples: f64, peak: f64) -> Loss {
        let noise = (self.squares / samples).sqrt();
        Loss { max_error: self.largest, psnr: 20.0 * (peak.log10() - noise.log10()) }
    }

    /// The peak of a source, all of which has been surveyed.
    pub fn peak(self, info: &ImageInfo) -> f64 {
        match (info.format.sample(), self.range) {
            (_, Some([low, high])) if low < high => (high - low).min(f64::MAX),
            (sample, _) if sample.kind() == SampleKind::Float => 1.0,
            (sample, _) => info.metadata.max_value.unwrap_or(sample.bit_mask()).max(1) as f64,
        }
    }
}
