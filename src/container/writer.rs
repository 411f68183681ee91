//! Lays out a file from coded tiles, in one pass and without seeking.
//!
//! The bytes depend on what each tile holds, not on how uniform ones were grouped when they were pushed.

use std::io::Write;

use crc32fast::Hasher;

use super::census::Census;
use super::drafts::Drafts;
use super::header;
use super::index::{Entry, Index, Record, is_one_tile, top_block};
use crate::coding::bytes::put_varint;
use crate::coding::{self, Coded, Effort, Stored};
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::raster::tile::TILE_LOG2;
use crate::raster::{ImageInfo, Pixel, PixelFormat};
use crate::threads::{on_all_cores, tiles_per_batch};

/// Tiles in raster order that are uniform, with another value than the last uniform tile above each.
///
/// The index says the same; records repeat it so that a file cut before its index still shows them.
struct Fill {
    first: u64,
    count: u64,
    value: u32,
}

/// The caller keeps the output, and passes the same one to every call.
pub(crate) struct FileWriter {
    effort: Effort,
    size: Size,
    format: PixelFormat,
    /// Bytes not yet passed on. At first the header, so that a small file is one write.
    buffer: Vec<u8>,
    written_bytes: u64,
    header_checksum: Hasher,
    index: Index,
    /// For each column of tiles, the value of its last uniform tile.
    above: Vec<u32>,
    fills: Vec<Fill>,
    /// The raster position after the last tile that has a record.
    position: u64,
    /// The tile of an image that has only one, held until the census shows whether it needs an index.
    lone_tile: Option<Vec<u8>>,
    may_be_bare: bool,
    drafts: Drafts,
}

impl FileWriter {
    const FLUSH_BYTES: usize = 64 << 10;

    pub fn new(info: &ImageInfo, effort: Effort) -> Result<Self> {
        Self::with_sections(info, effort, &[], &[])
    }

    /// A file that starts with `sections`, which `list` describes.
    pub fn with_sections(info: &ImageInfo, effort: Effort, list: &[u8], sections: &[Vec<u8>]) -> Result<Self> {
        info.check()?;
        let buffer = header::write(info, effort, list);
        let mut header_checksum = Hasher::new();
        header_checksum.update(&buffer);
        let mut writer = Self {
            effort,
            size: info.size,
            format: info.format,
            buffer,
            written_bytes: 0,
            header_checksum,
            index: Index::new(info.format),
            above: vec![0; info.size.in_blocks(TILE_LOG2).width as usize],
            fills: Vec::new(),
            position: 0,
            lone_tile: None,
            may_be_bare: is_one_tile(info.size) && sections.is_empty(),
            drafts: Drafts::new(info.size, info.format),
        };
        for section in sections {
            let start = writer.buffer.len();
            writer.buffer.extend_from_slice(section);
            writer.seal(start);
        }
        Ok(writer)
    }

    /// Adds a mixed tile, which may be a draft, or a uniform block of one tile or more.
    ///
    /// Blocks come in raster order of their top left corners, and together cover the image once.
    pub fn push(&mut self, block: Block, coded: Coded, out: &mut dyn Write) -> Result<()> {
        if self.effort != Effort::Best {
            return self.push_finished(block, coded, out);
        }
        self.drafts.push(block, coded)?.into_iter().try_for_each(|(block, coded)| self.push_finished(block, coded, out))
    }

    /// Like [`FileWriter::push`], for a file whose tiles are all to be written as they are.
    pub fn push_finished(&mut self, block: Block, coded: Coded, out: &mut dyn Write) -> Result<()> {
        match coded {
            Coded::Uniform(value) => self.push_uniform(block, value),
            Coded::Mixed(tile) if self.may_be_bare => self.lone_tile = Some(tile),
            Coded::Mixed(tile) => {
                self.push_record(block, &tile);
                if self.buffer.len() >= Self::FLUSH_BYTES {
                    self.flush(out)?;
                }
            }
        }
        Ok(())
    }

    /// Codes and adds what `tile_at` gives for each block, on all cores, and counts their values into `census`.
    pub fn push_tiles(
        &mut self,
        info: &ImageInfo,
        blocks: &[Block],
        tile_at: &(dyn Fn(Block) -> Stored + Sync),
        census: &mut Census,
        out: &mut dyn Write,
    ) -> Result<()> {
        for batch in blocks.chunks(tiles_per_batch()) {
            let code = |block| {
                let tile = tile_at(block);
                (block, Census::of_stored(&tile, info), coding::encode_draft(&tile, info.format, self.effort))
            };
            for (block, values, coded) in on_all_cores(batch.to_vec(), code) {
                census.absorb(values, info);
                self.push(block, coded, out)?;
            }
        }
        Ok(())
    }

    fn raster_position(&self, block: Block) -> u64 {
        u64::from(block.y() >> TILE_LOG2) * self.above.len() as u64 + u64::from(block.x() >> TILE_LOG2)
    }

    fn push_uniform(&mut self, block: Block, value: Pixel) {
        let value = self.index.position_of(value);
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

    fn flush(&mut self, out: &mut dyn Write) -> Result<()> {
        out.write_all(&self.buffer)?;
        self.written_bytes += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    /// Ends the file, and gives its length.
    pub fn finish(mut self, census: &Census, out: &mut dyn Write) -> Result<u64> {
        self.drafts.finish()?.into_iter().try_for_each(|(block, coded)| self.push_finished(block, coded, out))?;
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
        self.flush(out)?;
        out.flush()?;
        Ok(self.written_bytes)
    }

    fn push_index(&mut self, census: &Census) {
        let start = self.buffer.len();
        // Where a record's length would be, zero says that there are no more.
        self.buffer.push(0);
        census.write(self.format, &mut self.buffer);
        self.index.settle(self.size);
        self.index.write(self.size, &mut self.buffer);
        // Backwards, so that a reader can find the index from the end of the file.
        let end = self.buffer.len();
        put_varint(&mut self.buffer, (end - start) as u64);
        self.buffer[end..].reverse();
        self.seal(start);
    }
}
