//! The model of all that is not pixels: kinds, classes, sizes and places.

use fearless_simd::Simd;

use crate::coding::model::Input::Estimate;
use crate::coding::model::{Coder, HashedCounters, Learning, Mixer, Mixing, Network, Priors, Shape, estimate};

const CONTEXTS: usize = 5;
const INPUTS: usize = CONTEXTS + 2;

pub(super) const SHAPE: Shape =
    Shape { counters: 0, mixing: Mixing::Network(Network { inputs: &[Estimate; INPUTS], lanes: 16, sets: 15 }) };

/// What a number stands for. Each has weights of its own.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Kind,
    Class,
    Gap,
    Rise,
    Width,
    Height,
    Wider,
    Taller,
    LineLeft,
    LineDown,
    Founds,
    Fidelity,
    MoreLines,
    /// Those of a glyph that is no member, whose place is less sure.
    OtherGap,
    OtherRise,
}

/// Each has counters of its own, beside those that all the field's numbers share.
pub(super) type Contexts = [u32; CONTEXTS - 1];

pub(super) struct Numbers<S: Simd> {
    mixer: Mixer<S, INPUTS, 1>,
    counters: HashedCounters,
}

impl<S: Simd> Numbers<S> {
    /// The largest distance on a page.
    const FURTHEST: u32 = 1 << 14;

    pub fn new(simd: S, priors: &Priors, slots: u32) -> Self {
        Self { mixer: Mixer::new(simd, priors), counters: HashedCounters::new(slots) }
    }

    /// Codes a number up to `most`. One more than it has its bit length in unary, and then its lower bits.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, field: Field, contexts: Contexts, most: u32, number: u32) -> u32 {
        self.code_from(coder, field, contexts, 0, most, number)
    }

    /// Codes whether a distance is negative, and then how far it is from 0 or from -1.
    #[inline(always)]
    pub fn code_signed(&mut self, coder: &mut impl Coder, field: Field, contexts: Contexts, number: i32) -> i32 {
        let is_negative = self.decide(coder, field, contexts, (0, 31, 0), number < 0);
        let flip = -i32::from(is_negative);
        self.code_from(coder, field, contexts, is_negative.into(), Self::FURTHEST, (number ^ flip) as u32) as i32 ^ flip
    }

    #[inline(always)]
    fn code_from(
        &mut self,
        coder: &mut impl Coder,
        field: Field,
        contexts: Contexts,
        sign: u32,
        most: u32,
        number: u32,
    ) -> u32 {
        let (most, number) = (most + 1, number.wrapping_add(1));
        // `left` is the number of lower bits that are to come, once the length is known.
        let (mut length, mut left, mut known) = (0, None::<u32>, 1);
        loop {
            let (is_possible, node, step, depth, bit) = match left {
                None => (most >> length > 1, length + 1, length, 0, number >> length > 1),
                Some(0) => return known - 1,
                Some(left) => {
                    let (node, bit) = (known << 5 | (length + 1), number >> (left - 1) & 1 == 1);
                    ((2 * known + 1) << (left - 1) <= most, node, 16 + length.min(14), (length - left + 1).min(3), bit)
                }
            };
            let bit =
                is_possible && self.decide(coder, field, contexts, (2 * node + sign, step, 4 * sign + depth), bit);
            match (left, bit) {
                (None, true) => length += 1,
                (None, false) => left = Some(length),
                (Some(more), _) => (left, known) = (Some(more - 1), 2 * known + u32::from(bit)),
            }
        }
    }

    #[inline(always)]
    fn decide(
        &mut self,
        coder: &mut impl Coder,
        field: Field,
        contexts: Contexts,
        (node, step, depth): (u32, u32, u32),
        bit: bool,
    ) -> bool {
        const LEARNING: Learning = Learning { least_error: 0, weight_rate: 100, row_rate: 5 };
        let field = field as u32;
        let mut keys = [u64::from(node << 4 | field) << 35; CONTEXTS];
        for i in 1..CONTEXTS {
            keys[i] |= (i as u64) << 32 | u64::from(contexts[i - 1]);
        }
        let (slots, [a, b, c, d, e]) = self.counters.find(keys);
        let inputs = [a, b, c, d, e, estimate(field % 8, step), estimate(depth, step)];
        let bit = self.mixer.code(coder, LEARNING, &inputs, field as usize, bit);
        self.counters.update(slots, bit);
        bit
    }
}

/// One context from two.
#[inline(always)]
pub(super) fn mix(a: u32, b: u32) -> u32 {
    a.wrapping_mul(0x2f0b_4c47).wrapping_add(b)
}
