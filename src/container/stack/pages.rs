//! The pixels of a stack's pages: piles are decoded a group or a few at a time, and a page's tiles are taken from them.

use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

use super::StackDecoder;
use super::directory::{Group, Pile};
use super::front::Seal;
use crate::coding::{self, Sheet, Stored};
use crate::container::sheets::Sheets;
use crate::container::{Decoder, Holder};
use crate::error::{Error, Result};
use crate::geometry::{Block, Rect};
use crate::raster::tile::{TILE_LOG2, TILE_SIDE, Tile};
use crate::raster::{ImageInfo, Limits, Pixel, Raster};
use crate::threads::{on_all_cores, thread_count, tiles_per_batch};

/// For each thread, groups are read ahead until they have this many pixels.
const AHEAD_PIXELS: u64 = 4 << 20;

/// The piles under some part of a group's pages.
pub(super) struct DecodedGroup {
    pages: Range<usize>,
    /// In tiles.
    area: Rect,
    /// In raster order: a tile for each page, or one for all. `None` for a pile that is damaged.
    piles: Vec<(Block, Option<Vec<Stored>>)>,
    /// What was wrong with the first of those.
    fault: Option<Error>,
    memory_bytes: u64,
}

/// A pile that is read, and not yet checked.
enum ReadPile {
    Uniform(Pixel),
    Mixed { offset: u64, bytes: Vec<u8>, sheet: Option<Arc<Sheet>> },
}

impl ReadPile {
    fn decode(self, group: &Group, block: Block, seal: &Seal, limits: &Limits) -> Result<Vec<Stored>> {
        let (offset, bytes, sheet) = match self {
            Self::Uniform(value) => return Ok(vec![Stored::Dense(Tile::Uniform(value))]),
            Self::Mixed { offset, bytes, sheet } => (offset, bytes, sheet),
        };
        let (Group { pages, format, .. }, size) = (group, group.size.clip(block).unwrap_or(group.size));
        let rows = u64::from(size.height) * pages.len() as u64;
        limits.check_bytes("a pile of tiles", rows, format.row_bytes(size.width))?;
        let name =
            format_args!("the tile at {},{} of pages {} to {}", block.x(), block.y(), pages.start, pages.end - 1);
        let bytes = seal.open(offset, &bytes, name)?;
        match sheet {
            Some(sheet) => sheet.decode(block, bytes, limits),
            None => coding::decode_pile(bytes, pages.len(), size, *format),
        }
    }
}

impl<R: Read + Seek> StackDecoder<R> {
    /// Says that pages will be read in order, so that the next groups are decoded along with each, on all cores.
    #[must_use]
    pub fn reading_ahead(mut self) -> Self {
        self.read_ahead();
        self
    }

    pub(crate) fn read_ahead(&mut self) {
        self.reads_ahead = true;
    }

    /// A page, counting from 0, for all that works on a file of one image. Nothing is ever read from an `S`, so any will
    /// do, such as [`Empty`](std::io::Empty).
    ///
    /// # Errors
    /// If there is no such page, its group is damaged, or it is over the limits.
    pub fn page<S: Read + Seek>(&mut self, page: usize) -> Result<Decoder<S>> {
        self.page_under(page, None)
    }

    /// Decodes a page into memory.
    ///
    /// # Errors
    /// As for [`StackDecoder::page`].
    pub fn read_page(&mut self, page: usize) -> Result<Raster> {
        self.page::<std::io::Empty>(page)?.read_raster()
    }

    /// A page of which only the tiles that reach into `window` are decoded. The others are zero.
    pub(crate) fn page_under<S: Read + Seek>(&mut self, page: usize, window: Option<Rect>) -> Result<Decoder<S>> {
        let (decoder, missing) = self.assemble(page, window)?;
        if missing.is_empty() {
            return Ok(decoder);
        }
        // The group is forgotten, so that asking again gives the fault again.
        let fault = self.decoded.pop_front().and_then(|group| group.fault);
        Err(self.blame(fault.unwrap_or_else(|| Error::damaged("a pile is missing"))))
    }

    /// A page, and the parts of it that are damaged, which are filled with nodata or zero.
    pub(crate) fn assemble<S: Read + Seek>(
        &mut self,
        page: usize,
        window: Option<Rect>,
    ) -> Result<(Decoder<S>, Vec<Rect>)> {
        let info = self.page_info(page)?.image;
        let whole = Rect::from(info.size);
        let area = window.and_then(|window| window.intersection(whole)).unwrap_or(whole).in_blocks(TILE_LOG2);
        let held = self.limits.check_pixels(info.size).and_then(|()| self.decode_from(page, area));
        let (holder, missing) = held.and_then(|()| self.hold(page, &info)).map_err(|error| self.blame(error))?;
        let mut decoder = Decoder::from_holder(holder);
        (decoder.name, decoder.layout.effort) = (self.name.clone(), self.effort());
        Ok((decoder, missing))
    }

    fn hold(&self, page: usize, info: &ImageInfo) -> Result<(Holder, Vec<Rect>)> {
        let (group, format) = (&self.decoded[0], info.format);
        let filling = format.pixel_from_stored(std::iter::repeat_n(info.stored_nodata().unwrap_or(0), format.bands()));
        let (mut tiles, mut missing) = (Vec::new(), Vec::new());
        for (block, pile) in &group.piles {
            let tile = pile.as_ref().map(|tiles| tiles[(page - group.pages.start).min(tiles.len() - 1)].clone());
            missing.extend(Rect::from(*block).intersection(info.size.into()).filter(|_| tile.is_none()));
            tiles.push((*block, tile.unwrap_or_else(|| Stored::Dense(Tile::Uniform(filling.clone())))));
        }
        let outside =
            places(info.size.in_blocks(TILE_LOG2).into()).filter(|&(column, row)| !group.area.contains(column, row));
        tiles.extend(outside.map(|place| (block_at(place), Stored::Dense(Tile::Uniform(format.zero())))));
        let mut holder = Holder::new(info, self.limits, usize::MAX)?;
        holder.push(tiles).map(|()| (holder, missing))
    }

    /// Makes the page's group, with at least the tiles in `area`, the first of those that are decoded.
    fn decode_from(&mut self, page: usize, area: Rect) -> Result<()> {
        let serves = |group: &DecodedGroup| group.pages.contains(&page) && group.area.intersection(area) == Some(area);
        self.decoded.drain(..self.decoded.iter().position(serves).unwrap_or(self.decoded.len()));
        if !self.decoded.is_empty() {
            return Ok(());
        }
        let threads = if self.reads_ahead { thread_count() as u64 } else { 1 };
        let directory = self.directory_of(page)?;
        let mut groups = directory.groups[directory.group_of(page)..].iter();
        let mut wanted = Vec::from_iter(groups.next().map(|group| (group.clone(), area)));
        let is_whole = area == wanted[0].0.size.in_blocks(TILE_LOG2).into();
        // A group of large piles keeps a thread busy, but takes no more than one.
        let weight = |group: &Group| {
            let piles = group.size.in_blocks(TILE_LOG2).area();
            group.size.area().saturating_mul(group.pages.len() as u64).min(piles.saturating_mul(AHEAD_PIXELS))
        };
        let mut pixels = weight(&wanted[0].0);
        for group in groups.take_while(|group| threads > 1 && is_whole && weight(group) <= threads * AHEAD_PIXELS) {
            if pixels >= threads * AHEAD_PIXELS {
                break;
            }
            pixels += weight(group);
            wanted.push((group.clone(), group.size.in_blocks(TILE_LOG2).into()));
        }
        self.decoded = self.decode_groups(&wanted)?.into();
        Ok(())
    }

    fn decode_groups(&mut self, wanted: &[(Group, Rect)]) -> Result<Vec<DecodedGroup>> {
        let start = |(group, area): &(Group, Rect)| DecodedGroup {
            pages: group.pages.clone(),
            area: *area,
            piles: Vec::new(),
            fault: None,
            memory_bytes: 0,
        };
        let (mut decoded, limits) = (Vec::from_iter(wanted.iter().map(start)), self.limits);
        let mut jobs = wanted
            .iter()
            .enumerate()
            .flat_map(|(number, (_, area))| places(*area).map(move |place| (number, place)))
            .peekable();
        let mut sheets = Vec::from_iter(wanted.iter().map(|_| Sheets::default()));
        while jobs.peek().is_some() {
            let read = |(number, place): (usize, _)| {
                let (group, block) = (&wanted[number].0, block_at(place));
                (number, block, self.read_pile(group, block, &mut sheets[number]))
            };
            let (batch, seal) = (jobs.by_ref().take(tiles_per_batch()).map(read).collect(), &self.front.seal);
            let results = on_all_cores(batch, |(number, block, pile): (usize, Block, Result<ReadPile>)| {
                (number, block, pile.and_then(|pile| pile.decode(&wanted[number].0, block, seal, &limits)))
            });
            for (number, block, tiles) in results {
                let group = &mut decoded[number];
                let tiles = tiles.map_err(|fault| _ = group.fault.get_or_insert(fault)).ok();
                group.memory_bytes += tiles.iter().flatten().map(|tile| tile.memory_bytes() as u64).sum::<u64>();
                limits.check_bytes("a group of pages", group.memory_bytes, 1)?;
                group.piles.push((block, tiles));
            }
        }
        Ok(decoded)
    }

    fn read_pile(&mut self, group: &Group, block: Block, sheets: &mut Sheets) -> Result<ReadPile> {
        let record = match group.pile(block.x() >> TILE_LOG2, block.y() >> TILE_LOG2) {
            Pile::Uniform(value) => return Ok(ReadPile::Uniform(value.clone())),
            Pile::Mixed(record) => *record,
        };
        let bytes = self.source.read_record(record, &self.limits)?;
        let open = |place: Block| {
            let mut sheet = Sheet::new(place, group.size, group.pages.len(), group.format);
            let area = Rect::from(place).intersection(group.size.into()).unwrap_or(group.size.into());
            for (column, row) in places(area.in_blocks(TILE_LOG2)) {
                // A damaged pile fails those that need it, and no others.
                if let Pile::Mixed(record) = group.pile(column, row)
                    && let Ok(bytes) =
                        self.front.seal.open(record.offset, &self.source.read_record(*record, &self.limits)?, "")
                {
                    sheet.offer(block_at((column, row)), bytes);
                }
            }
            Ok(sheet)
        };
        let sheet = coding::needs_sheet(&bytes, group.format).then(|| sheets.get(block, group.size, open));
        Ok(ReadPile::Mixed { offset: record.offset, bytes, sheet: sheet.transpose()? })
    }

    /// Checks every checksum, and that every page decodes.
    ///
    /// # Errors
    /// At the first part that is damaged, or over the limits.
    pub fn verify(&mut self) -> Result<()> {
        let (reads_ahead, mut page) = (std::mem::replace(&mut self.reads_ahead, true), 0);
        let mut verify = || {
            self.shapes()?;
            while page < self.page_count() {
                self.page::<std::io::Empty>(page)?;
                let Some(end) = self.decoded.front().map(|group| group.pages.end) else { break };
                // The other pages of a group have the same piles, and perhaps other metadata.
                (page + 1..end.min(page + super::MOST_GROUP_PAGES))
                    .try_for_each(|other| self.page_info(other).map(drop))?;
                page = end;
            }
            Ok(())
        };
        let verdict = verify();
        self.reads_ahead = reads_ahead;
        verdict
    }
}

/// The columns and rows of an area, in raster order.
fn places(area: Rect) -> impl Iterator<Item = (u32, u32)> {
    (area.y..area.bottom()).flat_map(move |row| (area.x..area.right()).map(move |column| (column, row)))
}

fn block_at((column, row): (u32, u32)) -> Block {
    Block::at(column * TILE_SIDE, row * TILE_SIDE, TILE_LOG2)
}
