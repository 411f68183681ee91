//! What a caller asks of a writer.

use super::Format;
use crate::error::{Error, Result};
use crate::note::Remedy;
use crate::raster::PixelFormat;

/// How the pixels of a TIFF are compressed. None of these changes a sample or the polarity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// The samples as they are.
    None,
    /// Deflate, after a predictor where one suits the samples.
    Deflate,
    /// CCITT Group 4, the fax coding of ITU-T T.6, which holds 1-bit pixels only.
    Group4,
}

impl Compression {
    pub(super) fn holds(self, pixels: PixelFormat) -> bool {
        self != Self::Group4 || pixels.is_one_bit()
    }
}

/// How to write an image file. Start from `WriteOptions::default()`.
///
/// ```
/// use qtc::formats::{Compression, Format, ReadOptions, Reader, WriteOptions, Writer};
///
/// let mut page = Reader::open("fixtures/page.png", &ReadOptions::default().binarize(None))?;
/// let options = WriteOptions::default().compression(Compression::Group4);
/// let mut writer = Writer::with_options(Vec::new(), Format::Tiff, page.info(), &options)?;
/// page.for_each_strip(|rows| writer.write_rows(rows))?;
/// assert!(writer.finish()?.starts_with(b"II"));
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct WriteOptions {
    pub(super) compression: Option<Compression>,
    pub(super) lists_counts: bool,
}

impl WriteOptions {
    /// Chooses the compression of a TIFF. Without this, a 1-bit page that came from a fax coding is Group 4, and any
    /// other is Deflate.
    #[must_use]
    pub fn compression(mut self, compression: Compression) -> Self {
        self.compression = Some(compression);
        self
    }

    /// Writes the counts of COCO run lengths as a list of numbers, and not as a string. Other formats ignore this.
    #[must_use]
    pub fn list_counts(mut self, lists_counts: bool) -> Self {
        self.lists_counts = lists_counts;
        self
    }

    /// Tells, before any work is done, whether a file of this format can be written so.
    ///
    /// # Errors
    /// If a compression is chosen and the format is not TIFF.
    pub fn check(&self, format: Format) -> Result<()> {
        if self.compression.is_some() && format != Format::Tiff {
            let error = Error::invalid(format!("only TIFF has a choice of compression, and this would be {format}"));
            return Err(error.or(Remedy::WriteTiff).or(Remedy::LeaveOutCompression));
        }
        Ok(())
    }

    /// Whether the chosen compression can hold such pixels.
    pub(super) fn check_pixels(&self, pixels: PixelFormat) -> Result<()> {
        if self.compression.is_some_and(|compression| !compression.holds(pixels)) {
            let error = Error::invalid(format!("Group 4 holds only 1-bit pixels, and these are {pixels}"));
            return Err(error.or(Remedy::LeaveOutCompression).or(Remedy::MakeOneBit));
        }
        Ok(())
    }
}
