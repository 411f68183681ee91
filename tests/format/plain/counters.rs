//! "Counters".

use std::sync::LazyLock;

use super::Met;
use super::notation::{int, pick};
use super::priors::Numbers;
use super::range::{RangeDecoder, squash};

#[derive(Clone, Copy)]
pub struct Counter {
    p: i64,
    n: i64,
}

impl Counter {
    const FRESH: Self = Self { p: 131_072, n: 0 };

    fn from_prior(t: i64) -> Self {
        let c = squash(t);
        Self { p: 4 * c, n: (131_072 / c.min(65536 - c)).min(255) }
    }

    pub fn probability(self) -> i64 {
        self.p >> 2 | 1
    }

    pub fn level(self) -> i64 {
        let experience = [1, 2, 3, 5, 9, 21, 61].iter().filter(|&&least| least <= self.n).count();
        static STEPS: LazyLock<Vec<i64>> = LazyLock::new(|| (1..=31).map(|s| squash(24 * s - 384)).collect());
        let leaning = STEPS.partition_point(|&step| step <= 64 * (self.p >> 8) + 32);
        (32 * experience + leaning) as i64
    }

    pub fn update(&mut self, b: bool) {
        self.p += ((262_143 * int(b) - self.p) * (131_072 / (2 * self.n + 3)) + 32768) >> 16;
        self.n = (self.n + 1).min(255);
    }
}

/// A tile's range decoder with its model's numbered counters.
pub struct Stream<'a> {
    pub range: RangeDecoder<'a>,
    pub counters: Vec<Counter>,
    pub met: &'a mut Met,
}

impl<'a> Stream<'a> {
    pub fn new(payload: &'a [u8], prior: &mut Numbers, counters: usize, met: &'a mut Met) -> Self {
        let counters = prior.take(counters).into_iter().map(Counter::from_prior).collect();
        Self { range: RangeDecoder::new(payload), counters, met }
    }

    pub fn flag(&mut self, i: i64) -> bool {
        let counter = &mut self.counters[i as usize];
        let b = self.range.bit(counter.probability());
        counter.update(b);
        b
    }

    pub fn number(&mut self, i: i64, most: i64) -> i64 {
        let mut k = 0;
        while most >> k != 0 && self.flag(i + k) {
            k += 1;
        }
        let mut v = (1 << k) >> 1;
        for j in (0..k - 1).rev() {
            let above = (most + 1 - (v | 1 << j)).clamp(0, 1 << j);
            if above > 0 && self.range.bit(((above << 16) / (above + (1 << j))).max(1)) {
                v |= 1 << j;
            }
        }
        v
    }
}

pub struct HashedCounters {
    /// Each counter with its check.
    slots: Vec<(Counter, u32)>,
    /// The slots found since the last decision.
    found: Vec<usize>,
}

impl HashedCounters {
    pub fn new(size: usize) -> Self {
        Self { slots: vec![(Counter::FRESH, 0); size], found: Vec::new() }
    }

    pub fn find(&mut self, c: u64) -> Counter {
        let g = ((c ^ c >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
        let slot = pick(g, self.slots.len());
        if self.slots[slot].1 != g & 63 {
            self.slots[slot] = (Counter::FRESH, g & 63);
        }
        self.found.push(slot);
        self.slots[slot].0
    }

    pub fn update_found(&mut self, b: bool) {
        for slot in self.found.drain(..) {
            self.slots[slot].0.update(b);
        }
    }
}
