//! From a tile back to rows.

use super::{Pixels, Tile, TwoValued};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::bitmap::{BRICK_SIDE, fill_word};

impl Tile {
    /// Writes row `y` to `out`, which is one row of the tile long. The spare bits of a 1-bit row are unspecified.
    #[inline]
    pub fn paint_row(&self, format: PixelFormat, y: u32, out: &mut [u8]) {
        match self {
            Self::Uniform(value) if format.is_one_bit() => out.fill(value.as_bytes()[0].wrapping_neg()),
            Self::TwoValued(tile) if format.is_one_bit() => tile.paint_bits(y, out),
            _ => self.paint_pixels(y, out),
        }
    }

    /// Every pixel as whole bytes, even in a 1-bit format.
    pub fn to_pixels(&self, size: Size, format: PixelFormat) -> Pixels {
        let mut pixels = Pixels { size, format, bytes: vec![0; size.area() as usize * format.pixel_bytes()] };
        let row_bytes = pixels.row_bytes();
        for (y, row) in (0..).zip(pixels.bytes.chunks_exact_mut(row_bytes)) {
            self.paint_pixels(y, row);
        }
        pixels
    }

    fn paint_pixels(&self, y: u32, out: &mut [u8]) {
        match self {
            Self::Uniform(value) => repeat(value.as_bytes(), out),
            Self::TwoValued(tile) => tile.paint_pixels(y, out),
            Self::Many(pixels) => out.copy_from_slice(&pixels.bytes[y as usize * out.len()..][..out.len()]),
        }
    }
}

impl TwoValued {
    #[inline]
    fn paint_bits(&self, y: u32, out: &mut [u8]) {
        let background = fill_word(self.values[0].as_bytes()[0] == 1);
        let mut words = self.ink.row_words(y).map(|word| (word ^ background).to_be_bytes());
        let (whole, rest) = out.as_chunks_mut();
        whole.iter_mut().zip(&mut words).for_each(|(out, word)| *out = word);
        rest.iter_mut().zip(words.next().unwrap_or_default()).for_each(|(out, byte)| *out = byte);
    }

    /// Paints run by run, after one pass of background.
    fn paint_pixels(&self, y: u32, out: &mut [u8]) {
        let [background, ink] = self.values.each_ref().map(|value| value.as_bytes());
        repeat(background, out);
        for (part, mut word) in out.chunks_mut(BRICK_SIDE as usize * ink.len()).zip(self.ink.row_words(y)) {
            while word != 0 {
                let start = word.leading_zeros();
                let end = start + (word << start).leading_ones();
                let [from, to] = [start, end].map(|x| part.len().min(x as usize * ink.len()));
                repeat(ink, &mut part[from..to]);
                word &= u64::MAX.unbounded_shr(end);
            }
        }
    }
}

/// Fills `out`, a whole number of pixels, with one.
#[inline]
fn repeat(pixel: &[u8], out: &mut [u8]) {
    match *pixel {
        [a] => out.fill(a),
        [a, b] => out.as_chunks_mut().0.fill([a, b]),
        [a, b, c] => out.as_chunks_mut().0.fill([a, b, c]),
        [a, b, c, d] => out.as_chunks_mut().0.fill([a, b, c, d]),
        _ => out.chunks_exact_mut(pixel.len()).for_each(|out| out.copy_from_slice(pixel)),
    }
}
