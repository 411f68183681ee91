//! Several decisions from one hidden layer. Where they spell one symbol in one context, the rows are summed once,
//! and each decision costs only its own set of weights. Only the weights go on learning.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::{ACTIVATION_ONE, CERTAIN, Coder, Mixer, WEIGHT_ONE, squash};
use crate::simd::multiply_rounded;

/// A mixer in the middle of a symbol.
pub(in crate::coding) struct Symbol<'a, S: Simd, const INPUTS: usize, const VECTORS: usize> {
    mixer: &'a mut Mixer<S, INPUTS, VECTORS>,
    weight_rate: i32,
    inputs: &'a [u8; INPUTS],
    hidden: [i16x16<S>; VECTORS],
}

#[expect(clippy::needless_range_loop, reason = "iterator adapters are not always inlined")]
impl<'a, S: Simd, const INPUTS: usize, const VECTORS: usize> Symbol<'a, S, INPUTS, VECTORS> {
    /// A weight moves by `weight_rate` 16,384ths of its gradient.
    #[inline(always)]
    pub fn start(mixer: &'a mut Mixer<S, INPUTS, VECTORS>, weight_rate: i32, inputs: &'a [u8; INPUTS]) -> Self {
        let mut hidden = [i16x16::splat(mixer.simd, 0); VECTORS];
        for v in 0..VECTORS {
            for i in 0..INPUTS {
                hidden[v] += mixer.rows[i][usize::from(inputs[i])][v];
            }
            hidden[v] = hidden[v].max(Mixer::<S, INPUTS, VECTORS>::floor(mixer.simd, v));
        }
        Self { mixer, weight_rate, inputs, hidden }
    }

    /// Codes a decision with the weights of `set`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, set: usize, bit: bool) -> bool {
        let (simd, weights) = (self.mixer.simd, &mut self.mixer.weights[set]);
        let mut sums = simd.pairwise_dot_product_i16x16(self.hidden[0], weights[0]);
        for v in 1..VECTORS {
            sums += simd.pairwise_dot_product_i16x16(self.hidden[v], weights[v]);
        }
        let chance = squash(simd.reduce_sum_i32x8(sums) >> (ACTIVATION_ONE * WEIGHT_ONE / 64).ilog2());
        let bit = coder.code(chance, bit);
        coder.observe_mixer(self.inputs, set, bit);

        let error = i32::from(bit) * CERTAIN as i32 - chance as i32;
        let weight_step = i16x16::splat(simd, ((error * self.weight_rate + (1 << 11)) >> 12) as i16);
        for v in 0..VECTORS {
            weights[v] = simd.saturating_add_i16x16(weights[v], multiply_rounded(self.hidden[v], weight_step));
        }
        bit
    }
}
