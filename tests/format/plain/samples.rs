//! "Samples" of the continuous model. `l`, `h` and `e` are the page's `L`, `H` and `E`.

use super::continuous::{Band, Coder};
use super::counters::Stream;
use super::filters::blend;
use super::notation::{bits_of, int, log};

fn slog(v: i64) -> i64 {
    let u = v.min(1022) + 1;
    8 * log(u) + ((8 * u) >> log(u) & 7)
}

impl Band {
    /// Whether the sample is a hole.
    pub fn read_hole(&mut self, stream: &mut Stream, earlier: &[&Band], x: i64, y: i64) -> bool {
        let (h, count) = (|i: i64, u: i64| self.holes.get(x + i, y - u), self.scale.holes.len() as i64);
        let h_prime = earlier.first().map_or(0, |band| band.holes.get(x, y));
        let around = [h(0, 2), h(2, 1), h(1, 1), h(0, 1), h(-1, 1), h(-2, 1), h(-1, 0), h(-2, 0), h_prime];
        if count == 0 || !stream.flag(99 + bits_of(around.map(|hole| hole != 0))) {
            return false;
        }
        if h(-1, 0) == 0 && h(0, 1) != 0 {
            self.hole = h(0, 1);
        }
        if count > 1 && !stream.flag(611) {
            self.hole = 1 + stream.number(612, count - 1);
        }
        self.holes.set(x, y, self.hole);
        self.levels.set(x, y, (self.levels.get(x - 1, y) + self.levels.get(x, y - 1) + 1) >> 1);
        self.errors.set(x, y, self.errors.get(x - 1, y).abs());
        self.expected[x as usize] = 0;
        true
    }

    pub fn read_level(&mut self, coder: &mut Coder, earlier: &[&Band], x: i64, y: i64) {
        let (scale, class, prime) = (&self.scale, earlier.len() as i64, earlier.first());
        let (l, e) = (|i: i64, u: i64| self.levels.get(x + i, y - u), |i: i64, u: i64| self.errors.get(x + i, y - u));
        let e_prime = |i: i64| prime.map_or(0, |band| band.errors.get(x + i, y));
        let [w, n, nw, ne, ww, nn] = [l(-1, 0), l(0, 1), l(-1, 1), l(1, 1), l(-2, 0), l(0, 2)];
        let (e1, e2, spread) = (e(-1, 0), e(-2, 0), self.spread[x as usize]);

        let predictions = self.filters.iter().map(|filter| filter.predict(&self.levels, earlier, x, y));
        let predictions: Vec<i64> = predictions.map(|prediction| prediction.clamp(0, 16 * scale.last)).collect();
        let pred = if coder.rich { blend(&self.filters, &predictions, x, y) } else { predictions[0] };
        let centre = (pred + 8) >> 4;
        let above = 2 * e(0, 1).abs() + e(-1, 1).abs() + e(1, 1).abs() + e(0, 2).abs();
        let expect = (above + spread + 2 * e1.abs() + e2.abs()) / 16;
        let b = log((expect * if coder.rich { 16 } else { 36 }) >> 8 | 1);
        let (again, other, (again_x, again_y)) = if w == nw { (n, w, (x, y - 1)) } else { (w, n, (x - 1, y)) };
        let prime_repeats = prime.is_some_and(|band| band.levels.get(x, y) == band.levels.get(again_x, again_y));
        let pattern = bits_of([w == nw, n == nw, n == ne, w == ww, n == nn, prime_repeats]);
        let r = (pattern | int(b > 0) << 6) as usize;
        let ask = self.rate[r] > 40000;

        let lossy = int(scale.step > 1);
        let size = |e: i64| slog(e >> b) + 80 * class;
        let shift = |e: i64| ((e >> b).clamp(-127, 127) + 128) & 254;
        let place = |l: i64| shift(scale.steps(16 * (l - centre)));
        let mut inputs = vec![
            pattern | int(pred < 8) << 6 | int(pred + 8 >= 16 * scale.last) << 7,
            (2 * slog(expect >> (b - 2).max(0))).min(127) + 128 * lossy,
            32 * (if b > 1 { 6 } else { 2 * class } + lossy) + 2 * ((pred + 8) & 15),
            size((e1.abs() + e(0, 1).abs()) / 2),
            size(spread / 8),
            size((3 * e_prime(0).abs() + e_prime(1).abs()) >> 2),
        ];
        if coder.rich {
            // Rust's division is the page's `half`.
            inputs.extend([
                size(prime.map_or(0, |band| band.expected[x as usize])),
                size(scale.steps(2 * ((w - nw).abs() + (n - nw).abs() + (n - ne).abs()))),
                shift(e1 / 2 + e(0, 1) / 2),
                place(again),
                shift(e1),
                shift(e(1, 1)),
                shift(e(-1, 1) / 2 - e(0, 1) / 2),
                shift(e_prime(0)),
                shift(4 * scale.steps(predictions[0] - pred)),
                shift(2 * scale.steps(predictions[2] - pred)),
                place(other),
                place(ne),
            ]);
        } else {
            inputs.push(place(again));
        }

        coder.mixer.start(&inputs);
        let mut v = if ask && coder.decide(15 * class) {
            again
        } else {
            let k = coder.residual(if ask { 45 } else { 15 * class }, b);
            let steps = k - (((1 << b) - int(pred & 8 == 0)) >> 1);
            centre.wrapping_add(steps.wrapping_mul(scale.step)).clamp(0, scale.last)
        };
        if scale.guarded.contains(&v) {
            coder.stream.met.insert("guarded level");
            let d = 2 * coder.stream.range.bits(1) as i64 - 1;
            while scale.guarded.contains(&v) {
                v += d;
            }
            v = v.clamp(0, scale.last);
        }

        self.levels.set(x, y, v);
        self.rate[r] += 2047 * int(v == again) - (self.rate[r] >> 5);
        let repeated = ask && v == again;
        self.errors.set(x, y, if repeated { 0 } else { scale.steps(16 * v - pred).clamp(-(1 << 26), 1 << 26) });
        self.expected[x as usize] = if repeated { 0 } else { expect + 1 };
        for (filter, prediction) in self.filters.iter_mut().zip(predictions) {
            filter.misses.set(x, y, (16 * v - prediction).abs().min(1 << 26));
        }
    }
}

impl Coder<'_> {
    fn decide(&mut self, set: i64) -> bool {
        self.mixer.decide(&mut self.stream.range, set)
    }

    /// The page's `k`, where `low_bits` is its `B`.
    fn residual(&mut self, bank: i64, low_bits: i64) -> i64 {
        let mut k = 0;
        if !self.decide(bank + 1) {
            let up = self.decide(bank + 2);
            k = 1;
            while self.decide(bank + 2 + 6 * int(up) + k.min(6)) {
                k += 1;
                if k > 10 {
                    k += self.stream.number(632, (1 << 27) - 1);
                    break;
                }
            }
            if !up {
                k = -k;
            }
        }
        if low_bits > 0 {
            let b = self.stream.range.bit(self.stream.counters[(662 + k.clamp(-3, 3)) as usize].probability());
            k = (2 * k + int(b)) << (low_bits - 1) | self.stream.range.bits(low_bits - 1) as i64;
        }
        k
    }
}
