//! The error that a coding may make in each sample, beyond merging.

use crate::raster::{Pixel, PixelFormat, SampleKind};

/// The default allows none.
#[derive(Debug, Clone, Default)]
pub(crate) struct Allowance {
    /// No sample may change by more than this.
    pub bound: f64,
    /// Stored bits.
    pub nodata: Option<u64>,
    pub transparent: Option<Pixel>,
}

impl Allowance {
    /// The stored samples of a band that may be neither changed nor made, besides those that are not finite.
    pub fn reserved(&self, format: PixelFormat, band: usize) -> Vec<u64> {
        let sample = format.sample();
        let sign = 1 << (sample.bits() - 1);
        let other_zero = self.nodata.filter(|nodata| sample.kind() == SampleKind::Float && nodata & !sign == 0);
        let key = self.transparent.as_ref().map(|key| sample.load(&key.as_bytes()[band * sample.bytes()..]));
        [self.nodata, other_zero.map(|zero| zero ^ sign), key].into_iter().flatten().collect()
    }
}
