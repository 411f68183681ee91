//! The pages of a file that is being written. The header points at directories that list every strip's length, and the
//! output cannot seek, so the compressed strips wait here until the last row.

use std::io::{self, Seek, Write};
use std::ops::Range;

use tempfile::SpooledTempFile;

use super::directory::Field;
use super::serialise::{Head, Tags};
use super::tags;
use crate::error::{Error, Result};

/// A longer spool moves to a temporary file.
const MEMORY_BYTES: usize = 4 << 20;

pub struct Spool {
    pub is_big_endian: bool,
    strips: SpooledTempFile,
    length: u64,
    /// Each directory, and where its strips lie in the spool.
    pages: Vec<(Tags, Vec<Range<u64>>)>,
}

impl Spool {
    pub fn new(is_big_endian: bool) -> Self {
        Self { is_big_endian, strips: SpooledTempFile::new(MEMORY_BYTES), length: 0, pages: Vec::new() }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Adds a strip or a part of one, and gives its place.
    pub fn append(&mut self, strip: &[u8]) -> Result<Range<u64>> {
        self.strips.write_all(strip).map_err(|cause| {
            let advice = format!("cannot keep the TIFF's strips in a temporary file ({cause}); set TMPDIR elsewhere");
            Error::from(io::Error::new(cause.kind(), advice))
        })?;
        self.length += strip.len() as u64;
        Ok(self.length - strip.len() as u64..self.length)
    }

    pub fn add_page(&mut self, tags: Tags, strips: Vec<Range<u64>>) {
        self.pages.push((tags, strips));
    }

    pub fn finish(mut self, out: &mut dyn Write) -> Result<()> {
        out.write_all(&self.head())?;
        self.strips.rewind()?;
        io::copy(&mut self.strips, out)?;
        Ok(())
    }

    /// All that goes ahead of the strips: a BigTIFF's, if the file will pass 4 GiB.
    fn head(&mut self) -> Vec<u8> {
        let is_classic = self.head_for(4, 0).len() as u64 + self.length <= u32::MAX.into()
            && !self.pages.iter().any(|(tags, _)| tags.need_bigtiff());
        let offset_bytes = if is_classic { 4 } else { 8 };
        let start = self.head_for(offset_bytes, 0).len();
        self.head_for(offset_bytes, start as u64)
    }

    /// The head for strips that begin at `start`.
    fn head_for(&mut self, offset_bytes: usize, start: u64) -> Vec<u8> {
        let mut head = Head::new(offset_bytes, self.is_big_endian);
        let kind = if offset_bytes == 8 { tags::LONG8 } else { tags::LONG };
        for (page, strips) in &mut self.pages {
            page.fields.extend([
                (tags::STRIP_OFFSETS, Field::numbers(kind, strips.iter().map(|strip| start + strip.start))),
                (tags::STRIP_BYTE_COUNTS, Field::numbers(kind, strips.iter().map(|strip| strip.end - strip.start))),
            ]);
            head.add_page(page);
        }
        head.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::super::directory::File;
    use super::*;

    #[test]
    fn a_file_becomes_a_bigtiff_when_it_passes_four_gibibytes() {
        for (length, version) in [(1 << 30, 42), (2 << 30, 43)] {
            let mut spool = Spool { length: 3 * length, ..Spool::new(false) };
            spool.add_page(Tags::default(), (0..3).map(|strip| strip * length..(strip + 1) * length).collect());
            let head = spool.head();
            let start = head.len() as u64;
            assert_eq!(head[2], version);
            let input: crate::formats::source::Input = io::BufReader::new(Box::new(io::Cursor::new(head)));
            let (file, first) = File::open(input, Default::default()).unwrap();
            let offsets = file.directory_at(first).unwrap().0.numbers(tags::STRIP_OFFSETS).unwrap();
            assert_eq!(offsets, [start, start + length, start + 2 * length]);
        }
    }
}
