//! One of sixteen symbols in a single step, with no branch for a processor to mispredict.
//!
//! Each context selects a *window* of sixteen neighbouring scores in one table. The windows are added, and a symbol's
//! share of the range is two to the power of its sum. Windows may overlap, so one curve can slide along with a prediction.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, u8x16, u8x32};

use super::priors::Priors;
use super::range::Coder;
use crate::simd::{below_largest, first_above, multiply_rounded, running_sums};

const SYMBOLS: usize = 16;
/// A score is a binary logarithm with this many bits of fraction.
const FRACTION_BITS: u32 = 10;
/// The likeliest symbol's share is just under two to this power, and no share is under one.
const MOST_HALVINGS: i16 = 11;

/// Where a window starts, and how far it moves when it is wholly wrong.
#[derive(Clone, Copy)]
pub(in crate::coding) struct Window {
    pub start: usize,
    pub rate: i16,
}

pub(in crate::coding) struct Choices {
    scores: Vec<i16>,
    trained: usize,
    /// For each hashed window, some bits of the hash that it belongs to.
    checks: Vec<u8>,
}

impl Choices {
    /// The trained scores, and after them some windows that start at zero.
    pub fn new(priors: &Priors, hashed_windows: u32) -> Self {
        let trained = priors.mixing.len();
        let mut scores = vec![0; trained + hashed_windows as usize * SYMBOLS];
        scores[..trained].copy_from_slice(&priors.mixing);
        Self { scores, trained, checks: vec![0; hashed_windows as usize] }
    }

    /// The start of the window for a hash. One that held another hash's scores starts afresh.
    #[inline(always)]
    pub fn hashed<S: Simd>(&mut self, simd: S, hash: u32) -> usize {
        let slot = ((u64::from(hash) * self.checks.len() as u64) >> 32) as usize;
        let (start, check) = (self.trained + slot * SYMBOLS, (hash >> 8) as u8);
        let is_own = std::mem::replace(&mut self.checks[slot], check) == check;
        let window = &mut self.scores[start..start + SYMBOLS];
        (i16x16::from_slice(simd, window) & -i16::from(is_own)).store_slice(window);
        start
    }

    /// Tells training where the trained scores have got to.
    pub fn finish(&self, coder: &mut impl Coder) {
        coder.observe_scores(&self.scores[..self.trained]);
    }

    /// Codes a symbol, and learns from it. Sums saturate.
    #[inline(always)]
    pub fn code<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        coder: &mut impl Coder,
        windows: [Window; N],
        symbol: usize,
    ) -> usize {
        let (zero, scores) = (i16x16::splat(simd, 0), &mut self.scores[..]);
        let mut sums = zero;
        for i in 0..N {
            let window = &scores[windows[i].start..windows[i].start + SYMBOLS];
            sums = simd.saturating_add_i16x16(sums, i16x16::from_slice(simd, window));
        }
        let (symbol, probabilities) = code_by_scores(coder, sums, symbol);
        let is_truth = symbol_lanes(simd).simd_eq(i16x16::splat(simd, symbol as i16));
        let wrong = is_truth.select(zero, probabilities);
        for i in 0..N {
            // The true symbol gains exactly what the others lose, or rounding would make all the scores drift.
            let losses = multiply_rounded(wrong, i16x16::splat(simd, 2 * windows[i].rate));
            let steps = is_truth.select(i16x16::splat(simd, simd.reduce_sum_i16x16(losses)), -losses);
            let window = &mut scores[windows[i].start..windows[i].start + SYMBOLS];
            simd.saturating_add_i16x16(i16x16::from_slice(simd, window), steps).store_slice(window);
        }
        symbol
    }
}

/// Codes a symbol whose probability goes as two to the power of its score. Gives it, and all probabilities in 16,384ths.
#[inline(always)]
fn code_by_scores<S: Simd>(coder: &mut impl Coder, scores: i16x16<S>, symbol: usize) -> (usize, i16x16<S>) {
    let shares = shares(below_largest(scores));
    let ends = running_sums(shares);
    let (widths, limits) = (shares.to_array(), ends.to_array());
    let total = limits[SYMBOLS - 1] as u32;
    let symbol = coder.code_share(
        total,
        #[inline(always)]
        |point| {
            let symbol = point.map_or(symbol, |point| first_above(ends, point as i16)) % SYMBOLS;
            (symbol, (limits[symbol] - widths[symbol]) as u32, limits[symbol] as u32)
        },
    );
    (symbol, multiply_rounded(shares << 4, i16x16::splat(scores.simd, ((1 << 25) / total) as i16)))
}

/// Each symbol's number, in its own lane.
#[inline(always)]
fn symbol_lanes<S: Simd>(simd: S) -> i16x16<S> {
    i16x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

/// The share of each symbol whose sum lies so far below the best. Between powers of two it falls in a straight line.
#[inline(always)]
fn shares<S: Simd>(below: i16x16<S>) -> i16x16<S> {
    /// Entries n and n + 8, wrapping, are the low and the high byte of 2048 halved n times.
    const POWERS: [u8; 16] = [0, 0, 0, 0, 128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0];
    let splat = |number| i16x16::splat(below.simd, number);
    let below = below.min(splat(MOST_HALVINGS << FRACTION_BITS));
    let entries = ((below >> FRACTION_BITS) * splat(0x0101) + splat(0x0800)) & splat(0x0f0f);
    let table = u8x32::block_splat(u8x16::load_array(below.simd, POWERS));
    let powers = i16x16::from_bytes(table.swizzle_dyn_within_blocks(entries.to_bytes()));
    multiply_rounded(powers, splat(32_752) - ((below & splat((1 << FRACTION_BITS) - 1)) << 4))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coding::model::{Mixing, RangeDecoder, RangeEncoder, Shape};
    use crate::simd::vectorized;

    fn code_all(coder: &mut impl Coder, symbols: &[usize]) -> Vec<usize> {
        let mut choices = Choices::new(&Priors::new(&Shape { counters: 0, mixing: Mixing::Scores(SYMBOLS) }, &[]), 1);
        let window = [Window { start: 0, rate: 64 }];
        vectorized!(simd => symbols.iter().map(|&symbol| choices.code(simd, coder, window, symbol)).collect())
    }

    #[test]
    fn a_long_stream_comes_back_and_costs_about_its_entropy() {
        // Each symbol is half as likely as the one before, which is two bits on average.
        let mut dice = fastrand::Rng::with_seed(1);
        let symbols = Vec::from_iter((0..200_000).map(|_| dice.u16(1..).leading_zeros() as usize));
        let mut encoder = RangeEncoder::new(Vec::new());
        code_all(&mut encoder, &symbols);
        let bytes = encoder.finish();
        // A step under half a unit is lost, so at this rate the rarest symbols keep nearly a per cent each.
        assert!((49_500..52_500).contains(&bytes.len()), "{} bytes", bytes.len());
        assert!(code_all(&mut RangeDecoder::new(&bytes), &vec![0; symbols.len()]) == symbols);
    }
}
