//! Where a view's pixels come from: a stored level, or the leaves under it.

use std::io::{Cursor, Read, Seek};

use super::{Canvas, View, placing};
use crate::container::decoder::decode_leaf;
use crate::container::index::Entry;
use crate::container::{Decoder, on_all_cores, tiles_per_batch};
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::raster::{Colour, ImageInfo, SampleKind};
use crate::tree::{Resampler, Resampling};

/// A view that has been checked against its file.
pub(super) struct Drawing {
    /// The result's.
    pub info: ImageInfo,
    /// In pixels of the level.
    pub area: Rect,
    /// For the file that is drawn from, so of level 0 if that is a stored level.
    pub resampler: Resampler,
    stored: Option<Decoder<Cursor<Vec<u8>>>>,
}

impl Drawing {
    pub fn new<R: Read + Seek>(decoder: &mut Decoder<R>, view: &View) -> Result<Self> {
        let (area, level) = (view.area(decoder.info().size)?, view.level);
        decoder.layout.limits.check_pixels(area.size())?;
        let resampling = match view.resampling {
            _ if level == 0 => Resampling::Majority,
            Some(Resampling::Mean) if decoder.info().format.colour() == Colour::Palette => {
                return Err(Error::invalid("palette indices cannot be averaged; use --resample majority"));
            }
            Some(resampling) => resampling,
            None => decoder.usual_resampling(),
        };
        let (stored, image) = (decoder.stored_level(level, resampling), decoder.info());
        Ok(Self {
            info: ImageInfo { size: area.size(), metadata: placing::of_view(&image.metadata, area, level), ..*image },
            area,
            resampler: Resampler::new(image, if stored.is_some() { 0 } else { level }, resampling),
            stored,
        })
    }

    /// The rows of `part` of the level.
    pub fn rows<R: Read + Seek>(&mut self, decoder: &mut Decoder<R>, part: Rect) -> Result<Vec<u8>> {
        let size = self.stored.as_ref().map_or(decoder.info().size, |stored| stored.info().size);
        let mut canvas = Canvas::new(part, self.resampler.clone(), size, &decoder.layout.limits)?;
        match &mut self.stored {
            Some(stored) => stored.draw(std::slice::from_mut(&mut canvas))?,
            None => decoder.draw(std::slice::from_mut(&mut canvas))?,
        }
        Ok(canvas.into_rows())
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Draws canvases that show the same ground, and decodes each tile under them once.
    pub(in crate::container) fn draw(&mut self, canvases: &mut [Canvas]) -> Result<()> {
        let Some(ground) = canvases.first().map(Canvas::ground) else { return Ok(()) };
        for batch in self.layout.index.leaves_within(ground, self.info().size).chunks(tiles_per_batch()) {
            let coded = self.read_leaves(batch.iter().copied())?;
            let (layout, shared) = (&self.layout, &*canvases);
            let pieces = on_all_cores(batch.iter().zip(coded).collect(), |(&(block, entry), coded)| {
                let extent = layout.extent(block);
                let inside = Rect::new(block.x(), block.y(), extent.width, extent.height);
                let (_, tile) = decode_leaf(layout, coded)?;
                let piece = |canvas: &Canvas| match &layout.stand_in {
                    Some((lost, preview)) if *lost == entry => canvas.stand_in(block, inside, preview),
                    _ => canvas.piece(block, inside, &tile),
                };
                shared.iter().map(piece).collect::<Result<Vec<_>>>()
            });
            for pieces in pieces {
                canvases.iter_mut().zip(pieces?).try_for_each(|(canvas, piece)| canvas.put(piece, &layout.limits))?;
            }
        }
        Ok(())
    }

    /// The choice that [`View::resampling`] describes. It is the same for every window and level of a file.
    pub(in crate::container) fn usual_resampling(&mut self) -> Resampling {
        let format = self.info().format;
        if format.colour() == Colour::Palette {
            return Resampling::Majority;
        }
        if let Some((_, resampling)) = self.layout.sections.iter().find_map(|section| section.preview) {
            return resampling;
        }
        let may_be_labels = format.bands() == 1 && format.sample().kind() != SampleKind::Float;
        if self.layout.census.values().is_some() || (may_be_labels && self.has_long_runs()) {
            Resampling::Majority
        } else {
            Resampling::Mean
        }
    }

    /// Whether at most half of the runs in some tiles are lone pixels. A plain or a sea is one run a row, so that it
    /// does not make elevation pass for labels.
    fn has_long_runs(&mut self) -> bool {
        const SAMPLED_TILES: usize = 3;
        let (records, format) = (Vec::from_iter(self.layout.index.records()), self.info().format);
        let count = records.len().min(SAMPLED_TILES);
        let (mut runs, mut lone) = (0u64, 0u64);
        for (block, record) in (0..count).map(|at| records[(2 * at + 1) * records.len() / (2 * count)]) {
            // Damage elsewhere is no reason to refuse a window.
            let Ok(tile) = self.read_tile(block, Entry::Mixed(record)) else { continue };
            let pixels = tile.to_pixels(self.layout.extent(block), format);
            for row in pixels.bytes.chunks_exact(pixels.row_bytes()) {
                for run in Vec::from_iter(format.stored(row)).chunk_by(u64::eq) {
                    (runs, lone) = (runs + 1, lone + u64::from(run.len() == 1));
                }
            }
        }
        2 * lone <= runs
    }
}
