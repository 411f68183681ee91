//! The sheets of glyphs that a decoder has open. A sheet's segments lie in the records of its tiles.

use std::io::{Read, Seek};
use std::sync::Arc;

use super::index::Entry;
use super::reader::{Layout, Source};
use crate::coding::{SHEET_LOG2, Sheet, needs_sheet, sheet_of};
use crate::error::Result;
use crate::geometry::{Block, Size};

/// The latest to be used comes last.
#[derive(Default)]
pub(crate) struct Sheets(Vec<(Block, Arc<Sheet>)>);

impl Sheets {
    /// Each takes up to 8 MiB once it is decoded.
    const MOST_OPEN: u32 = 16;

    /// The sheet of a block in an image of `size`. A row of sheets stays open, so that its strips share the decoding.
    pub(super) fn get(
        &mut self,
        block: Block,
        size: Size,
        open: impl FnOnce(Block) -> Result<Sheet>,
    ) -> Result<Arc<Sheet>> {
        let place = sheet_of(block);
        let sheet = match self.0.iter().position(|&(known, _)| known == place) {
            Some(at) => self.0.remove(at).1,
            None => Arc::new(open(place)?),
        };
        if self.0.len() as u32 >= size.in_blocks(SHEET_LOG2).width.clamp(2, Self::MOST_OPEN) {
            self.0.remove(0);
        }
        self.0.push((place, sheet.clone()));
        Ok(sheet)
    }

    /// The sheet of the tile at `block` in a file of one image, if its `record` says that it has glyphs.
    pub fn of_record<R: Read + Seek>(
        &mut self,
        source: &mut Source<R>,
        layout: &Layout,
        block: Block,
        record: &[u8],
    ) -> Result<Option<Arc<Sheet>>> {
        let (size, format) = (layout.info.size, layout.info.format);
        if !layout.unchecked_tile_bytes(record).is_ok_and(|bytes| needs_sheet(bytes, format)) {
            return Ok(None);
        }
        let open = |place: Block| {
            let (mut sheet, mut leaves) =
                (Sheet::new(place, size, 1, format), layout.index.leaves_within(place.into(), size));
            leaves.sort_unstable_by_key(|(block, _)| (block.y(), block.x()));
            for (block, entry) in leaves {
                let Entry::Mixed(record) = entry else { continue };
                // A damaged tile fails those that need it, and no others.
                if let Ok(bytes) = layout.tile_bytes(block, &source.read_record(record, &layout.limits)?) {
                    sheet.offer(block, bytes);
                }
            }
            Ok(sheet)
        };
        self.get(block, size, open).map(Some)
    }
}
