//! Finds the parts of a file and checks their checksums. Nothing is allocated on the word of a length alone: it must
//! fit in the file.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use crc32fast::Hasher;

use super::census::Census;
use super::index::{Entry, Index, Record, top_block};
use super::sections::{self, Section};
use super::{chunks, header};
use crate::coding::bytes::Fields;
use crate::coding::{self, Effort, Sheet, Stored};
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::tile::Tile;
use crate::raster::{ImageInfo, Limits, Pixel, zeroed};

pub(crate) const CHECKSUM_BYTES: usize = 4;
pub(crate) const MOST_VARINT_BYTES: usize = 10;

/// The bytes of a file, from where the reader stood when it was opened.
pub(crate) struct Source<R> {
    reader: R,
    start: u64,
    length: u64,
}

impl<R: Read + Seek> Source<R> {
    pub fn new(mut reader: R) -> Result<Self> {
        let start = reader.stream_position()?;
        let length = reader.seek(SeekFrom::End(0))?.saturating_sub(start);
        Ok(Self { reader, start, length })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn read(&mut self, offset: u64, length: u64, limits: &Limits) -> Result<Vec<u8>> {
        if offset.checked_add(length).is_none_or(|end| end > self.length) {
            return Err(Error::damaged("a part runs past the end"));
        }
        let mut bytes = zeroed(limits.check_bytes("a part of the file", length, 1)?)?;
        self.reader.seek(SeekFrom::Start(self.start + offset))?;
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// As many of `most` bytes as the file has.
    pub fn read_up_to(&mut self, offset: u64, most: usize, limits: &Limits) -> Result<Vec<u8>> {
        self.read(offset, self.length.saturating_sub(offset).min(most as u64), limits)
    }

    /// The bytes of a mixed tile's record, not yet checked.
    pub fn read_record(&mut self, record: Record, limits: &Limits) -> Result<Vec<u8>> {
        self.read(record.offset, record.length, limits)
    }
}

/// A leaf of the index, read and not yet decoded.
pub(crate) enum Part {
    Uniform(Pixel),
    /// A mixed tile's record, not yet checked.
    Record(Vec<u8>),
    /// The same for a tile that has glyphs, with its sheet.
    OnSheet(Vec<u8>, Arc<Sheet>),
    /// A mixed tile that was never in a file, as bytes or as it is.
    Coded(Vec<u8>),
    Decoded(Stored),
}

impl Part {
    pub fn memory_bytes(&self) -> usize {
        match self {
            Self::Uniform(_) => 0,
            Self::Record(bytes) | Self::OnSheet(bytes, _) | Self::Coded(bytes) => bytes.len(),
            Self::Decoded(tile) => tile.memory_bytes(),
        }
    }
}

/// All that a file says apart from its mixed tiles, checked. Threads share it while they decode.
pub(crate) struct Layout {
    pub info: ImageInfo,
    pub effort: Effort,
    pub index: Index,
    pub census: Census,
    pub limits: Limits,
    pub sections: Vec<Section>,
    pub records_start: u64,
    header_checksum: Hasher,
    /// Whether the file is just a header and one tile, with no record around it and no index.
    is_bare: bool,
}

/// The header, which no checksum has vouched for yet.
pub(crate) struct Head {
    fixed: header::Fixed,
    chunks: Vec<u8>,
    checksum: Hasher,
    length: u64,
}

impl Head {
    pub fn read<R: Read + Seek>(source: &mut Source<R>, limits: &Limits) -> Result<Self> {
        let start = source.read_up_to(0, header::MOST_FIXED_BYTES, limits)?;
        let mut fields = Fields(&start);
        let fixed = header::read(&mut fields)?;
        let start = &start[..start.len() - fields.0.len()];
        let chunks = source.read(start.len() as u64, fixed.chunks_length, limits)?;
        let mut checksum = Hasher::new();
        checksum.update(start);
        checksum.update(&chunks);
        Ok(Self { length: (start.len() + chunks.len()) as u64, fixed, chunks, checksum })
    }

    /// Parses the chunks. The index has no leaves yet.
    pub fn into_layout(self, limits: Limits) -> Result<Layout> {
        let header::Fixed { size, format, effort, is_bare, .. } = self.fixed;
        let (metadata, section_list) = chunks::read(Fields(&self.chunks), format, &limits)?;
        let sections = sections::read(Fields(&section_list), self.length, &limits)?;
        if is_bare && !sections.is_empty() {
            return Err(Error::damaged("a file with sections has no index"));
        }
        Ok(Layout {
            info: ImageInfo { size, format, metadata },
            effort,
            index: Index::new(format),
            census: Census::TOO_MANY,
            limits,
            records_start: sections.last().map_or(self.length, |last| last.place.offset + last.place.length),
            sections,
            header_checksum: self.checksum,
            is_bare,
        })
    }
}

impl Layout {
    /// The layout of tiles that are not in a file.
    pub fn without_file(info: ImageInfo, index: Index, census: Census, limits: Limits) -> Self {
        let (effort, sections, header_checksum) = (Effort::Fast, Vec::new(), Hasher::new());
        Self { info, effort, index, census, limits, sections, records_start: 0, header_checksum, is_bare: false }
    }

    pub fn read<R: Read + Seek>(source: &mut Source<R>, limits: Limits) -> Result<Self> {
        let head = Head::read(source, &limits)?;
        let header::Fixed { size, format, is_bare, .. } = head.fixed;
        let body = head.length..source.length;
        if is_bare {
            let record = Record { offset: body.start, length: body.end - body.start };
            let bytes = source.read_record(record, &limits)?;
            let values = coding::two_values(unseal(&bytes, &head.checksum, "the tile")?, format)?;
            let mut layout = head.into_layout(limits)?;
            layout.index.leaves.push((top_block(size), Entry::Mixed(record)));
            layout.census = values.map_or(Census::TOO_MANY, |values| Census::of(values.into()));
            return Ok(layout);
        }
        let (offset, length) = find_index(source, &body, &limits)?;
        let bytes = source.read(offset, body.end - offset, &limits)?;
        let mut fields = Fields(&unseal(&bytes, &head.checksum, "the index")?[..length]);
        if fields.byte()? != 0 {
            return Err(Error::damaged("the index does not start where it should"));
        }
        let mut layout = head.into_layout(limits)?;
        layout.census = Census::read(&mut fields, format)?;
        layout.index = Index::read(fields, size, format, layout.records_start..offset, &limits)?;
        Ok(layout)
    }

    /// A part without the checksum that ends it, once that has matched. `name` is for the message.
    pub fn unseal<'a>(&self, part: &'a [u8], name: &str) -> Result<&'a [u8]> {
        unseal(part, &self.header_checksum, name)
    }

    /// The size of the part of a leaf of the index inside the image.
    pub fn extent(&self, block: Block) -> Size {
        self.info.size.clip(block).unwrap_or(Size::new(0, 0))
    }

    /// The coded tile in a record, once its checksum has matched.
    pub fn tile_bytes<'a>(&self, block: Block, record: &'a [u8]) -> Result<&'a [u8]> {
        let name = format_args!("the tile at {},{}", block.x(), block.y());
        unseal(record, &self.header_checksum, name)?;
        self.unchecked_tile_bytes(record)
    }

    pub(super) fn unchecked_tile_bytes<'a>(&self, record: &'a [u8]) -> Result<&'a [u8]> {
        let mut fields = Fields(&record[..record.len().saturating_sub(CHECKSUM_BYTES)]);
        if self.is_bare {
            return Ok(fields.0);
        }
        let mut body = Fields(fields.counted()?);
        fields.finish()?;
        // The index has already told where the tile is, and what lies before it.
        while body.varint()? % 2 == 1 {
            body.varint()?;
            body.pixel(self.info.format)?;
        }
        Ok(body.0)
    }

    /// The bytes of a part, checked, if it is a coded tile.
    pub fn coded_bytes<'a>(&self, block: Block, part: &'a Part) -> Result<Option<&'a [u8]>> {
        match part {
            Part::Record(record) | Part::OnSheet(record, _) => self.tile_bytes(block, record).map(Some),
            Part::Coded(bytes) => Ok(Some(bytes)),
            Part::Uniform(_) | Part::Decoded(_) => Ok(None),
        }
    }

    /// Checks and decodes the part at `block`.
    pub fn decode_part(&self, block: Block, part: Part) -> Result<Stored> {
        let decode = |bytes: &[u8]| {
            let size = self.extent(block);
            self.limits.check_bytes("a tile", size.height.into(), self.info.format.row_bytes(size.width))?;
            coding::decode_tile(bytes, size, self.info.format)
        };
        match part {
            Part::Uniform(value) => Ok(Stored::Dense(Tile::Uniform(value))),
            Part::Record(record) => decode(self.tile_bytes(block, &record)?),
            Part::OnSheet(record, sheet) => {
                Ok(sheet.decode(block, self.tile_bytes(block, &record)?, &self.limits)?.swap_remove(0))
            }
            Part::Coded(bytes) => decode(&bytes),
            Part::Decoded(tile) => Ok(tile),
        }
    }
}

/// The offset of the index, and its length up to the backward varint that gives it.
pub(super) fn find_index<R: Read + Seek>(
    source: &mut Source<R>,
    body: &Range<u64>,
    limits: &Limits,
) -> Result<(u64, usize)> {
    let tail_length = (body.end - body.start).min((MOST_VARINT_BYTES + CHECKSUM_BYTES) as u64);
    let mut tail = source.read(body.end - tail_length, tail_length, limits)?;
    tail.reverse();
    let mut fields = Fields(&tail);
    fields.array::<CHECKSUM_BYTES>()?;
    let length: usize = fields.number()?;
    let end = body.end - (tail.len() - fields.0.len()) as u64;
    let offset = end.checked_sub(length as u64).filter(|&offset| offset >= body.start);
    offset.map(|offset| (offset, length)).ok_or_else(|| Error::damaged("the index is missing"))
}

/// A part without the checksum that ends it.
fn unseal<'a>(part: &'a [u8], header_checksum: &Hasher, name: impl std::fmt::Display) -> Result<&'a [u8]> {
    let matching = part.split_last_chunk::<CHECKSUM_BYTES>().filter(|(contents, stored)| {
        let mut checksum = header_checksum.clone();
        checksum.update(contents);
        // A fuzzer cannot guess checksums, and must reach what lies behind them.
        cfg!(fuzzing) || checksum.finalize().to_le_bytes() == **stored
    });
    matching.map(|(contents, _)| contents).ok_or_else(|| Error::damaged(format_args!("{name} fails its checksum")))
}
