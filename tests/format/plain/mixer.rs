//! "Sum" and "Mixer", and how "Priors" fills a mixer.

use super::notation::{int, mul, sat, wrap16};
use super::priors::Numbers;
use super::range::{RangeDecoder, squash};

/// Tables of 4096 terms.
pub struct Sum(pub Vec<Vec<i64>>);

impl Sum {
    pub fn decide(&mut self, range: &mut RangeDecoder, contexts: [(u64, u64); 4]) -> bool {
        let places =
            contexts.map(|(older, latest)| (older.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 52 ^ latest) as usize);
        let c = squash(self.0.iter().zip(places).map(|(table, place)| table[place]).sum::<i64>() >> 5);
        let b = range.bit(c);
        for (table, place) in self.0.iter_mut().zip(places) {
            table[place] = wrap16(table[place] + (((65536 * int(b) - c) * 340 + 32768) >> 16));
        }
        b
    }
}

/// The kinds of input.
#[derive(Clone, Copy)]
pub enum Input {
    B,
    L,
    Z,
}

impl Input {
    /// The row for each value.
    fn rows(self, prior: &mut Numbers, lanes: usize) -> Vec<Vec<i64>> {
        let parameters = match self {
            Self::B => 8,
            Self::L => 40,
            Self::Z => 0,
        };
        let q: Vec<Vec<i64>> = (0..parameters).map(|_| prior.take(lanes)).collect();
        let lane = |v: usize, l: usize| match self {
            Self::B => (0..8).filter(|i| v >> i & 1 != 0).map(|i| q[i][l]).sum(),
            Self::L => {
                let (k, f) = (v / 32 * 5 + v % 32 / 8, v as i64 % 8 * 2 + 1);
                ((q[k][l] * (16 - f)) >> 4) + ((q[k + 1][l] * f) >> 4)
            }
            Self::Z => 0,
        };
        (0..256).map(|v| (0..lanes).map(|l| wrap16(lane(v, l))).collect()).collect()
    }
}

pub struct Mixer {
    /// By input, value and lane.
    rows: Vec<Vec<Vec<i64>>>,
    /// By set and lane.
    weights: Vec<Vec<i64>>,
    hid: Vec<i64>,
    saved: i64,
}

fn floor(l: usize) -> i64 {
    if l < 4 { -32768 } else { 0 }
}

impl Mixer {
    pub fn new(mut prior: Numbers, inputs: &[(usize, Input)], lanes: usize, sets: usize) -> Self {
        let inputs = inputs.iter().flat_map(|&(count, input)| vec![input; count]);
        let rows = inputs.map(|input| input.rows(&mut prior, lanes)).collect();
        Self { rows, weights: prior.rest(sets, lanes), hid: vec![0; lanes], saved: 0 }
    }

    fn add_rows(&mut self, inputs: &[i64], narrow: impl Fn(i64) -> i64) {
        assert_eq!(inputs.len(), self.rows.len());
        self.hid.fill(0);
        for (rows, &input) in self.rows.iter().zip(inputs) {
            for (hid, lane) in self.hid.iter_mut().zip(&rows[input as usize]) {
                *hid = narrow(*hid + lane);
            }
        }
        for (l, hid) in self.hid.iter_mut().enumerate() {
            *hid = floor(l).max(*hid);
        }
    }

    /// The decision, and `65536*b - c`.
    fn bit(&self, range: &mut RangeDecoder, set: i64) -> (bool, i64) {
        let sum: i64 = self.hid.iter().zip(&self.weights[set as usize]).map(|(hid, weight)| hid * weight).sum();
        let c = squash(i64::from(sum as i32) >> 17);
        let b = range.bit(c);
        (b, 65536 * int(b) - c)
    }

    fn move_weights(&mut self, set: i64, by: i64) {
        for (weight, &hid) in self.weights[set as usize].iter_mut().zip(&self.hid) {
            *weight = sat(*weight + mul(hid, by));
        }
    }

    pub fn mix(&mut self, range: &mut RangeDecoder, inputs: &[i64], set: i64, [least, wr, rr]: [i64; 3]) -> bool {
        self.add_rows(inputs, sat);
        let (b, error) = self.bit(range, set);
        self.saved += error;
        if self.saved.abs() >= least {
            for l in (0..self.hid.len()).filter(|&l| self.hid[l] > floor(l)) {
                let change = mul(self.weights[set as usize][l], (self.saved * rr) >> 12);
                for (rows, &input) in self.rows.iter_mut().zip(inputs) {
                    let lane = &mut rows[input as usize][l];
                    *lane = wrap16(*lane + change);
                }
            }
            self.move_weights(set, (self.saved * wr) >> 12);
            self.saved = 0;
        }
        b
    }

    /// Starts a symbol.
    pub fn start(&mut self, inputs: &[i64]) {
        self.add_rows(inputs, wrap16);
    }

    pub fn decide(&mut self, range: &mut RangeDecoder, set: i64) -> bool {
        let (b, error) = self.bit(range, set);
        self.move_weights(set, (error * 120 + 2048) >> 12);
        b
    }
}
