//! The lean way to ask whether a label has a value: from its neighbours alone, in a tenth of the time.

use fearless_simd::Simd;

use super::repeats::{Around, centred, leftwards, nearest_eight, nearest_four};
use crate::coding::model::Input::{Bits, Name};
use crate::coding::model::{Coder, Input, Learning, Mixer, Priors};

pub(super) const INPUTS: [Input; 8] = [Bits, Bits, Bits, Bits, Bits, Name, Name, Name];
/// A set of weights for each of the first three questions, and one for the rest.
pub(super) const SETS: usize = 4;

const LEARNING: Learning = Learning { least_error: 1024, weight_rate: 60, row_rate: 10 };

/// The neighbours whose values are tried, in order, as a row of an [`Around`] and a place in it: W, N, NE, NW, then
/// two to the east above, two to the west, and two above.
pub(super) const NEIGHBOURS: [(usize, usize); 7] = [(0, 7), (1, 3), (1, 4), (1, 2), (1, 5), (0, 6), (2, 3)];

/// A pixel while its candidates are tried.
pub(super) struct Label<S: Simd> {
    around: Around<S>,
    west: u32,
    /// A byte for each row of `around`: the pixels whose values have been rejected.
    rejected: u32,
    asked: usize,
}

impl<S: Simd> Label<S> {
    #[inline(always)]
    pub fn new(around: Around<S>, west: u32, rejected: Option<u32>) -> Self {
        let mut label = Self { around, west, rejected: 0, asked: 0 };
        if let Some(key) = rejected {
            (label.rejected, label.asked) = (u32::from_le_bytes(around.matching(key)), 1);
        }
        label
    }

    #[inline(always)]
    pub fn has_rejected(&self, (row, place): (usize, usize)) -> bool {
        self.rejected >> (8 * row + place) & 1 == 1
    }
}

pub(super) struct Labels<S: Simd>(Mixer<S, { INPUTS.len() }, 1>);

impl<S: Simd> Labels<S> {
    pub fn new(simd: S, priors: &Priors) -> Self {
        Self(Mixer::new(simd, priors))
    }

    /// Codes whether the pixel has `key`, and rejects it if not.
    #[inline(always)]
    pub fn ask(&mut self, coder: &mut impl Coder, label: &mut Label<S>, key: u32, is_right: bool) -> bool {
        let rows @ [left, above, above_2, above_3] = label.around.matching(key);
        let [rejected_left, rejected_above, ..] = label.rejected.to_le_bytes();
        let name = |number: u32| (number.wrapping_mul(0x9e37_79b1) >> 24) as u8;
        // The tile teaches the last three: which values border each other, each value's shapes, and whole patterns.
        let inputs = [
            left,
            above,
            above_2,
            above_3,
            nearest_eight(rejected_left, rejected_above),
            name(key ^ label.west.wrapping_mul(0x85eb_ca6b).rotate_left(11)),
            name(key) ^ nearest_four(left, above),
            left & leftwards(2) | (above & centred(5)) >> 1 | (above_2 & centred(1)) << 2,
        ];
        let is_right = self.0.code(coder, LEARNING, &inputs, label.asked.min(SETS - 1), is_right);
        (label.rejected, label.asked) = (label.rejected | u32::from_le_bytes(rows), label.asked + 1);
        is_right
    }
}
