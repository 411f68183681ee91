//! The lean way to spell a byte: one choice among the values near its forecast, or else its high half and its low half.
//!
//! Each prediction has a trained curve of scores by distance from it. Hashed contexts learn the values that the tile uses.

use fearless_simd::Simd;

use super::byte::{Byte, Speller, mix};
use crate::coding::model::{Choices, Coder, HashedCounters, Mixing, Priors, Shape, Window};

pub(in crate::coding::discrete) const SHAPE: Shape =
    Shape { counters: 0, mixing: Mixing::Scores(3 * PREDICTIONS * CLASSES * CURVE) };

const PREDICTIONS: usize = 4;
const HASHES: usize = 3;
/// Six of spread, and one for a literal with no neighbours.
const CLASSES: usize = 7;

// A curve has 32 scores of high halves for each of two places that a prediction may have in its own; then those of low
// halves, and those of near values.
const LOW_SCORES: i32 = 2 * 32;
const NEAR_SCORES: i32 = LOW_SCORES + 64;
const CURVE: usize = NEAR_SCORES as usize + 48;

/// From this spread on, the value is seldom near the centre.
const ROUGH_SPREAD: u32 = 11;
/// The symbol for a value that is not among the fifteen near ones.
const FAR: i32 = 15;
const CURVE_RATE: i16 = 64;
/// For a first byte. The later ones follow from it more surely, and learn twice as fast.
const HASHED_RATE: i16 = 400;

/// What a choice is among. `Near` and `Low` hold the first of their values.
#[derive(Clone, Copy)]
enum Step {
    Near(i32),
    High,
    Low(i32),
}

pub(in crate::coding) struct Nibbles<S: Simd> {
    simd: S,
    choices: Choices,
    counters: HashedCounters,
}

impl<S: Simd> Speller<S> for Nibbles<S> {
    fn new(simd: S, priors: &Priors, slots: u32) -> Self {
        Self { simd, choices: Choices::new(priors, slots / 8), counters: HashedCounters::new(1024) }
    }

    #[inline(always)]
    fn spell(&mut self, coder: &mut impl Coder, byte: &Byte, value: i32) -> i32 {
        let Byte { turn, prefix, neighbours: [west, north, ..], ref forecast, .. } = *byte;
        let centre = forecast.centre;
        // As in the red of a pixel among grey ones, the centre is all but sure to be right.
        if turn > 0 && forecast.spread == 0 && self.counters.code(coder, byte.facts().into(), value == centre) {
            return centre;
        }
        let (curves, spread) = curves(byte);
        let (hashes, rate) = match turn {
            0 => ([mix(0, spread), mix(1, west), mix(2, north)], HASHED_RATE),
            _ => ([mix(prefix, 0), mix(prefix, west), mix(turn as u32, centre as u32)], 2 * HASHED_RATE),
        };
        let is_smooth = byte.has_neighbours && forecast.spread < ROUGH_SPREAD;
        let mut step = if is_smooth { Step::Near(centre - 7) } else { Step::High };
        loop {
            let (salt, symbol) = match step {
                Step::Near(first) => (first + 512, ((value - first) as u32).min(FAR as u32) as i32),
                Step::High => (0, value >> 4),
                Step::Low(first) => (first + 16, value & 15),
            };
            let mut windows = [Window { start: 0, rate: CURVE_RATE }; PREDICTIONS + HASHES];
            for i in 0..PREDICTIONS {
                let (prediction, curve) = curves[i];
                let offset = match step {
                    Step::Near(first) => NEAR_SCORES + (first - prediction).clamp(-24, 8) + 24,
                    Step::High => prediction / 8 % 2 * 32 + 15 - prediction / 16,
                    Step::Low(first) => LOW_SCORES + (first - prediction).clamp(-32, 16) + 32,
                };
                windows[i].start = curve + offset as usize;
            }
            for i in 0..HASHES {
                let hash = hashes[i].wrapping_add((salt as u32).wrapping_mul(0x09e3_779b));
                windows[PREDICTIONS + i] = Window { start: self.choices.hashed(self.simd, hash), rate };
            }
            step = match (step, self.choices.code(self.simd, coder, windows, symbol as usize) as i32) {
                (Step::Near(_), FAR) => Step::High,
                (Step::High, half) => Step::Low(16 * half),
                (Step::Near(first) | Step::Low(first), offset) => return (first + offset).clamp(0, 255),
            };
        }
    }

    fn finish(&self, coder: &mut impl Coder) {
        self.choices.finish(coder);
    }
}

/// The predictions of a byte and where their curves start; and the class of its spread.
#[inline(always)]
fn curves(&Byte { turn, alike, has_neighbours, ref forecast, .. }: &Byte) -> ([(i32, usize); PREDICTIONS], u32) {
    let spread = if turn == 0 { forecast.spread.saturating_sub(2) / 4 } else { forecast.spread.div_ceil(4) }.min(5);
    let start = |prediction: usize, class: u32| {
        ((turn.min(2) * PREDICTIONS + prediction) * CLASSES + if has_neighbours { class as usize } else { CLASSES - 1 })
            * CURVE
    };
    let class = |neighbour: u32| if turn == 0 { spread } else { spread & !1 | u32::from(alike >> neighbour & 1) };
    let [_, west, north, first_copy, later_copy, ..] = forecast.predictions;
    let copy = if turn == 0 { first_copy } else { later_copy };
    let curves = [
        (forecast.centre, start(0, spread)),
        (west, start(1, class(0))),
        (north, start(2, class(1))),
        (copy, start(3, class(6))),
    ];
    (curves, spread)
}
