//! How one band's samples become the small integers, *integers*, that are predicted.
//!
//! A sample is either a *hole*, one of a list of values that say nothing about their neighbours, or has an index: its
//! key's place in a table, or its distance from the lowest key. The index's highest bits are the integer.

use super::counters::{INTEGER_BITS, TABLE_COUNTERS};
use super::numbering::{MOST_EXPONENT, Numbering};
use super::numbers::code_bits;
use crate::coding::model::{Coder, Counters};
use crate::raster::SampleType;

/// Nodata as either zero, and the transparent key.
const MOST_GUARDED: u32 = 3;

#[derive(Debug, Clone)]
pub(super) struct Scale {
    pub numbering: Numbering,
    /// Stored bits, in order.
    pub holes: Vec<u64>,
    /// The keys that occur, in order; empty if indices are distances.
    pub table: Vec<u64>,
    pub lowest_key: u64,
    /// The low bits of a distance that are left out.
    pub dropped_bits: u32,
    pub last_index: u64,
    /// How many integers a sample may move by.
    pub tolerance: i32,
    /// Estimates that no sample may move to.
    pub guarded: Vec<i32>,
}

impl Scale {
    pub fn blank(sample: SampleType) -> Self {
        Self {
            numbering: Numbering { sample, grid: None },
            holes: Vec::new(),
            table: Vec::new(),
            lowest_key: 0,
            dropped_bits: 0,
            last_index: 0,
            tolerance: 0,
            guarded: Vec::new(),
        }
    }

    /// The bits of an index below its integer, which are stored as they are.
    #[inline(always)]
    pub fn raw_bits(&self) -> u32 {
        bit_length(self.last_index).saturating_sub(INTEGER_BITS)
    }

    pub fn last_integer(&self) -> i32 {
        (self.last_index >> self.raw_bits()) as i32
    }

    /// A sample's place among the holes, counting from one; zero if it is not one.
    #[inline(always)]
    pub fn hole(&self, stored: u64) -> i32 {
        self.holes.binary_search(&stored).map_or(0, |place| place as i32 + 1)
    }

    #[inline(always)]
    pub fn index(&self, stored: u64) -> u64 {
        let key = self.numbering.key(stored);
        self.last_index.min(match self.table.is_empty() {
            true => key.saturating_sub(self.lowest_key) >> self.dropped_bits,
            false => self.table.partition_point(|&other| other < key) as u64,
        })
    }

    #[inline(always)]
    pub fn stored(&self, index: u64) -> u64 {
        let listed = self.table.get(index as usize).copied();
        self.numbering.stored(listed.unwrap_or(self.lowest_key.wrapping_add(index << self.dropped_bits)))
    }

    /// The integer of each stored sample, where a table of narrow samples would otherwise be searched; else nothing.
    pub fn integers_of_samples(&self) -> Vec<u16> {
        if self.table.is_empty() || self.numbering.sample.bits() > 16 {
            return Vec::new();
        }
        let mut integers = vec![0; 1 << self.numbering.sample.bits()];
        self.table
            .iter()
            .zip(0..=u16::MAX)
            .for_each(|(&key, integer)| integers[self.numbering.stored(key) as usize] = integer);
        integers
    }

    /// The stored bits of each hole and then of each integer, if samples are narrow and the list is worth making for `count` of them.
    pub fn samples_of_integers(&self, count: u64) -> Vec<u16> {
        let sample = self.numbering.sample;
        if sample.bits() > 16 || self.last_index >= count {
            return Vec::new();
        }
        let holes = self.holes.iter().map(|hole| hole & sample.bit_mask());
        holes.chain((0..=self.last_index).map(|index| self.stored(index))).map(|stored| stored as u16).collect()
    }

    /// Codes the scale of a band of `samples` samples. Whatever a decoder reads is a scale that is safe to use.
    pub fn code(&mut self, coder: &mut impl Coder, counters: &mut Counters, samples: u64) {
        let has_grid = code_bits(coder, 1, self.numbering.grid.is_some().into()) == 1;
        self.numbering.grid = has_grid.then(|| {
            let biased = code_bits(coder, 11, (self.numbering.grid.unwrap_or(0) + MOST_EXPONENT) as u64);
            (biased as i32 - MOST_EXPONENT).min(MOST_EXPONENT)
        });
        code_list(coder, counters, &mut self.holes, samples);
        code_list(coder, counters, &mut self.table, samples);
        if let Some(last) = self.table.len().checked_sub(1) {
            self.last_index = last as u64;
            return;
        }
        self.lowest_key = code_wide(coder, self.lowest_key);
        self.dropped_bits = code_wide(coder, self.dropped_bits.into()).min(63) as u32;
        self.last_index = code_wide(coder, self.last_index);
        self.tolerance = code_wide(coder, self.tolerance as u64).min(self.last_integer() as u64) as i32;
        if self.tolerance > 0 {
            let count = code_bits(coder, bit_length(MOST_GUARDED.into()), self.guarded.len() as u64);
            self.guarded.resize(count as usize, 0);
            for integer in &mut self.guarded {
                *integer = code_bits(coder, INTEGER_BITS, *integer as u64) as i32;
            }
        }
    }
}

#[inline(always)]
pub(super) fn bit_length(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// Codes any number: whether it is zero, its bit length, and its lower bits.
fn code_wide(coder: &mut impl Coder, number: u64) -> u64 {
    if code_bits(coder, 1, (number > 0).into()) == 0 {
        return 0;
    }
    let lower = code_bits(coder, 6, bit_length(number >> 1).into()) as u32;
    1 << lower | code_bits(coder, lower, number)
}

/// Codes up to `most` rising numbers by their gaps, each against the gap before.
fn code_list(coder: &mut impl Coder, counters: &mut Counters, list: &mut Vec<u64>, most: u64) {
    let length = code_wide(coder, list.len() as u64).min(most);
    list.resize(length as usize, 0);
    let Some((first, rest)) = list.split_first_mut() else { return };
    *first = code_wide(coder, *first);
    let (mut previous, mut last_gap, mut last_change) = (*first, 1u64, 0);
    for number in rest {
        // The sign goes in the lowest bit, so that a small change either way is a small number.
        let change = number.wrapping_sub(previous).wrapping_sub(last_gap) as i64;
        let change = (change << 1 ^ change >> 63) as u64;
        let first_counter = TABLE_COUNTERS + 8 * bit_length(last_change).min(3) as usize;
        let mut length = 0u32;
        while length < 64 && counters.code(coder, first_counter + length.min(7) as usize, change >> length != 0) {
            length += 1;
        }
        last_change = length.checked_sub(1).map_or(0, |lower| 1 << lower | code_bits(coder, lower, change));
        last_gap = last_gap.wrapping_add(last_change >> 1 ^ (last_change & 1).wrapping_neg());
        previous = previous.wrapping_add(last_gap);
        *number = previous;
    }
}
