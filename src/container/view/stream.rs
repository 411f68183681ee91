//! A view's rows on demand, from top to bottom.

use std::io::{Read, Seek};

use super::View;
use super::draw::Drawing;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::raster::{ImageInfo, Limits};
use crate::raster::tile::TILE_SIDE;

/// Streams a [`View`], holding its share of one band of tiles, or a few megabytes.
///
/// It converts into a [`formats::Reader`](crate::formats::Reader), to stand where an image file would.
///
/// ```
/// use qtc::{Decoder, Mask, Options, Rect, View};
///
/// let mut file = Vec::new();
/// Mask::full(1 << 20, 1 << 20).write(&mut file, &Options::default())?;
/// let view = View::default().window(Rect::new(500_001, 7, 16, 100_000));
/// let mut reader = Decoder::new(std::io::Cursor::new(file))?.into_view(&view)?;
/// let mut row = vec![0; reader.info().row_bytes()];
/// reader.read_rows(&mut row)?;
/// assert_eq!(row, [0xff, 0xff]);
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct ViewReader<R> {
    decoder: Decoder<R>,
    drawing: Drawing,
    /// A power of two, so that bands end where tiles do and none is decoded twice.
    band_height: u32,
    band: Vec<u8>,
    taken_bytes: usize,
    /// The row of the level that follows the band.
    next_row: u32,
}

impl<R: Read + Seek> Decoder<R> {
    /// Like [`Decoder::read_view`], for a result that is too large to hold.
    ///
    /// # Errors
    /// As for [`Decoder::read_view`], except that damaged tiles are found as they are read.
    pub fn into_view(mut self, view: &View) -> Result<ViewReader<R>> {
        const BAND_BYTES: u64 = 8 << 20;
        let drawing = Drawing::new(&mut self, view).map_err(|error| self.blame(error))?;
        let (limits, row_bytes) = (self.layout.limits, drawing.info.row_bytes());
        let rows_in_a_tile = (TILE_SIDE >> drawing.resampler.level).max(1);
        limits
            .check_bytes("a band of rows", rows_in_a_tile.min(drawing.area.height).into(), row_bytes)
            .map_err(|error| self.blame(error))?;
        let fitting = (BAND_BYTES.min(limits.max_bytes) / row_bytes as u64) as u32;
        let band_height = 1 << fitting.max(rows_in_a_tile).ilog2();
        Ok(ViewReader { decoder: self, band_height, band: Vec::new(), taken_bytes: 0, next_row: drawing.area.y, drawing })
    }
}

impl<R: Read + Seek> ViewReader<R> {
    /// The view's size, pixel format and metadata.
    pub fn info(&self) -> &ImageInfo {
        &self.drawing.info
    }

    pub(crate) fn limits(&self) -> Limits {
        self.decoder.layout.limits
    }

    /// Fills `rows` with the next rows, as many as it has room for.
    ///
    /// # Errors
    /// If a tile is damaged, or the length of `rows` is not that of some whole rows that are still unread.
    pub fn read_rows(&mut self, mut rows: &mut [u8]) -> Result<()> {
        let (area, row_bytes) = (self.drawing.area, self.info().row_bytes());
        let left = (area.bottom() - self.next_row) as usize + (self.band.len() - self.taken_bytes) / row_bytes;
        if !rows.len().is_multiple_of(row_bytes) || rows.len() / row_bytes > left {
            let given = rows.len();
            return Err(Error::invalid(format!("{given} bytes are not up to {left} whole rows of {row_bytes} bytes")));
        }
        while !rows.is_empty() {
            if self.taken_bytes == self.band.len() {
                let end = (self.next_row + 1).next_multiple_of(self.band_height).min(area.bottom());
                let part = Rect { y: self.next_row, height: end - self.next_row, ..area };
                // Freed first, so that two bands are never held.
                (self.band, self.taken_bytes) = (Vec::new(), 0);
                self.band = self.drawing.rows(&mut self.decoder, part).map_err(|error| self.decoder.blame(error))?;
                self.next_row = end;
            }
            let (filled, rest) = rows.split_at_mut(rows.len().min(self.band.len() - self.taken_bytes));
            filled.copy_from_slice(&self.band[self.taken_bytes..][..filled.len()]);
            (rows, self.taken_bytes) = (rest, self.taken_bytes + filled.len());
        }
        Ok(())
    }
}
