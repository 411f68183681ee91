//! A rectangle of one level, filled from the leaves of the index in Morton order.

use bitvec::prelude::{BitSlice, Msb0};

use crate::error::Result;
use crate::geometry::{Block, Rect, Size};
use crate::raster::tile::{Tile, repeat};
use crate::raster::{Limits, Pixel, Raster, zeroed};
use crate::tree::{Resampler, Tally};

/// A stored level, decoded.
pub(super) struct Preview {
    pub level: u32,
    pub raster: Raster,
}

pub(crate) struct Canvas {
    /// In pixels of the level.
    area: Rect,
    resampler: Resampler,
    rows: Vec<u8>,
    /// A pixel of the level that spans several leaves. In Morton order they follow one another.
    unsettled: Option<(Rect, Tally)>,
}

/// What one leaf gives a canvas, and where in the level.
pub(super) enum Piece {
    Whole(Rect, Tile),
    /// A part of one pixel.
    Share(Rect, Tally),
}

impl Canvas {
    pub fn new(area: Rect, resampler: Resampler, limits: &Limits) -> Result<Self> {
        let bytes =
            limits.check_bytes("the decoded rows", area.height.into(), resampler.format.row_bytes(area.width))?;
        Ok(Self { area, resampler, rows: zeroed(bytes)?, unsettled: None })
    }

    /// The pixels of the full image that the canvas is made from.
    pub(super) fn source(&self) -> Rect {
        self.area.in_pixels(self.resampler.level)
    }

    fn place_of(&self, leaf: Block, extent: Size) -> Rect {
        Rect::new(leaf.x(), leaf.y(), extent.width, extent.height).in_blocks(self.resampler.level)
    }

    /// The work that can be done on another core.
    pub(super) fn cut(&self, leaf: Block, extent: Size, tile: &Tile) -> Piece {
        if leaf.side_log2() >= self.resampler.level {
            return Piece::Whole(self.place_of(leaf, extent), self.resampler.reduce(tile, extent));
        }
        let mut tally = Tally::default();
        tile.tally(extent, |pixel, count| self.resampler.add(&mut tally, pixel, count));
        Piece::Share(self.place_of(leaf, extent), tally)
    }

    pub(super) fn paste(&mut self, piece: Piece) {
        match (piece, &mut self.unsettled) {
            (Piece::Whole(place, Tile::Uniform(value)), _) => self.fill(place, &value),
            (Piece::Whole(place, tile), _) => self.copy(place, &tile),
            (Piece::Share(place, share), Some((pixel, tally))) if place == *pixel => tally.absorb(share),
            (Piece::Share(place, share), _) => {
                self.settle();
                self.unsettled = Some((place, share));
            }
        }
    }

    /// Shows a lost leaf as the nearest pixels of a preview.
    pub(super) fn paste_preview(&mut self, leaf: Block, extent: Size, preview: &Preview) {
        let (level, zero) = (self.resampler.level, self.resampler.format.zero());
        let shown =
            |x: u32, y: u32| preview.raster.pixel(x >> preview.level, y >> preview.level).unwrap_or(zero.clone());
        if leaf.side_log2() < level {
            return self.paste(self.cut(leaf, extent, &Tile::Uniform(shown(leaf.x(), leaf.y()))));
        }
        let Some(place) = self.place_of(leaf, extent).intersection(self.area) else { return };
        let zoom_log2 = preview.level.saturating_sub(level);
        let squares = place.in_blocks(zoom_log2);
        for (x, y) in (squares.y..squares.bottom()).flat_map(|y| (squares.x..squares.right()).map(move |x| (x, y))) {
            if let Some(square) = Rect::new(x, y, 1, 1).in_pixels(zoom_log2).intersection(place) {
                self.fill(square, &shown(square.x << level, square.y << level));
            }
        }
    }

    pub fn into_rows(mut self) -> Vec<u8> {
        self.settle();
        self.rows
    }

    fn settle(&mut self) {
        if let Some((place, mut tally)) = self.unsettled.take() {
            self.fill(place, &self.resampler.settle(&mut tally));
        }
    }

    /// Hands `draw` each row of the canvas that `place` crosses, its number within `place`, and the columns of both.
    fn for_rows(&mut self, place: Rect, mut draw: impl FnMut(&mut [u8], u32, [std::ops::Range<usize>; 2])) {
        let Some(part) = place.intersection(self.area) else { return };
        let columns = |left: u32| (part.x - left) as usize..(part.right() - left) as usize;
        let rows = self.rows.chunks_exact_mut(self.resampler.format.row_bytes(self.area.width));
        for (y, row) in (part.y..part.bottom()).zip(rows.skip((part.y - self.area.y) as usize)) {
            draw(row, y - place.y, [columns(self.area.x), columns(place.x)]);
        }
    }

    pub fn fill(&mut self, place: Rect, value: &Pixel) {
        let (is_one_bit, value) = (self.resampler.format.is_one_bit(), value.as_bytes());
        self.for_rows(place, |row, _, [to, _]| match is_one_bit {
            true => BitSlice::<_, Msb0>::from_slice_mut(row)[to].fill(value[0] == 1),
            false => repeat(value, &mut row[to.start * value.len()..to.end * value.len()]),
        });
    }

    pub fn copy(&mut self, place: Rect, tile: &Tile) {
        let format = self.resampler.format;
        let (step, length) = (format.pixel_bytes(), format.row_bytes(place.width));
        let mut line = vec![0; length];
        self.for_rows(place, |row, y, [to, from]| {
            tile.paint(format, y, &mut line, length, 0..length);
            if format.is_one_bit() {
                BitSlice::<_, Msb0>::from_slice_mut(row)[to].copy_from_bitslice(&BitSlice::from_slice(&line)[from]);
            } else {
                row[to.start * step..to.end * step].copy_from_slice(&line[from.start * step..from.end * step]);
            }
        });
    }
}
