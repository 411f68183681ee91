//! A whole image in memory. The unused bits at the end of a 1-bit row are zero, so equal images compare equal.

use std::fmt;

use bitvec::prelude::{BitSlice, Msb0};

use super::{ImageInfo, Metadata, Pixel, PixelFormat};
use crate::error::{Error, Result};
use crate::geometry::Size;

/// An image in memory: its rows from top to bottom, laid out as [`PixelFormat`] describes, and its metadata.
///
/// ```
/// use qtc::{ImageInfo, PixelFormat, Raster, SampleType};
///
/// let info = ImageInfo::new(3, 2, PixelFormat::grey(SampleType::U8));
/// let raster = Raster::new(info, vec![0, 0, 7, 0, 7, 7])?;
/// assert_eq!(raster.pixel(2, 0).unwrap().as_bytes(), [7]);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Raster {
    info: ImageInfo,
    rows: Vec<u8>,
}

impl Raster {
    /// An image from its description and the bytes of all its rows.
    ///
    /// # Errors
    /// If the image is empty or too large, `rows` has the wrong length, or a sample is too large for the depth.
    pub fn new(info: ImageInfo, mut rows: Vec<u8>) -> Result<Self> {
        info.check()?;
        let wanted = info.row_bytes() as u128 * u128::from(info.size.height);
        if rows.len() as u128 != wanted {
            let ImageInfo { size, format, .. } = info;
            return Err(Error::invalid(format!("a {size} {format} image takes {wanted} bytes, not {}", rows.len())));
        }
        info.format.check_rows(&rows)?;
        if info.format.is_one_bit() {
            let used = u8::MAX << (info.size.width.wrapping_neg() % 8);
            rows.iter_mut().skip(info.row_bytes() - 1).step_by(info.row_bytes()).for_each(|last| *last &= used);
        }
        Ok(Self { info, rows })
    }

    /// Size, pixel format and metadata.
    pub fn info(&self) -> &ImageInfo {
        &self.info
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.info.size
    }

    /// What a pixel is made of.
    pub fn format(&self) -> PixelFormat {
        self.info.format
    }

    /// The metadata, to change.
    pub fn metadata_mut(&mut self) -> &mut Metadata {
        &mut self.info.metadata
    }

    /// All rows, from top to bottom.
    pub fn as_bytes(&self) -> &[u8] {
        &self.rows
    }

    /// All rows, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.rows
    }

    /// The bytes of row `y`, or `None` below the image.
    pub fn row(&self, y: u32) -> Option<&[u8]> {
        self.rows.chunks_exact(self.info.row_bytes()).nth(y as usize)
    }

    /// Row `y` of a 1-bit image, a bit for each pixel; `None` for another format or below the image.
    pub fn bit_row(&self, y: u32) -> Option<&BitSlice<u8, Msb0>> {
        let row = self.row(y).filter(|_| self.format().is_one_bit())?;
        Some(&BitSlice::from_slice(row)[..self.size().width as usize])
    }

    /// The pixel at (`x`, `y`), or `None` outside the image.
    pub fn pixel(&self, x: u32, y: u32) -> Option<Pixel> {
        match self.bit_row(y) {
            Some(bits) => bits.get(x as usize).map(|bit| Pixel::from_bytes(&[u8::from(*bit)])),
            None => self.row(y)?.chunks_exact(self.format().pixel_bytes()).nth(x as usize).map(Pixel::from_bytes),
        }
    }
}

impl fmt::Debug for Raster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Raster").field("info", &self.info).finish_non_exhaustive()
    }
}
