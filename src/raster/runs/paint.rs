//! From runs to rows of pixels, rows of bits and bitmaps.

use std::ops::Range;

use super::{Run, Runs};
use crate::raster::bitmap::{BRICK_SIDE, Bitmap, BrickRows, fill_word};
use crate::raster::tile::{TILE_SIDE, repeat};
use crate::simd::vectorized;

const WORDS_ACROSS: usize = (TILE_SIDE / BRICK_SIDE) as usize;

impl Runs {
    /// Writes the tile's rows from `top` down into the `columns` of whole `rows`, which are `stride_bytes` long.
    ///
    /// `values` has the pixel of each number.
    pub fn paint(
        &self,
        values: &[u8],
        pixel_bytes: usize,
        top: u32,
        rows: &mut [u8],
        stride_bytes: usize,
        columns: Range<usize>,
    ) {
        vectorized!(_simd => {
            for (y, row) in (top..).zip(rows.chunks_exact_mut(stride_bytes)) {
                let (runs, out) = (self.row(y), &mut row[columns.clone()]);
                match pixel_bytes {
                    1 => paint_row::<1, 64>(runs, values, out),
                    2 => paint_row::<2, 32>(runs, values, out),
                    4 => paint_row::<4, 16>(runs, values, out),
                    8 => paint_row::<8, 8>(runs, values, out),
                    _ => paint_row_exactly(runs, values, pixel_bytes, out),
                }
            }
        });
    }

    /// Like [`Runs::paint`] for the values 0 and 1 in rows of bits, where `zero` is the bit that stands for 0.
    ///
    /// The spare bits of a row are unspecified.
    pub fn paint_bits(&self, zero: bool, top: u32, rows: &mut [u8], stride_bytes: usize, columns: Range<usize>) {
        for (y, row) in (top..).zip(rows.chunks_exact_mut(stride_bytes)) {
            let bytes = row_words(self.row(y), zero).map(u64::to_be_bytes);
            row[columns.clone()].copy_from_slice(&bytes.as_flattened()[..columns.len()]);
        }
    }

    /// The bitmap of runs of zeros and ones.
    pub fn to_bitmap(&self) -> Bitmap {
        let mut bits = Bitmap::filled(self.size, false);
        let mut bricks: Vec<BrickRows> = vec![[0; _]; bits.bricks().width as usize];
        for row in 0..bits.bricks().height {
            for line in 0..bits.extent(0, row).height {
                let words = row_words(self.row(row * BRICK_SIDE + line), false);
                bricks.iter_mut().zip(words).for_each(|(brick, word)| brick[line as usize] = word);
            }
            (0..).zip(&bricks).for_each(|(column, brick)| bits.set_brick(column, row, brick));
        }
        bits
    }
}

/// Paints `STEP` pixels at a time. What overshoots a run is painted over by the next.
#[inline(always)]
fn paint_row<const PIXEL_BYTES: usize, const STEP: usize>(runs: &[Run], values: &[u8], out: &mut [u8]) {
    let (values, out) = (values.as_chunks::<PIXEL_BYTES>().0, out.as_chunks_mut::<PIXEL_BYTES>().0);
    let mut x = 0;
    for run in runs {
        let (value, end) = (values[usize::from(run.value)], usize::from(run.end));
        loop {
            let Some(step) = out[x..].first_chunk_mut::<STEP>() else {
                out[x..end].fill(value);
                break;
            };
            *step = [value; STEP];
            x += STEP;
            if x >= end {
                break;
            }
        }
        x = end;
    }
}

fn paint_row_exactly(runs: &[Run], values: &[u8], pixel_bytes: usize, out: &mut [u8]) {
    let mut start = 0;
    for run in runs {
        let end = usize::from(run.end) * pixel_bytes;
        repeat(&values[usize::from(run.value) * pixel_bytes..][..pixel_bytes], &mut out[start..end]);
        start = end;
    }
}

/// A row of zeros and ones as words, with the leftmost pixel highest and `zero` for 0.
#[inline(always)]
fn row_words(runs: &[Run], zero: bool) -> [u64; WORDS_ACROSS] {
    let mut words = [0; WORDS_ACROSS];
    let mut carry = fill_word(zero != (runs[0].value == 1));
    if runs.len() == 1 {
        return [carry; _];
    }
    // Each edge flips the rest of its word, and the last bit of a word then tells what to flip in the next.
    for run in &runs[..runs.len() - 1] {
        words[usize::from(run.end) / 64 % WORDS_ACROSS] ^= u64::MAX >> (run.end % 64);
    }
    for word in &mut words {
        let flips = fill_word(*word & 1 == 1);
        *word ^= carry;
        carry ^= flips;
    }
    words
}
