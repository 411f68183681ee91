//! Which samples are nodata. Everything that tests for it asks here, and the answer is GDAL's.

use super::{ImageInfo, Sample, SampleKind, SampleType};

/// An image's nodata value, in its sample type.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Nodata {
    sample: SampleType,
    /// Stored bits. Rounding to 32 bits also puts a text that is just short of the largest float, or just past it, there.
    pub stored: u64,
}

impl ImageInfo {
    /// `None` if there is no nodata value, or the sample type cannot hold it.
    pub(crate) fn nodata(&self) -> Option<Nodata> {
        self.stored_nodata().map(|stored| Nodata { sample: self.format.sample(), stored })
    }

    /// Whether a pixel could be nodata or NaN.
    pub(crate) fn may_have_blanks(&self) -> bool {
        self.nodata().is_some() || self.format.sample().kind() == SampleKind::Float
    }
}

impl Nodata {
    /// Whether the sample with these stored bits is nodata.
    #[inline]
    pub fn matches(self, stored: u64) -> bool {
        stored == self.stored || (self.is_approximate() && self.matches_sample(self.sample.value(stored)))
    }

    /// Whether a sample of the image's type is nodata.
    ///
    /// A float's text is often a few digits short, so it matches within two 32-bit epsilons of the sum, at any depth.
    /// The sum is taken in the sample type: where it overflows, as near the largest float, the two match.
    #[inline]
    pub fn matches_sample(self, sample: Sample) -> bool {
        match (self.sample.value(self.stored), sample) {
            (Sample::Float(a), Sample::Float(b)) if a == b || (a.is_nan() && b.is_nan()) => true,
            (Sample::Float(a), Sample::Float(b)) if self.sample.bits() == 32 => {
                let (a, b) = (a as f32, b as f32);
                (a - b).abs() < f32::EPSILON * (a + b).abs() * 2.0
            }
            (Sample::Float(a), Sample::Float(b)) => (a - b).abs() < f64::from(f32::EPSILON) * (a + b).abs() * 2.0,
            (nodata, sample) => nodata == sample,
        }
    }

    /// Whether samples with other bits can match.
    #[inline]
    pub fn is_approximate(self) -> bool {
        self.sample.kind() == SampleKind::Float
    }
}
