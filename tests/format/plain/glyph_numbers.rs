//! "Numbers" of the glyphs.

use super::counters::HashedCounters;
use super::mixer::{Input, Mixer};
use super::notation::int;
use super::priors::Numbers;
use super::range::RangeDecoder;

pub struct NumberModel {
    mixer: Mixer,
    hashed: HashedCounters,
}

/// The field and the contexts.
pub type Subject<'a> = (i64, &'a [i64]);

impl NumberModel {
    pub fn new(s: usize) -> Self {
        Self {
            mixer: Mixer::new(Numbers::of("glyph-numbers"), &[(7, Input::L)], 16, 15),
            hashed: HashedCounters::new(2 * s),
        }
    }

    fn decide(&mut self, range: &mut RangeDecoder, (field, contexts): Subject, node: i64, a: i64, b: i64) -> bool {
        let key = ((node << 4 | field) as u64) << 35;
        let context = |i: usize| key | (i as u64) << 32 | u64::from(contexts.get(i - 1).map_or(0, |&c| c as u32));
        let mut inputs =
            Vec::from_iter([key].into_iter().chain((1..=4).map(context)).map(|c| self.hashed.find(c).level()));
        inputs.extend([32 * (field % 8) + a, 32 * b + a]);
        let t = self.mixer.mix(range, &inputs, field, [0, 100, 5]);
        self.hashed.update_found(t);
        t
    }

    pub fn count(&mut self, range: &mut RangeDecoder, subject: Subject, most: i64) -> i64 {
        self.count_with_sign(range, subject, most, 0)
    }

    fn count_with_sign(&mut self, range: &mut RangeDecoder, subject: Subject, most: i64, sign: i64) -> i64 {
        let (mut k, mut v) = (0, 1);
        while (most + 1) >> k > 1 && self.decide(range, subject, 2 * (k + 1) + sign, k, 4 * sign) {
            k += 1;
        }
        for j in (0..k).rev() {
            let (node, b) = (2 * (v << 5 | (k + 1)) + sign, 4 * sign + (k - j).min(3));
            v = 2 * v + int((2 * v + 1) << j <= most + 1 && self.decide(range, subject, node, 16 + k.min(14), b));
        }
        v - 1
    }

    pub fn signed(&mut self, range: &mut RangeDecoder, subject: Subject) -> i64 {
        match self.decide(range, subject, 0, 31, 0) {
            true => -1 - self.count_with_sign(range, subject, 16384, 1),
            false => self.count(range, subject, 16384),
        }
    }
}
