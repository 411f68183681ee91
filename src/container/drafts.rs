//! At the best effort, two-valued tiles wait for the rest of their row of sheets, since they may share glyphs.

use std::collections::BTreeMap;

use crate::coding::{self, Coded, SheetPile, sheet_of};
use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::raster::PixelFormat;
use crate::threads::on_all_cores;

type Blocks = Vec<(Block, Coded)>;

pub(super) struct Drafts {
    size: Size,
    format: PixelFormat,
    /// The blocks of one row of sheets, from its first two-valued tile on.
    waiting: Blocks,
}

impl Drafts {
    pub fn new(size: Size, format: PixelFormat) -> Self {
        Self { size, format, waiting: Vec::new() }
    }

    /// Takes the next block in raster order, and gives those that are ready.
    pub fn push(&mut self, block: Block, coded: Coded) -> Result<Blocks> {
        let is_next_row = self.waiting.first().is_some_and(|&(first, _)| sheet_of(first).y() != sheet_of(block).y());
        let mut ready = if is_next_row { self.finish()? } else { Vec::new() };
        let waits = !self.waiting.is_empty() || self.two_valued(&coded).is_some();
        if waits { &mut self.waiting } else { &mut ready }.push((block, coded));
        Ok(ready)
    }

    fn two_valued<'a>(&self, coded: &'a Coded) -> Option<&'a [u8]> {
        let Coded::Mixed(bytes) = coded else { return None };
        coding::two_values(bytes, self.format).ok().flatten().map(|_| &bytes[..])
    }

    /// Gives all the blocks that wait, in their final coding.
    pub fn finish(&mut self) -> Result<Blocks> {
        let (mut blocks, mut sheets) = (std::mem::take(&mut self.waiting), BTreeMap::<u32, Vec<_>>::new());
        for (number, (block, coded)) in blocks.iter().enumerate() {
            if let Some(bytes) = self.two_valued(coded) {
                sheets.entry(sheet_of(*block).x()).or_default().push((number, (*block, bytes)));
            }
        }
        let pile = |(block, bytes): (Block, &[u8])| {
            let tile = coding::decode_tile(bytes, self.size.clip(block).unwrap_or(self.size), self.format)?;
            let best = (!coding::is_draft(bytes, self.format)).then(|| Coded::Mixed(bytes.to_vec()));
            Ok(SheetPile { block, tiles: vec![tile.ready_to_paint()], best })
        };
        let coded = on_all_cores(sheets.into_values().collect(), |tiles| -> Result<Vec<_>> {
            let (numbers, tiles): (Vec<_>, Vec<_>) = tiles.into_iter().unzip();
            let piles = on_all_cores(tiles, pile).into_iter().collect::<Result<_>>()?;
            Ok(numbers.into_iter().zip(coding::encode_sheet(piles, self.size, self.format)).collect())
        });
        for sheet in coded {
            sheet?.into_iter().for_each(|(number, block)| blocks[number] = block);
        }
        Ok(blocks)
    }
}
