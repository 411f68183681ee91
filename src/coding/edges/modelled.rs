//! The symbols through the range coder, with probabilities from a sum of scores.
//!
//! Each context selects a row of sixteen scores. The sum of the rows gives, for each symbol, the probability of it *or an
//! earlier one*, as in ordinal regression. That needs no division, and the symbols are mostly distances, which suits it.
//! Trained rows never change, so they are read where they lie in the program. Learned rows start at zero in each tile.

use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i16x16, u16x16};

use super::contexts::TRAINED_ROWS;
use super::symbols::{Context, SYMBOLS, Symbols};
use crate::coding::model::Coder;
use crate::simd::{first_above, multiply_rounded, running_maxima, widen};

/// A sum this far from zero means certainty. It is the largest for which the two halves of the curve do not cross.
pub(in crate::coding) const SURE_SCORE: i16 = 16_352;
/// A trained score counts this many times, to fit in a byte.
pub(in crate::coding) const TRAINED_STEP: i16 = 128;

/// Every symbol has this share of 32,768 at least, and the scores divide the rest.
const LEAST_SHARE: i16 = 16;
const CERTAIN: i16 = i16::MAX - SYMBOLS as i16 * LEAST_SHARE;

const FEWEST_ROWS_LOG2: u32 = 8;
const MOST_DOUBLINGS: u32 = 5;

/// A file of trained scores.
#[repr(align(16))]
pub(super) struct Trained<const BYTES: usize>(pub [u8; BYTES]);

impl<const BYTES: usize> Trained<BYTES> {
    pub fn rows<const ROWS: usize>(&self) -> &[[i8; SYMBOLS]; ROWS] {
        const { assert!(ROWS * SYMBOLS == BYTES) };
        bytemuck::cast_slice(&self.0).first_chunk().unwrap_or_else(|| unreachable!("the file has every row"))
    }
}

pub(super) fn priors() -> &'static [[i8; SYMBOLS]; TRAINED_ROWS] {
    static PRIORS: Trained<{ TRAINED_ROWS * SYMBOLS }> = Trained(*include_bytes!("../priors/edges.bin"));
    PRIORS.rows()
}

/// How a tile learns, which is the encoder's choice.
#[derive(Clone, Copy, Default)]
pub(in crate::coding) struct Learning {
    /// There are 2^8 learned rows, doubled this many times. A small tile would spend longer clearing them than coding.
    doublings: u32,
    /// How many times the rates are halved. A speckled map has many examples, and no shape that recurs.
    calm: u32,
}

impl Learning {
    pub fn new(edges: usize, is_two_valued: bool) -> Self {
        let calm = [16_000, 50_000].into_iter().filter(|&many| !is_two_valued && edges > many).count() as u32;
        Self { doublings: ((edges / 2) >> FEWEST_ROWS_LOG2).max(1).ilog2().min(MOST_DOUBLINGS), calm }
    }

    pub fn of_pile(edges: usize) -> Self {
        let calm = u32::from(edges > 50_000);
        Self { doublings: (edges >> FEWEST_ROWS_LOG2).max(1).ilog2().min(MOST_DOUBLINGS), calm }
    }
}

pub(in crate::coding) struct Modelled<'a, S: Simd, C, const ROWS: usize> {
    simd: S,
    pub coder: C,
    trained: &'a [[i8; SYMBOLS]; ROWS],
    learned: Vec<i16x16<S>>,
    /// Turns a hash into the number of a learned row.
    shift: u32,
    calm: u32,
}

impl<'a, S: Simd, C: Coder, const ROWS: usize> Modelled<'a, S, C, ROWS> {
    /// Starts a stream by coding how it learns.
    #[inline(always)]
    pub fn new(simd: S, mut coder: C, trained: &'a [[i8; SYMBOLS]; ROWS], learning: Learning) -> Self {
        let rows_log2 = FEWEST_ROWS_LOG2 + coder.code_below(MOST_DOUBLINGS + 1, learning.doublings);
        let (calm, learned) = (coder.code_below(4, learning.calm), vec![i16x16::splat(simd, 0); 1 << rows_log2]);
        Self { simd, coder, trained, learned, shift: 32 - rows_log2, calm }
    }

    /// The sum of some learned rows.
    #[inline(always)]
    pub fn learned_scores<const L: usize>(&self, learned: [(u32, i16); L]) -> i16x16<S> {
        let mut sums = i16x16::splat(self.simd, 0);
        for (hash, _) in learned {
            sums = self.simd.saturating_add_i16x16(sums, self.learned[(hash >> self.shift) as usize]);
        }
        sums
    }

    #[inline(always)]
    fn trained_scores<const T: usize>(&self, rows: [usize; T]) -> i16x16<S> {
        let mut sums = i16x16::splat(self.simd, 0);
        // Two rows cannot overflow.
        for pair in rows.chunks(2) {
            let mut both = i16x16::splat(self.simd, 0);
            for &row in pair {
                both += widen(i8x16::load_array_ref(self.simd, &self.trained[row]));
            }
            sums = self.simd.saturating_add_i16x16(sums, both << TRAINED_STEP.ilog2());
        }
        sums
    }
}

/// An S-shaped curve from 0 to [`CERTAIN`], whose two tails are fourth powers.
#[inline(always)]
fn probabilities<S: Simd>(sums: i16x16<S>) -> i16x16<S> {
    let simd = sums.simd;
    let doubt: i16x16<S> =
        simd.saturating_sub_u16x16(u16x16::splat(simd, SURE_SCORE as u16), sums.abs().bitcast()).bitcast();
    let square = multiply_rounded(doubt, doubt + doubt);
    let tail = multiply_rounded(square, square + square);
    sums.simd_lt(i16x16::splat(simd, 0)).select(tail, i16x16::splat(simd, CERTAIN) - tail)
}

impl<S: Simd, C: Coder, const ROWS: usize> Symbols for Modelled<'_, S, C, ROWS> {
    const DECODES: bool = C::DECODES;

    #[inline(always)]
    fn symbol<const T: usize, const L: usize>(&mut self, context: Context<T, L>, symbol: usize) -> usize {
        /// From any place, what the probabilities should have been for one symbol.
        static TRUTHS: [[i16; SYMBOLS]; 2] = [[0; _], [CERTAIN; _]];
        let (simd, shift) = (self.simd, self.shift);
        let sums =
            simd.saturating_add_i16x16(self.trained_scores(context.trained), self.learned_scores(context.learned));
        let last = i16x16::load_array(simd, std::array::from_fn(|i| if i == SYMBOLS - 1 { CERTAIN } else { 0 }));
        let up_to = probabilities(sums).max(last);
        // Nothing keeps the scores in order, so a probability that falls is raised to the one before it.
        let ends =
            running_maxima(up_to) + i16x16::load_array(simd, std::array::from_fn(|i| (i as i16 + 1) * LEAST_SHARE));
        let limits = [[0; SYMBOLS], ends.to_array()];
        let symbol = self.coder.code_interval(
            #[inline(always)]
            |point| {
                let symbol = point.map_or(symbol, |point| first_above(ends, point as i16)) % SYMBOLS;
                let [start, end] = [SYMBOLS - 1, SYMBOLS].map(|first| limits.as_flattened()[first + symbol] as u16);
                (symbol, start.into(), end.into())
            },
        );

        let truth = i16x16::from_slice(simd, &TRUTHS.as_flattened()[SYMBOLS - symbol..][..SYMBOLS]);
        let errors = (truth - up_to) >> self.calm;
        let learned = &mut self.learned[..];
        for (hash, rate) in context.learned {
            let row = &mut learned[(hash >> shift) as usize];
            *row = simd.saturating_add_i16x16(*row, multiply_rounded(errors, i16x16::splat(simd, rate)));
        }
        symbol
    }

    #[inline(never)]
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.simd.vectorize(
            #[inline(always)]
            || work(self),
        )
    }

    #[inline(always)]
    fn uniform(&mut self, count: u32, number: u32) -> u32 {
        self.coder.code_below(count, number)
    }
}
