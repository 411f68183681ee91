//! Whether a pixel is the one that a person, or a nodata value, names.

use crate::raster::{ImageInfo, Pixel, Sample};

/// The nodata of a mask of bytes, beside 0 and 1.
pub(crate) const BYTE_NODATA: u8 = u8::MAX;

pub(crate) fn is_nodata(info: &ImageInfo, value: &Pixel) -> bool {
    let mut samples = info.format.stored(value.as_bytes()).take(info.format.value_bands());
    info.nodata().is_some_and(|nodata| samples.all(|stored| nodata.matches(stored)))
}

/// Whether `value` has these samples, as [`Foreground::Value`] reads them.
pub(super) fn names(info: &ImageInfo, samples: &[Sample], value: &Pixel) -> bool {
    let sample = info.format.sample();
    let same = |(found, wanted): (Sample, &Sample)| {
        let both_nan = found.to_f64().is_nan() && wanted.to_f64().is_nan();
        both_nan || sample.stored(*wanted).is_some_and(|wanted| sample.value(wanted) == found)
    };
    let bands = if samples.len() == 1 { info.format.value_bands() } else { samples.len() };
    (info.format.value_bands()..=info.format.bands()).contains(&bands)
        && info.format.samples(value).zip(samples.iter().cycle()).take(bands).all(same)
}
