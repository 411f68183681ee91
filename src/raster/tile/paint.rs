//! From a tile back to rows.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::{Pixels, Tile, TwoValued};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::bitmap::{BRICK_SIDE, Brick, fill_word};
use crate::simd::{bits_to_bytes, vectorized};

impl Tile {
    /// Writes the tile's rows from `top` down into the `columns` of whole `rows`, which are `stride_bytes` long.
    ///
    /// The spare bits of a 1-bit row are unspecified.
    pub fn paint(&self, format: PixelFormat, top: u32, rows: &mut [u8], stride_bytes: usize, columns: Range<usize>) {
        if let (Self::TwoValued(tile), true) = (self, format.is_one_bit()) {
            return tile.paint_bits(top, rows, stride_bytes, columns);
        }
        for (y, row) in (top..).zip(rows.chunks_exact_mut(stride_bytes)) {
            match self {
                Self::Uniform(value) if format.is_one_bit() => {
                    row[columns.clone()].fill(value.as_bytes()[0].wrapping_neg())
                }
                _ => self.paint_pixels(y, &mut row[columns.clone()]),
            }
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
    /// Paints the background, and then brick by brick what is not background.
    fn paint_bits(&self, mut top: u32, mut rows: &mut [u8], stride_bytes: usize, columns: Range<usize>) {
        let background = fill_word(self.values[0].as_bytes()[0] == 1);
        while !rows.is_empty() {
            let first = (top % BRICK_SIDE) as usize;
            let strip;
            (strip, rows) = rows.split_at_mut(rows.len().min((BRICK_SIDE as usize - first) * stride_bytes));
            strip.chunks_exact_mut(stride_bytes).for_each(|row| row[columns.clone()].fill(background as u8));
            for (column, start) in (0..).zip(columns.clone().step_by(8)) {
                let words = match self.ink.brick(column, top / BRICK_SIDE) {
                    Brick::Uniform(false) => continue,
                    Brick::Uniform(true) => &[u64::MAX; _],
                    Brick::Mixed(words) => words,
                };
                let lines = strip
                    .chunks_exact_mut(stride_bytes)
                    .zip(words[first..].iter().map(|word| (word ^ background).to_be_bytes()));
                match columns.end - start {
                    8.. => lines.for_each(|(row, bytes)| row[start..][..8].copy_from_slice(&bytes)),
                    length => lines.for_each(|(row, bytes)| row[start..][..length].copy_from_slice(&bytes[..length])),
                }
            }
            top += BRICK_SIDE - first as u32;
        }
    }

    /// Paints a row of pixels of one byte, or else run by run after one pass of background.
    fn paint_pixels(&self, y: u32, out: &mut [u8]) {
        if let [[background], [ink]] = self.values.each_ref().map(|value| value.as_bytes()) {
            return vectorized!(simd => spread_bits(simd, self.ink.row_words(y), [*background, *ink], out));
        }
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

/// Fills `out` with one of two bytes for each bit of the words.
#[inline(always)]
fn spread_bits<S: Simd>(simd: S, words: impl Iterator<Item = u64>, [zero, one]: [u8; 2], out: &mut [u8]) {
    let (zero, one) = (u8x64::splat(simd, zero), u8x64::splat(simd, one));
    for (word, part) in words.zip(out.chunks_mut(64)) {
        let pixels = bits_to_bytes(simd, word).simd_eq(u8x64::splat(simd, 0)).select(zero, one);
        match part.first_chunk_mut() {
            Some(whole) => pixels.store_array(whole),
            None => part.copy_from_slice(&pixels.to_array()[..part.len()]),
        }
    }
}

/// Fills `out`, a whole number of pixels, with one.
#[inline]
pub(crate) fn repeat(pixel: &[u8], out: &mut [u8]) {
    match *pixel {
        [a] => out.fill(a),
        [a, b] => out.as_chunks_mut().0.fill([a, b]),
        [a, b, c] => out.as_chunks_mut().0.fill([a, b, c]),
        [a, b, c, d] => out.as_chunks_mut().0.fill([a, b, c, d]),
        _ => out.chunks_exact_mut(pixel.len()).for_each(|out| out.copy_from_slice(pixel)),
    }
}
