//! The samples that a pixel shows: its own, or those of its palette entry, and how opaque it is.

use super::{Colour, ImageInfo, Nodata, Sample, SampleKind};

/// Rec. 601, with whole weights so that the luma of a grey is exactly its intensity.
pub(crate) fn luma([red, green, blue]: [f64; 3]) -> f64 {
    (299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0
}

/// What is needed of an image to read its pixels so.
pub(crate) struct Look<'a> {
    info: &'a ImageInfo,
    nodata: Option<Nodata>,
    /// What each palette intensity is divided by: 257 if the palette is really of 8 bits.
    palette_step: u16,
}

impl<'a> Look<'a> {
    pub fn new(info: &'a ImageInfo) -> Self {
        let is_shallow = info.metadata.palette.as_flattened().iter().all(|intensity| intensity % 257 == 0);
        Self { info, nodata: info.nodata(), palette_step: if is_shallow { 257 } else { 1 } }
    }

    pub fn info(&self) -> &'a ImageInfo {
        self.info
    }

    pub fn has_palette(&self) -> bool {
        self.info.format.colour() == Colour::Palette
    }

    /// The number of samples that [`Look::shown`] gives.
    pub fn bands(&self) -> usize {
        if self.has_palette() { 3 } else { self.info.format.value_bands() }
    }

    /// The shown sample of full intensity.
    pub fn full(&self) -> f64 {
        if self.has_palette() { f64::from(u16::MAX / self.palette_step) } else { self.info.full_scale().to_f64() }
    }

    /// Whether shown samples are intensities from zero to [`Look::full`], and not measurements.
    pub fn is_unsigned(&self) -> bool {
        self.info.format.sample().kind() == SampleKind::Unsigned
    }

    /// A pixel's own samples, without alpha.
    #[inline]
    pub fn samples<'p>(&self, pixel: &'p [u8]) -> impl Iterator<Item = Sample> + use<'p> {
        let format = self.info.format;
        format.stored(pixel).take(format.value_bands()).map(move |stored| format.sample().value(stored))
    }

    /// One band of a pixel's colour. An index that the palette lacks is black.
    #[inline]
    pub fn shown(&self, pixel: &[u8], band: usize) -> Sample {
        if self.has_palette() {
            return Sample::Unsigned(self.entry(pixel).map_or(0, |entry| entry[band] / self.palette_step).into());
        }
        let sample = self.info.format.sample();
        sample.value(sample.load(&pixel[band * sample.bytes()..]))
    }

    /// From 0 for black to 1 for white. Bands with no meaning as colours count alike.
    pub fn lightness(&self, pixel: &[u8]) -> f64 {
        let intensity = |band| self.shown(pixel, band).to_f64() / self.full();
        match self.info.format.colour() {
            Colour::Rgb | Colour::Palette => luma([0, 1, 2].map(intensity)),
            Colour::Cmyk => luma([0, 1, 2].map(|ink| (1.0 - intensity(ink)) * (1.0 - intensity(3)))),
            Colour::Grey => intensity(0),
            Colour::None => (0..self.bands()).map(intensity).sum::<f64>() / self.bands() as f64,
        }
    }

    /// Whether a pixel shows the same sample in every band.
    pub fn is_grey(&self, pixel: &[u8]) -> bool {
        (1..self.bands()).all(|band| self.shown(pixel, band) == self.shown(pixel, 0))
    }

    /// From 0 for fully transparent to 1.
    pub fn opacity(&self, pixel: &[u8]) -> f64 {
        let (format, sample) = (self.info.format, self.info.format.sample());
        if self.info.metadata.transparent.as_ref().is_some_and(|key| key.as_bytes() == pixel) {
            return 0.0;
        }
        let alpha = format.has_alpha().then(|| sample.value(sample.load(&pixel[pixel.len() - sample.bytes()..])));
        alpha.map_or(1.0, |alpha| alpha.to_f64() / self.info.full_scale().to_f64())
            * self.entry(pixel).map_or(1.0, |entry| f64::from(entry[3]) / f64::from(u16::MAX))
    }

    /// Whether one of the image's own samples is nodata or NaN.
    #[inline]
    pub fn is_missing(&self, sample: Sample) -> bool {
        self.nodata.is_some_and(|nodata| nodata.matches_sample(sample)) || sample.to_f64().is_nan()
    }

    /// Whether a pixel holds no measurement in any band.
    pub fn is_blank(&self, pixel: &[u8]) -> bool {
        self.samples(pixel).all(|sample| self.is_missing(sample))
    }

    fn entry(&self, pixel: &[u8]) -> Option<&[u16; 4]> {
        let index = self.has_palette().then(|| self.info.format.sample().load(pixel))?;
        self.info.metadata.palette.get(index as usize)
    }
}
