//! One question about a pixel: "is it this value?" The mixer sees where else the value stands, never what it is.

use fearless_simd::prelude::*;
use fearless_simd::{u32x4, u32x16};

use super::Kind;
use super::canvas::{Canvas, matching};
use super::mixing::{Evidence, Judge};
use super::profile::Profile;
use super::repeats::{Around, GUESSES, Guess, Source, centred, leftwards, nearest_eight, nearest_four};
use crate::coding::model::{Coder, HashedCounters, Learning, Priors, estimate};

/// The copy's bit among a pixel's predictions, above those of the guesses.
const COPY: u8 = 1 << GUESSES;
/// The bit of north in [`nearest_four`].
const NORTH: u8 = 1 << 2;

/// How the copy stands to a candidate. Each is the first of some classes, by how long the copy has been right.
enum CopyVote {
    /// There is none, or it has been ruled out.
    None = 0,
    Against = 1,
    For = 4,
}

const LEARNING: Learning = Learning { least_error: 1024, weight_rate: 50, row_rate: 10 };
/// The shapes of regions differ less from tile to tile than the patterns of colours do.
const LABEL_ROW_RATE: i32 = 5;

/// All that is known about a pixel while its candidates are tried.
pub(super) struct Pixel<S: Simd> {
    pub place: usize,
    pub around: Around<S>,
    /// West, north, north-east and north-west.
    pub nearest: [u32; 4],
    pub guesses: [Guess; GUESSES],
    pub hashes: [u32; GUESSES],
    pub source: Source,
    /// The value at the source.
    pub copied: u32,
    /// The values of the guesses, shortest first, and of the source; and a bit for each that there is.
    pub predicted: (u32x4<S>, u8),
    /// Which of the nearest pixels are equal, and which were literals.
    pub structure: u8,
    pub rejected: Rejected<S>,
}

/// A short list that is built without branches. No pixel has more than sixteen candidates.
#[derive(Default)]
pub(super) struct Keys {
    keys: [u32; 16],
    count: usize,
}

impl Keys {
    #[inline(always)]
    pub fn push(&mut self, key: u32, is_wanted: bool) {
        self.keys[self.count % 16] = key;
        self.count += usize::from(is_wanted);
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[u32] {
        &self.keys[..self.count.min(16)]
    }
}

/// The values that a pixel is known not to have.
pub(super) struct Rejected<S: Simd> {
    keys: u32x16<S>,
    count: u32,
    /// Which of the two pixels to the left and the six above have one.
    neighbours: u8,
    /// Which of the guesses and the source have one.
    predictions: u8,
}

impl<S: Simd> Rejected<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { keys: u32x16::splat(simd, 0), count: 0, neighbours: 0, predictions: 0 }
    }

    #[inline(always)]
    pub fn has(&self, key: u32) -> bool {
        (self.count > 0) & self.keys.simd_eq(u32x16::splat(self.keys.simd, key)).any_true()
    }

    /// The latest value fills all the lanes that are left, so every lane holds one that is rejected.
    #[inline(always)]
    fn add(&mut self, key: u32) {
        let simd = self.keys.simd;
        let lanes = u32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        self.keys = lanes.simd_ge(u32x16::splat(simd, self.count)).select(u32x16::splat(simd, key), self.keys);
        self.count += 1;
    }
}

impl<S: Simd> Pixel<S> {
    /// A bit for each of the guesses and the source: whether there is one, and whether it is `key`.
    #[inline(always)]
    fn predictions(&self, key: u32) -> (u8, u8) {
        let (keys, made) = self.predicted;
        (made, made & keys.simd_eq(u32x4::splat(keys.simd, key)).to_bitmask() as u8)
    }

    #[inline(always)]
    pub fn reject(&mut self, key: u32) {
        self.rejected.add(key);
        let [left, above, ..] = self.around.matching(key);
        self.rejected.neighbours |= nearest_eight(left, above);
        self.rejected.predictions |= self.predictions(key).1;
    }
}

pub(super) struct Candidates<M: Profile, S: Simd> {
    mixer: M::Candidates<S>,
    counters: HashedCounters,
    kind: Kind,
}

impl<M: Profile, S: Simd> Candidates<M, S> {
    pub fn new(simd: S, priors: &Priors, kind: Kind, slots: u32) -> Self {
        Self { mixer: Judge::new(simd, priors), counters: HashedCounters::new(slots), kind }
    }

    /// Codes whether the pixel has `key`, and rejects it if not.
    #[inline(always)]
    pub fn ask(
        &mut self,
        coder: &mut impl Coder,
        canvas: &Canvas,
        pixel: &mut Pixel<S>,
        key: u32,
        is_right: bool,
    ) -> bool {
        let (simd, [west, north, north_east, north_west]) = (pixel.around.0[0].simd, pixel.nearest);
        let kind = M::candidates_kind(self.kind);
        let [left, above, above_2, above_3] = pixel.around.matching(key);
        let (made, agreeing) = pixel.predictions(key);
        let predictions = (made & !pixel.rejected.predictions) << 4 | agreeing;
        let asked = pixel.rejected.count.min(3) as usize;
        let (source, rejected) = (pixel.source, pixel.rejected.neighbours);
        let streak_class = (u32::from(source.streak) + 1).ilog2().div_ceil(2);
        let copy = match (agreeing & COPY != 0, predictions & COPY << 4 != 0) {
            (true, _) => CopyVote::For as u32 + streak_class.min(3),
            (false, true) => CopyVote::Against as u32 + streak_class.min(2),
            (false, false) => CopyVote::None as u32,
        };

        // The pattern of the candidate's value, where ? is the pixel being coded:
        //
        //     nearest   pattern   wide
        //                          #####
        //                ###      #######
        //       ###     #####     #######
        //       #?      ##?      ####?
        let nearest = nearest_four(left, above) | (asked as u8) << 4;
        let pattern = u32::from_le_bytes([
            left & leftwards(2) | asked as u8,
            above & centred(5),
            above_2 & centred(3),
            predictions & (COPY << 4 | COPY),
        ]);
        let [long, medium, short] = pixel.guesses;
        let trust = u32::from_le_bytes([
            long.trust.min(3) << 4 | medium.trust.min(3) << 2 | short.trust.min(3),
            predictions,
            nearest,
            copy as u8,
        ]);
        let with_key = |tag: u64, context: u32| {
            (u64::from(key) << 32 | u64::from(context)).wrapping_add(tag.wrapping_mul(0x2545_f491_4f6c_dd1d))
        };
        let pair = west.wrapping_mul(0x9e37_79b1).rotate_left(9) ^ north;
        // One context knows only shapes, or how far the guesses are trusted; the other knows which values border each
        // other. The tags above bit 40 keep apart contexts that share the counters.
        let contexts = match kind {
            Kind::Labels => [pattern.into(), with_key(2, pair ^ u32::from(nearest) << 24)],
            Kind::Colours => [u64::from(trust) | 1 << 40, with_key(2, pair)],
        };
        let (slots, history) = self.counters.find(contexts);
        let distance = match kind {
            Kind::Labels => 0,
            Kind::Colours => estimate(1 + u32::from(nearest & 3), distance_step(simd, [key, west, north, north_west])),
        };
        let far = |up, left| matching(canvas.before(pixel.place).eight(simd, up, left), key);
        let (mut more_slots, mut more) = ([0; 5], [0; 5]);
        let mut far_rows = [0; 6];
        if M::IS_RICH {
            let wide = u32::from_le_bytes([
                left & leftwards(4) | asked as u8,
                above & centred(7),
                above_2 & centred(7),
                above_3 & centred(5),
            ]);
            let contexts = match kind {
                Kind::Labels => [
                    with_key(1, nearest.into()),
                    u64::from(wide) | 2 << 40,
                    with_key(3, pattern),
                    with_key(4, west),
                    with_key(5, pair ^ north_east.wrapping_mul(0x85eb_ca6b) ^ north_west << 13),
                ],
                Kind::Colours => [
                    with_key(1, (nearest & !NORTH).into()),
                    u64::from(pattern) | 2 << 40,
                    with_key(3, north),
                    with_key(4, west),
                    with_key(5, pixel.hashes[1]),
                ],
            };
            (more_slots, more) = self.counters.find(contexts);
            far_rows = [far(4, 3), far(5, 3), far(1, 11), far(1, -5), far(2, 11), far(2, -5)];
        }
        let evidence = Evidence {
            nearby: [left, above, above_2, above_3],
            rejected,
            predictions,
            structure: pixel.structure,
            copy: estimate(copy, source.difference.into()),
            distance,
            history,
            more_history: more,
            far: far_rows,
        };
        let learning = if kind == Kind::Labels { Learning { row_rate: LABEL_ROW_RATE, ..LEARNING } } else { LEARNING };
        let is_right = self.mixer.judge(coder, learning, &evidence.to_inputs(), 4 * kind as usize + asked, is_right);
        self.counters.update(slots, is_right);
        if M::IS_RICH {
            self.counters.update(more_slots, is_right);
        }
        if !is_right {
            pixel.reject(key);
        }
        is_right
    }
}

/// How far a key's bytes are from the plane through three neighbours, on a logarithmic scale of 32 steps.
#[inline(always)]
fn distance_step<S: Simd>(simd: S, keys: [u32; 4]) -> u32 {
    let bytes = |i: usize| {
        (u32x4::splat(simd, keys[i]) >> u32x4::load_array(simd, [0, 8, 16, 0]))
            & u32x4::load_array(simd, [255, 255, 255, 0])
    };
    let (ours, theirs) = (bytes(0) + bytes(3), bytes(1) + bytes(2));
    let distance = simd.reduce_sum_u32x4(ours.max(theirs) - ours.min(theirs));
    ((distance + 1).pow(3).ilog2()).min(31)
}
