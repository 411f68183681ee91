//! A page as the runs that belong to pieces, joined across its tiles.

use std::collections::BTreeMap;
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

use crate::analysis::class::{CLASS_BYTES, Class};
use crate::coding::Stored;
use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::mask::Foreground;
use crate::raster::tile::{TILE_LOG2, TILE_SIDE, Tile};
use crate::raster::{Look, Sample};
use crate::threads::{on_all_cores, tiles_per_batch};

/// Pixels of one class, side by side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
    pub class: u32,
    /// Given by the linker.
    pub part: u32,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Spans {
    /// In raster order.
    pub spans: Vec<Span>,
    /// Where each row ends among them.
    row_ends: Vec<usize>,
}

impl Spans {
    pub fn height(&self) -> usize {
        self.row_ends.len()
    }

    /// Where a row is among the spans. One outside the page has none.
    pub fn row(&self, y: usize) -> Range<usize> {
        self.row_ends.get(y).map_or(0..0, |&end| y.checked_sub(1).map_or(0, |above| self.row_ends[above])..end)
    }

    /// The set pixels, as class 0.
    pub fn of_mask<R: Read + Seek>(page: &mut Decoder<R>, foreground: Option<&Foreground>) -> Result<Self> {
        let polarity = page.polarity(foreground)?;
        Self::read(page, &mut |pixel| Ok(polarity.is_set(pixel).then_some(0)))
    }

    fn read<R: Read + Seek>(page: &mut Decoder<R>, class_of: &mut ClassOf<'_>) -> Result<Self> {
        let (size, limits) = (page.info().size, page.limits());
        let allowed =
            limits.check_pixels(size).and(limits.check_bytes("the runs", size.height.into(), size_of::<usize>()));
        allowed.map_err(|error| page.blame(error))?;
        let mut all = Self::default();
        for top in (0..size.height).step_by(TILE_SIDE as usize) {
            let (mut rows, mut count) =
                (vec![Vec::new(); (size.height - top).min(TILE_SIDE) as usize], all.spans.len());
            let blocks = (0..size.width).step_by(TILE_SIDE as usize).map(|left| Block::at(left, top, TILE_LOG2));
            for batch in Vec::from_iter(blocks).chunks(tiles_per_batch()) {
                let parts = batch.iter().map(|&block| Ok((block, page.read_part(block)?))).collect::<Result<_>>()?;
                let layout = &page.layout;
                for (block, tile) in on_all_cores(parts, |(block, part)| (block, layout.decode_part(block, part))) {
                    let added = tile.and_then(|tile| {
                        for_each_span(&tile, layout.extent(block), class_of, |y, columns, class| {
                            count += usize::from(extend(
                                &mut rows[y],
                                block.x() + columns.start..block.x() + columns.end,
                                class,
                            ));
                        })
                    });
                    let allowed = added.and_then(|()| limits.check_bytes("the runs", count as u64, size_of::<Span>()));
                    allowed.map_err(|error| page.blame(error))?;
                }
            }
            for row in rows {
                all.spans.extend(row);
                all.row_ends.push(all.spans.len());
            }
        }
        Ok(all)
    }
}

/// The class of a pixel, or `None` for the background.
type ClassOf<'a> = dyn FnMut(&[u8]) -> Result<Option<u32>> + 'a;

/// Adds pixels to the end of a row, and says whether they start a span.
fn extend(row: &mut Vec<Span>, columns: Range<u32>, class: u32) -> bool {
    let open = row.last_mut().filter(|last| (last.end, last.class) == (columns.start, class));
    let is_new = open.map(|last| last.end = columns.end).is_none();
    row.extend(is_new.then_some(Span { start: columns.start, end: columns.end, class, part: 0 }));
    is_new
}

/// Hands `visit` the row, the columns and the class of each run of a tile that is not background.
fn for_each_span(
    tile: &Stored,
    size: Size,
    class_of: &mut ClassOf<'_>,
    mut visit: impl FnMut(usize, Range<u32>, u32),
) -> Result<()> {
    if let Stored::Dense(Tile::Many(pixels)) = tile {
        let pixel_bytes = pixels.format.pixel_bytes();
        for (y, row) in pixels.bytes.chunks_exact(pixels.row_bytes()).enumerate() {
            let (mut row, mut start) = (row.chunks_exact(pixel_bytes).peekable(), 0);
            while let Some(pixel) = row.next() {
                let end = start + 1 + std::iter::from_fn(|| row.next_if_eq(&pixel)).count() as u32;
                class_of(pixel)?.into_iter().for_each(|class| visit(y, start..end, class));
                start = end;
            }
        }
        return Ok(());
    }
    let classes = tile.values().into_iter().map(class_of).collect::<Result<Vec<_>>>()?;
    if classes.iter().any(Option::is_some) {
        let runs = tile.to_runs(size);
        for y in 0..size.height {
            let mut start = 0;
            for run in runs.row(y) {
                let columns = std::mem::replace(&mut start, run.end.into())..run.end.into();
                classes[usize::from(run.value)].into_iter().for_each(|class| visit(y as usize, columns.clone(), class));
            }
        }
    }
    Ok(())
}

/// The values of a label map, numbered as they are met.
#[derive(Default)]
pub(super) struct Classes {
    numbers: BTreeMap<Class, u32>,
    pub values: Vec<Arc<[Sample]>>,
}

impl Classes {
    pub fn spans_of<R: Read + Seek>(&mut self, page: &mut Decoder<R>) -> Result<Spans> {
        let (info, limits) = (page.info().clone(), page.limits());
        let look = Look::new(&info);
        Spans::read(page, &mut |pixel| {
            if look.is_blank(pixel) || look.samples(pixel).all(|sample| sample.to_f64() == 0.0) {
                return Ok(None);
            }
            limits.check_bytes("the classes", self.values.len() as u64, CLASS_BYTES)?;
            Ok(Some(*self.numbers.entry(Class(look.samples(pixel).collect())).or_insert_with_key(|class| {
                self.values.push(class.0.as_slice().into());
                self.values.len() as u32 - 1
            })))
        })
    }
}
