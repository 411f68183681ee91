//! What a pixel is made of, and how rows of pixels lie in memory.

use std::fmt;

use super::{Pixel, Sample, SampleKind, SampleType};
use crate::error::{Error, Result};

/// What the first bands of a pixel mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Colour {
    /// One band; zero is black.
    Grey,
    /// One band of indices into [`Metadata::palette`](crate::Metadata::palette).
    Palette,
    /// Red, green and blue.
    Rgb,
    /// Cyan, magenta, yellow and black ink; zero is no ink.
    Cmyk,
    /// Bands with no meaning as colours.
    None,
}

impl Colour {
    /// The number of bands that the model gives a meaning to.
    pub const fn bands(self) -> usize {
        match self {
            Self::None => 0,
            Self::Grey | Self::Palette => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }
}

/// The samples of a pixel: the colour's bands, then any others, then alpha if there is one.
///
/// In a row, pixels follow one another with no padding, and each sample takes [`SampleType::bytes`] bytes,
/// little-endian. The exception is a single 1-bit band: eight pixels share a byte, the leftmost in the highest bit,
/// and each row starts on a new byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PixelFormat {
    sample: SampleType,
    colour: Colour,
    bands: u16,
    alpha: bool,
}

impl PixelFormat {
    /// One bit a pixel; 0 is black.
    pub const BILEVEL: Self = Self::grey(SampleType::U1);

    /// One band of greys, labels or measurements.
    pub const fn grey(sample: SampleType) -> Self {
        Self { sample, colour: Colour::Grey, bands: 1, alpha: false }
    }

    /// Red, green and blue.
    pub const fn rgb(sample: SampleType) -> Self {
        Self { sample, colour: Colour::Rgb, bands: 3, alpha: false }
    }

    /// Any format. `bands` counts them all, alpha included.
    ///
    /// # Errors
    /// If `bands` is too few for the colour model and alpha or over 65,535, or if palette indices are not unsigned
    /// and at most 16 bits deep.
    pub fn new(sample: SampleType, colour: Colour, bands: usize, alpha: bool) -> Result<Self> {
        let fewest = (colour.bands() + usize::from(alpha)).max(1);
        let Some(bands) = u16::try_from(bands).ok().filter(|_| bands >= fewest) else {
            return Err(Error::invalid(format!("this colour model takes {fewest} to 65535 bands, not {bands}")));
        };
        if colour == Colour::Palette && (sample.kind() != SampleKind::Unsigned || sample.bits() > 16) {
            return Err(Error::invalid(format!("palette indices are unsigned and at most 16-bit, not {sample}")));
        }
        Ok(Self { sample, colour, bands, alpha })
    }

    /// What an array's pixels are taken for, since it does not say. `bands` is its third axis, if it has one.
    ///
    /// With no third axis it is grey. Three or four bands of `u8` or `u16` are RGB, the fourth alpha. Any others have
    /// no colour.
    ///
    /// # Errors
    /// If `bands` is not from 1 to 65,535.
    pub fn of_array(sample: SampleType, bands: Option<usize>) -> Result<Self> {
        match bands {
            None => Ok(Self::grey(sample)),
            Some(bands @ (3 | 4)) if [SampleType::U8, SampleType::U16].contains(&sample) => {
                Self::new(sample, Colour::Rgb, bands, bands == 4)
            }
            Some(bands) => Self::new(sample, Colour::None, bands, false),
        }
    }

    /// The type of every sample.
    pub const fn sample(self) -> SampleType {
        self.sample
    }

    /// What the first bands mean.
    pub const fn colour(self) -> Colour {
        self.colour
    }

    /// The number of samples in a pixel, alpha included.
    pub const fn bands(self) -> usize {
        self.bands as usize
    }

    /// The number of bands other than alpha.
    pub(crate) const fn colour_bands(self) -> usize {
        self.bands() - self.alpha as usize
    }

    /// The number of bands that tell values apart: those other than alpha, unless it is the only one.
    pub(crate) fn value_bands(self) -> usize {
        self.colour_bands().max(1)
    }

    /// Whether the last band is alpha.
    pub const fn has_alpha(self) -> bool {
        self.alpha
    }

    /// Whether a pixel is one bit, so that rows hold eight to a byte.
    pub const fn is_one_bit(self) -> bool {
        self.bands == 1 && self.sample.bits() == 1
    }

    /// The length of a [`Pixel`].
    pub const fn pixel_bytes(self) -> usize {
        self.bands() * self.sample.bytes()
    }

    /// The length of a row of `width` pixels; `usize::MAX` if memory could never hold it.
    pub const fn row_bytes(self, width: u32) -> usize {
        if self.is_one_bit() { width.div_ceil(8) as usize } else { self.pixel_bytes().saturating_mul(width as usize) }
    }

    /// The pixel with these samples.
    ///
    /// # Errors
    /// If there is not one sample for each band, or one does not fit the sample type.
    pub fn pixel(self, samples: &[Sample]) -> Result<Pixel> {
        if samples.len() != self.bands() {
            return Err(Error::invalid(format!("a {self} pixel has {} samples, not {}", self.bands, samples.len())));
        }
        let stored = samples.iter().map(|&sample| {
            self.sample
                .stored(sample)
                .ok_or_else(|| Error::invalid(format!("a {} sample cannot be {sample}", self.sample)))
        });
        Ok(self.pixel_from_stored(stored.collect::<Result<Vec<_>>>()?))
    }

    /// The samples of a pixel of this format.
    pub fn samples(self, pixel: &Pixel) -> impl Iterator<Item = Sample> + '_ {
        self.stored(pixel.as_bytes()).map(move |stored| self.sample.value(stored))
    }

    /// The stored bits of each sample in some whole pixels.
    #[inline]
    pub(crate) fn stored(self, pixels: &[u8]) -> impl Iterator<Item = u64> + '_ {
        pixels.chunks_exact(self.sample.bytes()).map(move |bytes| self.sample.load(bytes))
    }

    pub(crate) fn pixel_from_stored(self, stored: impl IntoIterator<Item = u64>) -> Pixel {
        let mut bytes = smallvec::SmallVec::<[u8; 16]>::new();
        for sample in stored {
            bytes.extend_from_slice(&sample.to_le_bytes()[..self.sample.bytes()]);
        }
        Pixel::from_bytes(&bytes)
    }

    /// The pixel whose bits are all zero.
    pub(crate) fn zero(self) -> Pixel {
        self.pixel_from_stored(std::iter::repeat_n(0, self.bands()))
    }

    /// The first sample in some whole pixels that has more bits than the depth allows.
    pub(crate) fn overflowing_sample(self, pixels: &[u8]) -> Option<u64> {
        let has_spare_bits = self.sample.bits() as usize != 8 * self.sample.bytes();
        has_spare_bits.then(|| self.stored(pixels).find(|&stored| stored > self.sample.bit_mask())).flatten()
    }

    /// Refuses rows with a sample that the depth cannot hold, which would otherwise be changed silently.
    pub(crate) fn check_rows(self, rows: &[u8]) -> Result<()> {
        match (!self.is_one_bit()).then(|| self.overflowing_sample(rows)).flatten() {
            Some(sample) => {
                Err(Error::invalid(format!("a {} sample cannot be {sample}; use a deeper type", self.sample)))
            }
            None => Ok(()),
        }
    }
}

impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colour = match self.colour {
            Colour::Grey => " grey",
            Colour::Palette => " palette",
            Colour::Rgb => " RGB",
            Colour::Cmyk => " CMYK",
            Colour::None => "",
        };
        write!(f, "{}{colour}", self.sample)?;
        if self.bands() > self.colour.bands() + usize::from(self.alpha) {
            write!(f, " {}-band", self.bands)?;
        }
        f.write_str(if self.alpha { " with alpha" } else { "" })
    }
}
