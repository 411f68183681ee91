//! How a mask looks as an image, so that a result can be written as its operand was.

use std::io::{Read, Seek};

use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::Size;
use crate::mask::{BYTE_NODATA, Foreground, Mask, Polarity, is_nodata};
use crate::raster::records::Change;
use crate::raster::{Colour, ImageInfo, Metadata, Pixel, PixelFormat, SampleType};

/// All that a mask's file holds besides the [`Mask`](crate::Mask): pixel format, clear and set values, and metadata.
///
/// The default is a 1-bit image, white where it is set.
#[derive(Debug, Clone, PartialEq)]
pub struct MaskForm {
    pub(super) format: PixelFormat,
    /// Clear, then set.
    pub(super) values: [Pixel; 2],
    metadata: Metadata,
    /// The pixels that are written as nodata, and their value.
    pub(super) nodata: Option<(Mask, Pixel)>,
    /// What metadata of the image would not be true of another mask, and is left out.
    pub(super) loss: Option<String>,
}

impl MaskForm {
    /// A 1-bit image that keeps the georeferencing, resolution and orientation of `metadata`.
    pub fn one_bit(metadata: &Metadata) -> Self {
        Self {
            format: PixelFormat::BILEVEL,
            values: [0, 1].map(|bit| Pixel::from_bytes(&[bit])),
            metadata: metadata.placement(),
            nodata: None,
            loss: None,
        }
    }

    /// The form of an image whose values have this meaning.
    pub(super) fn of(info: &ImageInfo, polarity: &Polarity) -> Self {
        let mut metadata = info.metadata.clone();
        if let Some((index, colour)) = polarity.new_colour {
            metadata.palette.resize(metadata.palette.len().max(index + 1), colour);
            metadata.palette[index] = colour;
        }
        let loss = metadata.follow(Change::Values);
        Self { format: info.format, values: polarity.values.clone(), metadata, nodata: None, loss }
    }

    /// The form of the first operand. If that has no set value, it takes the first that another has, except that the
    /// 1 of a 1-bit image is no choice of a value.
    pub(super) fn of_result<'a>(
        mut operands: impl Iterator<Item = (&'a Polarity, &'a ImageInfo)>,
        foreground: Option<&Foreground>,
    ) -> Self {
        let Some((first, info)) = operands.next() else { return Self::default() };
        let lender = operands.find(|(other, info)| !first.has[1] && other.has[1] && info.format.sample().bits() > 1);
        let borrowed = lender.and_then(|lender| first.set_like(info, lender, foreground));
        Self::of(info, borrowed.as_ref().unwrap_or(first))
    }

    /// Names the image's metadata that might not be true of another mask, and so is left out, in words for the user.
    pub fn warnings(&self) -> &[String] {
        self.loss.as_slice()
    }

    /// Writes nodata at these pixels, whether the mask is set there or not.
    ///
    /// A form that has no nodata value apart from its clear and set ones becomes 8-bit grey: 0 for the darker of
    /// those, 1 for the lighter, and 255 for nodata.
    #[must_use]
    pub fn with_nodata(mut self, pixels: Mask) -> Self {
        let value = self.make_room_for_nodata([]);
        Self { nodata: Some((pixels, value)), ..self }
    }

    /// Gives the pixel for nodata: the form's own value, or else the first of `others` that suits it, or else as in
    /// [`MaskForm::with_nodata`].
    pub(super) fn make_room_for_nodata(&mut self, others: impl IntoIterator<Item = String>) -> Pixel {
        let mut info = self.info(Size::new(1, 1));
        for text in info.metadata.nodata.take().into_iter().chain(others) {
            info.metadata.nodata = Some(text);
            let is_listed = |&stored: &u64| match self.format.colour() {
                Colour::Palette => stored < info.metadata.palette.len() as u64,
                _ => info.metadata.max_value.is_none_or(|most| stored <= most),
            };
            let is_free = self.values[0] != self.values[1] && !self.values.iter().any(|value| is_nodata(&info, value));
            if let Some(stored) = info.stored_nodata().filter(is_listed).filter(|_| is_free) {
                self.metadata = info.metadata;
                return self.format.pixel_from_stored(std::iter::repeat_n(stored, self.format.bands()));
            }
        }
        info.metadata.nodata = None;
        let is_reversed = Polarity::reads_as(&info, &[self.values[1].clone(), self.values[0].clone()], None);
        self.format = PixelFormat::grey(SampleType::U8);
        self.values = [is_reversed, !is_reversed].map(|bit| Pixel::from_bytes(&[bit.into()]));
        self.metadata = self.metadata.placement();
        self.metadata.nodata = Some(BYTE_NODATA.to_string());
        Pixel::from_bytes(&[BYTE_NODATA])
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
