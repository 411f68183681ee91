//! Everything about an image except its pixels.

use super::{Metadata, PixelFormat, Sample};
use crate::error::{Error, Result};
use crate::geometry::Size;

/// An image's size, pixel format and metadata: what a reader knows before it has read a pixel.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ImageInfo {
    /// Width and height.
    pub size: Size,
    /// What a pixel is made of.
    pub format: PixelFormat,
    /// Palette, colour profile, georeferencing and the like.
    pub metadata: Metadata,
}

impl ImageInfo {
    /// An image with no metadata.
    pub fn new(width: u32, height: u32, format: PixelFormat) -> Self {
        Self { size: Size::new(width, height), format, metadata: Metadata::default() }
    }

    /// The length of one row.
    pub fn row_bytes(&self) -> usize {
        self.format.row_bytes(self.size.width)
    }

    /// The stored bits of the nodata sample, if there is one and the sample type can hold it.
    pub(crate) fn stored_nodata(&self) -> Option<u64> {
        let sample: Sample = self.metadata.nodata.as_deref()?.parse().ok()?;
        self.format.sample().stored(sample)
    }

    /// Refuses a description that no image can have.
    pub(crate) fn check(&self) -> Result<()> {
        self.size.check()?;
        if let Some(key) = self.metadata.transparent.as_ref().map(|key| key.as_bytes())
            && (key.len() != self.format.pixel_bytes() || self.format.overflowing_sample(key).is_some())
        {
            return Err(Error::invalid(format!("the transparent value is not a {} pixel", self.format)));
        }
        Ok(())
    }
}
