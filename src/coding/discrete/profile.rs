//! The two sizes of the model: lean for speed, rich for size. For candidates, the lean one takes the first of the
//! rich one's inputs.

use std::sync::LazyLock;

use fearless_simd::Simd;

use super::Kind;
use super::counters::COUNTERS;
use super::labels;
use super::literal::Speller;
use super::literal::nibbles::{self, Nibbles};
use super::literal::splits::{self, Splits};
use super::mixing::{self, Judge, LEAN_INPUTS};
use crate::coding::model::{Input, Mixer, Mixing, Network, Priors, Shape};

pub(in crate::coding) trait Profile {
    const IS_RICH: bool;
    /// Of the priors for candidates, for literals and for lean labels.
    const SHAPES: [Shape; 3];
    type Candidates<S: Simd>: Judge<S>;
    type Speller<S: Simd>: Speller<S>;

    fn priors() -> [&'static Priors; 3];

    /// The kind of a tile whose pixels are asked about candidates. The lean model does that only for colours, and
    /// saying so takes all code for labels out of its inner loop.
    #[inline(always)]
    fn candidates_kind(kind: Kind) -> Kind {
        if Self::IS_RICH { kind } else { Kind::Colours }
    }
}

const fn shape(counters: usize, inputs: &'static [Input], count: usize, lanes: usize, sets: usize) -> Shape {
    Shape { counters, mixing: Mixing::Network(Network { inputs: inputs.split_at(count).0, lanes, sets }) }
}

const LABELS: Shape = shape(0, &labels::INPUTS, labels::INPUTS.len(), 16, labels::SETS);
static LABEL_PRIORS: LazyLock<Priors> =
    LazyLock::new(|| Priors::new(&LABELS, include_bytes!("../priors/discrete-labels-lean.bin")));

pub(in crate::coding) struct Lean;

impl Profile for Lean {
    const IS_RICH: bool = false;
    const SHAPES: [Shape; 3] =
        [shape(COUNTERS, &mixing::INPUTS, LEAN_INPUTS, 16, mixing::SETS), nibbles::SHAPE, LABELS];
    type Candidates<S: Simd> = Mixer<S, LEAN_INPUTS, 1>;
    type Speller<S: Simd> = Nibbles<S>;

    fn priors() -> [&'static Priors; 3] {
        static PRIORS: LazyLock<[Priors; 2]> = LazyLock::new(|| {
            [
                Priors::new(&Lean::SHAPES[0], include_bytes!("../priors/discrete-lean.bin")),
                Priors::new(&Lean::SHAPES[1], include_bytes!("../priors/discrete-literal-lean.bin")),
            ]
        });
        [&PRIORS[0], &PRIORS[1], &LABEL_PRIORS]
    }
}

pub(in crate::coding) struct Rich;

impl Profile for Rich {
    const IS_RICH: bool = true;
    const SHAPES: [Shape; 3] = [shape(COUNTERS, &mixing::INPUTS, 22, 48, mixing::SETS), splits::SHAPE, LABELS];
    type Candidates<S: Simd> = Mixer<S, 22, 3>;
    type Speller<S: Simd> = Splits<S>;

    fn priors() -> [&'static Priors; 3] {
        static PRIORS: LazyLock<[Priors; 2]> = LazyLock::new(|| {
            [
                Priors::new(&Rich::SHAPES[0], include_bytes!("../priors/discrete-rich.bin")),
                Priors::new(&Rich::SHAPES[1], include_bytes!("../priors/discrete-literal-rich.bin")),
            ]
        });
        [&PRIORS[0], &PRIORS[1], &LABEL_PRIORS]
    }
}
