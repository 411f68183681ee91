//! How a mask looks as an image, so that a result can be written as its operand was.

use std::io::{Read, Seek};

use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::Size;
use crate::mask::{Foreground, Polarity};
use crate::raster::{ImageInfo, Metadata, Pixel, PixelFormat};

/// All that a mask's file holds besides the [`Mask`](crate::Mask): pixel format, clear and set values, and metadata.
///
/// The default is a 1-bit image, white where it is set.
#[derive(Debug, Clone, PartialEq)]
pub struct MaskForm {
    format: PixelFormat,
    /// Clear, then set.
    pub(super) values: [Pixel; 2],
    metadata: Metadata,
}

impl MaskForm {
    /// A 1-bit image that keeps the georeferencing, resolution and orientation of `metadata`.
    pub fn one_bit(metadata: &Metadata) -> Self {
        Self {
            format: PixelFormat::BILEVEL,
            values: [0, 1].map(|bit| Pixel::from_bytes(&[bit])),
            metadata: metadata.placement(),
        }
    }

    /// The form of an image whose values have this meaning.
    pub(super) fn of(info: &ImageInfo, polarity: &Polarity) -> Self {
        let mut metadata = info.metadata.clone();
        if let Some((index, colour)) = polarity.new_colour {
            metadata.palette.resize(metadata.palette.len().max(index + 1), colour);
            metadata.palette[index] = colour;
        }
        Self { format: info.format, values: polarity.values.clone(), metadata }
    }

    pub(crate) fn info(&self, size: Size) -> ImageInfo {
        ImageInfo { size, format: self.format, metadata: self.metadata.clone() }
    }
}

impl Default for MaskForm {
    fn default() -> Self {
        Self::one_bit(&Metadata::default())
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// The form in which [`Mask::write_as`](crate::Mask::write_as) writes a mask like this file. No tile is read.
    ///
    /// # Errors
    /// If the image is not a mask, or `foreground` names neither of its two values.
    pub fn mask_form(&mut self, foreground: Option<&Foreground>) -> Result<MaskForm> {
        self.polarity(foreground).map(|polarity| MaskForm::of(self.info(), &polarity))
    }
}
