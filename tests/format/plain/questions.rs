//! "Questions" of the voxels.

use super::notation::{bits_of, int, le, log};
use super::voxels::Voxels;

impl Voxels<'_> {
    fn shape(&self, b: usize, (si, sj): (i64, i64), rows: &[i64], v: i64) -> u64 {
        le(&Vec::from_iter(rows.iter().map(|j| bits_of((0..8).map(|k| self.p(b, k - 3 + si, j + sj) == v)))))
    }

    pub fn ask(&mut self, v: i64, kind: i64, detail: i64) -> bool {
        let ([si, sj, misses], here) = (self.motion[self.x as usize / 8], (0, 0));
        let left = if kind >= 4 { 127 } else { bits_of((0..7).map(|k| self.p(0, k - 7, 0) == v)) };
        let near = (left >> 4) as u64 | self.shape(0, here, &[-1, -2, -3], v) << 8;
        let high = self.shape(0, here, &[-4, -5, -6, -8], v);
        let under = self.shape(1, here, &[0, -1, 1, -2, 2, -3, 3], v);
        let older = self.shape(2, here, &[0, -1, 1], v);
        let moved = self.shape(1, (si, sj), &[0, -1, 1, 2], v);
        let s = self.shape(1, here, &[0, -1, 1], self.p(1, 0, 0));
        let ring = s >> 2 & 1 | s >> 3 & 2 | s >> 8 & 0x1c | s >> 13 & 0xe0;

        let [gone0, gone1] = self.gone;
        let doubts = match kind {
            4.. => self.warnings,
            _ => gone0 >> 10 & 7 | gone1 << 1 & 0x38 | gone1 >> 5 & 0x40 | gone1 >> 12 & 0x80,
        };
        self.gone = [gone0 | near, gone1 | under];
        let four = near >> 2 & 1 | near >> 9 & 14;
        let length = if kind >= 4 { (detail as u64 / 3) << 48 } else { 0 };
        let c = [
            near & 0x1c3e_7f07 | doubts << 32 | length,
            near & 0x08_1c06 | (under & 0x1c_1c1c) << 24 | (older & 8) << 21 | length,
            near & 0x3e_3e06 | (under & 0x08_083e_3e3e) << 24 | (older & 8) << 21,
            four & 7 | (self.x as u64) << 8,
            four & 7 | (self.y as u64) << 8,
            match kind {
                1..=3 => (v | self.p(0, -1, 0) << 16 | int(four != 0) << 32 | int(under != 0) << 33) as u64,
                _ => v as u64 | four << 16 | (under & 8) << 20 | length,
            },
            near & 0x08_1c06 | (moved & 0x1c_1c1c) << 24 | (misses.min(3) as u64) << 48,
            (near | high << 32) & 0x1c1c_1c1c_3e3e_7f07,
        ];

        let bytes = |shape: u64, count: u32| (0..count).map(move |i| (shape >> (8 * i) & 255) as i64);
        let sides = |j: i64| bits_of([-7, -6, -5, -4, 5, 6, 7, 8].map(|i| self.p(0, i, j) == v));
        let ones = |bits: u64| i64::from(bits.count_ones());
        let distance = if self.depth == 0 { 7 } else { log((si.abs() + sj.abs() + 1).pow(2)).min(6) };
        let mut inputs = vec![left | int(self.in_p1[v as usize]) << 7];
        for (shape, count) in [(near >> 8, 3), (high, 4), (under, 7), (older, 3), (moved, 4)] {
            inputs.extend(bytes(shape, count));
        }
        inputs.extend([sides(-1), sides(-2), sides(-3), ring as i64, doubts as i64, 32 * kind + detail]);
        inputs.push(32 * ones(!self.gone[0] & 0x3e_3e06).min(7) + ones(!self.gone[1] & 0x3e_3e3e_3e3e));
        inputs.push(32 * distance + misses.min(31));
        for (i, c) in (0..).zip(c) {
            let tag = (256 * kind + 16 * i + int(self.depth > 0)) as u64;
            inputs.push(self.hashed.find(c.wrapping_mul(0x2545_f491_4f6c_dd1d).wrapping_add(tag)).level());
        }
        let answer = self.mixer.mix(&mut self.stream.range, &inputs, 5 * self.depth + kind.min(4), [2048, 30, 11]);
        self.hashed.update_found(answer);
        answer
    }
}
