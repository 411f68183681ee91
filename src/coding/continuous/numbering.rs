//! Samples of any type as unsigned keys in the same order.

use crate::raster::{Sample, SampleKind, SampleType};

/// The key of a float's zero.
const ZERO: u64 = 1 << 63;
/// Within this, a power of two and its inverse are both normal `f64`s.
pub(super) const MOST_EXPONENT: i32 = 1000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Numbering {
    pub sample: SampleType,
    /// Floats are counted in multiples of two to this power, if there is one, and otherwise by their bits. Scaling by
    /// a power of two is exact, so it is the same on every machine.
    pub grid: Option<i32>,
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// A finite number other than zero lies on the grid of the first exponent, and under two to the second.
fn exponents(value: f64) -> (i32, i32) {
    let (biased, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i32, value.to_bits() & ((1 << 52) - 1));
    let (digits, last) = (fraction | u64::from(biased > 0) << 52, biased.max(1) - 1075);
    (last + digits.trailing_zeros() as i32, last + 1 + digits.ilog2() as i32)
}

impl Numbering {
    /// Whether a sample has a key. NaN, the infinities and minus zero have none.
    #[inline(always)]
    pub fn covers(sample: SampleType, stored: u64) -> bool {
        sample.kind() != SampleKind::Float
            || (sample.value(stored).to_f64().is_finite() && stored != 1 << (sample.bits() - 1))
    }

    /// The numbering for some covered samples, and by how many keys each may move and stay within `bound`.
    pub fn choose(sample: SampleType, samples: impl Iterator<Item = u64>, bound: f64) -> (Self, u64) {
        let by_bits = Self { sample, grid: None };
        if sample.kind() != SampleKind::Float {
            return (by_bits, bound as u64);
        }
        let (mut finest, mut top, mut most_digits) = (i32::MAX, i32::MIN, 0);
        for value in samples.map(|stored| sample.value(stored).to_f64()).filter(|&value| value != 0.0) {
            let (low, high) = exponents(value);
            (finest, top, most_digits) = (finest.min(low), top.max(high), most_digits.max(high - low));
        }
        if most_digits == 0 {
            return (by_bits, 0);
        }
        let (digits, overflow) = if sample.bits() == 32 { (24, 128) } else { (53, 1024) };
        let on_grid = |exponent: i32, rounding: f64| {
            let keys = (exponent.abs() <= MOST_EXPONENT).then(|| bound * power_of_two(-exponent) - rounding)?;
            (keys >= 0.0 && top - exponent <= digits).then_some((Self { sample, grid: Some(exponent) }, keys as u64))
        };
        // Rounding to a grid of about a 32nd of the bound leaves nearly all of it to spend.
        let rounded = (bound > 0.0 && top < overflow).then(|| (exponents(bound).1 - 6).clamp(top - digits, top - 8));
        let rounded = rounded.filter(|&exponent| exponent > finest).and_then(|exponent| on_grid(exponent, 0.5));
        // A grid much finer than the largest samples' own digits would spend bits on their zeros.
        let exact = || on_grid(finest, 0.0).filter(|&(_, keys)| keys > 0 || top - finest <= most_digits + 2);
        rounded.or_else(exact).unwrap_or((by_bits, 0))
    }

    #[inline(always)]
    pub fn key(self, stored: u64) -> u64 {
        let sign = 1 << (self.sample.bits() - 1);
        match (self.sample.kind(), self.grid) {
            (SampleKind::Unsigned, _) => stored,
            (SampleKind::Signed, _) => stored ^ sign,
            (SampleKind::Float, None) if stored & sign == 0 => ZERO + stored,
            (SampleKind::Float, None) => ZERO - (stored ^ sign),
            (SampleKind::Float, Some(exponent)) => {
                (self.sample.value(stored).to_f64() * power_of_two(-exponent)).round() as i64 as u64 ^ ZERO
            }
        }
    }

    /// Any key gives some sample of the type.
    #[inline(always)]
    pub fn stored(self, key: u64) -> u64 {
        let sign = 1 << (self.sample.bits() - 1);
        self.sample.bit_mask()
            & match (self.sample.kind(), self.grid) {
                (SampleKind::Unsigned, _) => key,
                (SampleKind::Signed, _) => key ^ sign,
                (SampleKind::Float, None) => key.abs_diff(ZERO) | if key < ZERO { sign } else { 0 },
                (SampleKind::Float, Some(exponent)) => {
                    self.sample.stored(Sample::Float((key ^ ZERO) as i64 as f64 * power_of_two(exponent))).unwrap_or(0)
                }
            }
    }
}
