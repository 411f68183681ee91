//! Finds the parts of a file and checks their checksums. Nothing is allocated on the word of a length alone: it must
//! fit in the file.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use crc32fast::Hasher;

use super::census::Census;
use super::index::{Entry, Index, Record, top_block};
use super::{chunks, header};
use crate::coding::bytes::Fields;
use crate::coding::{self, Effort};
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::tile::{TILE_LOG2, Tile};
use crate::raster::{ImageInfo, Limits, Pixel, zeroed};

const CHECKSUM_BYTES: usize = 4;
const MOST_VARINT_BYTES: usize = 10;

/// The bytes of a file, from where the reader stood when it was opened.
pub(super) struct Source<R> {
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

    pub fn read(&mut self, offset: u64, length: u64, limits: &Limits) -> Result<Vec<u8>> {
        if offset.checked_add(length).is_none_or(|end| end > self.length) {
            return Err(Error::damaged("a part runs past the end"));
        }
        let mut bytes = zeroed(limits.check_bytes("a part of the file", length, 1)?)?;
        self.reader.seek(SeekFrom::Start(self.start + offset))?;
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The bytes of a mixed tile's record, not yet checked.
    pub fn read_record(&mut self, record: Record, limits: &Limits) -> Result<Vec<u8>> {
        self.read(record.offset, record.length, limits)
    }
}

/// All that a file says apart from its mixed tiles, checked. Threads share it while they decode.
pub(super) struct Layout {
    pub info: ImageInfo,
    pub effort: Effort,
    pub index: Index,
    pub census: Census,
    pub limits: Limits,
    header_checksum: Hasher,
    /// Whether the file is just a header and one tile, with no record around it and no index.
    is_bare: bool,
}

impl Layout {
    pub fn read<R: Read + Seek>(source: &mut Source<R>, limits: Limits) -> Result<Self> {
        let start = source.read(0, source.length.min(header::MOST_FIXED_BYTES as u64), &limits)?;
        let mut fields = Fields(&start);
        let header::Fixed { size, format, effort, is_bare, chunks_length } = header::read(&mut fields)?;
        let fixed = &start[..start.len() - fields.0.len()];
        let chunks = source.read(fixed.len() as u64, chunks_length, &limits)?;
        let mut header_checksum = Hasher::new();
        header_checksum.update(fixed);
        header_checksum.update(&chunks);

        let body = fixed.len() as u64 + chunks_length..source.length;
        let (index, census) = if is_bare {
            let record = Record { offset: body.start, length: body.end - body.start };
            let bytes = source.read_record(record, &limits)?;
            let values = coding::two_values(unseal(&bytes, &header_checksum, "the tile")?, format)?;
            let index = Index { leaves: vec![(top_block(size), Entry::Mixed(record))], values: vec![format.zero()] };
            (index, values.map_or(Census::TOO_MANY, |values| Census::of(values.into())))
        } else {
            let (offset, length) = find_index(source, &body, &limits)?;
            let bytes = source.read(offset, body.end - offset, &limits)?;
            let mut fields = Fields(&unseal(&bytes, &header_checksum, "the index")?[..length]);
            if fields.byte()? != 0 {
                return Err(Error::damaged("the index does not start where it should"));
            }
            let census = Census::read(&mut fields, format)?;
            (Index::read(fields, size, format, body.start..offset, &limits)?, census)
        };
        let info = ImageInfo { size, format, metadata: chunks::read(Fields(&chunks), format, &limits)? };
        Ok(Self { info, effort, index, census, limits, header_checksum, is_bare })
    }

    /// The size of the part of a leaf of the index inside the image.
    pub fn extent(&self, block: Block) -> Size {
        self.info.size.clip(block).unwrap_or(Size::new(0, 0))
    }

    /// The coded tile in a record, once its checksum has matched.
    pub fn tile_bytes<'a>(&self, block: Block, record: &'a [u8]) -> Result<&'a [u8]> {
        let name = format_args!("the tile at {},{}", block.x(), block.y());
        let mut fields = Fields(unseal(record, &self.header_checksum, name)?);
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

    /// The background and ink of the tile in a record, without decoding it; `None` if it has more values.
    pub fn two_values(&self, block: Block, record: &[u8]) -> Result<Option<[Pixel; 2]>> {
        coding::two_values(self.tile_bytes(block, record)?, self.info.format)
    }

    /// Checks and decodes the record of the mixed tile at `block`.
    pub fn decode_record(&self, block: Block, record: &[u8]) -> Result<Tile> {
        debug_assert_eq!(block.side_log2(), TILE_LOG2);
        let size = self.extent(block);
        self.limits.check_bytes("a tile", size.height.into(), self.info.format.row_bytes(size.width))?;
        coding::decode_tile(self.tile_bytes(block, record)?, size, self.info.format)
    }
}

/// The offset of the index, and its length up to the backward varint that gives it.
fn find_index<R: Read + Seek>(source: &mut Source<R>, body: &Range<u64>, limits: &Limits) -> Result<(u64, usize)> {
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
