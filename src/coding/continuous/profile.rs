//! The two sizes of the model: lean for speed, rich for size.

use std::sync::LazyLock;

use fearless_simd::Simd;

use super::counters::COUNTERS;
use super::filter::Design;
use super::residual::{Context, SETS, code_sample};
use crate::coding::model::Input::{self, Bits, Estimate};
use crate::coding::model::{Coder, Counters, Mixer, Mixing, Network, Priors, Shape};

pub(super) const MOST_FILTERS: usize = 3;

pub(in crate::coding) trait Profile {
    const SHAPE: Shape;
    const FILTERS: &'static [Design];
    /// As many, for a tile of several pages.
    const PAGED_FILTERS: &'static [Design];
    /// A bucket of residuals is the largest power of two within this many sixteenths of the expected error.
    const BUCKET_SHARE: u32;

    type Mixer<S: Simd>;

    fn priors() -> &'static Priors;

    fn mixer<S: Simd>(simd: S, priors: &Priors) -> Self::Mixer<S>;

    /// Codes a sample, and gives its integer as a decoder has it.
    fn code<S: Simd>(
        mixer: &mut Self::Mixer<S>,
        coder: &mut impl Coder,
        counters: &mut Counters,
        context: &Context,
        integer: i32,
    ) -> i32;
}

/// The first input is of facts, and the rest are quantities.
const fn inputs<const N: usize>() -> [Input; N] {
    let mut inputs = [Estimate; N];
    inputs[0] = Bits;
    inputs
}

/// A design with other taps, some of them in the pages before.
const fn paged(design: Design, own_taps: [usize; 3], earlier_taps: usize, page_taps: [usize; 3]) -> Design {
    Design { own_taps, earlier_taps, page_taps, ..design }
}

const fn shape(inputs: &'static [Input], lanes: usize) -> Shape {
    Shape { counters: COUNTERS, mixing: Mixing::Network(Network { inputs, lanes, sets: SETS }) }
}

const LEAN_INPUTS: usize = 7;
const RICH_INPUTS: usize = 18;

#[inline(always)]
fn lean_inputs(context: &Context) -> [u8; LEAN_INPUTS] {
    let [west, north, ..] = context.errors;
    [
        context.facts,
        context.expectation(),
        context.fraction(),
        context.magnitude((west.unsigned_abs() + north.unsigned_abs()) / 2),
        context.magnitude(context.wide_error),
        context.magnitude(context.earlier_error),
        context.place(context.repeated),
    ]
}

pub(in crate::coding) struct Lean;

impl Profile for Lean {
    const SHAPE: Shape = shape(&inputs::<LEAN_INPUTS>(), 16);
    const FILTERS: &'static [Design] = &[Design {
        own_taps: [12, 10, 10],
        earlier_taps: 5,
        page_taps: [0; 3],
        panel_log2: 5,
        period: 16,
        row_step: 4,
        memory_log2: 1,
    }];
    const PAGED_FILTERS: &'static [Design] = &[paged(Self::FILTERS[0], [8, 6, 6], 4, [10, 5, 5])];
    const BUCKET_SHARE: u32 = 36;

    type Mixer<S: Simd> = Mixer<S, LEAN_INPUTS, 1>;

    fn priors() -> &'static Priors {
        static PRIORS: LazyLock<Priors> =
            LazyLock::new(|| Priors::new(&Lean::SHAPE, include_bytes!("../priors/continuous-lean.bin")));
        &PRIORS
    }

    fn mixer<S: Simd>(simd: S, priors: &Priors) -> Self::Mixer<S> {
        Mixer::new(simd, priors)
    }

    #[inline(always)]
    fn code<S: Simd>(
        mixer: &mut Self::Mixer<S>,
        coder: &mut impl Coder,
        counters: &mut Counters,
        context: &Context,
        integer: i32,
    ) -> i32 {
        code_sample(mixer, &lean_inputs(context), coder, counters, context, integer)
    }
}

pub(in crate::coding) struct Rich;

impl Profile for Rich {
    const SHAPE: Shape = shape(&inputs::<RICH_INPUTS>(), 32);
    const FILTERS: &'static [Design] = &[
        Design {
            own_taps: [29, 21, 17],
            earlier_taps: 9,
            page_taps: [0; 3],
            panel_log2: 5,
            period: 4,
            row_step: 1,
            memory_log2: 3,
        },
        Design {
            own_taps: [12, 10, 10],
            earlier_taps: 5,
            page_taps: [0; 3],
            panel_log2: 4,
            period: 2,
            row_step: 1,
            memory_log2: 2,
        },
        Design {
            own_taps: [6, 6, 6],
            earlier_taps: 3,
            page_taps: [0; 3],
            panel_log2: 4,
            period: 1,
            row_step: 1,
            memory_log2: 1,
        },
    ];
    const PAGED_FILTERS: &'static [Design] = &[
        paged(Self::FILTERS[0], [14, 12, 10], 5, [16, 10, 10]),
        paged(Self::FILTERS[1], [10, 6, 6], 4, [10, 5, 5]),
        paged(Self::FILTERS[2], [5, 5, 5], 3, [5, 3, 3]),
    ];
    const BUCKET_SHARE: u32 = 16;

    type Mixer<S: Simd> = Mixer<S, RICH_INPUTS, 2>;

    fn priors() -> &'static Priors {
        static PRIORS: LazyLock<Priors> =
            LazyLock::new(|| Priors::new(&Rich::SHAPE, include_bytes!("../priors/continuous-rich.bin")));
        &PRIORS
    }

    fn mixer<S: Simd>(simd: S, priors: &Priors) -> Self::Mixer<S> {
        Mixer::new(simd, priors)
    }

    #[inline(always)]
    fn code<S: Simd>(
        mixer: &mut Self::Mixer<S>,
        coder: &mut impl Coder,
        counters: &mut Counters,
        context: &Context,
        integer: i32,
    ) -> i32 {
        let [west, north, north_west, north_east] = context.errors;
        let [shared @ .., repeated] = lean_inputs(context);
        let mut inputs = [0; RICH_INPUTS];
        inputs[..shared.len()].copy_from_slice(&shared);
        inputs[shared.len()..].copy_from_slice(&[
            context.magnitude(context.earlier_expected_error),
            context.magnitude(context.activity),
            context.offset(west / 2 + north / 2),
            repeated,
            context.offset(west),
            context.offset(north_east),
            context.offset(north_west / 2 - north / 2),
            context.offset(context.earlier_signed_error),
            context.offset(context.dissent[0].saturating_mul(4)),
            context.offset(context.dissent[2].saturating_mul(2)),
            context.place(context.others[0]),
            context.place(context.others[1]),
        ]);
        code_sample(mixer, &inputs, coder, counters, context, integer)
    }
}
