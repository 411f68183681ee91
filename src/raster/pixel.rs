//! The value of one pixel, across its bands.

use smallvec::SmallVec;

/// The samples of one pixel, little-endian, as they lie in a row. A 1-bit pixel is one byte, 0 or 1.
///
/// Two pixels are equal when their bits are, so a NaN equals itself. [`PixelFormat`](crate::PixelFormat) makes
/// pixels from numbers and reads them back.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pixel(SmallVec<[u8; 16]>);

impl Pixel {
    /// The pixel that these bytes store.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(SmallVec::from_slice(bytes))
    }

    /// The bytes that store the pixel.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}
