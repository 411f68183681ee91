//! "Linked edges: Marks".

use super::edge_symbols::Symbols;
use super::edges::{Edge, NONE};
use super::notation::int;
use super::{Result, require};

#[derive(Clone, Copy)]
pub struct Mark {
    pub x: i64,
    pub value: i64,
    pub history: i64,
    pub fate: i64,
}

impl Mark {
    pub fn age(self) -> i64 {
        let old = |s: i64| int((2..=14).contains(&s));
        old(self.history & 15) * (1 + old(self.history >> 4 & 15))
    }
}

/// A page's lists, and which of them each row has.
#[derive(Default)]
pub struct Marks {
    lists: Vec<Vec<Mark>>,
    rows: Vec<usize>,
}

impl Marks {
    /// Makes a list that the next `rows` rows share.
    pub fn add(&mut self, row: &[Edge], w: i64, rows: i64) {
        let marks = row.iter().map(|e| Mark { x: e.x, value: e.value, history: e.history, fate: 15 });
        self.rows.extend((0..rows).map(|_| self.lists.len()));
        self.lists.push(marks.chain([Mark { x: w, value: NONE, history: 8, fate: 8 }; 2]).collect());
    }

    /// Notes that edge `i` of the row above had the symbol `k`.
    pub fn set_fate(&mut self, i: usize, k: i64) {
        let fate = &mut self.lists.last_mut().expect("a row above")[i].fate;
        *fate = if k <= 1 { 16 } else { *fate & 16 | k };
    }

    pub fn row(&self, y: usize) -> &[Mark] {
        &self.lists[self.rows[y.min(self.rows.len() - 1)]]
    }

    pub fn blank_rows(&self, y: usize) -> i64 {
        (y..self.rows.len()).take_while(|&y| self.row(y).len() == 3).count() as i64
    }
}

pub fn signed(v: i64, middle: i64, starts: &[i64]) -> i64 {
    middle + v.signum() * starts.iter().filter(|&&start| start <= v.abs()).count() as i64
}

pub fn lagged(lag: Option<i64>) -> i64 {
    lag.map_or(11, |lag| signed(lag, 5, &[1, 2, 3, 5, 10]))
}

const S: [i64; 15] = [-2048, -16, -8, -4, -2, -1, 0, 1, 2, 3, 5, 9, 17, 33, 2048];

#[derive(Clone, Copy)]
pub struct Near {
    least: i64,
    pub g: i64,
    most: i64,
}

impl Near {
    pub fn new(least: i64, guess: i64, most: i64) -> Self {
        Self { least, g: guess.min(most).max(least), most }
    }

    pub fn class(self, v: i64) -> i64 {
        S[1..=13].iter().filter(|&&start| start <= v - self.g).count() as i64
    }

    pub fn rooms(self) -> i64 {
        8 * self.class(self.least) + self.class(self.most).max(6) - 6
    }

    pub fn read(self, symbols: &mut Symbols, code: i64, trained: &[i64], learned: &[(i64, i64, i64)]) -> Result<i64> {
        let Self { least, g, most } = self;
        require(least <= most, "there is no such number")?;
        match if most == least { 0 } else { symbols.symbol(code, trained, learned)? as usize } {
            0 => Ok(least),
            15 => Ok(most),
            j => symbols.within((g + S[j - 1]).max(least + 1), (g + S[j]).min(most) - 1),
        }
    }
}
