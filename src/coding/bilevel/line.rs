//! The row of a two-valued tile that is being coded.

use std::ops::Range;

use crate::raster::bitmap::{BRICK_SIDE, fill_word};
use crate::raster::tile::TILE_SIDE;

const WORDS: usize = (TILE_SIDE / BRICK_SIDE) as usize;

/// A row's pixels, leftmost in the highest bit.
///
/// In the span that it is decoding, a decoder marks only where the colour changes, so that a run costs it nothing.
#[derive(Clone, Copy)]
pub(super) struct Line([u64; WORDS]);

impl Line {
    #[inline(always)]
    pub fn from_words(words: impl Iterator<Item = u64>) -> Self {
        let mut line = [0; WORDS];
        for (kept, word) in line.iter_mut().zip(words) {
            *kept = word;
        }
        Self(line)
    }

    #[inline(always)]
    pub fn word(&self, column: u32) -> u64 {
        self.0[column as usize % WORDS]
    }

    #[inline(always)]
    pub fn get(&self, x: u32) -> bool {
        self.word(x / 64) << (x % 64) >> 63 == 1
    }

    /// Notes which pixels from `x` on, within its word, differ from the one before. The first is the highest bit.
    #[inline(always)]
    pub fn mark_changes(&mut self, x: u32, changes: u64) {
        self.0[x as usize / 64 % WORDS] |= changes >> (x % 64);
    }

    /// Turns the changes in a span into pixels, given the colour before it.
    #[inline(always)]
    pub fn apply_changes(&mut self, span: Range<u32>, mut colour: bool) {
        for word in &mut self.0[span.start as usize / 64..(span.end as usize).div_ceil(64)] {
            for shift in [1, 2, 4, 8, 16, 32] {
                *word ^= *word >> shift;
            }
            *word ^= fill_word(colour);
            colour = *word & 1 == 1;
        }
    }

    /// How many of `limit` pixels from `x` on have `colour`.
    #[inline(always)]
    pub fn run_length(&self, x: u32, limit: u32, colour: bool) -> u32 {
        let mut column = x / 64;
        let mut differing = (self.word(column) ^ fill_word(colour)) & u64::MAX >> (x % 64);
        while differing == 0 && 64 * (column + 1) < x + limit {
            column += 1;
            differing = self.word(column) ^ fill_word(colour);
        }
        limit.min(64 * column + differing.leading_zeros() - x)
    }
}
