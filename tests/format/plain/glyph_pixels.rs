//! "Pixels" of the glyphs.

use super::counters::HashedCounters;
use super::mixer::Input::{B, L};
use super::mixer::Mixer;
use super::notation::{bits_of, int, le};
use super::priors::Numbers;
use super::range::RangeDecoder;

/// Numbers in raster order, with zeros all around.
#[derive(Clone, Default)]
pub struct Frame {
    pub w: i64,
    pub h: i64,
    pub cells: Vec<i64>,
}

impl Frame {
    pub fn from_fn(w: i64, h: i64, cell: impl Fn(i64, i64) -> i64) -> Self {
        Self { w, h, cells: (0..w * h).map(|i| cell(i % w, i / w)).collect() }
    }

    pub fn at(&self, u: i64, v: i64) -> i64 {
        if (0..self.w).contains(&u) && (0..self.h).contains(&v) { self.cells[(v * self.w + u) as usize] } else { 0 }
    }

    fn row(&self, u: i64, v: i64) -> i64 {
        bits_of((0..8).map(|k| self.at(u - k, v) == 1))
    }
}

pub struct PixelModels {
    alone: (Mixer, HashedCounters),
    guided: (Mixer, HashedCounters),
}

impl PixelModels {
    pub fn new(s: usize) -> Self {
        Self {
            alone: (Mixer::new(Numbers::of("glyph-alone"), &[(10, B), (5, L)], 32, 8), HashedCounters::new(s)),
            guided: (Mixer::new(Numbers::of("glyph-guided"), &[(8, B), (9, L)], 32, 16), HashedCounters::new(256)),
        }
    }

    pub fn alone(&mut self, range: &mut RangeDecoder, fw: i64, fh: i64) -> Frame {
        let ((mixer, hashed), mut p) = (&mut self.alone, Frame::from_fn(fw, fh, |_, _| 0));
        let near = |t: i64| if t < 8 { [0, 8, 13, 16, 18, 20, 22, 23][t as usize] } else { (22 + t / 4).min(31) };
        for (u, v) in (0..fw * fh).map(|i| (i % fw, i / fw)) {
            let (left, [a, b, c, d, e, f]) = (p.row(u - 1, v), [1, 2, 3, 4, 5, 6].map(|up| p.row(u + 4, v - up)));
            let all = le(&[left & 0x1f, a, b, c & 0xfe, d & 0x7c]) as i64;
            let contexts = [
                (a & 0x7c) << 8 | (b & 0x38) << 16 | left & 3 | 1 << 60,
                all & 0x38fe_fe0f | 2 << 60,
                all | (e & 0x7c) << 40 | (f & 0x38) << 48 | 3 << 60,
            ];
            let across = bits_of([
                (0..u).all(|u| p.at(u, v) == 0),
                (u + 1..fw).all(|u| p.at(u, v - 1) == 0),
                (0..v).all(|v| p.at(u, v) == 0),
            ]);
            let down = bits_of([v == 0, u == 0, fh < 8]);
            let mut inputs = vec![left, p.row(u - 9, v), a, b, c, d, e, f, p.row(u - 4, v - 1), p.row(u + 12, v - 1)];
            inputs.extend([32 * across + near(fw - 1 - u), 32 * down + near(fh - 1 - v)]);
            inputs.extend(contexts.map(|c| hashed.find(c as u64).level()));
            let set = p.at(u - 1, v) + 2 * p.at(u + 1, v - 1) + 4 * p.at(u, v - 1);
            let pixel = mixer.mix(range, &inputs, set, [2048, 80, 10]);
            hashed.update_found(pixel);
            p.cells[(v * fw + u) as usize] = int(pixel);
        }
        p
    }

    /// `levels` has the glyph's frame.
    pub fn guided(&mut self, range: &mut RangeDecoder, levels: &Frame, many: i64, fidelity: i64) -> Frame {
        let ((mixer, hashed), fw, fh) = (&mut self.guided, levels.w, levels.h);
        let ink = Frame::from_fn(fw, fh, |u, v| int(levels.at(u, v) >= 16));
        if fidelity == 1 {
            return ink;
        }
        let age = [1, 2, 3, 4, 6, 10, 25].map(|least| int(least <= many)).iter().sum::<i64>();
        let (mut p, mut facing, mut column, mut along) =
            (Frame::from_fn(fw, fh, |_, _| 0), [0; 9], vec![0; fw as usize], 0);
        for (u, v) in (0..fw * fh).map(|i| (i % fw, i / fw)) {
            along *= int(u > 0);
            let five = [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)].map(|(i, j)| levels.at(u + i, v + j));
            let (west, north) = (p.at(u - 1, v), p.at(u, v - 1));
            let is_sure = five.iter().all(|&level| if west == 0 { level <= 7 } else { level >= 24 });
            let is_quiet = is_sure && (-1..=1).all(|i| p.at(u + i, v - 1) == west);
            p.cells[(v * fw + u) as usize] = if is_quiet && fidelity == 0 {
                west
            } else if is_quiet {
                let pixel = range.bit(hashed.find((2 * age + west) as u64).probability());
                hashed.update_found(pixel);
                int(pixel)
            } else {
                let slope = |t: i64| int(t > -6) + int(t >= 6);
                let face = (3 * slope(five[2] - five[1]) + slope(five[4] - five[3])) as usize;
                let error = |t: i64| 32 * face.min(8 - face) as i64 + (16 + (t >> 5)).clamp(0, 31);
                let mut inputs = vec![p.row(u - 1, v)];
                inputs.extend((1..=3).map(|up| p.row(u + 4, v - up)).chain((-1..=2).map(|j| ink.row(u + 4, v + j))));
                inputs.extend(five.map(|level| 32 * age + level));
                inputs.extend([facing[face], facing[8 - face], column[u as usize], along].map(error));
                let pixel = int(mixer.mix(range, &inputs, west + 2 * north + 4 * (five[0] >> 3), [2048, 50, 10]));
                let t = 32 * (31 * pixel - five[0]);
                facing[face] += (t - facing[face]) >> 4;
                column[u as usize] += (t - column[u as usize]) >> 2;
                along += (t - along) >> 3;
                pixel
            };
        }
        p
    }
}
