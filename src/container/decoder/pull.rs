//! Rows on demand, from top to bottom, with a batch of bands decoded ahead.

use std::collections::VecDeque;
use std::io::{Read, Seek};

use super::{Band, Decoder, decode_band, paint};
use crate::coding::Stored;
use crate::container::{bands_per_batch, on_all_cores};
use crate::error::Result;
use crate::raster::tile::TILE_SIDE;

/// How far one pass over a file's rows has come.
pub(super) struct Pass {
    /// Decoded bands, from the one that holds the next row.
    bands: VecDeque<Band<Stored>>,
    next_row: u32,
}

impl Pass {
    /// Refuses an image that is over the limits before any of it is decoded.
    pub fn start<R: Read + Seek>(decoder: &Decoder<R>) -> Result<Self> {
        let (info, limits) = (decoder.info(), decoder.layout.limits);
        limits.check_pixels(info.size)?;
        limits.check_bytes("a band of rows", info.size.height.min(TILE_SIDE).into(), info.row_bytes())?;
        Ok(Self { bands: VecDeque::new(), next_row: 0 })
    }

    /// Fills `out` with the next whole rows, which the image must have.
    pub fn read<R: Read + Seek>(&mut self, decoder: &mut Decoder<R>, mut out: &mut [u8]) -> Result<()> {
        let (height, row_bytes) = (decoder.info().size.height, decoder.info().row_bytes());
        while !out.is_empty() {
            if self.bands.is_empty() {
                let end = height.min(self.next_row + bands_per_batch(row_bytes, height) as u32 * TILE_SIDE);
                let coded = decoder.read_bands(self.next_row..end)?;
                let layout = &decoder.layout;
                self.bands =
                    on_all_cores(coded, |band| decode_band(layout, band)).into_iter().collect::<Result<_>>()?;
            }
            let top = self.next_row % TILE_SIDE;
            let count = (out.len() / row_bytes).min((TILE_SIDE - top) as usize);
            let (rows, rest) = out.split_at_mut(count * row_bytes);
            paint(decoder.info().format, decoder.info().size.width, &self.bands[0], top, rows);
            (out, self.next_row) = (rest, self.next_row + count as u32);
            if self.next_row.is_multiple_of(TILE_SIDE) {
                self.bands.pop_front();
            }
        }
        Ok(())
    }
}

/// A pass that owns its file, for a caller that cannot hand control to [`Decoder::for_each_band`].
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
