//! An index for a file that has lost its own, from the fills and places in its records.
//!
//! Places here count tiles, not pixels. The cost follows the records and fills, not the area.

use std::io::{Read, Seek};

use rustc_hash::FxHashMap;

use crate::coding::bytes::Fields;
use crate::coding::two_values;
use crate::container::census::Census;
use crate::container::index::{Entry, Record, top_block};
use crate::container::reader::{CHECKSUM_BYTES, Layout, MOST_VARINT_BYTES, Source};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{Block, Rect, Size};
use crate::raster::Pixel;
use crate::raster::tile::{TILE_LOG2, TILE_SIDE};

/// What the records have said so far.
struct Survey {
    tiles: Size,
    /// The raster position after the last record's tile. Nothing is known from there on.
    position: u64,
    /// For each column, the number of its last uniform tile's value, and the row where that began.
    above: Vec<(u32, u32)>,
    /// The mixed tiles, and under them rectangles that do not overlap of all values but zero.
    found: Vec<(Rect, Entry)>,
    value_numbers: FxHashMap<Pixel, u32>,
}

/// Fills the layout's empty index from the records up to the first that is not whole, and gives what is missing.
pub(super) fn index<R: Read + Seek>(source: &mut Source<R>, layout: &mut Layout) -> Result<Vec<Rect>> {
    let size = layout.info.size;
    let tiles = size.in_blocks(TILE_LOG2);
    let mut survey = Survey {
        tiles,
        position: 0,
        above: vec![(0, 0); tiles.width as usize],
        found: Vec::new(),
        value_numbers: FxHashMap::from_iter([(layout.info.format.zero(), 0)]),
    };
    let mut offset = layout.records_start;
    layout.census = Census::new(layout.info.format);
    while let Some((record, body)) = whole_record(source, layout, offset)? {
        survey.add_record(Fields(&body), record, layout)?;
        offset += record.length;
    }
    (0..tiles.width).for_each(|column| survey.end_run(column, tiles.height));
    survey.plant(layout)?;

    let (x, y) = survey.place(survey.position);
    let (x, y) = (x * TILE_SIDE, y * TILE_SIDE);
    let rest_of_strip = Rect::new(x, y, if x == 0 { 0 } else { size.width }, TILE_SIDE);
    let below = Rect::new(0, if x == 0 { y } else { y + TILE_SIDE }, size.width, size.height);
    Ok([rest_of_strip, below].into_iter().filter_map(|part| part.intersection(size.into())).collect())
}

/// The record at `offset` and its body, unless it is cut or damaged, or the records have ended.
fn whole_record<R: Read + Seek>(
    source: &mut Source<R>,
    layout: &Layout,
    offset: u64,
) -> Result<Option<(Record, Vec<u8>)>> {
    let mut read = || {
        let start = source.read_up_to(offset, MOST_VARINT_BYTES, &layout.limits)?;
        let mut fields = Fields(&start);
        let length = fields.varint()?.saturating_add((start.len() - fields.0.len() + CHECKSUM_BYTES) as u64);
        let record = Record { offset, length };
        let bytes = source.read_record(record, &layout.limits)?;
        let body = Fields(layout.unseal(&bytes, "a record")?).counted()?;
        Ok::<_, Error>((!body.is_empty()).then(|| (record, body.to_vec())))
    };
    read().or_else(|error| if error.kind() == ErrorKind::Io { Err(error) } else { Ok(None) })
}

impl Survey {
    fn place(&self, position: u64) -> (u32, u32) {
        let columns = u64::from(self.tiles.width);
        ((position % columns) as u32, (position / columns) as u32)
    }

    /// Passes `skipped` tiles and then `count` more, whose positions it gives.
    fn advance(&mut self, skipped: u64, count: u64) -> Result<std::ops::Range<u64>> {
        let first = self.position.saturating_add(skipped);
        self.position = first.saturating_add(count);
        // A fill changes each column's value, so it cannot come round to the same column again.
        if self.position > self.tiles.area() || count > self.tiles.width.into() {
            return Err(Error::malformed("a tile lies outside the image; restore the file from a copy"));
        }
        Ok(first..self.position)
    }

    fn add_record(&mut self, mut body: Fields<'_>, record: Record, layout: &mut Layout) -> Result<()> {
        let Layout { info, index, census, limits, .. } = layout;
        let mut tag = body.varint()?;
        while tag % 2 == 1 {
            let (positions, value) = (self.advance(tag >> 1, body.varint()?)?, body.pixel(info.format)?);
            census.absorb(Census::of(vec![value.clone()]), info);
            let number = *self.value_numbers.entry(value).or_insert_with_key(|value| {
                index.values.push(value.clone());
                index.values.len() as u32 - 1
            });
            for position in positions {
                let (column, row) = self.place(position);
                self.end_run(column, row);
                self.above[column as usize] = (number, row);
            }
            limits.check_bytes("the index", self.found.len() as u64, size_of::<(Rect, Entry)>())?;
            tag = body.varint()?;
        }
        let position = self.advance(tag >> 1, 1)?.start;
        let (column, row) = self.place(position);
        self.found.push((Rect::new(column, row, 1, 1), Entry::Mixed(record)));
        census.absorb(two_values(body.0, info.format)?.map_or(Census::TOO_MANY, |two| Census::of(two.into())), info);
        Ok(())
    }

    /// Notes that a column kept its value until row `end`.
    fn end_run(&mut self, column: u32, end: u32) {
        let (value, top) = self.above[column as usize];
        let run = (Rect::new(column, top, 1, end - top), Entry::Uniform(value));
        match self.found.last_mut() {
            _ if value == 0 => {}
            Some((last, entry)) if (Rect { x: last.right(), width: 1, ..*last }, *entry) == run => last.width += 1,
            _ => self.found.push(run),
        }
    }

    /// Makes the leaves of the index from the top down, handing each block the rectangles that reach into it.
    fn plant(&mut self, layout: &mut Layout) -> Result<()> {
        let (size, lost) = (layout.info.size, add_lost_value(layout));
        let position = |column: u32, row: u32| u64::from(row) * u64::from(self.tiles.width) + u64::from(column);
        let mut pending = vec![(top_block(size), std::mem::take(&mut self.found))];
        while let Some((block, mut found)) = pending.pop() {
            let Size { width, height } = layout.extent(block).in_blocks(TILE_LOG2);
            let area = Rect::new(block.x() >> TILE_LOG2, block.y() >> TILE_LOG2, width, height);
            found.retain_mut(|(part, _)| part.intersection(area).map(|within| *part = within).is_some());
            let covered: u64 = found.iter().map(|(part, _)| part.size().area()).sum();
            let mixed = found.iter().map(|&(_, entry)| entry).find(|entry| matches!(entry, Entry::Mixed(_)));
            let entry = match &found[..] {
                _ if position(area.x, area.y) >= self.position => Some(lost),
                _ if position(area.right() - 1, area.bottom() - 1) >= self.position => None,
                _ if mixed.is_some() => mixed.filter(|_| block.side() == TILE_SIDE),
                [] => Some(Entry::Uniform(0)),
                [(_, first), rest @ ..] => {
                    (covered == area.size().area() && rest.iter().all(|(_, entry)| entry == first)).then_some(*first)
                }
            };
            match entry {
                Some(entry) => layout.index.leaves.push((block, entry)),
                None => pending.extend(block.quadrants_within(size).rev().map(|part| (part, found.clone()))),
            }
            layout.limits.check_bytes("the index", layout.index.leaves.len() as u64, size_of::<(Block, Entry)>())?;
        }
        Ok(())
    }
}

/// Adds the value of lost leaves to the index, as its last: nodata, or else zero.
pub(super) fn add_lost_value(layout: &mut Layout) -> Entry {
    let (format, nodata) = (layout.info.format, layout.info.stored_nodata().unwrap_or(0));
    layout.index.values.push(format.pixel_from_stored(std::iter::repeat_n(nodata, format.bands())));
    lost_entry(layout)
}

/// The entry of lost leaves, once their value is added.
pub(super) fn lost_entry(layout: &Layout) -> Entry {
    Entry::Uniform(layout.index.values.len() as u32 - 1)
}
