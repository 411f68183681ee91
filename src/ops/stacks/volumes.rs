//! Stacks as octrees, and octrees as stacks.

use std::io::{Cursor, Empty, Read, Seek, Write};

use super::MaskReading;
use crate::container::{Decoder, StackDecoder};
use crate::error::{Error, Result};
use crate::mask::{Foreground, Mask, Volume};
use crate::ops::{MaskForm, Options, Report, StackEncoder};
use crate::raster::StackInfo;

impl<R: Read + Seek> StackDecoder<R> {
    /// The set voxels, by the rule of [`Mask::from_raster`] for the values of all pages together.
    ///
    /// # Errors
    /// If there is a fourth axis, and as for [`StackDecoder::read_volume_at`].
    pub fn read_volume(&mut self, foreground: Option<&Foreground>) -> Result<Volume> {
        match self.volume_count() {
            1 => self.read_volume_at(0, foreground),
            count => Err(self.blame(Error::invalid(format!("the stack has {count} volumes; read one of them")))),
        }
    }

    /// Like [`StackDecoder::read_volume`], for one of [several volumes](StackDecoder::volume_count), counting from 0.
    ///
    /// # Errors
    /// If there is no such volume, the pages are damaged, differ in size or are not a mask, `foreground` names neither of
    /// their two values, or the volume would take more memory than the limits allow.
    pub fn read_volume_at(&mut self, number: usize, foreground: Option<&Foreground>) -> Result<Volume> {
        let mut reading = MaskReading::new(self)?;
        self.gather_volume(number, |stack, page| reading.page(stack, page)?.read_mask(foreground))
    }

    /// The volume of the mask that `read` makes of each of its pages.
    pub(crate) fn gather_volume(
        &mut self,
        number: usize,
        mut read: impl FnMut(&mut Self, usize) -> Result<Mask>,
    ) -> Result<Volume> {
        self.volume_size()?.check().map_err(|error| self.blame(error))?;
        let (mut masks, mut bytes) = (Vec::new(), 0);
        for page in self.pages_of_volume(number)? {
            let mask = read(self, page)?;
            bytes += (size_of::<Mask>() + mask.cell_bytes()) as u64;
            self.limits.check_bytes("the volume", bytes, 1).map_err(|error| self.blame(error))?;
            masks.push(mask);
        }
        Volume::from_masks(&masks, self.limits).map_err(|error| self.blame(error))
    }
}

impl Volume {
    /// Writes a stack of 1-bit pages, with the axes, affine and records of `info`.
    ///
    /// # Errors
    /// If the volume has no voxels, the axes count another number of pages, the options are progressive, or writing
    /// fails.
    pub fn write(&self, out: impl Write, info: &StackInfo, options: &Options) -> Result<Report> {
        let (mut encoder, form) = (StackEncoder::new(out, info, options)?, MaskForm::default());
        for mask in (0..self.size().check()?.depth).filter_map(|z| self.slice(z)) {
            encoder
                .add_decoder(None, &mut Decoder::<Empty>::from_mask_as(&mask, &form, options.limits, usize::MAX)?)?;
        }
        encoder.finish()
    }

    /// The bytes of the `.qt` file that [`Volume::write`] makes by default, or none where that fails: for a volume of no
    /// voxels, or one whose pages are over the default [`Limits`](crate::Limits).
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = Vec::new();
        self.write(&mut file, &StackInfo::default(), &Options::default()).map_or(Vec::new(), |_| file)
    }

    /// The volume in the bytes of a stack, as [`StackDecoder::read_volume`] reads it by default.
    ///
    /// # Errors
    /// If the bytes are not a stack, and as for [`StackDecoder::read_volume`].
    pub fn from_bytes(file: &[u8]) -> Result<Self> {
        StackDecoder::new(Cursor::new(file))?.reading_ahead().read_volume(None)
    }
}
