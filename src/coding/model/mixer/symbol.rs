//! Several decisions from one hidden layer. Where they spell one symbol in one context, the rows are summed once,
//! and each decision costs only its own set of weights. Only the weights go on learning.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x4};

use super::{CERTAIN, Coder, LOGIT_SHIFT, Mixer};
use crate::coding::model::logistic::squash_near;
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
            // The first inputs take the longest to work out.
            for i in (0..INPUTS).rev() {
                hidden[v] += mixer.rows[i][usize::from(inputs[i])][v];
            }
            hidden[v] = hidden[v].max(Mixer::<S, INPUTS, VECTORS>::floor(mixer.simd, v));
        }
        Self { mixer, weight_rate, inputs, hidden }
    }

    /// The terms of the logit for `set`.
    #[inline(always)]
    fn terms(&self, set: usize) -> i32x4<S> {
        let (simd, weights) = (self.mixer.simd, &self.mixer.weights[set]);
        let mut sums = simd.pairwise_dot_product_i16x16(self.hidden[0], weights[0]);
        for v in 1..VECTORS {
            sums += simd.pairwise_dot_product_i16x16(self.hidden[v], weights[v]);
        }
        let (low, high) = simd.split_i32x8(sums);
        low + high
    }

    /// The probabilities for four sets at once, so that a decision after a mispredicted branch need not wait for its own.
    #[inline(always)]
    pub fn probabilities(&self, [a, b, c, d]: [usize; 4]) -> [u32; 4] {
        let (a, b, c, d) = (self.terms(a), self.terms(b), self.terms(c), self.terms(d));
        let (ac, bd) = (a.zip_low(c) + a.zip_high(c), b.zip_low(d) + b.zip_high(d));
        let [a, b, c, d] = ((ac.zip_low(bd) + ac.zip_high(bd)) >> LOGIT_SHIFT).to_array();
        [squash_near(a), squash_near(b), squash_near(c), squash_near(d)]
    }

    /// Codes a decision with the weights of `set`.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, set: usize, bit: bool) -> bool {
        let probability = squash_near(self.mixer.simd.reduce_sum_i32x4(self.terms(set)) >> LOGIT_SHIFT);
        self.code_with(coder, set, probability, bit)
    }

    /// Like [`Symbol::code`], with a probability from [`Symbol::probabilities`].
    #[inline(always)]
    pub fn code_with(&mut self, coder: &mut impl Coder, set: usize, probability: u32, bit: bool) -> bool {
        let (simd, weights) = (self.mixer.simd, &mut self.mixer.weights[set]);
        let bit = coder.code(probability, bit);
        coder.observe_mixer(self.inputs, set, bit);

        let error = i32::from(bit) * CERTAIN as i32 - probability as i32;
        let weight_step = i16x16::splat(simd, ((error * self.weight_rate + (1 << 11)) >> 12) as i16);
        for v in 0..VECTORS {
            weights[v] = simd.saturating_add_i16x16(weights[v], multiply_rounded(self.hidden[v], weight_step));
        }
        bit
    }
}
