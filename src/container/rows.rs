//! Rows on demand, from top to bottom, with a batch of strips decoded ahead.

use std::collections::VecDeque;
use std::io::{Read, Seek};

use super::Decoder;
use super::strip::{self, Strip};
use crate::coding::Stored;
use crate::error::Result;
use crate::raster::tile::TILE_SIDE;
use crate::raster::zeroed;
use crate::threads::{on_all_cores, strips_per_batch};

/// How far one pass over a file's rows has come.
struct Pass {
    /// Decoded strips, from the one that holds the next row.
    strips: VecDeque<Strip<Stored>>,
    next_row: u32,
}

impl Pass {
    /// Refuses an image that is over the limits before any of it is decoded.
    pub fn start<R: Read + Seek>(decoder: &Decoder<R>) -> Result<Self> {
        let (info, limits) = (decoder.info(), decoder.layout.limits);
        limits.check_pixels(info.size)?;
        limits.check_bytes("a strip of rows", info.size.height.min(TILE_SIDE).into(), info.row_bytes())?;
        Ok(Self { strips: VecDeque::new(), next_row: 0 })
    }

    /// Fills `out` with the next whole rows, which the image must have.
    pub fn read<R: Read + Seek>(&mut self, decoder: &mut Decoder<R>, mut out: &mut [u8]) -> Result<()> {
        let (height, row_bytes) = (decoder.info().size.height, decoder.info().row_bytes());
        while !out.is_empty() {
            if self.strips.is_empty() {
                let end = height.min(
                    self.next_row
                        + strips_per_batch(row_bytes.saturating_mul(TILE_SIDE as usize), height.div_ceil(TILE_SIDE))
                            as u32
                            * TILE_SIDE,
                );
                let coded = decoder.read_strips(self.next_row..end)?;
                let layout = &decoder.layout;
                self.strips =
                    on_all_cores(coded, |strip| strip::decode(layout, strip)).into_iter().collect::<Result<_>>()?;
            }
            let top = self.next_row % TILE_SIDE;
            let count = (out.len() / row_bytes).min((TILE_SIDE - top) as usize);
            let (rows, rest) = out.split_at_mut(count * row_bytes);
            strip::paint(decoder.info().format, decoder.info().size.width, &self.strips[0], top, rows);
            (out, self.next_row) = (rest, self.next_row + count as u32);
            if self.next_row.is_multiple_of(TILE_SIDE) {
                self.strips.pop_front();
            }
        }
        Ok(())
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Decodes the image from top to bottom, and hands it to `take` some whole rows at a time.
    ///
    /// Memory holds one strip of tiles, or a few megabytes.
    ///
    /// # Errors
    /// If a tile is damaged, the image is over the limits, or `take` fails.
    pub fn for_each_strip(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (height, row_bytes) = (self.info().size.height as usize, self.info().row_bytes());
        let mut pass = Pass::start(self).map_err(|error| self.blame(error))?;
        let step = strip::cached_rows(row_bytes).min(height);
        let mut buffer = zeroed(step * row_bytes).map_err(|error| self.blame(error))?;
        for top in (0..height).step_by(step) {
            let rows = &mut buffer[..step.min(height - top) * row_bytes];
            pass.read(self, rows).map_err(|error| self.blame(error))?;
            take(rows)?;
        }
        Ok(())
    }

    /// Another name for [`Decoder::for_each_strip`]: it hands on rows, not the bands of a pixel.
    ///
    /// # Errors
    /// As for [`Decoder::for_each_strip`].
    pub fn for_each_band(&mut self, take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.for_each_strip(take)
    }
}

/// A pass that owns its file, for a caller that cannot hand control to [`Decoder::for_each_strip`].
pub(crate) struct Rows<R> {
    decoder: Decoder<R>,
    pass: Pass,
}

impl<R: Read + Seek> Rows<R> {
    pub fn new(decoder: Decoder<R>) -> Result<Self> {
        Ok(Self { pass: Pass::start(&decoder)?, decoder })
    }

    /// As [`Pass::read`].
    pub fn read(&mut self, out: &mut [u8]) -> Result<()> {
        self.pass.read(&mut self.decoder, out)
    }
}
