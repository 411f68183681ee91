//! Drawing a file's tiles onto canvases, at any level.

use std::io::{Read, Seek};

use super::canvas::{Canvas, Preview};
use crate::container::Decoder;
use crate::container::index::Entry;
use crate::error::Result;
use crate::geometry::Rect;
use crate::raster::{Colour, ImageInfo};
use crate::threads::{on_all_cores, tiles_per_batch};
use crate::tree::{Meaning, Resampling, Survey};

/// What a salvaged file shows where its tiles are lost.
pub(super) struct StandIn {
    /// The entry that the index has for those tiles.
    pub lost: Entry,
    pub preview: Preview,
}

impl<R: Read + Seek> Decoder<R> {
    /// The rule for a level that names none. It is the same for every window of a file.
    pub(super) fn usual_resampling(&mut self) -> Result<Resampling> {
        if let Some((_, stored)) = self.layout.sections.iter().find_map(|section| section.preview) {
            return Ok(stored);
        }
        let ImageInfo { format, metadata, .. } = self.info();
        if format.colour() == Colour::Palette || metadata.transparent.is_some() || self.layout.census.values().is_some()
        {
            return Ok(Resampling::Majority);
        }
        Ok(if self.meaning()? == Meaning::Amounts { Resampling::Mean } else { Resampling::Majority })
    }

    /// Whether the values seem to be ids, as in a mask or a label map, and not amounts, as in a photograph or a scan.
    ///
    /// They do if the most detailed tile, which is all that is read, has few values or flat regions with sharp borders.
    ///
    /// # Errors
    /// If that tile is damaged.
    pub fn holds_ids(&mut self) -> Result<bool> {
        Ok(self.meaning()? == Meaning::Ids)
    }

    fn meaning(&mut self) -> Result<Meaning> {
        let Some((block, _)) = self.layout.index.records().max_by_key(|(_, record)| record.length) else {
            return Ok(Meaning::Ids);
        };
        let (tile, size) = (self.read_tile(block)?.into_tile(), self.layout.extent(block));
        Ok(Survey::of_tile(&tile, size, self.info().format, 1).meaning(self.info()))
    }

    /// Fills canvases, decoding each tile under them once.
    pub(super) fn draw(&mut self, canvases: &mut [Canvas], stand_in: Option<&StandIn>) -> Result<()> {
        let Some(wanted) = canvases.iter().map(Canvas::source).reduce(Rect::hull) else { return Ok(()) };
        for batch in self.layout.index.leaves_within(wanted, self.info().size).chunks(tiles_per_batch()) {
            let coded = batch.iter().map(|&(block, _)| Ok((block, self.read_part(block)?))).collect::<Result<_>>()?;
            let (layout, blank) = (&self.layout, &*canvases);
            let pieces = on_all_cores(coded, |(block, coded)| {
                let tile = layout.decode_part(block, coded)?.into_tile();
                Ok(Vec::from_iter(blank.iter().map(|canvas| canvas.cut(block, layout.extent(block), &tile))))
            });
            for (&(block, entry), pieces) in batch.iter().zip(pieces) {
                let pieces: Result<_> = pieces;
                for (canvas, piece) in canvases.iter_mut().zip(pieces?) {
                    match stand_in.filter(|stand_in| stand_in.lost == entry) {
                        Some(StandIn { preview, .. }) => canvas.paste_preview(block, layout.extent(block), preview),
                        None => canvas.paste(piece),
                    }
                }
            }
        }
        Ok(())
    }
}
