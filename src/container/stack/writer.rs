//! Lays out a stack from coded groups, in one pass and without seeking.

use std::io::Write;

use super::contents::Contents;
use super::directory::DirectoryWriter;
use super::front::Front;
use crate::coding::bytes::put_counted;
use crate::coding::{Coded, Effort};
use crate::container::chunks;
use crate::error::Result;
use crate::geometry::Size;
use crate::raster::{Metadata, PageInfo, PixelFormat, StackInfo};

/// A reader parses a whole directory to find one page, so a chapter is short.
const CHAPTER_GROUPS: usize = 64;
const CHAPTER_NAMES: usize = 256;
/// A chapter waits in memory until its directory is whole.
const CHAPTER_BYTES: usize = 4 << 20;

pub(crate) struct CodedGroup {
    pub size: Size,
    pub format: PixelFormat,
    pub pages: u64,
    /// One for each page, or none.
    pub names: Vec<String>,
    /// For each run of pages with one metadata: their number, and its chunks.
    pub(super) chunks: Vec<(u64, Vec<u8>)>,
    /// In raster order.
    pub piles: Vec<Coded>,
    last_metadata: Metadata,
}

impl CodedGroup {
    /// A group for pages like this one, with none of them and no piles yet.
    pub fn new(like: &PageInfo) -> Self {
        let (size, format, last_metadata) = (like.image.size, like.image.format, Metadata::default());
        Self { size, format, pages: 0, names: Vec::new(), chunks: Vec::new(), piles: Vec::new(), last_metadata }
    }

    pub fn add_page(&mut self, PageInfo { name, image }: PageInfo) {
        self.pages += 1;
        self.names.extend(name);
        match self.chunks.last_mut() {
            Some((pages, _)) if image.metadata == self.last_metadata => *pages += 1,
            _ => self.chunks.push((1, chunks::write(&image.metadata, &[]))),
        }
        self.last_metadata = image.metadata;
    }

    /// Takes in the next group, if both are the same blank page over and over.
    fn absorb(&mut self, next: &Self) -> bool {
        let is_blank = |group: &Self| group.names.is_empty() && group.chunks.len() == 1;
        let repeats = is_blank(self)
            && is_blank(next)
            && (self.size, self.format, &self.chunks[0].1, &self.piles)
                == (next.size, next.format, &next.chunks[0].1, &next.piles)
            && self.piles.iter().all(|pile| matches!(pile, Coded::Uniform(_)));
        if repeats {
            self.pages += next.pages;
            self.chunks[0].0 = self.pages;
        }
        repeats
    }

    fn mixed_piles(&self) -> impl Iterator<Item = &[u8]> {
        self.piles.iter().filter_map(|pile| if let Coded::Mixed(bytes) = pile { Some(&bytes[..]) } else { None })
    }
}

/// The caller keeps the output, and passes the same one to every call.
pub(crate) struct StackWriter {
    front: Front,
    contents: Contents,
    chapter: Vec<CodedGroup>,
    chapter_bytes: usize,
    /// Bytes not yet passed on. At first the header, so that a small file is one write.
    buffer: Vec<u8>,
    written_bytes: u64,
}

impl StackWriter {
    pub fn new(info: &StackInfo, effort: Effort) -> Self {
        let front = Front::new(info, effort);
        let buffer = front.bytes.clone();
        Self { front, contents: Contents::default(), chapter: Vec::new(), chapter_bytes: 0, buffer, written_bytes: 0 }
    }

    pub fn push(&mut self, group: CodedGroup, out: &mut dyn Write) -> Result<()> {
        if self.chapter.last_mut().is_some_and(|last| last.absorb(&group)) {
            return Ok(());
        }
        let names: usize = self.chapter.iter().map(|group| group.names.len()).sum();
        if self.chapter.len() == CHAPTER_GROUPS || names >= CHAPTER_NAMES || self.chapter_bytes >= CHAPTER_BYTES {
            self.end_chapter();
            self.flush(out)?;
        }
        self.chapter_bytes +=
            group.mixed_piles().chain(group.chunks.iter().map(|run| &run.1[..])).map(<[u8]>::len).sum::<usize>();
        self.chapter.push(group);
        Ok(())
    }

    fn end_chapter(&mut self) {
        let (groups, start) = (std::mem::take(&mut self.chapter), self.offset());
        let (mut directory, mut counted) = (DirectoryWriter::default(), Vec::new());
        groups.iter().for_each(|group| directory.add(group));
        put_counted(&mut counted, &directory.bytes);
        self.add_part(&counted);
        groups.iter().flat_map(CodedGroup::mixed_piles).for_each(|pile| self.add_part(pile));
        let names = groups.iter().flat_map(|group| &group.names).map(String::as_bytes);
        let bounds = [names.clone().min(), names.max()].map(Option::unwrap_or_default);
        self.contents.add(groups.iter().map(|group| group.pages as usize).sum(), start..self.offset(), bounds);
        self.chapter_bytes = 0;
    }

    fn offset(&self) -> u64 {
        self.written_bytes + self.buffer.len() as u64
    }

    fn add_part(&mut self, part: &[u8]) {
        let checksum = self.front.seal.of(self.offset(), part);
        self.buffer.extend_from_slice(part);
        self.buffer.extend(checksum);
    }

    fn flush(&mut self, out: &mut dyn Write) -> Result<()> {
        out.write_all(&self.buffer)?;
        self.written_bytes = self.offset();
        self.buffer.clear();
        Ok(())
    }

    /// Ends a file that has at least one group, and gives its length.
    pub fn finish(mut self, out: &mut dyn Write) -> Result<u64> {
        self.end_chapter();
        self.add_part(&self.contents.to_bytes());
        self.flush(out)?;
        out.flush()?;
        Ok(self.written_bytes)
    }
}
