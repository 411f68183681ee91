//! The mixer: a network of one hidden layer that turns bytes of context into the probability of a decision.
//!
//! Each input byte selects a trained row. The rows' sum, rectified, is the hidden layer, and its dot product with a set
//! of weights is the logit. Rows and weights both go on learning from the tile.

mod symbol;

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8};
pub(in crate::coding) use symbol::Symbol;

use super::logistic::squash_near;
use super::priors::Priors;
use super::range::{CERTAIN, Coder};
use crate::simd::multiply_rounded;

/// The fixed-point scales of rows and of output weights.
pub(in crate::coding) const ACTIVATION_ONE: i32 = 1 << 10;
pub(in crate::coding) const WEIGHT_ONE: i32 = 1 << 13;
/// From a sum of their products to a logit, which is left with fifteen bits.
const LOGIT_SHIFT: u32 = (ACTIVATION_ONE * WEIGHT_ONE / 64).ilog2();
/// The first lanes are not rectified, which gives counters a straight path to the output.
pub(in crate::coding) const LINEAR_LANES: usize = 4;

/// How a mixer learns from a tile.
#[derive(Debug, Clone, Copy)]
pub(in crate::coding) struct Learning {
    /// Errors are saved up until they reach this share of [`CERTAIN`]. More saves time, and costs size.
    pub least_error: i32,
    /// The share of its gradient that a weight moves by, in 16,384ths.
    pub weight_rate: i32,
    /// The same for a row, in 256ths.
    pub row_rate: i32,
}

/// `INPUTS` bytes in, and sixteen lanes for each of `VECTORS`.
pub(in crate::coding) struct Mixer<S: Simd, const INPUTS: usize, const VECTORS: usize> {
    simd: S,
    rows: Box<[[[i16x16<S>; VECTORS]; 256]; INPUTS]>,
    weights: Vec<[i16x16<S>; VECTORS]>,
    saved_error: i32,
}

impl<S: Simd, const INPUTS: usize, const VECTORS: usize> Mixer<S, INPUTS, VECTORS> {
    /// `priors` must have this many inputs and lanes.
    pub fn new(simd: S, priors: &Priors) -> Self {
        let row_of = |numbers: &[[i16; 16]; VECTORS]| std::array::from_fn(|v| i16x16::load_array(simd, numbers[v]));
        let (rows, weights) = priors.mixing.as_chunks().0.as_chunks().0.split_at(INPUTS * 256);
        let rows = Box::<[_]>::from_iter(rows.as_chunks::<256>().0.iter().map(|table| table.each_ref().map(row_of)));
        let rows = rows.try_into().unwrap_or_else(|_| unreachable!("a model's shape and mixer have the same inputs"));
        Self { simd, rows, weights: weights.iter().map(row_of).collect(), saved_error: 0 }
    }

    /// The least that each lane of a vector of the hidden layer may be.
    #[inline(always)]
    fn floor(simd: S, vector: usize) -> i16x16<S> {
        let mut floors = [0; 16];
        if vector == 0 {
            floors[..LINEAR_LANES].fill(i16::MIN);
        }
        i16x16::load_array(simd, floors)
    }

    /// Codes a decision with the weights of `set`, and learns from it. The hidden layer saturates; other sums wrap.
    #[inline(always)]
    #[expect(
        clippy::needless_range_loop,
        reason = "iterator adapters are not always inlined, and then lose the vector instructions"
    )]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        learning: Learning,
        inputs: &[u8; INPUTS],
        set: usize,
        bit: bool,
    ) -> bool {
        let simd = self.simd;
        let mut hidden = self.rows[0][usize::from(inputs[0])];
        for i in 1..INPUTS {
            for v in 0..VECTORS {
                hidden[v] = simd.saturating_add_i16x16(hidden[v], self.rows[i][usize::from(inputs[i])][v]);
            }
        }
        let weights = &mut self.weights[set];
        let mut sums = i32x8::splat(simd, 0);
        for v in 0..VECTORS {
            hidden[v] = hidden[v].max(Self::floor(simd, v));
            sums += simd.pairwise_dot_product_i16x16(hidden[v], weights[v]);
        }
        let probability = squash_near(simd.reduce_sum_i32x8(sums) >> LOGIT_SHIFT);
        let bit = coder.code(probability, bit);
        coder.observe_mixer(inputs, set, bit);

        let mut error = i32::from(bit) * CERTAIN as i32 - probability as i32;
        if learning.least_error > 0 {
            self.saved_error += error;
            if self.saved_error.abs() < learning.least_error {
                return bit;
            }
            error = std::mem::take(&mut self.saved_error);
        }
        let row_step = i16x16::splat(simd, ((error * learning.row_rate) >> 12) as i16);
        let weight_step = i16x16::splat(simd, ((error * learning.weight_rate) >> 12) as i16);
        let mut changes = hidden;
        for v in 0..VECTORS {
            let is_active = hidden[v].simd_gt(Self::floor(simd, v));
            changes[v] = is_active.select(multiply_rounded(weights[v], row_step), i16x16::splat(simd, 0));
            weights[v] = simd.saturating_add_i16x16(weights[v], multiply_rounded(hidden[v], weight_step));
        }
        for i in 0..INPUTS {
            for v in 0..VECTORS {
                self.rows[i][usize::from(inputs[i])][v] += changes[v];
            }
        }
        bit
    }
}
