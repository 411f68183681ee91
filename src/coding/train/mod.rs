//! Fits the models' priors to example images. The same images in the same order give the same bytes.

mod continuous;
mod edges;
mod glyphs;
mod linear;
mod network;
mod prefix;
mod record;
mod scores;
mod sum;
mod views;
mod voxels;

use rayon::prelude::*;
use record::{Examples, Recorder};

use super::bilevel::{self, Contexts};
use super::discrete;
use super::model::{Mixing, Priors, Shape};
use crate::raster::Raster;
use crate::raster::tile::Tile;

const ACTIVITY_DECAY: f32 = 0.0002;
/// Batches of examples; more gains most models nothing on a few dozen images.
const STEPS: usize = 12_000;

/// A file of priors, and how to make it.
#[derive(Debug)]
pub struct Trainer<Example = Raster> {
    /// The stem of the file in `src/coding/priors`.
    pub name: &'static str,
    /// The bytes of the file, or `None` if no tile of any image has this coding.
    pub train: fn(&[Example]) -> Option<Vec<u8>>,
}

/// Every file of priors for single images.
pub const TRAINERS: [Trainer; 15] = [
    Trainer { name: "bilevel-lean", train: |images| bilevel_model::<bilevel::Lean>().train(images) },
    Trainer { name: "bilevel-rich", train: |images| bilevel_model::<bilevel::Rich>().train(images) },
    Trainer { name: "discrete-lean", train: |images| discrete_model::<discrete::Lean, 0>().train(images) },
    Trainer { name: "discrete-literal-lean", train: |images| discrete_model::<discrete::Lean, 1>().train(images) },
    Trainer { name: "discrete-labels-lean", train: |images| discrete_model::<discrete::Lean, 2>().train(images) },
    Trainer { name: "discrete-rich", train: |images| discrete_model::<discrete::Rich, 0>().sharper().train(images) },
    Trainer { name: "discrete-literal-rich", train: |images| discrete_model::<discrete::Rich, 1>().train(images) },
    Trainer { name: "continuous-lean", train: |images| continuous::model::<super::continuous::Lean>().train(images) },
    Trainer { name: "continuous-rich", train: |images| continuous::model::<super::continuous::Rich>().train(images) },
    Trainer { name: "edges", train: edges::fit_tile_scores },
    Trainer { name: "edges-prefix", train: edges::fit_tile_codes },
    Trainer { name: "linear", train: linear::fit },
    Trainer { name: "glyph-numbers", train: glyphs::fit::<0> },
    Trainer { name: "glyph-guided", train: glyphs::fit::<1> },
    Trainer { name: "glyph-alone", train: glyphs::fit::<2> },
];

/// Every file of priors for piles. Each example is the pages of one stack.
pub const STACK_TRAINERS: &[Trainer<Vec<Raster>>] = &[
    Trainer { name: "linked", train: edges::fit_pile_scores },
    Trainer { name: "linked-prefix", train: edges::fit_pile_codes },
    Trainer { name: "voxels", train: voxels::fit },
];

/// A model of pixels, whose priors are counters and a mixer.
struct Model {
    shape: Shape,
    /// How hard the hidden layer is kept small. That steadies learning within a tile, but blunts sure answers.
    activity_decay: f32,
    steps: usize,
    /// Codes a tile, if it is one of this model's.
    code: fn(&mut Recorder, &Priors, &Tile),
}

/// One of the model's mixers. What it sees does not depend on the others' priors.
const fn discrete_model<M: discrete::Profile, const MIXER: usize>() -> Model {
    let code = |recorder: &mut Recorder, trained: &Priors, tile: &Tile| {
        if let Tile::Many(pixels) = tile {
            let mut priors = M::priors();
            priors[MIXER] = trained;
            discrete::code::<M, _>(recorder, priors, discrete::Kind::of(pixels), &mut discrete::Canvas::of(pixels));
        }
    };
    Model { shape: M::SHAPES[MIXER], activity_decay: ACTIVITY_DECAY, steps: STEPS, code }
}

const fn bilevel_model<M: Contexts>() -> Model {
    let code = |recorder: &mut Recorder, priors: &Priors, tile: &Tile| {
        if let Tile::TwoValued(tile) = tile {
            bilevel::code::<M, _>(recorder, priors, &tile.ink);
        }
    };
    Model { shape: M::SHAPE, activity_decay: 0.0, steps: STEPS, code }
}

impl Model {
    /// For a model whose answers are mostly all but sure.
    const fn sharper(self) -> Self {
        Self { activity_decay: ACTIVITY_DECAY / 4.0, steps: 30_000, ..self }
    }

    /// The bytes of a priors file, or `None` if no tile of any image is this model's.
    fn train(&self, images: &[Raster]) -> Option<Vec<u8>> {
        let steps = self.steps;
        if let Mixing::Scores(count) = self.shape.mixing {
            return scores::fit(self, count, images, steps);
        }
        // The counters come first, since they decide what the mixer sees.
        let mut numbers = counter_logits(&self.record(images, &[]), self.shape.counters);
        numbers.resize(self.shape.length(), 0);
        let recorders = self.record(images, &to_bytes(&numbers));
        if recorders.iter().all(|recorder| recorder.decisions() == 0) {
            return None;
        }
        numbers.truncate(self.shape.counters);
        let examples = Examples::new(recorders);
        numbers.extend(match self.shape.mixing {
            Mixing::Network(shape) => network::fit(&shape, &examples, steps, self.activity_decay),
            Mixing::Scores(_) => Vec::new(),
            Mixing::Sum(tables) => sum::fit(tables, &examples, steps),
        });
        Some(to_bytes(&numbers))
    }

    fn record(&self, images: &[Raster], priors: &[u8]) -> Vec<Recorder> {
        /// An image is also seen mirrored and turned until it has given this many decisions.
        const ENOUGH_DECISIONS: usize = 500_000;
        let priors = Priors::new(&self.shape, priors);
        let record = |image| {
            let mut recorder = Recorder::new(&self.shape);
            for view in 0..views::COUNT {
                if recorder.decisions() < ENOUGH_DECISIONS {
                    views::tiles(image, view).for_each(|tile| (self.code)(&mut recorder, &priors, &tile));
                }
            }
            recorder
        };
        images.par_iter().map(record).collect()
    }
}

/// Each counter's share of true over all images, as a logit in 64ths. An image's say grows as the root of its count.
fn counter_logits(recorders: &[Recorder], counters: usize) -> Vec<i16> {
    let logit = |index: usize| {
        let mut sums = [0.05f64; 2];
        for tally in recorders.iter().map(|recorder| recorder.tallies[index].map(|count| count as f64)) {
            let scale = (tally[0] + tally[1] + 16.0).sqrt();
            sums = [0, 1].map(|bit| sums[bit] + tally[bit] / scale);
        }
        // Six square roots take the 64th root, and a series the logarithm of that: the platform's `ln` may differ.
        let root = (0..6).fold(sums[1] / sums[0], |odds, _| odds.sqrt());
        let z = (root - 1.0) / (root + 1.0);
        (64.0 * 64.0 * 2.0 * z * (1.0 + z * z / 3.0)).round() as i16
    };
    (0..counters).map(logit).collect()
}

fn to_bytes(numbers: &[i16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}
