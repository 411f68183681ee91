//! A chapter's directory: its groups, their pages' names and metadata, and the lengths of their piles.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::MOST_GROUP_PAGES;
use super::writer::CodedGroup;
use crate::coding::Coded;
use crate::coding::bytes::{Fields, put_counted, put_varint};
use crate::container::index::Record;
use crate::container::reader::CHECKSUM_BYTES;
use crate::container::{chunks, header};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::tile::TILE_LOG2;
use crate::raster::{ImageInfo, Limits, PageInfo, Pixel, PixelFormat};

// A group starts with the number of its pages, shifted up by three, and these flags. What a flag does not announce is as
// it was for the page before, or absent.
const HAS_SHAPE: u64 = 1;
const HAS_METADATA: u64 = 2;
const HAS_NAMES: u64 = 4;

/// Writes the groups of one chapter.
#[derive(Default)]
pub(super) struct DirectoryWriter {
    pub bytes: Vec<u8>,
    shape: Option<(Size, PixelFormat)>,
    /// The number of each chunk that has been written.
    chunk_numbers: FxHashMap<Vec<u8>, u64>,
    last_chunks: Vec<u8>,
    last_name: Vec<u8>,
}

impl DirectoryWriter {
    pub fn add(&mut self, group: &CodedGroup) {
        let is_new_shape = self.shape.replace((group.size, group.format)) != Some((group.size, group.format));
        let has_metadata = group.chunks.iter().any(|(_, chunks)| *chunks != self.last_chunks);
        let flags = [(is_new_shape, HAS_SHAPE), (has_metadata, HAS_METADATA), (!group.names.is_empty(), HAS_NAMES)];
        put_varint(
            &mut self.bytes,
            flags.into_iter().filter(|flag| flag.0).fold(group.pages << 3, |tag, flag| tag | flag.1),
        );
        if is_new_shape {
            header::write_format(&mut self.bytes, group.format);
            [group.size.width, group.size.height].into_iter().for_each(|side| put_varint(&mut self.bytes, side.into()));
        }
        for (pages, chunks) in group.chunks.iter().filter(|_| has_metadata) {
            put_varint(&mut self.bytes, *pages);
            self.add_chunks(chunks);
        }
        group.names.iter().for_each(|name| self.add_name(name.as_bytes()));
        for piles in group.piles.chunk_by(|a, b| matches!(a, Coded::Uniform(_)) && a == b) {
            match &piles[0] {
                Coded::Uniform(value) => {
                    put_varint(&mut self.bytes, (piles.len() as u64) << 1 | 1);
                    self.bytes.extend_from_slice(value.as_bytes());
                }
                Coded::Mixed(bytes) => put_varint(&mut self.bytes, (bytes.len() as u64) << 1),
            }
        }
    }

    /// Each chunk is its number from 1, followed by the chunk if it is new. A zero ends the list.
    fn add_chunks(&mut self, chunks: &[u8]) {
        let mut fields = Fields(chunks);
        while let Ok(chunk) = next_chunk(&mut fields) {
            let next = self.chunk_numbers.len() as u64 + 1;
            let number = *self.chunk_numbers.entry(chunk.to_vec()).or_insert(next);
            put_varint(&mut self.bytes, number);
            self.bytes.extend(if number == next { chunk } else { &[] });
        }
        self.bytes.push(0);
        self.last_chunks = chunks.to_vec();
    }

    /// The lengths of the start and the end that a name shares with the last, and what lies between.
    fn add_name(&mut self, name: &[u8]) {
        let start = name.iter().zip(&self.last_name).take_while(|(a, b)| a == b).count();
        let end = name[start..].iter().rev().zip(self.last_name.iter().rev()).take_while(|(a, b)| a == b).count();
        [start, end].into_iter().for_each(|length| put_varint(&mut self.bytes, length as u64));
        put_counted(&mut self.bytes, &name[start..name.len() - end]);
        self.last_name = name.to_vec();
    }
}

fn next_chunk<'a>(fields: &mut Fields<'a>) -> Result<&'a [u8]> {
    let all = fields.0;
    fields.varint()?;
    fields.counted()?;
    Ok(&all[..all.len() - fields.0.len()])
}

#[derive(Clone)]
pub(super) enum Pile {
    Uniform(Pixel),
    /// With its checksum.
    Mixed(Record),
}

#[derive(Clone)]
pub(super) struct Group {
    /// Counted in the whole stack.
    pub pages: Range<usize>,
    pub size: Size,
    pub format: PixelFormat,
    /// Each run of piles, in raster order, with the number of the pile after it.
    piles: Vec<(u64, Pile)>,
    /// Where its last pile ends in the file.
    pub end: u64,
}

impl Group {
    /// The length of its longest pile, for each page.
    pub fn detail(&self) -> u64 {
        let length = |(_, pile): &(u64, Pile)| if let Pile::Mixed(record) = pile { record.length } else { 0 };
        self.piles.iter().map(length).max().unwrap_or(0).div_ceil(self.pages.len() as u64)
    }

    /// The pile in a column and a row of tiles.
    pub fn pile(&self, column: u32, row: u32) -> &Pile {
        let place = u64::from(row) * u64::from(self.size.in_blocks(TILE_LOG2).width) + u64::from(column);
        &self.piles[self.piles.partition_point(|&(end, _)| end <= place)].1
    }
}

#[derive(Default)]
pub(super) struct Directory {
    pub groups: Vec<Group>,
    /// The pages that have names, in order.
    pub names: Vec<(usize, String)>,
    chunks: Vec<Vec<u8>>,
    /// The first page of each run that has one list of chunks, and their places in `chunks`.
    chunk_lists: Vec<(usize, Vec<usize>)>,
}

impl Directory {
    /// Reads the directory of a chapter whose pages start at `first_page`, and whose piles at `offset`.
    pub fn read(mut fields: Fields<'_>, first_page: usize, offset: u64, limits: &Limits) -> Result<Self> {
        limits.check_bytes("a directory", fields.0.len() as u64, size_of::<Group>())?;
        let (mut directory, mut name_bytes) = (Self::default(), 0);
        while directory.groups.is_empty() || !fields.0.is_empty() {
            let (tag, last) = (fields.varint()?, directory.groups.last());
            let (first, offset) = last.map_or((first_page, offset), |last| (last.pages.end, last.end));
            let pages = first..limits.check_pages((tag >> 3).saturating_add(first as u64))?;
            let shape = if tag & HAS_SHAPE == 0 {
                last.map(|last| (last.format, last.size))
            } else {
                Some(read_shape(&mut fields)?)
            };
            let (format, size) =
                shape.filter(|_| !pages.is_empty()).ok_or_else(|| Error::damaged("a group is empty"))?;
            if tag & HAS_METADATA != 0 {
                directory.read_chunk_lists(&mut fields, pages.clone())?;
            }
            for page in pages.clone().take_while(|_| tag & HAS_NAMES != 0) {
                let name = read_name(&mut fields, directory.names.last().map_or("", |(_, name)| name))?;
                name_bytes += name.len() as u64;
                limits.check_bytes("the pages' names", name_bytes, 1)?;
                directory.names.push((page, name));
            }
            let mut group = Group { pages, size, format, piles: Vec::new(), end: offset };
            read_piles(&mut fields, &mut group)?;
            directory.groups.push(group);
        }
        Ok(directory)
    }

    fn read_chunk_lists(&mut self, fields: &mut Fields<'_>, mut pages: Range<usize>) -> Result<()> {
        while !pages.is_empty() {
            let (count, mut list) = (fields.number::<usize>()?, Vec::new());
            if !(1..=pages.len()).contains(&count) {
                return Err(Error::damaged("a group's metadata does not fit its pages"));
            }
            while let Some(place) = fields.number::<usize>()?.checked_sub(1) {
                if place == self.chunks.len() {
                    self.chunks.push(next_chunk(fields)?.to_vec());
                } else if place > self.chunks.len() {
                    return Err(Error::damaged("a page's metadata is missing"));
                }
                list.push(place);
            }
            self.chunk_lists.push((pages.start, list));
            pages.start += count;
        }
        Ok(())
    }

    /// The place in [`Self::groups`] of a page of this chapter.
    pub fn group_of(&self, page: usize) -> usize {
        self.groups.partition_point(|group| group.pages.end <= page)
    }

    pub fn page_info(&self, page: usize, limits: &Limits) -> Result<PageInfo> {
        let Group { size, format, .. } = self.groups[self.group_of(page)];
        let lists = &self.chunk_lists[..self.chunk_lists.partition_point(|&(first, _)| first <= page)];
        let chunks = lists.last().into_iter().flat_map(|(_, list)| list).map(|&place| &self.chunks[place][..]);
        limits.check_bytes("the metadata", chunks.clone().map(|chunk| chunk.len() as u64).sum(), 1)?;
        let (metadata, _) = chunks::read(Fields(&Vec::from_iter(chunks).concat()), format, limits)?;
        let name = self.names.binary_search_by_key(&page, |&(named, _)| named).ok().map(|at| self.names[at].1.clone());
        Ok(PageInfo { name, image: ImageInfo { size, format, metadata } })
    }
}

fn read_shape(fields: &mut Fields<'_>) -> Result<(PixelFormat, Size)> {
    let (format, size) = (header::read_format(fields)?, Size::new(fields.number()?, fields.number()?));
    size.check().map(|size| (format, size)).map_err(|_| Error::damaged(format_args!("a page claims to be {size}")))
}

fn read_name(fields: &mut Fields<'_>, last: &str) -> Result<String> {
    let (start, end, middle) = (fields.number()?, fields.number::<usize>()?, fields.counted()?);
    let last = last.as_bytes();
    let shared = last.get(..start).zip(last.len().checked_sub(end).map(|from| &last[from..]));
    let name = shared.and_then(|(start, end)| String::from_utf8([start, middle, end].concat()).ok());
    let name = name.filter(|name| (1..=PageInfo::MAX_NAME_BYTES).contains(&name.len()));
    name.ok_or_else(|| Error::damaged("a page's name is not text of a fitting length"))
}

fn read_piles(fields: &mut Fields<'_>, group: &mut Group) -> Result<()> {
    let (count, mut place) = (group.size.in_blocks(TILE_LOG2).area(), 0);
    while place < count {
        let tag = fields.varint()?;
        let (number, length) = (tag >> 1, (tag >> 1) + CHECKSUM_BYTES as u64);
        let end = group.end.checked_add(length).filter(|_| number > 0 && group.pages.len() <= MOST_GROUP_PAGES);
        let (run, pile) = match (tag % 2, end) {
            (1, _) if (1..=count - place).contains(&number) => (number, Pile::Uniform(fields.pixel(group.format)?)),
            (0, Some(end)) => (1, Pile::Mixed(Record { offset: std::mem::replace(&mut group.end, end), length })),
            _ => return Err(Error::damaged("a group's piles do not fit its pages")),
        };
        place += run;
        group.piles.push((place, pile));
    }
    Ok(())
}
