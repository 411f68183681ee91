//! One question: "is it this value?" The mixer sees where else the value stands, in this page and in the two before.
//!
//! A *shape* has a byte for each of some rows, with a bit for each column from three left of a spot to four right of it.

use fearless_simd::Simd;

use super::plane::Plane;
use super::scene::{Scene, Spot, Stretch};
use crate::coding::model::Input::{self, Bits, Estimate};
use crate::coding::model::{Coder, HashedCounters, Learning, Mixer, Network, Priors, estimate};

const BIT_INPUTS: usize = 27;
const HISTORIES: usize = 8;
const INPUTS: usize = BIT_INPUTS + 3 + HISTORIES;
const VECTORS: usize = 3;
const LEARNING: Learning = Learning { least_error: 2048, weight_rate: 30, row_rate: 11 };

const INPUT_KINDS: [Input; INPUTS] = {
    let (mut kinds, mut i) = ([Estimate; _], 0);
    while i < BIT_INPUTS {
        kinds[i] = Bits;
        i += 1;
    }
    kinds
};
/// There is a set of weights for each depth of the scene, and each kind of question; stretches are one kind.
pub(super) const NETWORK: Network = Network { inputs: &INPUT_KINDS, lanes: 16 * VECTORS, sets: 3 * SETS_A_DEPTH };
const SETS_A_DEPTH: usize = STRETCH as usize + 1;

// The kinds of question. The first three count the values that are ruled out, and the last is followed by one for each
// other ending.
const WEST: u32 = 0;
const RECENT: u32 = 3;
const STRETCH: u32 = 4;

/// The rows of the shapes, downwards from the spot: far above it, in the page before, in the one before that, and in
/// the page before where motion points.
const HIGH_ROWS: [isize; 4] = [-4, -5, -6, -8];
const UNDER_ROWS: [isize; 7] = [0, -1, 1, -2, 2, -3, 3];
const OLDER_ROWS: [isize; 3] = [0, -1, 1];
const MOVED_ROWS: [isize; 4] = [0, -1, 1, 2];

/// In three rows of a shape: the spot's own column, three columns and five.
const CENTRE: u64 = 0x08;
const THREE_BY_THREE: u64 = 0x1c_1c_1c;
const FIVE_BY_THREE: u64 = 0x3e_3e_3e;
/// In the shape of the spot's own row and those above: the nearest 6, 12 and 18 pixels, and a column of 8 rows.
const NEAREST_6: u64 = 0x08_1c_06;
const NEAREST_12: u64 = 0x3e_3e_06;
const NEAREST_18: u64 = 0x1c_3e_7f_07;
const TALL: u64 = 0x1c_1c_1c_1c_3e_3e_7f_07;

#[derive(Clone, Copy)]
pub(super) struct Question {
    kind: u32,
    /// Where the value was found or, of a stretch, three times the logarithm of its length.
    detail: u32,
    /// As in a [`Stretch`].
    warnings: u8,
    /// The shapes of the values that are ruled out: in this page, and in the one before.
    ruled_out: [u64; 2],
}

impl Question {
    /// About the value to the west. If a stretch has just been broken, that is ruled out, and is all around.
    #[inline(always)]
    pub fn first(is_broken: bool) -> Self {
        Self { kind: WEST, detail: 0, warnings: 0, ruled_out: [if is_broken { !0 } else { 0 }, 0] }
    }

    /// Turns to a value from `source`, once `count` others are ruled out.
    #[inline(always)]
    pub fn turn_to(&mut self, source: u32, is_recent: bool, count: usize) {
        (self.kind, self.detail) = (if is_recent { RECENT } else { count.min(2) as u32 }, source);
    }

    /// Whether a stretch is whole. It is asked at the last pixel.
    #[inline(always)]
    pub fn of_stretch(Stretch { length, ending, warnings }: Stretch) -> Self {
        Self { kind: STRETCH + ending as u32, detail: length.pow(3).ilog2(), warnings, ruled_out: [0; 2] }
    }
}

#[inline(always)]
fn shape<S: Simd, const N: usize>(simd: S, plane: &Plane, place: usize, rows: [isize; N], value: u16) -> u64 {
    let (mut shape, mut shift) = (0, 0);
    for down in rows {
        shape |= middle(plane.matches(simd, place, down, value)) << shift;
        shift += 8;
    }
    shape
}

/// Of sixteen columns, the eight that a shape has.
#[inline(always)]
fn middle(row: u64) -> u64 {
    row >> 4 & 0xff
}

/// The other eight.
#[inline(always)]
fn sides(row: u64) -> u8 {
    (row & 0xf | row >> 8 & 0xf0) as u8
}

/// The eight neighbours in a shape of [`OLDER_ROWS`].
#[inline(always)]
fn ring(shape: u64) -> u8 {
    (shape >> 2 & 1 | shape >> 3 & 2 | shape >> 8 & 0x1c | shape >> 13 & 0xe0) as u8
}

/// The three pixels above a spot, and a cross of five in the page before.
#[inline(always)]
fn nearest([near, under]: [u64; 2]) -> u8 {
    (near >> 10 & 7 | under << 1 & 0x38 | under >> 5 & 0x40 | under >> 12 & 0x80) as u8
}

pub(super) struct Asker<S: Simd> {
    simd: S,
    mixer: Mixer<S, INPUTS, VECTORS>,
    histories: HashedCounters,
}

impl<S: Simd> Asker<S> {
    #[inline(always)]
    pub fn new(simd: S, priors: &Priors, pixels: u64) -> Self {
        let histories = HashedCounters::new(pixels.clamp(1 << 12, 1 << 20) as u32);
        Self { simd, mixer: Mixer::new(simd, priors), histories }
    }

    /// Codes the answer, and notes `value` in the question as ruled out.
    #[inline(always)]
    pub fn ask(
        &mut self,
        coder: &mut impl Coder,
        scene: &Scene,
        (Spot { x, y, place }, value): (Spot, u16),
        question: &mut Question,
        truth: bool,
    ) -> bool {
        let (simd, [own, before, earlier], shift) = (self.simd, &scene.planes, scene.motion.at(x));
        let (Question { kind, detail, warnings, ruled_out }, is_stretch) = (*question, question.kind >= STRETCH);
        let west = if is_stretch { 0x7f } else { own.matches(simd, place, 0, value) & 0x7f };
        let (north, north_2) = (own.matches(simd, place, -1, value), own.matches(simd, place, -2, value));
        let north_3 = own.matches(simd, place, -3, value);
        let near = middle(west) | middle(north) << 8 | middle(north_2) << 16 | middle(north_3) << 24;
        let high = shape(simd, own, place, HIGH_ROWS, value);
        let under = shape(simd, before, place, UNDER_ROWS, value);
        let older = shape(simd, earlier, place, OLDER_ROWS, value);
        let moved = shape(simd, before, own.moved(place, shift.right, shift.down), MOVED_ROWS, value);
        question.ruled_out = [ruled_out[0] | near, ruled_out[1] | under];
        let doubts = if is_stretch { warnings } else { nearest(ruled_out) };

        let four = near >> 2 & 1 | near >> 9 & 0xe;
        let length = if is_stretch { u64::from(detail / 3) << 48 } else { 0 };
        let of_value = match kind {
            WEST | STRETCH.. => four << 16 | (under & CENTRE) << 20 | length,
            _ => u64::from(own.at(place, -1, 0)) << 16 | u64::from(four != 0) << 32 | u64::from(under != 0) << 33,
        };
        let mut contexts = [
            near & NEAREST_18 | u64::from(doubts) << 32 | length,
            near & NEAREST_6 | (under & THREE_BY_THREE) << 24 | (older & CENTRE) << 21 | length,
            near & NEAREST_12 | (under & (0x08_08 << 24 | FIVE_BY_THREE)) << 24 | (older & CENTRE) << 21,
            four & 7 | (x as u64) << 8,
            four & 7 | (y as u64) << 8,
            u64::from(value) | of_value,
            near & NEAREST_6 | (moved & THREE_BY_THREE) << 24 | u64::from(shift.misses.min(3)) << 48,
            (near | high << 32) & TALL,
        ];
        let mut tag = u64::from(kind) << 8 | u64::from(scene.depth > 0);
        for context in &mut contexts {
            *context = context.wrapping_mul(0x2545_f491_4f6c_dd1d).wrapping_add(tag);
            tag += 16;
        }
        let (slots, estimates) = self.histories.find(contexts);

        let others_near = (!question.ruled_out[0] & NEAREST_12).count_ones();
        let others_under = (!question.ruled_out[1] & (0x3e_3e << 24 | FIVE_BY_THREE)).count_ones();
        let distance =
            if scene.depth == 0 { 7 } else { (shift.right.abs() + shift.down.abs() + 1).pow(2).ilog2().min(6) };
        let mut inputs = [0; INPUTS];
        inputs[..8].copy_from_slice(&(near | high << 32).to_le_bytes());
        inputs[0] = west as u8 | u8::from(scene.was_there[usize::from(value)]) << 7;
        inputs[8..15].copy_from_slice(&under.to_le_bytes()[..7]);
        inputs[15..18].copy_from_slice(&older.to_le_bytes()[..3]);
        inputs[18..22].copy_from_slice(&moved.to_le_bytes()[..4]);
        inputs[22..INPUTS - HISTORIES].copy_from_slice(&[
            sides(north),
            sides(north_2),
            sides(north_3),
            // The edges in the page before say something even where its values have nothing to do with these.
            ring(shape(simd, before, place, OLDER_ROWS, before.at(place, 0, 0))),
            doubts,
            estimate(kind, detail),
            estimate(others_near.min(7), others_under),
            estimate(distance, shift.misses.min(31)),
        ]);
        inputs[INPUTS - HISTORIES..].copy_from_slice(&estimates);
        let answer =
            self.mixer.code(coder, LEARNING, &inputs, SETS_A_DEPTH * scene.depth + kind.min(STRETCH) as usize, truth);
        self.histories.update(slots, answer);
        answer
    }
}
