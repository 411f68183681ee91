//! A coder that writes nothing, and notes what a model's counters and mixer see.

use crate::coding::model::{Coder, Mixing, Shape};

/// Bounds memory, and the say that one large image has.
const MOST_EXAMPLES_AN_IMAGE: usize = 2 << 20;

/// What a model saw in one image.
pub(super) struct Recorder {
    /// For each counter, how often false and how often true.
    pub tallies: Vec<[u64; 2]>,
    /// The mixer's inputs, set and decision, for an even sample of its decisions.
    examples: Vec<u8>,
    decisions: usize,
    /// The scores for choices, as the last tile left them.
    pub scores: Vec<i16>,
    /// A model may have a second mixer, with priors of its own. The number of inputs tells their decisions apart.
    inputs: usize,
    dice: fastrand::Rng,
}

impl Recorder {
    pub fn new(shape: &Shape) -> Self {
        Self {
            tallies: vec![[0; 2]; shape.counters],
            examples: Vec::new(),
            inputs: match shape.mixing {
                Mixing::Sum(tables) => 2 * tables,
                Mixing::Scores(_) => 0,
                Mixing::Network(network) => network.inputs.len(),
            },
            decisions: 0,
            scores: Vec::new(),
            dice: fastrand::Rng::with_seed(2),
        }
    }

    /// The image's weight in training. Small images matter as much as large ones, but have less to teach.
    pub fn weight(&self) -> u64 {
        (self.decisions.min(MOST_EXAMPLES_AN_IMAGE) as u64).isqrt()
    }

    pub fn decisions(&self) -> usize {
        self.decisions
    }
}

impl Coder for Recorder {
    const DECODES: bool = false;

    fn code(&mut self, _: u32, bit: bool) -> bool {
        bit
    }

    fn observe_counter(&mut self, index: usize, bit: bool) {
        if let Some(tally) = self.tallies.get_mut(index) {
            tally[usize::from(bit)] += 1;
        }
    }

    fn observe_scores(&mut self, scores: &[i16]) {
        self.scores = scores.to_vec();
    }

    fn observe_sum(&mut self, slots: &[u16], bit: bool) {
        let bytes: smallvec::SmallVec<[u8; 16]> = slots.iter().flat_map(|slot| slot.to_le_bytes()).collect();
        self.observe_mixer(&bytes, 0, bit);
    }

    fn observe_mixer(&mut self, inputs: &[u8], set: usize, bit: bool) {
        if inputs.len() != self.inputs {
            return;
        }
        let length = inputs.len() + 2;
        let mut place = self.decisions;
        self.decisions += 1;
        if place < MOST_EXAMPLES_AN_IMAGE {
            self.examples.resize(self.decisions * length, 0);
        } else {
            place = self.dice.u64(..self.decisions as u64) as usize;
        }
        if let Some([kept @ .., kept_set, kept_bit]) = self.examples.get_mut(place * length..(place + 1) * length) {
            kept.copy_from_slice(inputs);
            (*kept_set, *kept_bit) = (set as u8, bit.into());
        }
    }
}

/// The mixer's decisions in all images.
pub(super) struct Examples {
    images: Vec<Recorder>,
    /// The sum of the weights up to and including each image.
    weights_so_far: Vec<u64>,
}

impl Examples {
    pub fn new(images: Vec<Recorder>) -> Self {
        let sums = images.iter().scan(0, |sum, image| {
            *sum += image.weight();
            Some(*sum)
        });
        Self { weights_so_far: sums.collect(), images }
    }

    /// Replaces `batch` with `count` examples, drawn by their images' weights; none if there are none to draw.
    pub fn draw(&self, count: usize, example_bytes: usize, dice: &mut fastrand::Rng, batch: &mut Vec<u8>) {
        batch.clear();
        let Some(&total) = self.weights_so_far.last().filter(|&&total| total > 0) else { return };
        let places = (0..count).map(|_| {
            let ticket = dice.u64(..total);
            let examples = &self.images[self.weights_so_far.partition_point(|&sum| sum <= ticket)].examples;
            let place = dice.u64(..(examples.len() / example_bytes) as u64) as usize;
            &examples[place * example_bytes..][..example_bytes]
        });
        // Choosing first and copying after lets the cache misses overlap.
        places.collect::<Vec<_>>().into_iter().for_each(|example| batch.extend_from_slice(example));
    }
}
