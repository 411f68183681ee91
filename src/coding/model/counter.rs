//! Adaptive probabilities: one for each context, moving towards what happens there.

use super::logistic::{MOST_LOGIT, PROBABILITIES, squash};
use super::range::{CERTAIN, Coder};

/// From the highest bit: an 18-bit probability of true, an 8-bit count of what it has seen, and a 6-bit hash check.
#[derive(Debug, Clone, Copy)]
pub(super) struct Counter(u32);

const PROBABILITY_SHIFT: u32 = 14;
const COUNT_SHIFT: u32 = 6;
const CHECK_MASK: u32 = (1 << COUNT_SHIFT) - 1;

/// An estimate is a class of counts times this, plus a step of the probability.
pub(super) const ESTIMATE_STEPS: usize = 32;

/// For each count: the share of the error to move by, 1 / (count + 1.5) in 65,536ths; the first estimate of its class; and
/// what to add to the counter to count one more.
static BY_COUNT: [(u16, u8, u8); 256] = {
    const CLASS_STARTS: [usize; 8] = [0, 1, 2, 3, 5, 9, 21, 61];
    let (mut table, mut count, mut class) = ([(0, 0, 0); _], 0, 0);
    while count < 256 {
        if class < 7 && count == CLASS_STARTS[class + 1] {
            class += 1;
        }
        table[count] = (
            ((2 << 16) / (2 * count + 3)) as u16,
            (class * ESTIMATE_STEPS) as u8,
            ((count < 255) as u8) << COUNT_SHIFT,
        );
        count += 1;
    }
    table
};

/// For the top ten bits of a probability: its step. Steps are even in the logit, 0.375 apart.
static STEPS: [u8; 1024] = {
    let (mut table, mut top, mut step) = ([0; _], 0, 0);
    while top < 1024 {
        while step + 1 < ESTIMATE_STEPS
            && 64 * top + 32 >= PROBABILITIES[MOST_LOGIT as usize + 24 * (step + 1) - 12 * ESTIMATE_STEPS] as usize
        {
            step += 1;
        }
        table[top] = step as u8;
        top += 1;
    }
    table
};

impl Counter {
    const UNSEEN: Self = Self(1 << 31);

    /// A trained prior weighs as much as having seen the rarer value about twice.
    pub(super) fn from_logit(logit: i16) -> Self {
        let probability = squash(logit.into());
        let count = (2 * CERTAIN / probability.min(CERTAIN - probability)).min(255);
        Self(probability << 16 | count << COUNT_SHIFT)
    }

    /// The probability of true, in 65,536ths.
    #[inline(always)]
    pub fn probability(self) -> u32 {
        self.0 >> 16 | 1
    }

    #[inline(always)]
    fn count(self) -> usize {
        usize::from((self.0 >> COUNT_SHIFT) as u8)
    }

    /// The probability and how far to trust it, as an input to the mixer.
    #[inline(always)]
    pub fn estimate(self) -> u8 {
        BY_COUNT[self.count()].1 + STEPS[(self.0 >> 22) as usize]
    }

    #[inline(always)]
    pub fn update(&mut self, bit: bool) {
        let (rate, _, one_more) = BY_COUNT[self.count()];
        let error =
            i64::from(u32::from(bit).wrapping_neg() >> PROBABILITY_SHIFT) - i64::from(self.0 >> PROBABILITY_SHIFT);
        let change = ((error * i64::from(rate) + (1 << 15)) >> 16) as u32;
        self.0 = self.0.wrapping_add(change << PROBABILITY_SHIFT) + u32::from(one_more);
    }
}

/// A model's counters that start from trained priors. Each kind of decision has a range of them.
pub(in crate::coding) struct Counters(pub(super) Vec<Counter>);

impl Counters {
    #[inline(always)]
    pub fn estimate(&self, index: usize) -> u8 {
        self.0[index].estimate()
    }

    /// Codes a decision with one counter alone.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, index: usize, bit: bool) -> bool {
        let bit = coder.code(self.0[index].probability(), bit);
        self.update(coder, index, bit);
        bit
    }

    /// Codes a decision whose probability is the same in every tile, so that the counter need not learn.
    #[inline(always)]
    pub fn code_by_prior(&self, coder: &mut impl Coder, index: usize, bit: bool) -> bool {
        coder.observe_counter(index, bit);
        coder.code(self.0[index].probability(), bit)
    }

    #[inline(always)]
    pub fn update(&mut self, coder: &mut impl Coder, index: usize, bit: bool) {
        self.0[index].update(bit);
        coder.observe_counter(index, bit);
    }

    /// Codes a number up to `most`: its bit length in unary, with the counters from `first` on, then its lower bits.
    #[inline(always)]
    pub fn code_number(&mut self, coder: &mut impl Coder, first: usize, most: u32, number: u32) -> u32 {
        let mut length = 0u32;
        while most >> length != 0 && self.code(coder, first + length as usize, number >> length != 0) {
            length += 1;
        }
        // Each lower bit splits what is left of the range, and is as likely as the share on its side.
        (0..length.saturating_sub(1)).rfold(1 << length >> 1, |low: u32, i| {
            let above = (u64::from(most) + 1).saturating_sub((low | 1 << i).into()).min(1 << i);
            let is_above =
                above > 0 && coder.code(((above << 16) / (above + (1 << i))).max(1) as u32, number >> i & 1 == 1);
            low | u32::from(is_above) << i
        })
    }
}

/// Counters for contexts too large to index. One that finds another's check in its slot starts afresh.
pub(in crate::coding) struct HashedCounters(Vec<Counter>);

impl HashedCounters {
    /// At least one slot, and at most 2^26.
    pub fn new(slots: u32) -> Self {
        Self(vec![Counter::UNSEEN; slots.max(1) as usize])
    }

    /// The slot of each context, and its estimate.
    #[inline(always)]
    pub fn find<const N: usize>(&mut self, contexts: [u64; N]) -> ([usize; N], [u8; N]) {
        let (mut slots, mut estimates) = ([0; N], [0; N]);
        for (i, context) in contexts.into_iter().enumerate() {
            let hash = ((context ^ context >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
            slots[i] = ((u64::from(hash) * self.0.len() as u64) >> 32) as usize;
            let (counter, check) = (&mut self.0[slots[i]], hash & CHECK_MASK);
            let afresh = Counter(Counter::UNSEEN.0 | check);
            *counter = std::hint::select_unpredictable(counter.0 & CHECK_MASK == check, *counter, afresh);
            estimates[i] = counter.estimate();
        }
        (slots, estimates)
    }

    /// Codes a decision with one context's counter alone.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, context: u64, bit: bool) -> bool {
        let (slots, _) = self.find([context]);
        let bit = coder.code(self.0[slots[0]].probability(), bit);
        self.update(slots, bit);
        bit
    }

    #[inline(always)]
    pub fn update<const N: usize>(&mut self, slots: [usize; N], bit: bool) {
        for slot in slots {
            self.0[slot].update(bit);
        }
    }
}
