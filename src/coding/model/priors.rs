//! What training gives a model: starting chances for its counters, and the weights of its mixer.
//!
//! A priors file is little-endian `i16`s: a logit for each counter, a row of lanes for each parameter of each input,
//! then a row of output weights for each set.

use super::counter::{Counter, Counters, LEVEL_STEPS};

/// What one byte of the mixer's input means. Few parameters stand for its 256 values, so little data can fit them.
#[derive(Debug, Clone, Copy)]
pub(in crate::coding) enum Input {
    /// Eight facts, each with a row of its own that counts when its bit is set.
    Bits,
    /// A counter's level. Each class of counts has a row at every eighth step, and the steps between are blends.
    Level,
}

impl Input {
    const LEVEL_KNOTS: usize = LEVEL_STEPS / 8 + 1;

    pub const fn parameters(self) -> usize {
        match self {
            Self::Bits => 8,
            Self::Level => 256 / LEVEL_STEPS * Self::LEVEL_KNOTS,
        }
    }

    /// Calls `add` with each parameter that makes up `value`, and its share in 16ths.
    #[inline]
    pub fn terms(self, value: u8, mut add: impl FnMut(usize, i16)) {
        let value = usize::from(value);
        match self {
            Self::Bits => (0..8).filter(|bit| value >> bit & 1 == 1).for_each(|bit| add(bit, 16)),
            Self::Level => {
                let knot = value / LEVEL_STEPS * Self::LEVEL_KNOTS + value % LEVEL_STEPS / 8;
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
    pub inputs: &'static [Input],
    /// The width of the hidden layer, a multiple of sixteen.
    pub lanes: usize,
    /// How many sets of output weights the model chooses among.
    pub sets: usize,
}

impl Shape {
    pub fn parameters(&self) -> usize {
        self.inputs.iter().map(|input| input.parameters()).sum()
    }

    /// The number of `i16`s in a priors file.
    pub fn length(&self) -> usize {
        self.counters + (self.parameters() + self.sets) * self.lanes
    }
}

/// A priors file, expanded for speed.
pub(in crate::coding) struct Priors {
    counters: Vec<Counter>,
    /// For each input, for each of its 256 values, a row of lanes.
    pub(super) rows: Vec<i16>,
    pub(super) weights: Vec<i16>,
}

impl Priors {
    /// A file of the wrong length gives untrained priors, so that the trainer runs after a shape has changed.
    pub fn new(shape: &Shape, file: &[u8]) -> Self {
        let mut numbers: Vec<i16> = file.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect();
        if numbers.len() != shape.length() {
            numbers = vec![0; shape.length()];
        }
        let (logits, rest) = numbers.split_at(shape.counters);
        let (mut parameters, weights) = rest.split_at(shape.parameters() * shape.lanes);
        let mut rows = vec![0i16; shape.inputs.len() * 256 * shape.lanes];
        for (input, table) in shape.inputs.iter().zip(rows.chunks_exact_mut(256 * shape.lanes)) {
            let own;
            (own, parameters) = parameters.split_at(input.parameters() * shape.lanes);
            for (value, row) in (0..=255).zip(table.chunks_exact_mut(shape.lanes)) {
                input.terms(value, |parameter, share| {
                    for (sum, &lane) in row.iter_mut().zip(&own[parameter * shape.lanes..]) {
                        *sum = sum.wrapping_add(((i32::from(lane) * i32::from(share)) >> 4) as i16);
                    }
                });
            }
        }
        Self { counters: logits.iter().copied().map(Counter::from_logit).collect(), rows, weights: weights.to_vec() }
    }

    pub fn counters(&self) -> Counters {
        Counters(self.counters.clone())
    }
}
