//! What training gives a model: starting probabilities for its counters, and the weights of its mixer.
//!
//! A priors file is little-endian `i16`s: a logit for each counter; then a sum's tables, the scores for choices, or else a row of lanes for
//! each parameter of each input and a row of output weights for each set.

use super::counter::{Counter, Counters, ESTIMATE_STEPS};

/// What one byte of the mixer's input means. Few parameters stand for its 256 values, so little data can fit them.
#[derive(Debug, Clone, Copy)]
pub(in crate::coding) enum Input {
    /// Eight facts, each with a row of its own that counts when its bit is set.
    Bits,
    /// A counter's estimate. Each class of counts has a row at every eighth step, and the steps between are blends.
    /// Anything else made of one of eight kinds and a quantity in 32 steps is given as an estimate too.
    Estimate,
    /// A byte that means something only within one tile. Its rows start at zero.
    Name,
}

/// An [`Input::Estimate`] of a kind under eight and a step under 32.
#[inline(always)]
pub(in crate::coding) fn estimate(kind: u32, step: u32) -> u8 {
    (kind * ESTIMATE_STEPS as u32 + step) as u8
}

impl Input {
    const ESTIMATE_KNOTS: usize = ESTIMATE_STEPS / 8 + 1;

    pub const fn parameters(self) -> usize {
        match self {
            Self::Bits => 8,
            Self::Name => 0,
            Self::Estimate => 256 / ESTIMATE_STEPS * Self::ESTIMATE_KNOTS,
        }
    }

    /// Calls `add` with each parameter that makes up `value`, and its share in 16ths.
    #[inline]
    pub fn terms(self, value: u8, mut add: impl FnMut(usize, i16)) {
        let value = usize::from(value);
        match self {
            Self::Bits => (0..8).filter(|bit| value >> bit & 1 == 1).for_each(|bit| add(bit, 16)),
            Self::Name => {}
            Self::Estimate => {
                let knot = value / ESTIMATE_STEPS * Self::ESTIMATE_KNOTS + value % ESTIMATE_STEPS / 8;
                let past = (value % 8 * 2 + 1) as i16;
                add(knot, 16 - past);
                add(knot + 1, past);
            }
        }
    }
}

/// The dimensions of a model's priors.
#[derive(Debug, Clone, Copy)]
pub(in crate::coding) struct Shape {
    pub counters: usize,
    pub mixing: Mixing,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::coding) enum Mixing {
    /// A [`Sum`](super::Sum) of this many tables.
    Sum(usize),
    /// This many scores for [`Choices`](super::Choices).
    Scores(usize),
    /// A [`Mixer`](super::Mixer).
    Network(Network),
}

#[derive(Debug, Clone, Copy)]
pub(in crate::coding) struct Network {
    pub inputs: &'static [Input],
    /// The width of the hidden layer, a multiple of sixteen.
    pub lanes: usize,
    /// How many sets of output weights the model chooses among.
    pub sets: usize,
}

impl Network {
    pub fn parameters(&self) -> usize {
        self.inputs.iter().map(|input| input.parameters()).sum()
    }

    /// For each input, for each of its 256 values, a row of lanes; then the weights.
    fn expand(&self, numbers: &[i16]) -> Vec<i16> {
        let (mut parameters, weights) = numbers.split_at(self.parameters() * self.lanes);
        let mut rows = vec![0i16; self.inputs.len() * 256 * self.lanes];
        for (input, table) in self.inputs.iter().zip(rows.chunks_exact_mut(256 * self.lanes)) {
            let own;
            (own, parameters) = parameters.split_at(input.parameters() * self.lanes);
            for (value, row) in (0..=255).zip(table.chunks_exact_mut(self.lanes)) {
                input.terms(value, |parameter, share| {
                    for (sum, &lane) in row.iter_mut().zip(&own[parameter * self.lanes..]) {
                        *sum = sum.wrapping_add(((i32::from(lane) * i32::from(share)) >> 4) as i16);
                    }
                });
            }
        }
        rows.extend(weights);
        rows
    }
}

impl Shape {
    /// The number of `i16`s in a priors file.
    pub fn length(&self) -> usize {
        self.counters
            + match self.mixing {
                Mixing::Sum(tables) => tables << super::TABLE_LOG2,
                Mixing::Scores(count) => count,
                Mixing::Network(network) => (network.parameters() + network.sets) * network.lanes,
            }
    }
}

/// A priors file, expanded for speed.
pub(in crate::coding) struct Priors {
    counters: Vec<Counter>,
    /// What the sum or the mixer starts from.
    pub(super) mixing: Vec<i16>,
}

impl Priors {
    /// A file of the wrong length gives untrained priors, from which the trainer starts.
    pub fn new(shape: &Shape, file: &[u8]) -> Self {
        let mut numbers: Vec<i16> = file.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect();
        if numbers.len() != shape.length() {
            numbers = vec![0; shape.length()];
        }
        let counters = numbers.drain(..shape.counters).map(Counter::from_logit).collect();
        match shape.mixing {
            Mixing::Sum(_) | Mixing::Scores(_) => Self { counters, mixing: numbers },
            Mixing::Network(network) => Self { counters, mixing: network.expand(&numbers) },
        }
    }

    pub fn counters(&self) -> Counters {
        Counters(self.counters.clone())
    }
}
