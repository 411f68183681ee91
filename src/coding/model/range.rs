//! A range coder with a 64-bit range that moves 32 bits at a time, so that renormalising is rare.

use crate::error::{Error, Result};

/// Probabilities are in 65,536ths, and never 0 or 1.
pub(in crate::coding) const CERTAIN: u32 = 1 << 16;

/// Either end of a stream of decisions.
pub(in crate::coding) trait Coder {
    /// Whether the decisions come from the stream, so that the values passed in mean nothing.
    const DECODES: bool;

    /// Codes a decision that is true with probability `probability`, and gives its value.
    fn code(&mut self, probability: u32, bit: bool) -> bool;

    /// Codes a number of 1 to 16 bits whose values are all as likely.
    #[inline(always)]
    fn code_uniform(&mut self, bits: u32, number: u32) -> u32 {
        (0..bits).rfold(0, |high, bit| high << 1 | u32::from(self.code(CERTAIN / 2, number >> bit & 1 == 1)))
    }

    /// Codes one of `count` numbers from 0 that are all as likely. The count is at most 2^16.
    #[inline(always)]
    fn code_below(&mut self, _count: u32, number: u32) -> u32 {
        number
    }

    /// Codes a symbol that has a share of `total`, which is under 2^15.
    ///
    /// `find` gives the symbol, and where its share starts and ends. A decoder passes it a point in that share.
    #[inline(always)]
    fn code_share(&mut self, _total: u32, find: impl FnOnce(Option<u32>) -> (usize, u32, u32)) -> usize {
        find(None).0
    }

    /// Like [`Coder::code_share`], with shares of 2^15 that add up to one less, which is quicker.
    #[inline(always)]
    fn code_interval(&mut self, find: impl FnOnce(Option<u32>) -> (usize, u32, u32)) -> usize {
        find(None).0
    }

    /// Does `work` with the coder's state in registers, where that can be had.
    #[inline(always)]
    fn locally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        work(self)
    }

    /// Tells training what a tile has made of the scores for choices.
    #[inline(always)]
    fn observe_scores(&mut self, _scores: &[i16]) {}

    /// Tells training what a sum saw.
    #[inline(always)]
    fn observe_sum(&mut self, _slots: &[u16], _bit: bool) {}

    /// Tells training what a counter with a prior saw.
    #[inline(always)]
    fn observe_counter(&mut self, _index: usize, _bit: bool) {}

    /// Tells training what the mixer saw.
    #[inline(always)]
    fn observe_mixer(&mut self, _inputs: &[u8], _set: usize, _bit: bool) {}
}

/// A point of `total` in 65,536ths, rounded up.
#[inline(always)]
fn rescale(point: u32, total: u32) -> u64 {
    (point << 16).div_ceil(total).into()
}

pub(in crate::coding) struct RangeEncoder {
    bytes: Vec<u8>,
    start: usize,
    low: u64,
    range: u64,
}

impl RangeEncoder {
    /// Appends to `bytes`.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { start: bytes.len(), bytes, low: 0, range: u64::MAX }
    }

    #[inline(always)]
    fn raise(&mut self, amount: u64) {
        let (low, overflows) = self.low.overflowing_add(amount);
        self.low = low;
        if overflows {
            carry(&mut self.bytes);
        }
    }

    #[inline(always)]
    fn renormalise(&mut self) {
        if self.range >> 32 == 0 {
            self.bytes.extend_from_slice(&((self.low >> 32) as u32).to_be_bytes());
            self.low <<= 32;
            self.range <<= 32;
        }
    }

    /// Ends with the fewest bytes that lie in the range when zeros follow them.
    pub fn finish(mut self) -> Vec<u8> {
        let mut roundings = (0..=8).map(|kept| self.low.wrapping_neg() & u64::MAX.unbounded_shr(8 * kept));
        self.raise(roundings.find(|&rounding| rounding < self.range).unwrap_or(0));
        self.bytes.extend(self.low.to_be_bytes());
        let zeros = self.bytes[self.start..].iter().rev().take_while(|&&byte| byte == 0).count();
        self.bytes.truncate(self.bytes.len() - zeros);
        self.bytes
    }
}

#[cold]
fn carry(bytes: &mut [u8]) {
    for byte in bytes.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}

impl Coder for RangeEncoder {
    const DECODES: bool = false;

    #[inline(always)]
    fn code(&mut self, probability: u32, bit: bool) -> bool {
        let split = (self.range >> 16) * u64::from(probability);
        self.raise(std::hint::select_unpredictable(bit, 0, split));
        self.range = std::hint::select_unpredictable(bit, split, self.range - split);
        self.renormalise();
        bit
    }

    #[inline(always)]
    fn code_uniform(&mut self, bits: u32, number: u32) -> u32 {
        self.code_below(1 << bits, number)
    }

    #[inline(always)]
    fn code_below(&mut self, count: u32, number: u32) -> u32 {
        self.range /= u64::from(count);
        self.raise(self.range * u64::from(number));
        self.renormalise();
        number
    }

    #[inline(always)]
    fn code_share(&mut self, total: u32, find: impl FnOnce(Option<u32>) -> (usize, u32, u32)) -> usize {
        let (unit, (symbol, start, end)) = (self.range >> 16, find(None));
        self.raise(unit * rescale(start, total));
        self.range = unit * (rescale(end, total) - rescale(start, total));
        self.renormalise();
        symbol
    }

    #[inline(always)]
    fn code_interval(&mut self, find: impl FnOnce(Option<u32>) -> (usize, u32, u32)) -> usize {
        let (unit, (symbol, start, end)) = (self.range >> 15, find(None));
        self.raise(unit * u64::from(start));
        self.range = unit * u64::from(end - start);
        self.renormalise();
        symbol
    }
}

/// Reads zeros past the end. Any bytes decode to something, so a model must bound its own loops.
#[derive(Clone, Copy)]
pub(in crate::coding) struct RangeDecoder<'a> {
    rest: &'a [u8],
    /// The stream's value, less the bottom of the range.
    offset: u64,
    range: u64,
}

impl<'a> RangeDecoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { rest: bytes, offset: 0, range: u64::MAX };
        decoder.shift_in();
        decoder.shift_in();
        decoder
    }

    #[inline(always)]
    fn shift_in(&mut self) {
        let (word, rest) = match self.rest.split_first_chunk() {
            Some((word, rest)) => (*word, rest),
            None => (std::array::from_fn(|i| self.rest.get(i).copied().unwrap_or(0)), &[][..]),
        };
        self.offset = self.offset << 32 | u64::from(u32::from_be_bytes(word));
        self.rest = rest;
    }

    #[inline(always)]
    fn renormalise(&mut self) {
        if self.range >> 32 == 0 {
            self.shift_in();
            self.range <<= 32;
        }
    }

    pub fn finish(self) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(Error::damaged("a tile is longer than its pixels")) }
    }
}

impl Coder for RangeDecoder<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn locally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let result = work(&mut copy);
        *self = copy;
        result
    }

    #[inline(always)]
    fn code(&mut self, probability: u32, _: bool) -> bool {
        let split = (self.range >> 16) * u64::from(probability);
        let bit = self.offset < split;
        self.offset = std::hint::select_unpredictable(bit, self.offset, self.offset.wrapping_sub(split));
        self.range = std::hint::select_unpredictable(bit, split, self.range - split);
        self.renormalise();
        bit
    }

    #[inline(always)]
    fn code_uniform(&mut self, bits: u32, number: u32) -> u32 {
        self.code_below(1 << bits, number)
    }

    #[inline(always)]
    fn code_below(&mut self, count: u32, _: u32) -> u32 {
        self.range /= u64::from(count);
        let number = (self.offset / self.range).min(u64::from(count) - 1);
        self.offset -= self.range * number;
        self.renormalise();
        number as u32
    }

    #[inline(always)]
    fn code_share(&mut self, total: u32, find: impl FnOnce(Option<u32>) -> (usize, u32, u32)) -> usize {
        // This division does not wait for the total.
        let unit = self.range >> 16;
        let (symbol, start, end) = find(Some(((self.offset / unit).min(0xffff) as u32 * total) >> 16));
        self.offset -= unit * rescale(start, total);
        self.range = unit * (rescale(end, total) - rescale(start, total));
        self.renormalise();
        symbol
    }

    #[inline(always)]
    fn code_interval(&mut self, find: impl FnOnce(Option<u32>) -> (usize, u32, u32)) -> usize {
        let unit = self.range >> 15;
        let (symbol, start, end) = find(Some((self.offset / unit).min(0x7ffe) as u32));
        self.offset -= unit * u64::from(start);
        self.range = unit * u64::from(end - start);
        self.renormalise();
        symbol
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decisions_come_back_within_a_byte_or_two_of_their_entropy() {
        for seed in 0..300 {
            let mut dice = fastrand::Rng::with_seed(seed);
            let decisions: Vec<_> = (0..dice.usize(..2000))
                .map(|_| {
                    let probability = [1, CERTAIN - 1, dice.u32(1..CERTAIN)][dice.usize(..3)];
                    (probability, if seed % 4 == 0 { dice.bool() } else { dice.u32(..CERTAIN) < probability })
                })
                .collect();
            let mut encoder = RangeEncoder::new(vec![0]);
            decisions.iter().for_each(|&(probability, bit)| _ = encoder.code(probability, bit));
            let bytes = encoder.finish();
            assert_eq!(bytes[0], 0, "seed {seed}: a carry left the stream");

            let mut decoder = RangeDecoder::new(&bytes[1..]);
            assert!(decisions.iter().all(|&(probability, bit)| decoder.code(probability, false) == bit), "seed {seed}");
            decoder.finish().unwrap();
            let cost = |&(probability, bit): &(u32, bool)| {
                16.0 - f64::from(if bit { probability } else { CERTAIN - probability }).log2()
            };
            assert!((bytes.len() - 1) as f64 <= decisions.iter().map(cost).sum::<f64>() / 8.0 + 1.5, "seed {seed}");
        }
    }
}
