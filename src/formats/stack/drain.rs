//! All of a reader's pages, to a `.qt` file or to another format.

use std::io::Write;

use super::{StackReader, StackWriter};
use crate::error::Result;
use crate::formats::{Format, Reader, WriteOptions};
use crate::geometry::Size;
use crate::note::Note;
use crate::ops::{Options, Report, StackEncoder};
use crate::raster::{PageInfo, zeroed};
use crate::threads::{on_all_cores, thread_count};

/// The pages that are read side by side take at most this much memory, and one page more.
const BATCH_BYTES: u64 = 32 << 20;
/// Each may be an open file, and some systems allow a process just 256.
const BATCH_PAGES: usize = 64;

/// A page that is open.
pub(super) struct Page {
    pub number: usize,
    pub name: Option<String>,
    pub rows: Reader,
}

impl Page {
    fn bytes(&self) -> u64 {
        let info = self.rows.info();
        (info.row_bytes() as u64).saturating_mul(info.size.height.into())
    }

    fn info(&self) -> PageInfo {
        PageInfo { name: self.name.clone(), image: self.rows.info().clone() }
    }
}

impl StackReader {
    /// Writes every page to a `.qt` file, as [`StackEncoder`] does. `on_page` is told the size of each that is done.
    ///
    /// # Errors
    /// Those of [`StackReader::page`] and of [`StackEncoder`].
    pub fn encode(&mut self, mut out: impl Write, options: &Options, mut on_page: impl FnMut(Size)) -> Result<Report> {
        self.encode_to(&mut out, options, &mut on_page)
    }

    fn encode_to(&mut self, out: &mut dyn Write, options: &Options, on_page: &mut dyn FnMut(Size)) -> Result<Report> {
        let mut info = self.info().clone();
        if options.may_lose() {
            self.stack.remarks.extend(info.scale_warning());
            info = info.for_changed_values();
        }
        let (mut encoder, mut next) = (StackEncoder::new(out, &info, options)?, 0);
        while next < self.page_count() {
            let batch = self.open_batch(&mut next)?;
            let most_bytes = if batch.len() == 1 { 0 } else { BATCH_BYTES.min(self.limits().max_bytes) };
            // A page that is alone or large streams through the encoder's own buffer.
            let read = on_all_cores(batch, |mut page| -> Result<_> {
                let mut bytes = zeroed(if page.bytes() <= most_bytes { page.bytes() as usize } else { 0 })?;
                page.rows.read_rows(&mut bytes).map(|()| (page, bytes))
            });
            for read in read {
                let (mut page, bytes) = read?;
                match bytes.is_empty() {
                    true => encoder.add_rows(page.info(), |rows| page.rows.read_rows(rows))?,
                    false => encoder.add_bytes(page.info(), &bytes)?,
                }
                self.keep_notes(page.rows.notes());
                on_page(page.rows.info().size);
            }
        }
        encoder.finish()
    }

    /// Writes every page to a file of this format, as [`StackWriter`] does, and gives its warnings. `on_page` is told the
    /// size of each page that is done.
    ///
    /// # Errors
    /// Those of [`StackReader::page`] and of [`StackWriter`].
    pub fn write(&mut self, out: impl Write, format: Format, on_page: impl FnMut(Size)) -> Result<Vec<String>> {
        self.write_with_options(out, format, &WriteOptions::default(), on_page)
    }

    /// As [`StackReader::write`], with a choice of how the file is written.
    ///
    /// # Errors
    /// Those of [`StackReader::write`], and if the options do not suit the format or a page.
    pub fn write_with_options(
        &mut self,
        mut out: impl Write,
        format: Format,
        options: &WriteOptions,
        mut on_page: impl FnMut(Size),
    ) -> Result<Vec<String>> {
        self.write_to(&mut out, format, options, &mut on_page)
    }

    fn write_to(
        &mut self,
        out: &mut dyn Write,
        format: Format,
        options: &WriteOptions,
        on_page: &mut dyn FnMut(Size),
    ) -> Result<Vec<String>> {
        let mut writer =
            StackWriter::with_options(out, format, self.info(), self.page_count(), self.limits(), options)?;
        for page in 0..self.page_count() {
            let (name, mut rows) = self.named_page(page)?;
            writer.write_page(name.as_deref(), &mut rows)?;
            self.keep_notes(rows.notes());
            on_page(rows.info().size);
        }
        writer.finish()
    }

    /// Opens the pages from `next` on that are worth reading side by side, which is at least one.
    pub(super) fn open_batch(&mut self, next: &mut usize) -> Result<Vec<Page>> {
        let is_serial = thread_count() == 1 || self.stack.source.is_one_stream();
        let (mut batch, mut bytes) = (Vec::new(), 0u64);
        while *next < self.page_count() && bytes < BATCH_BYTES && batch.len() < if is_serial { 1 } else { BATCH_PAGES }
        {
            let (name, rows) = self.named_page(*next)?;
            let page = Page { number: *next, name, rows };
            (*next, bytes) = (*next + 1, bytes.saturating_add(page.bytes()));
            batch.push(page);
        }
        Ok(batch)
    }

    fn keep_notes(&mut self, notes: Vec<Note>) {
        /// Notes that differ from page to page are of no use beyond the first few.
        const MOST_KEPT: usize = 16;
        for note in notes {
            match self.notes.iter().position(|(known, _)| *known == note) {
                Some(place) => self.notes[place].1 += 1,
                None if self.notes.len() < MOST_KEPT => self.notes.push((note, 1)),
                None => {}
            }
        }
    }
}
