//! "Scales": how a band's samples become levels, and back.

use super::Format;
use super::counters::Stream;
use super::header::{SIGNED, UNSIGNED};
use super::notation::len;
use super::tiles::Tile;

const MIDDLE: u64 = 1 << 63;

pub struct Scale {
    format: Format,
    grid: Option<i64>,
    pub holes: Vec<u64>,
    table: Vec<u64>,
    lowest: u64,
    dropped: u64,
    top: u64,
    pub raw: i64,
    pub last: i64,
    pub step: i64,
    pub guarded: Vec<i64>,
}

fn wide(stream: &mut Stream) -> u64 {
    if stream.range.bits(1) == 0 {
        return 0;
    }
    let k = stream.range.bits(6) as i64;
    1 << k | stream.range.bits(k)
}

fn list(stream: &mut Stream, tile: Tile) -> Vec<u64> {
    let count = wide(stream).min((tile.w * tile.h) as u64).min(1 << 20) as usize;
    if count == 0 {
        return Vec::new();
    }
    let (mut numbers, mut gap, mut z) = (vec![wide(stream)], 1u64, 0u64);
    for before in 0..count - 1 {
        let (i, mut k) = (67 + 8 * len(z as i64).min(3), 0);
        while k < 64 && stream.flag(i + k.min(7)) {
            k += 1;
        }
        z = if k == 0 { 0 } else { 1 << (k - 1) | stream.range.bits(k - 1) };
        gap = gap.wrapping_add(z >> 1 ^ (z & 1).wrapping_neg());
        numbers.push(numbers[before].wrapping_add(gap));
    }
    numbers
}

fn two_to_the(power: i64) -> f64 {
    f64::from_bits(((1023 + power) as u64) << 52)
}

impl Scale {
    pub fn read(stream: &mut Stream, tile: Tile) -> Self {
        let grid = (stream.range.bits(1) == 1).then(|| (stream.range.bits(11) as i64 - 1000).min(1000));
        let (holes, table) = (list(stream, tile), list(stream, tile));
        let (lowest, dropped, top, tolerance) = match table.len() {
            0 => (wide(stream), wide(stream).min(63), wide(stream), wide(stream)),
            length => (0, 0, length as u64 - 1, 0),
        };
        let raw = (len(top as i64) - 26).max(0);
        let tolerance = tolerance.min(top >> raw) as i64;
        let guard_count = if tolerance > 0 { stream.range.bits(2) } else { 0 };
        let guarded: Vec<i64> = (0..guard_count).map(|_| stream.range.bits(26) as i64).collect();
        let parts = [
            ("grid", grid.is_some()),
            ("holes", !holes.is_empty()),
            ("several holes", holes.len() > 1),
            ("table", !table.is_empty()),
            ("dropped bits", dropped > 0),
            ("raw bits", raw > 0),
            ("tolerance", tolerance > 0),
        ];
        stream.met.extend(parts.into_iter().filter(|part| part.1).map(|part| part.0));
        let (last, step) = ((top >> raw) as i64, 2 * tolerance + 1);
        Self { format: tile.format, grid, holes, table, lowest, dropped, top, raw, last, step, guarded }
    }

    pub fn sample_of(&self, index: u64) -> u64 {
        let key = match self.table.is_empty() {
            true => self.lowest.wrapping_add(index << self.dropped),
            false => self.table[index as usize],
        };
        let sign = 1 << (self.format.depth - 1);
        let sample = match (self.format.sample_type, self.grid) {
            (UNSIGNED, _) => key,
            (SIGNED, _) => key ^ sign,
            (_, None) => key.abs_diff(MIDDLE) | if key < MIDDLE { sign } else { 0 },
            (_, Some(grid)) => {
                let value = key.wrapping_sub(MIDDLE) as i64 as f64 * two_to_the(grid);
                if self.format.depth == 32 { (value as f32).to_bits().into() } else { value.to_bits() }
            }
        };
        sample & self.format.largest()
    }

    pub fn level_of(&self, s: u64) -> i64 {
        let sign = 1 << (self.format.depth - 1);
        let key = match (self.format.sample_type, self.grid) {
            (UNSIGNED, _) => s,
            (SIGNED, _) => s ^ sign,
            (_, None) if s & sign == 0 => MIDDLE + s,
            (_, None) => MIDDLE - (s ^ sign),
            (_, Some(grid)) => {
                let value = if self.format.depth == 32 { f32::from_bits(s as u32).into() } else { f64::from_bits(s) };
                MIDDLE.wrapping_add_signed((value * two_to_the(-grid)).round() as i64)
            }
        };
        let index = match self.table.is_empty() {
            true => key.saturating_sub(self.lowest) >> self.dropped,
            false => self.table.partition_point(|&entry| entry < key) as u64,
        };
        (index.min(self.top) >> self.raw) as i64
    }

    pub fn steps(&self, v: i64) -> i64 {
        (v * ((1 << 30) / self.step) + (1 << 29)) >> 30
    }
}
