//! How much a file may make us allocate or write. A few bytes of quadtree can describe a vast image.

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::note::Remedy;

/// Bounds on what reading a file, or computing on one, may cost. Start from `Limits::default()` and set fields.
///
/// ```
/// let mut limits = qtc::Limits::default();
/// limits.max_bytes = 1 << 20;
/// let refusal = qtc::Mask::full(100_000, 100_000).to_raster(limits).unwrap_err();
/// assert_eq!(refusal.kind(), qtc::ErrorKind::Limit);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Limits {
    /// The most bytes for any one thing held in memory: a decoded image, a strip of rows, metadata. 2 GiB by default.
    pub max_bytes: u64,
    /// The most pixels to produce as dense rows, in memory or as a stream, over all of a stack's pages. 2^34 by default.
    pub max_pixels: u64,
    /// The most pages in a stack. 2^24 by default.
    pub max_pages: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_bytes: 2 << 30, max_pixels: 1 << 34, max_pages: 1 << 24 }
    }
}

impl Limits {
    /// The length of `count` items of `item_bytes`, if the limit allows it. `what` names them in the message.
    pub(crate) fn check_bytes(&self, what: &str, count: u64, item_bytes: usize) -> Result<usize> {
        let bytes = u128::from(count) * item_bytes as u128;
        usize::try_from(bytes).ok().filter(|_| bytes <= self.max_bytes.into()).ok_or_else(|| {
            let most = self.max_bytes;
            Error::limit(format!("{what} would take {bytes} bytes of memory, over the limit of {most}"))
                .or(Remedy::RaiseMaxBytes)
        })
    }

    pub(crate) fn check_pages(&self, pages: u64) -> Result<usize> {
        usize::try_from(pages).ok().filter(|_| pages <= self.max_pages).ok_or_else(|| {
            let most = self.max_pages;
            Error::limit(format!("the stack has {pages} pages, over the limit of {most}")).or(Remedy::RaiseMaxPages)
        })
    }

    /// Checks the sum of the pixels of a stack's pages.
    pub(crate) fn check_total_pixels(&self, pixels: u128) -> Result<()> {
        if pixels > self.max_pixels.into() {
            let cause = format!("the pages have {pixels} pixels, over the limit of {}", self.max_pixels);
            return Err(Error::limit(cause).or(Remedy::RaiseMaxPixels));
        }
        Ok(())
    }

    pub(crate) fn check_pixels(&self, size: Size) -> Result<()> {
        if size.area() > self.max_pixels {
            let (area, most) = (size.area(), self.max_pixels);
            let cause = format!("{size} is {area} pixels, over the limit of {most} for dense output");
            return Err(Error::limit(cause).or(Remedy::RaiseMaxPixels));
        }
        Ok(())
    }
}

/// `length` zero bytes, or an error where `vec!` would abort. Pages stay untouched until they are written.
pub(crate) fn zeroed(length: usize) -> Result<Vec<u8>> {
    bytemuck::allocation::try_zeroed_vec(length)
        .map_err(|()| Error::limit(format!("there is not enough memory for {length} bytes")))
}
