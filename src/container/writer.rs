//! Lays out a file from coded tiles, in one pass and without seeking.
//!
//! The bytes depend on what each tile holds, not on how uniform ones were grouped when they were pushed.

use std::io::{Seek, Write};

use crc32fast::Hasher;
use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use super::census::Census;
use super::index::{Entry, Index, Record, is_one_tile, top_block};
use super::previews::write_progressive;
use super::{Decoder, Options, header};
use crate::coding::bytes::put_varint;
use crate::coding::{Coded, Effort};
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::raster::tile::TILE_LOG2;
use crate::raster::{ImageInfo, Limits, Pixel, PixelFormat};

/// Tiles in raster order that are uniform, with another value than the last uniform tile above each.
///
/// The index says the same; records repeat it so that a file cut before its index still shows them.
struct Fill {
    first: u64,
    count: u64,
    value: u32,
}

pub(super) struct FileWriter<W> {
    out: W,
    size: Size,
    format: PixelFormat,
    /// Bytes not yet passed on. At first the header, so that a small file is one write.
    buffer: Vec<u8>,
    written_bytes: u64,
    header_checksum: Hasher,
    index: Index,
    value_numbers: FxHashMap<Pixel, u32>,
    /// For each column of tiles, the value of its last uniform tile.
    above: Vec<u32>,
    fills: Vec<Fill>,
    /// The raster position after the last tile that has a record.
    position: u64,
    /// The tile of an image that has only one, held until the census shows whether it needs an index.
    lone_tile: Option<Vec<u8>>,
    may_be_bare: bool,
    /// Takes the place of `out` for a progressive file, whose previews can only be made from all the tiles.
    spool: Option<(SpooledTempFile, Limits)>,
}

impl<W: Write> FileWriter<W> {
    const FLUSH_BYTES: usize = 64 << 10;
    const SPOOL_MEMORY_BYTES: usize = 8 << 20;

    pub fn new(out: W, info: &ImageInfo, effort: Effort) -> Result<Self> {
        Self::with_sections(out, info, effort, &[], &[])
    }

    /// A file with the effort that `options` have, and previews if they ask for them.
    pub fn with_options(out: W, info: &ImageInfo, options: &Options) -> Result<Self> {
        let spool = options.is_progressive.then(|| (SpooledTempFile::new(Self::SPOOL_MEMORY_BYTES), options.limits));
        Ok(Self { spool, ..Self::new(out, info, options.effort)? })
    }

    /// A file that starts with `sections`, which `list` describes.
    pub fn with_sections(out: W, info: &ImageInfo, effort: Effort, list: &[u8], sections: &[Vec<u8>]) -> Result<Self> {
        info.check()?;
        let buffer = header::write(info, effort, list);
        let mut header_checksum = Hasher::new();
        header_checksum.update(&buffer);
        let mut writer = Self {
            out,
            size: info.size,
            format: info.format,
            buffer,
            written_bytes: 0,
            header_checksum,
            index: Index::new(info.format),
            value_numbers: FxHashMap::from_iter([(info.format.zero(), 0)]),
            above: vec![0; info.size.in_blocks(TILE_LOG2).width as usize],
            fills: Vec::new(),
            position: 0,
            lone_tile: None,
            may_be_bare: is_one_tile(info.size) && sections.is_empty(),
            spool: None,
        };
        for section in sections {
            let start = writer.buffer.len();
            writer.buffer.extend_from_slice(section);
            writer.seal(start);
        }
        Ok(writer)
    }

    /// Adds a mixed tile, or a uniform block of one tile or more.
    ///
    /// Blocks come in raster order of their top left corners, and together cover the image once.
    pub fn push(&mut self, block: Block, coded: Coded) -> Result<()> {
        match coded {
            Coded::Uniform(value) => self.push_uniform(block, value),
            Coded::Mixed(tile) if self.may_be_bare => self.lone_tile = Some(tile),
            Coded::Mixed(tile) => {
                self.push_record(block, &tile);
                if self.buffer.len() >= Self::FLUSH_BYTES {
                    self.flush()?;
                }
            }
        }
        Ok(())
    }

    fn raster_position(&self, block: Block) -> u64 {
        u64::from(block.y() >> TILE_LOG2) * self.above.len() as u64 + u64::from(block.x() >> TILE_LOG2)
    }

    fn push_uniform(&mut self, block: Block, value: Pixel) {
        let value = *self.value_numbers.entry(value).or_insert_with_key(|value| {
            self.index.values.push(value.clone());
            self.index.values.len() as u32 - 1
        });
        self.index.leaves.push((block, Entry::Uniform(value)));
        let first = self.raster_position(block);
        let columns =
            self.above[(block.x() >> TILE_LOG2) as usize..].iter_mut().take(block.side() as usize >> TILE_LOG2);
        for (position, above) in (first..).zip(columns).filter(|(_, above)| **above != value) {
            *above = value;
            match self.fills.last_mut() {
                Some(fill) if fill.value == value && fill.first + fill.count == position => fill.count += 1,
                _ => self.fills.push(Fill { first: position, count: 1, value }),
            }
        }
    }

    fn push_record(&mut self, block: Block, tile: &[u8]) {
        let mut place = Vec::new();
        for fill in self.fills.drain(..) {
            put_varint(&mut place, (fill.first - self.position) << 1 | 1);
            put_varint(&mut place, fill.count);
            place.extend_from_slice(self.index.values[fill.value as usize].as_bytes());
            self.position = fill.first + fill.count;
        }
        let position = self.raster_position(block);
        put_varint(&mut place, (position - self.position) << 1);
        self.position = position + 1;

        let start = self.buffer.len();
        put_varint(&mut self.buffer, (place.len() + tile.len()) as u64);
        self.buffer.extend_from_slice(&place);
        self.buffer.extend_from_slice(tile);
        self.seal(start);
        let record = Record { offset: self.written_bytes + start as u64, length: (self.buffer.len() - start) as u64 };
        self.index.leaves.push((block, Entry::Mixed(record)));
    }

    /// Appends the checksum of the header and of the buffer from `start`.
    fn seal(&mut self, start: usize) {
        let mut checksum = self.header_checksum.clone();
        checksum.update(&self.buffer[start..]);
        self.buffer.extend(checksum.finalize().to_le_bytes());
    }

    fn flush(&mut self) -> Result<()> {
        match &mut self.spool {
            Some((spool, _)) => spool.write_all(&self.buffer)?,
            None => self.out.write_all(&self.buffer)?,
        }
        self.written_bytes += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    /// Ends the file, and gives its length.
    pub fn finish(mut self, census: &Census) -> Result<u64> {
        // A lone tile's coding says by itself that it has two values, and which, or that it has too many for a mask.
        let tile_says_all = census.values().is_none_or(|values| values.len() == 2);
        match self.lone_tile.take() {
            Some(tile) if tile_says_all => {
                header::make_bare(&mut self.buffer);
                self.buffer.extend(tile);
                self.buffer.extend(crc32fast::hash(&self.buffer).to_le_bytes());
            }
            Some(tile) => {
                self.push_record(top_block(self.size), &tile);
                self.push_index(census);
            }
            None => self.push_index(census),
        }
        self.flush()?;
        if let Some((mut spool, limits)) = self.spool {
            spool.rewind()?;
            return write_progressive(Decoder::with_limits(spool, limits)?, &mut self.out);
        }
        self.out.flush()?;
        Ok(self.written_bytes)
    }

    fn push_index(&mut self, census: &Census) {
        let start = self.buffer.len();
        // Where a record's length would be, zero says that there are no more.
        self.buffer.push(0);
        census.write(self.format, &mut self.buffer);
        self.index.leaves.sort_unstable_by_key(|(block, _)| block.morton());
        self.index.write(self.size, &mut self.buffer);
        // Backwards, so that a reader can find the index from the end of the file.
        let end = self.buffer.len();
        put_varint(&mut self.buffer, (end - start) as u64);
        self.buffer[end..].reverse();
        self.seal(start);
    }
}
