//! The rich way to spell a byte.
//!
//! Each decision splits the range that the byte may still lie in, and the mixer sees how far the split is from several
//! predictions. Where one is trusted the splits spread out from it; elsewhere they halve the range, so that counters
//! learn which values the tile uses.

use fearless_simd::Simd;

use super::byte::{Byte, Speller, mix};
use crate::coding::model::Input::{Bits, Estimate};
use crate::coding::model::{Coder, HashedCounters, Input, Learning, Mixer, Mixing, Network, Priors, Shape, estimate};

pub(in crate::coding::discrete) const SHAPE: Shape =
    Shape { counters: 0, mixing: Mixing::Network(Network { inputs: &INPUTS, lanes: 32, sets: SETS }) };
const INPUTS: [Input; 16] = [
    Bits, Estimate, Estimate, Estimate, Estimate, Estimate, Estimate, Estimate, Estimate, Estimate, Estimate, Estimate,
    Estimate, Estimate, Estimate, Estimate,
];
/// For a pixel's first byte, its second and the later ones, a set of weights for each kind of split.
const SETS: usize = 3 * 8;

const LEARNING: Learning = Learning { least_error: 8192, weight_rate: 40, row_rate: 8 };
/// From this spread on, the neighbours say too little about a first byte to centre the splits.
const ROUGH_SPREAD: u32 = 10;

// The kinds of split. Halvings have the kinds from `HALVING` up, by the width of the range.
const AT_CENTRE: u32 = 0;
const SIDE: u32 = 1;
const OUTWARD: u32 = 2;
const HALVING: u32 = 4;

/// For a difference from -255 to 255, a step on a scale that is finest around zero.
static STEPS: [u8; 512] = {
    const LIMITS: [i32; 15] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192];
    let (mut table, mut i) = ([0; _], 0);
    while i < 512 {
        let (difference, mut step) = (i as i32 - 256, 0);
        let size = if difference < 0 { -1 - difference } else { difference };
        while step < 15 && size >= LIMITS[step] {
            step += 1;
        }
        table[i] = if difference < 0 { 15 - step } else { 16 + step } as u8;
        i += 1;
    }
    table
};

#[inline(always)]
fn step(difference: i32) -> u32 {
    STEPS[(difference + 256) as usize % 512].into()
}

pub(in crate::coding) struct Splits<S: Simd> {
    mixer: Mixer<S, { INPUTS.len() }, 2>,
    counters: HashedCounters,
}

impl<S: Simd> Speller<S> for Splits<S> {
    fn new(simd: S, priors: &Priors, slots: u32) -> Self {
        Self { mixer: Mixer::new(simd, priors), counters: HashedCounters::new(slots) }
    }

    #[inline(always)]
    fn spell(&mut self, coder: &mut impl Coder, byte: &Byte, value: i32) -> i32 {
        let Byte { turn, prefix, error, neighbours: [west, north, north_east, ..], ref forecast, .. } = *byte;
        let centre = forecast.centre;
        let contexts = [
            prefix,
            mix(prefix, west),
            mix(prefix, north),
            mix(mix(prefix, west), north),
            mix(mix(prefix, north_east), north),
            mix(turn as u32, centre as u32 + 256 * step(error)),
        ];
        let is_centred = turn > 0 || !byte.has_neighbours || forecast.spread < ROUGH_SPREAD;
        let (mut low, mut high, mut reach) = (0, 255, 1);
        let mut kind = if is_centred { AT_CENTRE } else { HALVING };
        while low < high {
            // The question is whether the byte is at least `split`, or else whether it is the centre.
            let split = match kind {
                AT_CENTRE | SIDE => centre,
                OUTWARD..HALVING if low > centre => (centre + 2 * reach).min(high),
                OUTWARD..HALVING => (centre - 2 * reach + 1).max(low + 1),
                _ => {
                    kind = HALVING + ((high - low) as u32).ilog2() / 2;
                    (low + high + 1) / 2
                }
            };
            let answer = if kind == SIDE && (centre == 0 || centre == 255) {
                centre == 0
            } else {
                let range = (kind.min(HALVING) << 24 | (split << 16 | low << 8 | high) as u32) as u64;
                let context = |i: usize| u64::from(contexts[i]) << 32 | (i as u64) << 28 | range;
                let (slots, estimates) =
                    self.counters.find([context(0), context(1), context(2), context(3), context(4), context(5)]);
                let from = |i: usize| estimate(kind, step(forecast.predictions[i] - split));
                let inputs = [
                    byte.facts() | u8::from(is_centred && low > centre) << 7,
                    estimate(kind, forecast.spread),
                    from(0),
                    from(1),
                    from(2),
                    from(3),
                    estimates[0],
                    from(4),
                    from(5),
                    from(6),
                    from(7),
                    estimates[1],
                    estimates[2],
                    estimates[3],
                    estimates[4],
                    estimates[5],
                ];
                let truth = if kind == AT_CENTRE { value == centre } else { value >= split };
                let answer = self.mixer.code(coder, LEARNING, &inputs, 8 * turn.min(2) + kind as usize, truth);
                self.counters.update(slots, answer);
                answer
            };
            match kind {
                AT_CENTRE if answer => return centre,
                AT_CENTRE => kind = SIDE,
                SIDE => {
                    (low, high, kind) = if answer { (centre + 1, high, OUTWARD) } else { (low, centre - 1, OUTWARD) }
                }
                _ => {
                    let is_further = kind < HALVING && answer == (low > centre);
                    (low, high) = if answer { (split, high) } else { (low, split - 1) };
                    (kind, reach) = (if is_further { OUTWARD + 1 } else { HALVING }, 2 * reach);
                }
            }
        }
        low
    }
}
