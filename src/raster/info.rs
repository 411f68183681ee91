//! Everything about an image except its pixels.

use super::{Metadata, PixelFormat, Sample, SampleKind};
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

    /// The stored bits of the nodata sample, if there is one and the sample type can hold it. They are for
    /// writing nodata; [`ImageInfo::nodata`] recognises it.
    pub(crate) fn stored_nodata(&self) -> Option<u64> {
        let sample: Sample = self.metadata.nodata.as_deref()?.parse().ok()?;
        self.format.sample().stored(sample)
    }

    /// The sample of full intensity.
    pub(crate) fn full_scale(&self) -> Sample {
        let sample = self.format.sample();
        let largest = match sample.kind() {
            SampleKind::Float => return Sample::Float(1.0),
            SampleKind::Signed => sample.bit_mask() >> 1,
            SampleKind::Unsigned => sample.bit_mask(),
        };
        Sample::Unsigned(self.metadata.max_value.unwrap_or(largest).clamp(1, largest))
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
