//! One bit for each pixel of a sheet's page.

use std::ops::Range;

use super::shape::{Placed, Row, moved};
use crate::geometry::Size;
use crate::raster::bitmap::{BRICK_SIDE, Bitmap, Brick, leading_ones};

#[derive(Clone)]
pub(super) struct Plane {
    size: Size,
    /// Rows of whole words, with the leftmost pixel in the highest bit. The bits past the width are zero.
    words: Vec<u64>,
    stride: usize,
}

impl Plane {
    pub fn blank(size: Size) -> Self {
        let stride = size.width.div_ceil(64) as usize;
        Self { size, words: vec![0; stride * size.height as usize], stride }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn row(&self, y: u32) -> &[u64] {
        &self.words[y as usize * self.stride..][..self.stride]
    }

    fn row_mut(&mut self, y: u32) -> &mut [u64] {
        &mut self.words[y as usize * self.stride..][..self.stride]
    }

    /// Copies in the tile whose corner is at `[x, y]`.
    pub fn put(&mut self, [x, y]: [u32; 2], tile: &Bitmap) {
        for (column, row) in tile.places() {
            let (brick, extent) = (tile.brick(column, row), tile.extent(column, row));
            for (line, word) in (0..extent.height).zip(brick.rows()).filter(|_| brick != Brick::Uniform(false)) {
                self.row_mut(y + row * BRICK_SIDE + line)[(x / 64 + column) as usize] =
                    word & leading_ones(extent.width);
            }
        }
    }

    pub fn tile(&self, corner: [u32; 2], size: Size) -> Bitmap {
        self.flipping(corner, &Bitmap::filled(size, false))
    }

    /// The tile whose corner is at `[x, y]`, with `other`'s pixels flipped.
    pub fn flipping(&self, [x, y]: [u32; 2], other: &Bitmap) -> Bitmap {
        let mut tile = Bitmap::filled(other.size(), false);
        for (column, row) in other.places() {
            let mut words = other.brick(column, row).rows();
            for (line, word) in (0..other.extent(column, row).height).zip(&mut words) {
                *word ^= self.row(y + row * BRICK_SIDE + line)[(x / 64 + column) as usize];
            }
            tile.set_brick(column, row, &words);
        }
        tile
    }

    /// Sets a glyph's pixels. Those outside the plane, or above row `top`, are left out.
    pub fn paint(&mut self, glyph: &Placed, top: u32) {
        let (width, rows) = (self.size.width as i32, top as i32..self.size.height as i32);
        let columns = glyph.x.max(0) / 64..(glyph.right().clamp(0, width) + 63) / 64;
        for (y, &row) in (glyph.y..).zip(&glyph.shape.rows).filter(|(y, _)| rows.contains(y)) {
            for column in columns.clone() {
                let word = (moved(row, glyph.x - 64 * column) >> (Row::BITS - 64)) as u64;
                self.row_mut(y as u32)[column as usize] |= word & leading_ones((width - 64 * column).min(64) as u32);
            }
        }
    }

    /// The number of changes of colour along the rows and down the columns of the tile of `size` at `[x, y]`.
    pub fn outline(&self, [x, y]: [u32; 2], size: Size) -> u64 {
        let words = |y: u32| &self.row(y)[x as usize / 64..][..size.width.div_ceil(64) as usize];
        let changes =
            |(word, above): (&u64, &u64)| (word ^ above).count_ones() + ((word ^ word >> 1) << 1).count_ones();
        (y..y + size.height)
            .map(|y| u64::from(words(y).iter().zip(words(y.saturating_sub(1))).map(changes).sum::<u32>()))
            .sum()
    }

    /// The first pixel of row `y` among `columns` that is set.
    #[inline]
    pub fn first_set(&self, y: u32, columns: Range<u32>) -> Option<u32> {
        let (row, mut x) = (self.row(y), columns.start);
        while x < columns.end.min(self.size.width) {
            match row[x as usize / 64] << (x % 64) {
                0 => x = (x | 63) + 1,
                word => return Some(x + word.leading_zeros()).filter(|&x| x < columns.end),
            }
        }
        None
    }

    /// Clears the whole run around a pixel that is set, and gives its columns.
    #[inline]
    pub fn take_run(&mut self, x: u32, y: u32) -> Range<u32> {
        let (row, mut start, mut end) = (self.row_mut(y), x, x);
        while let Some(word) = row.get_mut(end as usize / 64) {
            let (offset, length) = (end % 64, (*word << (end % 64)).leading_ones());
            *word &= !(!u64::MAX.unbounded_shr(length) >> offset);
            end += length;
            if offset + length < 64 {
                break;
            }
        }
        while let Some(last) = start.checked_sub(1) {
            let (word, offset) = (&mut row[last as usize / 64], 63 - last % 64);
            let length = (*word >> offset).trailing_ones();
            *word &= !(!u64::MAX.unbounded_shl(length) << offset);
            start -= length;
            if offset + length < 64 {
                break;
            }
        }
        start..end
    }
}
