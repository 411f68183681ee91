//! A value that no candidate had, byte by byte.
//!
//! Each decision splits the range that the byte may still lie in, and the mixer sees how far the split is from several
//! predictions. Where one is trusted the splits spread out from it; elsewhere they halve the range, so that counters
//! learn which values the tile uses.

use fearless_simd::Simd;
use smallvec::SmallVec;

use super::profile::{Judge, Profile};
use crate::coding::model::Input::{Bits, Level};
use crate::coding::model::{Coder, HashedCounters, Input, Learning, Priors, level};
use crate::raster::tile::Codebook;
use crate::raster::{Colour, PixelFormat};

pub(super) const INPUTS: [Input; 16] =
    [Bits, Level, Level, Level, Level, Level, Level, Level, Level, Level, Level, Level, Level, Level, Level, Level];
/// For a pixel's first byte, its second and the later ones, a set of weights for each kind of split.
pub(super) const SETS: usize = 3 * 8;

const LEARNING: Learning = Learning { least_error: 8192, weight_rate: 40, row_rate: 8 };
/// From this spread on, the neighbours say too little about a first byte to centre the splits.
const ROUGH_SPREAD: u32 = 10;

// The kinds of split. Halvings have the kinds from `HALVING` up, by the width of the range.
const AT_CENTRE: u32 = 0;
const SIDE: u32 = 1;
const OUTWARD: u32 = 2;
const HALVING: u32 = 4;

/// The pixels that predict a literal: W, N, NE, NW, WW, NN, and the copy or else the last literal.
pub(super) type Neighbours = [u32; 7];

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

/// What the neighbours and the bytes before say of one byte.
struct Forecast {
    centre: i32,
    /// Four for the lean mixer, and four more for the rich one.
    predictions: [i32; 8],
    /// How much the neighbours differ, or how wrong the byte before was.
    spread: u32,
    facts: u8,
    /// Whether the centre is all but sure to be right, as in the red of a pixel among grey ones.
    is_foregone: bool,
    /// Contexts for counters, to which each decision adds its range.
    contexts: [u32; 6],
    set: usize,
}

pub(super) struct Literals<M: Profile, S: Simd> {
    mixer: M::Literals<S>,
    counters: HashedCounters,
    /// The order of a pixel's bytes: green first, and a sample's highest first.
    order: Vec<usize>,
    pub last: u32,
}

impl<M: Profile, S: Simd> Literals<M, S> {
    pub fn new(simd: S, priors: &Priors, format: PixelFormat, slots: u32) -> Self {
        let mut order: Vec<usize> = (0..format.pixel_bytes()).collect();
        order.chunks_mut(format.sample().bytes()).for_each(<[usize]>::reverse);
        if format.colour() == Colour::Rgb && format.sample().bytes() == 1 {
            order.swap(0, 1);
        }
        Self { mixer: Judge::new(simd, priors), counters: HashedCounters::new(slots), order, last: 0 }
    }

    /// Codes a key's pixel. With no `neighbours` to go by, it is predicted from the last literal.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        codebook: &mut Codebook,
        neighbours: Option<Neighbours>,
        key: u32,
    ) -> u32 {
        let mut pixel: SmallVec<[u8; 16]> = smallvec::smallvec![0; self.order.len()];
        let keys = neighbours.unwrap_or([self.last; _]);
        // The byte before, in this pixel and in its neighbours, and which of those have had all of its bytes.
        let (mut before, mut nearby_before, mut alike) = (0, [0; 7], 0x7f_u8);
        let (mut prefix, mut error) = (0u32, 0);
        for turn in 0..self.order.len() {
            let index = self.order[turn];
            let mut nearby = [0; 7];
            for (byte, key) in nearby.iter_mut().zip(keys) {
                *byte = i32::from(codebook.byte(key, index));
            }
            let is_last = turn + 1 == self.order.len();
            let facts =
                alike & 0x47 | u8::from(is_last) << 3 | u8::from(neighbours.is_none()) << 4 | u8::from(error == 0) << 5;
            let mut forecast =
                if turn == 0 { first_byte(nearby) } else { later_byte(nearby, nearby_before, before, error) };
            let own = prefix.wrapping_mul(0x2f0b_4c47).wrapping_add(turn as u32);
            let [west, north, north_east, ..] = keys;
            let mix = |a: u32, b: u32| (a.wrapping_mul(0x9e37_79b1).rotate_left(13) ^ b).wrapping_mul(0x85eb_ca6b);
            forecast.contexts = [
                own,
                mix(own, west),
                mix(own, north),
                mix(mix(own, west), north),
                mix(mix(own, north_east), north),
                mix(turn as u32, forecast.centre as u32 + 256 * step(error)),
            ];
            forecast.is_foregone = turn > 0 && forecast.spread == 0;
            (forecast.facts, forecast.set) = (facts, 8 * turn.min(2));

            let is_centred = turn > 0 || neighbours.is_none() || forecast.spread < ROUGH_SPREAD;
            let byte = self.code_byte(
                coder,
                &forecast,
                is_centred,
                if C::DECODES { 0 } else { codebook.byte(key, index).into() },
            );
            pixel[index] = byte as u8;
            for (bit, neighbour) in nearby.into_iter().enumerate() {
                alike &= !(u8::from(neighbour != byte) << bit);
            }
            (before, nearby_before, error) = (byte, nearby, byte - forecast.centre);
            prefix = mix(own, byte as u32 + 1);
        }
        self.last = codebook.key(&pixel);
        self.last
    }

    #[inline(always)]
    fn code_byte(&mut self, coder: &mut impl Coder, forecast: &Forecast, is_centred: bool, byte: i32) -> i32 {
        let centre = forecast.centre;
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
            } else if !M::IS_RICH && kind == AT_CENTRE && forecast.is_foregone {
                self.counters.code(coder, forecast.facts.into(), byte == centre)
            } else {
                let range = (kind.min(HALVING) << 24 | (split << 16 | low << 8 | high) as u32) as u64;
                let context = |i: usize| u64::from(forecast.contexts[i]) << 32 | (i as u64) << 28 | range;
                let (slots, levels) = self.counters.find([context(0)]);
                let (more_slots, more) = if M::IS_RICH {
                    self.counters.find([context(1), context(2), context(3), context(4), context(5)])
                } else {
                    ([0; 5], [0; 5])
                };
                let from = |i: usize| level(kind, step(forecast.predictions[i] - split));
                let facts = forecast.facts | u8::from(is_centred && low > centre) << 7;
                let inputs: [u8; INPUTS.len()] = [
                    facts,
                    level(kind, forecast.spread),
                    from(0),
                    from(1),
                    from(2),
                    from(3),
                    levels[0],
                    from(4),
                    from(5),
                    from(6),
                    from(7),
                    more[0],
                    more[1],
                    more[2],
                    more[3],
                    more[4],
                ];
                let truth = if kind == AT_CENTRE { byte == centre } else { byte >= split };
                let answer = self.mixer.judge(coder, LEARNING, &inputs, forecast.set + kind as usize, truth);
                self.counters.update(slots, answer);
                if M::IS_RICH {
                    self.counters.update(more_slots, answer);
                }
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

#[inline(always)]
fn forecast(centre: i32, mut predictions: [i32; 8], spread: i32) -> Forecast {
    for prediction in &mut predictions {
        *prediction = (*prediction).clamp(0, 255);
    }
    let spread = ((spread.unsigned_abs() + 1).pow(3).ilog2()).min(31);
    Forecast {
        centre: centre.clamp(0, 255),
        predictions,
        spread,
        facts: 0,
        is_foregone: false,
        contexts: [0; 6],
        set: 0,
    }
}

#[inline(always)]
fn first_byte([west, north, north_east, north_west, west_2, north_2, copy]: [i32; 7]) -> Forecast {
    let plane = west + north - north_west;
    let spread = (west - north_west).abs() + (north - north_west).abs() + (north - north_east).abs();
    let predictions =
        [plane, west, north, copy, north_east, 2 * west - west_2, 2 * north - north_2, west + north_east - north];
    forecast(plane.clamp(west.min(north), west.max(north)), predictions, spread)
}

/// Blends of two colours lie on a line, so the byte before says how far along it this pixel is.
#[inline(always)]
fn later_byte(nearby: [i32; 7], nearby_before: [i32; 7], before: i32, error: i32) -> Forecast {
    let [west, north, north_east, north_west, west_2, north_2, copy]: [i32; 7] =
        std::array::from_fn(|i| nearby[i] - nearby_before[i] + before);
    let (mut closest, mut furthest, mut least, mut most) = (0, 0, i32::MAX, 0);
    for (i, theirs) in nearby_before.into_iter().enumerate() {
        let distance = (theirs - before).abs();
        (closest, least) = if distance < least { (i, distance) } else { (closest, least) };
    }
    for (i, theirs) in nearby_before[..6].iter().enumerate() {
        let distance = (theirs - nearby_before[closest]).abs();
        (furthest, most) = if distance > most { (i, distance) } else { (furthest, most) };
    }
    let run = nearby_before[furthest] - nearby_before[closest];
    let along = before - nearby_before[closest];
    let plane = (west + north - north_west).clamp(west.min(north), west.max(north));
    let on_line = if most >= 8 && 4 * most >= least {
        let rise = 2 * along * (nearby[furthest] - nearby[closest]) * run.signum();
        nearby[closest] + (rise + most).div_euclid(2 * most)
    } else {
        plane
    };
    let spread = (west - north).abs() + (north - north_east).abs() + (on_line - plane).abs();
    let spread = spread + spread.min(error.abs() / 8);
    forecast(
        on_line,
        [plane, west, north, on_line, copy, north_east, (west_2 + north_2) / 2, nearby[closest]],
        spread.min(1000),
    )
}
