//! The front over every format's writer of pages.

use std::fmt;
use std::io::Write;

use super::warnings::PageWarnings;
use crate::error::{Error, Result};
use crate::formats::sink::PageSink;
use crate::formats::writer::{array_sink, word_dropped};
use crate::formats::{Annotation, BorrowingReader, Format, WriteOptions, coco, tiff};
use crate::note::Remedy;
use crate::ops::{Options, StackEncoder};
use crate::raster::{Limits, PageInfo, StackInfo, zeroed};

/// Rows are passed on in runs of about this length, so that they stay in the processor's cache.
const STRIP_BYTES: usize = 128 << 10;

/// Writes several pages to a file of a format that [holds them](Format::holds_pages), without seeking.
///
/// A header that the stack has kept from a file of that format comes back, with whatever no longer fits put right.
/// NumPy, NIfTI and NRRD files take pages of one size and sample type, and the last two store a 1-bit sample as a byte.
/// Masks that each have an [`Annotation`] can also be written as a COCO list of results.
///
/// ```
/// use qtc::formats::{Format, ReadOptions, Reader, StackWriter};
///
/// let mut file = Vec::new();
/// let mut writer = StackWriter::new(&mut file, Format::Nrrd, &qtc::StackInfo::default(), 2, qtc::Limits::default())?;
/// for _ in 0..2 {
///     writer.write_page(None, &mut Reader::open("fixtures/land.png", &ReadOptions::default())?)?;
/// }
/// writer.finish()?;
/// assert!(file.starts_with(b"NRRD"));
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct StackWriter<W: Write> {
    sink: Sink<W>,
    format: Format,
    limits: Limits,
    pages: usize,
    written: usize,
    has_names: bool,
    is_broken: bool,
    strip: Vec<u8>,
    warnings: PageWarnings,
}

enum Sink<W> {
    Qt(Box<StackEncoder<W>>),
    Other(W, Box<dyn PageSink>),
}

impl<W: Write> StackWriter<W> {
    /// Starts a file of so many `pages`. `out` needs no buffer. A `.qt` file gets the default [`Options`].
    ///
    /// # Errors
    /// If the format holds one image, or the axes count another number of pages.
    pub fn new(out: W, format: Format, info: &StackInfo, pages: usize, limits: Limits) -> Result<Self> {
        Self::with_options(out, format, info, pages, limits, &WriteOptions::default())
    }

    /// As [`StackWriter::new`], with a choice of how the file is written.
    ///
    /// # Errors
    /// Those of [`StackWriter::new`], and if the options do not suit the format.
    pub fn with_options(
        out: W,
        format: Format,
        info: &StackInfo,
        pages: usize,
        limits: Limits,
        options: &WriteOptions,
    ) -> Result<Self> {
        options.check(format)?;
        if pages == 0 || !info.fits(pages) {
            return Err(Error::invalid(format!("{pages} pages do not make a stack with the axes {:?}", info.axes)));
        }
        let sink = match format {
            Format::Tiff => Sink::Other(out, tiff::start_stack(info, pages, limits, options)?),
            Format::Qt => Sink::Qt(Box::new(StackEncoder::new(out, info, &Options::default().limits(limits))?)),
            Format::Coco => Sink::Other(out, coco::start_stack(info, limits, options)),
            _ if format.holds_pages() => Sink::Other(out, Box::new(array_sink(format, info, Some(pages)))),
            _ => {
                let error = Error::invalid(format!("{format} holds one image, and there are {pages} pages"));
                let error = error.or(Remedy::ChooseFrame { last: None });
                return Err(error.or("write .tif, .npy, .nii, .nii.gz, .nrrd or a folder"));
            }
        };
        let (written, has_names, is_broken, strip, warnings) = Default::default();
        Ok(Self { sink, format, limits, pages, written, has_names, is_broken, strip, warnings })
    }

    /// Writes all the rows of `page` as the next page.
    ///
    /// # Errors
    /// If reading or writing fails, the format cannot hold the page, or the file has all its pages. After any but the
    /// last, the file cannot be continued.
    pub fn write_page(&mut self, name: Option<&str>, page: &mut BorrowingReader<'_>) -> Result<()> {
        if self.written == self.pages {
            return Err(Error::invalid(format!("the file was started for {} pages, and has them all", self.pages)));
        } else if std::mem::replace(&mut self.is_broken, true) {
            return Err(Error::after_failure());
        }
        let info = page.info().clone();
        match &mut self.sink {
            Sink::Qt(encoder) => {
                encoder.add_rows(PageInfo { name: name.map(Into::into), image: info }, |rows| page.read_rows(rows))?;
            }
            Sink::Other(out, sink) => {
                let (mut dropped, mut warnings) = (info.metadata.clone(), Vec::new());
                sink.start_page(&info, &mut dropped, &mut warnings)?;
                warnings.extend(word_dropped(self.format, info.format, dropped));
                self.warnings.add(self.written, name, &warnings);
                // A COCO annotation says its own name.
                let annotation = Annotation::of(&info.metadata).filter(|_| self.format == Format::Coco);
                self.has_names |= name.is_some() && name != annotation.map(|own| own.name(self.written)).as_deref();

                let (height, row_bytes) = (info.size.height as usize, info.row_bytes());
                // Packed bits may become bytes on their way.
                let step = (STRIP_BYTES / row_bytes.max(info.size.width as usize)).clamp(1, height);
                let length = self.limits.check_bytes("a strip of rows", step as u64, row_bytes)?;
                if self.strip.len() < length {
                    self.strip = zeroed(length)?;
                }
                for top in (0..height).step_by(step) {
                    let rows = &mut self.strip[..step.min(height - top) * row_bytes];
                    page.read_rows(rows)?;
                    info.format.check_rows(rows)?;
                    sink.write_rows(rows, out)?;
                }
            }
        }
        (self.written, self.is_broken) = (self.written + 1, false);
        Ok(())
    }

    /// Ends the file and flushes the output. Gives what the stack has and the file does not, in words for the user.
    ///
    /// # Errors
    /// If writing fails, or pages are missing.
    pub fn finish(self) -> Result<Vec<String>> {
        if self.written < self.pages {
            return Err(Error::invalid(format!("the last {} pages were never written", self.pages - self.written)));
        }
        let (mut out, sink) = match self.sink {
            Sink::Qt(encoder) => return encoder.finish().map(|_| Vec::new()),
            Sink::Other(out, sink) => (out, sink),
        };
        let mut warnings = self.warnings.sentences(self.pages);
        let mut dropped = sink.finish(&mut out, &mut warnings)?;
        out.flush()?;
        // A format can hold its own records, so those that are left describe other pages than these.
        let own = format!("{}:", self.format).to_lowercase();
        let extras = Vec::from_iter(dropped.extras.extract_if(.., |extra| extra.name.starts_with(&own)));
        let stale = StackInfo { extras, ..StackInfo::default() }.name_parts().join(", ");
        warnings.extend(
            (!stale.is_empty()).then(|| {
                format!("these pages are written without the stack's {stale}, which cannot be made to fit them")
            }),
        );
        let mut lost = dropped.name_parts();
        lost.extend(self.has_names.then(|| "names of pages".into()));
        if !lost.is_empty() {
            let (format, lost) = (self.format, lost.join(", "));
            warnings.push(format!("{format} cannot hold the stack's {lost}; a .qt file keeps everything"));
        }
        warnings.extend(dropped.scale_warning());
        Ok(warnings)
    }
}

impl<W: Write> fmt::Debug for StackWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StackWriter").field("pages_left", &(self.pages - self.written)).finish_non_exhaustive()
    }
}
