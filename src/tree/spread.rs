//! The extremes, mean and deviation of one band's samples, for every sample type. Bounds are tested exactly.

use crate::raster::{SampleKind, SampleType};

/// A sample as an unsigned number in the same order, so that neighbouring values have neighbouring ranks.
type Rank = u64;

#[inline]
pub(super) fn rank(sample: SampleType, stored: u64) -> Rank {
    let sign = 1 << (sample.bits() - 1);
    match sample.kind() {
        SampleKind::Unsigned => stored,
        SampleKind::Float if stored & sign != 0 => stored ^ sample.bit_mask(),
        SampleKind::Signed | SampleKind::Float => stored ^ sign,
    }
}

#[inline]
pub(super) fn stored(sample: SampleType, rank: Rank) -> u64 {
    let sign = 1 << (sample.bits() - 1);
    match sample.kind() {
        SampleKind::Unsigned => rank,
        SampleKind::Float if rank & sign == 0 => rank ^ sample.bit_mask(),
        SampleKind::Signed | SampleKind::Float => rank ^ sign,
    }
}

#[inline]
fn number(sample: SampleType, rank: Rank) -> f64 {
    sample.value(stored(sample, rank)).to_f64()
}

/// `a - b`, rounded only after the subtraction.
#[inline]
fn difference(sample: SampleType, a: Rank, b: Rank) -> f64 {
    match sample.kind() {
        SampleKind::Float => number(sample, a) - number(sample, b),
        _ => (a.abs_diff(b) as f64).copysign(if a < b { -1.0 } else { 1.0 }),
    }
}

/// How far apart two stored samples are: infinitely, if they differ and one is not a number.
#[inline]
pub(super) fn distance(sample: SampleType, a: u64, b: u64) -> f64 {
    if a == b { 0.0 } else { difference(sample, rank(sample, a), rank(sample, b)).abs().min(f64::INFINITY) }
}

/// Whether `a - b <= bound`, with no rounding.
fn exceeds_by_at_most(sample: SampleType, a: Rank, b: Rank, bound: f64) -> bool {
    if sample.kind() != SampleKind::Float {
        return a.saturating_sub(b) <= bound as u64;
    }
    // Knuth's two-sum recovers what the subtraction rounded away.
    let (a, b) = (number(sample, a), -number(sample, b));
    let sum = a + b;
    let b_part = sum - a;
    sum < bound || (sum == bound && (a - (sum - b_part)) + (b - b_part) <= 0.0)
}

/// Sums over some finite samples.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spread {
    sample: SampleType,
    count: u64,
    low: Rank,
    high: Rank,
    rank_sum: u128,
    /// The first sample. `sum` and `squares` are of differences from it, which keeps them precise far from zero.
    pivot: Rank,
    sum: f64,
    squares: f64,
}

impl Spread {
    /// No samples yet; `first` is the first that will be added.
    pub fn starting_at(sample: SampleType, first: u64) -> Self {
        let pivot = rank(sample, first);
        Self { sample, count: 0, low: pivot, high: pivot, rank_sum: 0, pivot, sum: 0.0, squares: 0.0 }
    }

    #[inline]
    pub fn add(&mut self, stored: u64) {
        let rank = rank(self.sample, stored);
        let offset = difference(self.sample, rank, self.pivot);
        self.count += 1;
        (self.low, self.high) = (self.low.min(rank), self.high.max(rank));
        self.rank_sum += u128::from(rank);
        self.sum += offset;
        self.squares += offset * offset;
    }

    pub fn absorb(&mut self, other: &Self) {
        self.count += other.count;
        (self.low, self.high) = (self.low.min(other.low), self.high.max(other.high));
        self.rank_sum += other.rank_sum;
        self.sum += other.sum + other.count as f64 * difference(self.sample, other.pivot, self.pivot);
        self.squares += other.squares_about(self.pivot);
    }

    fn squares_about(&self, centre: Rank) -> f64 {
        let shift = difference(self.sample, self.pivot, centre);
        self.squares + shift * (2.0 * self.sum + self.count as f64 * shift)
    }

    /// The largest sample less the smallest.
    pub fn width(&self) -> f64 {
        difference(self.sample, self.high, self.low)
    }

    /// The stored bits of the first sample.
    pub fn first(&self) -> u64 {
        stored(self.sample, self.pivot)
    }

    /// The stored bits of the mean; an integer's half rounds up.
    pub fn mean(&self) -> u64 {
        let mean = match self.sample.kind() {
            _ if self.low == self.high => self.low,
            SampleKind::Float => self.nearest_float(number(self.sample, self.pivot) + self.sum / self.count as f64),
            _ => ((self.rank_sum + u128::from(self.count / 2)) / u128::from(self.count)) as u64,
        };
        stored(self.sample, mean)
    }

    /// Kept between the extremes, even if a sum has overflowed.
    fn nearest_float(&self, value: f64) -> Rank {
        let bits = if self.sample.bits() == 32 { (value as f32).to_bits().into() } else { value.to_bits() };
        rank(self.sample, bits).clamp(self.low, self.high)
    }

    /// The stored bits of the value nearest the mean that is within `bound` of every sample, if any is.
    pub fn mean_within(&self, bound: f64) -> Option<u64> {
        let Self { sample, low, high, .. } = *self;
        let reaches_low = |value| exceeds_by_at_most(sample, value, low, bound);
        let reaches_high = |value| exceeds_by_at_most(sample, high, value, bound);
        let mean = rank(sample, self.mean());
        let value = match reaches_high(mean) {
            true => nearest_where(mean, low, reaches_low),
            false => nearest_where(mean, high, reaches_high),
        };
        (reaches_low(value) && reaches_high(value)).then(|| stored(sample, value))
    }

    /// Whether the standard deviation of the samples, as a whole population, is at most `bound`.
    pub fn deviates_at_most(&self, bound: f64) -> bool {
        let count = self.count as f64;
        count * self.squares - self.sum * self.sum <= (bound * count).powi(2)
    }

    /// The largest error and the sum of squared errors, were every sample replaced by one.
    pub fn errors(&self, replacement: u64) -> (f64, f64) {
        let [below, above] =
            [self.low, self.high].map(|end| distance(self.sample, stored(self.sample, end), replacement));
        (below.max(above), self.squares_about(rank(self.sample, replacement)).min(f64::INFINITY))
    }
}

/// The first rank on the way from `start` to `end` where `holds` does. It holds from there on, and at `end`.
fn nearest_where(mut start: Rank, mut end: Rank, holds: impl Fn(Rank) -> bool) -> Rank {
    if holds(start) {
        return start;
    }
    while start.abs_diff(end) > 1 {
        let middle = start.midpoint(end);
        *(if holds(middle) { &mut end } else { &mut start }) = middle;
    }
    end
}
