//! The row of a two-valued tile that is being coded.

use crate::raster::bitmap::fill_word;

/// A row's pixels, leftmost in the highest bit.
///
/// It is longer than a tile so that an offset of one byte needs no bounds check.
#[derive(Clone, Copy)]
pub(super) struct Line([u8; 256 + 8]);

impl Line {
    pub fn from_words(words: impl Iterator<Item = u64>) -> Self {
        let mut line = Self([0; _]);
        line.load(words);
        line
    }

    #[inline(always)]
    pub fn load(&mut self, words: impl Iterator<Item = u64>) {
        self.0.as_chunks_mut().0.iter_mut().zip(words).for_each(|(bytes, word)| *bytes = word.to_be_bytes());
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    #[inline(always)]
    pub fn word(&self, column: u32) -> u64 {
        u64::from_be_bytes(self.0.as_chunks().0[column as usize % 32])
    }

    #[inline(always)]
    pub fn get(&self, x: u32) -> bool {
        self.0[usize::from((x / 8) as u8)] << (x % 8) >= 0x80
    }

    /// Sets pixel `x`, which was zero.
    #[inline(always)]
    pub fn set(&mut self, x: u32, value: bool) {
        self.0[usize::from((x / 8) as u8)] |= u8::from(value) << (!x % 8);
    }

    /// Sets the pixels from `start` up to `end` to one.
    #[inline(always)]
    pub fn set_run(&mut self, start: u32, end: u32) {
        for column in start / 64..end.div_ceil(64) {
            let ones = u64::MAX >> start.saturating_sub(64 * column) & !u64::MAX.unbounded_shr(end - 64 * column);
            self.0.as_chunks_mut().0[column as usize % 32] = (self.word(column) | ones).to_be_bytes();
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
