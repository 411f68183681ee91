//! The model of the pixels of a glyph that is like no class.

use fearless_simd::Simd;

use super::shape::{Nearby, Row, Shape, moved};
use crate::coding::model::Input::{Bits, Estimate};
use crate::coding::model::{self, Coder, HashedCounters, Learning, Mixer, Mixing, Network, Priors, estimate};

pub(super) const SHAPE: model::Shape = model::Shape {
    counters: 0,
    mixing: Mixing::Network(Network {
        inputs: &[
            Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Estimate, Estimate, Estimate, Estimate,
            Estimate,
        ],
        lanes: 32,
        sets: 8,
    }),
};

pub(super) struct Alone<S: Simd> {
    mixer: Mixer<S, 15, 2>,
    counters: HashedCounters,
}

impl<S: Simd> Alone<S> {
    pub fn new(simd: S, priors: &Priors, slots: u32) -> Self {
        Self { mixer: Mixer::new(simd, priors), counters: HashedCounters::new(slots) }
    }

    /// Codes every pixel of a bounding box. A decoder passes a blank one.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, shape: &mut Shape) {
        const LEARNING: Learning = Learning { least_error: 2048, weight_rate: 80, row_rate: 10 };
        let (size, mut above, mut seen) = (shape.size(), [0 as Row; 6], 0 as Row);
        for (y, row) in (0..).zip(&mut shape.rows) {
            let (mut left, mut nearby) = (0 as Row, Nearby::new(above));
            for x in 0..size.width {
                nearby.advance(x);
                let [a, b, c, d, e, f] = [0, 1, 2, 3, 4, 5].map(|row| nearby.around(row, x));
                // Eight more pixels of the row above on each side show long flat strokes.
                let [far_left, far_right] =
                    [moved(above[0], 11 - x as i32), above[0] << x << 5].map(|row| (row >> 120) as u8);
                // About 10, 21 and 41 pixels.
                let near = u64::from(a & 0x7c) << 8 | u64::from(b & 0x38) << 16 | left as u64 & 3;
                let all = u64::from_le_bytes([left as u8 & 0x1f, a, b, c & 0xfe, d & 0x7c, 0, 0, 0]);
                let (slots, [small, middle, large]) = self.counters.find([
                    near | 1 << 60,
                    all & 0x38_fe_fe_0f | 2 << 60,
                    all | u64::from(e & 0x7c) << 40 | u64::from(f & 0x38) << 48 | 3 << 60,
                ]);
                // A shape is connected, and touches every side of its box.
                let blanks = [left, above[0] << x << 1, seen << x >> 127].map(|pixels| u32::from(pixels == 0));
                let across = blanks[0] + 2 * blanks[1] + 4 * blanks[2];
                let down = u32::from(y == 0) + 2 * u32::from(x == 0) + 4 * u32::from(size.height < 8);
                let inputs = [
                    left as u8,
                    (left >> 8) as u8,
                    a,
                    b,
                    c,
                    d,
                    e,
                    f,
                    far_left,
                    far_right,
                    estimate(across, nearness(size.width - 1 - x)),
                    estimate(down, nearness(size.height - 1 - y)),
                    small,
                    middle,
                    large,
                ];
                let set = left as usize & 1 | usize::from(a >> 2 & 6);
                let bit = self.mixer.code(coder, LEARNING, &inputs, set, *row << x >> 127 == 1);
                self.counters.update(slots, bit);
                left = left << 1 | Row::from(bit);
            }
            *row = left << (Row::BITS - size.width);
            above.rotate_right(1);
            (above[0], seen) = (*row, seen | *row);
        }
    }
}

/// A distance as a step, finely where it is short.
#[inline(always)]
fn nearness(distance: u32) -> u32 {
    [0, 8, 13, 16, 18, 20, 22, 23].get(distance as usize).map_or((22 + distance / 4).min(31), |&step| step)
}
