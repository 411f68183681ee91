//! "Filters" of the continuous model.

use super::continuous::{Band, Plane};
use super::notation::log;
use super::tiles::Tile;

/// A row of the page's table.
pub struct Design {
    own: [usize; 3],
    earlier: usize,
    page: [usize; 3],
    strip: i64,
    period: i64,
    row_step: usize,
    memory: i64,
    trust: i64,
}

pub static LEAN: [Design; 1] =
    [Design { own: [12, 10, 10], earlier: 5, page: [0; 3], strip: 32, period: 16, row_step: 4, memory: 1, trust: 0 }];

pub static RICH: [Design; 3] = [
    Design { own: [29, 21, 17], earlier: 9, page: [0; 3], strip: 32, period: 4, row_step: 1, memory: 3, trust: 4 },
    Design { own: [12, 10, 10], earlier: 5, page: [0; 3], strip: 16, period: 2, row_step: 1, memory: 2, trust: 2 },
    Design { own: [6, 6, 6], earlier: 3, page: [0; 3], strip: 16, period: 1, row_step: 1, memory: 1, trust: 1 },
];

pub static TALL_LEAN: [Design; 1] = [Design { own: [8, 6, 6], earlier: 4, page: [10, 5, 5], ..LEAN[0] }];

pub static TALL_RICH: [Design; 3] = [
    Design { own: [14, 12, 10], earlier: 5, page: [16, 10, 10], ..RICH[0] },
    Design { own: [10, 6, 6], earlier: 4, page: [10, 5, 5], ..RICH[1] },
    Design { own: [5, 5, 5], earlier: 3, page: [5, 3, 3], ..RICH[2] },
];

#[rustfmt::skip]
const PAGE_TAPS: [(i64, i64, i64); 16] = [
    (0,0,1), (-1,0,1), (0,-1,1), (1,0,1), (0,1,1), (0,0,2), (-1,-1,1), (1,-1,1), (-1,1,1), (1,1,1),
    (-1,0,2), (0,-1,2), (1,0,2), (0,1,2), (-2,0,1), (0,-2,1),
];
#[rustfmt::skip]
const OWN_TAPS: [(i64, i64); 29] = [
    (-1,0), (-2,0), (-3,0), (-1,1), (1,1), (0,2), (-2,1), (2,1), (-1,2), (1,2), (-2,2), (2,2), (0,3), (-3,1), (3,1),
    (-1,3), (1,3), (-3,2), (3,2), (-2,3), (2,3), (0,4), (-3,3), (3,3), (-4,1), (4,1), (-1,4), (1,4), (4,2),
];
const EARLIER_TAPS: [(i64, i64); 9] = [(0, 0), (-1, 0), (-1, 1), (1, 1), (1, 0), (-2, 0), (0, 2), (2, 0), (1, 2)];

type Triangle = Vec<Vec<i64>>;

pub struct Filter {
    design: &'static Design,
    /// By strip.
    weights: Vec<Vec<i64>>,
    /// The page's `T`, by strip.
    sums: Vec<Triangle>,
    learned_after: i64,
    page_rows: i64,
    pub misses: Plane,
}

impl Filter {
    pub fn new(design: &'static Design, class: usize, tile: Tile, page_rows: i64) -> Self {
        let (own, strips) = (design.own[class] + design.page[class], tile.w.div_ceil(design.strip as usize));
        let mut weights = vec![0; own + class * design.earlier + class.min(1) * design.page[class]];
        (weights[0], weights[3]) = (65536, -65536);
        if class > 0 {
            weights[own..own + 3].copy_from_slice(&[65536, -65536, 65536]);
        }
        let sums = vec![(0..=weights.len()).map(|i| vec![0; i + 1]).collect(); strips];
        Self { design, weights: vec![weights; strips], sums, learned_after: 0, page_rows, misses: Plane::new(tile) }
    }

    /// The taps of (x, y), while row `now` is being decoded.
    fn taps(&self, levels: &Plane, earlier: &[&Band], (x, y): (i64, i64), now: i64) -> Vec<i64> {
        let (class, h) = (earlier.len(), self.page_rows);
        let tap = |plane: &Plane, &(i, u): &(i64, i64)| plane.get(x + i, y - u) - plane.get(x, y - 1);
        let page_tap =
            |plane: &Plane, &(i, j, b): &(i64, i64, i64)| if now < b * h { 0 } else { tap(plane, &(i, b * h - j)) };
        let mut taps: Vec<i64> = OWN_TAPS[..self.design.own[class]].iter().map(|at| tap(levels, at)).collect();
        taps.extend(PAGE_TAPS[..self.design.page[class]].iter().map(|at| page_tap(levels, at)));
        for (band, page_taps) in earlier.iter().zip([self.design.page[class], 0]) {
            taps.extend(EARLIER_TAPS[..self.design.earlier].iter().map(|at| tap(&band.levels, at)));
            taps.extend(PAGE_TAPS[..page_taps].iter().map(|at| page_tap(&band.levels, at)));
        }
        taps
    }

    /// The prediction, before it is clamped.
    pub fn predict(&self, levels: &Plane, earlier: &[&Band], x: i64, y: i64) -> i64 {
        let weights = &self.weights[(x / self.design.strip) as usize];
        let sum: i64 =
            weights.iter().zip(self.taps(levels, earlier, (x, y), y)).map(|(weight, tap)| weight * tap).sum();
        (65536 * levels.get(x, y - 1) + sum + 2048) >> 12
    }

    pub fn learn(&mut self, levels: &Plane, doubts: &Plane, earlier: &[&Band], spans: &[(i64, i64)], y: i64) {
        let Design { strip: width, period, row_step, .. } = *self.design;
        if y == 0 || ((y + 1) % period != 0 && (y + 1).count_ones() != 1) {
            return;
        }
        let now = y;
        for &(start, end) in spans {
            let (first, last) = ((start / width) as usize, ((end - 1) / width) as usize);
            for left in (start..end).step_by(width as usize) {
                let rows = (self.learned_after + 1..=y).rev().step_by(row_step);
                let places = rows.flat_map(|y| (left..end.min(left + width)).map(move |x| (x, y)));
                let scaled = |(x, y)| {
                    let mut t = self.taps(levels, earlier, (x, y), now);
                    t.push(levels.get(x, y) - levels.get(x, y - 1));
                    let gain = (8000 << 18) / t.iter().fold(16 * doubts.get(x, y), |most, t| most.max(t.abs()));
                    t.iter().map(|t| (t * gain + (1 << 17)) >> 18).collect()
                };
                let samples: Vec<Vec<i64>> = places.filter(|&(x, y)| doubts.get(x, y) != 0).map(scaled).collect();
                if !samples.is_empty() {
                    self.update_sums((left / width) as usize, &samples);
                }
            }
            for strip in first..=last {
                let neighbours = [strip.saturating_sub(1).max(first), (strip + 1).min(last)].map(|s| &self.sums[s]);
                solve(&self.sums[strip], neighbours, &mut self.weights[strip]);
            }
        }
        self.learned_after = y;
    }

    fn update_sums(&mut self, strip: usize, samples: &[Vec<i64>]) {
        for (i, row) in self.sums[strip].iter_mut().enumerate() {
            for (j, sum) in row.iter_mut().enumerate() {
                *sum += samples.iter().map(|t| t[i] * t[j]).sum::<i64>() - (*sum >> self.design.memory);
            }
        }
    }
}

fn solve(own: &Triangle, [left, right]: [&Triangle; 2], weights: &mut [i64]) {
    const I: i64 = 10000 << 12;
    let (n, product) = (weights.len(), |a: i64, b: i64| i128::from(a) * i128::from(b));
    let less = |value: i64, products: i128| value.wrapping_sub((products >> 32) as i64);
    let row = |i: usize| (0..=i).map(|j| (own[i][j] + ((left[i][j] + right[i][j]) >> 1)) << 12).collect();
    let mut r: Triangle = (0..=n).map(row).collect();
    for (i, weight) in weights.iter().enumerate() {
        r[i][i] += I;
        r[n][i] += (I * weight) >> 16;
    }
    let (mut t, mut power, mut inverse) = (vec![0; n], vec![0; n + 1], vec![0; n + 1]);
    for i in 0..=n {
        let mut pivot = r[i][i];
        for j in 0..i {
            t[j] = less(r[i][j], (0..j).map(|k| product(t[k], r[j][k])).fold(0, i128::wrapping_add));
            r[i][j] = (product(t[j], inverse[j]) >> power[j]) as i64;
            pivot = less(pivot, product(t[j], r[i][j]));
        }
        pivot = pivot.max(I);
        power[i] = log(pivot);
        inverse[i] = ((1 << 63) / ((pivot as u64) << (63 - power[i]) >> 32)) as i64;
    }
    for i in (0..n).rev() {
        for j in 0..i {
            r[n][j] = less(r[n][j], product(r[n][i], r[i][j]));
        }
        weights[i] = (r[n][i] >> 16).clamp(-(1 << 20), 1 << 20);
    }
}

pub fn blend(filters: &[Filter], predictions: &[i64], x: i64, y: i64) -> i64 {
    let score = |filter: &Filter| {
        let m = |i: i64, u: i64| filter.misses.get(x + i, y - u);
        let farthest = m(-3, 0) + m(-2, 1) + m(2, 1) + m(-1, 2) + m(1, 2);
        3 * (m(-1, 0) + m(0, 1)) + 2 * (m(-2, 0) + m(-1, 1) + m(1, 1) + m(0, 2)) + farthest + 16
    };
    let least = filters.iter().map(score).fold(i64::MAX, i64::min);
    let say = |filter: &Filter| ((128 * least / score(filter)).pow(4) >> 8) * filter.design.trust;
    let total: i64 = filters.iter().map(say).sum();
    (filters.iter().zip(predictions).map(|(filter, prediction)| say(filter) * prediction).sum::<i64>() + total / 2)
        / total
}
