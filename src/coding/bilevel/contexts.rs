//! The two sets of contexts for a pixel that is in doubt: lean for speed, rich for size.

use std::sync::LazyLock;

use fearless_simd::Simd;

use super::COUNTERS;
use super::above::Window;
use crate::coding::model::Input::{Bits, Level};
use crate::coding::model::{Coder, HashedCounters, Learning, Mixer, Priors, Shape};

/// The pixels that must have one colour for a pixel to be quiet: `behind` to its left, and in the nearest `rows` above,
/// from `behind` to the left to `ahead` to the right.
pub(in crate::coding) struct Quiet {
    pub behind: u32,
    pub ahead: u32,
    pub rows: u32,
}

pub(in crate::coding) trait Contexts {
    const SHAPE: Shape;
    /// The tree stops at blocks of this size.
    const BLOCK_LOG2: u32;
    const QUIET: Quiet;
    /// Whether a quiet run's context includes two more rows above it.
    const LOOKS_FURTHER_UP: bool;
    /// A pixel skips the mixer when its nearest neighbours give the rarer colour less than this chance.
    const SURE: u32;

    type Mixing<S: Simd>;

    fn priors() -> &'static Priors;

    fn mixing<S: Simd>(simd: S, priors: &Priors, mixed_area: u32) -> Self::Mixing<S>;

    /// Codes a pixel. `left` has the pixels before it, the nearest in the lowest bit.
    fn code<S: Simd>(
        mixing: &mut Self::Mixing<S>,
        coder: &mut impl Coder,
        left: u64,
        above: Window<'_>,
        nearest_level: u8,
        bit: bool,
    ) -> bool;
}

/// The pixels west, north and north-east choose the mixer's weights.
#[inline(always)]
fn weight_set(left: u64, above: Window<'_>) -> usize {
    usize::from(left as u8 & 1 | (above.column(0) & 1) << 1 | (above.column(1) & 1) << 2)
}

pub(in crate::coding) struct Lean;

impl Contexts for Lean {
    const SHAPE: Shape = Shape {
        counters: COUNTERS,
        inputs: &[Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Level],
        lanes: 16,
        sets: 8,
    };
    const BLOCK_LOG2: u32 = 7;
    const QUIET: Quiet = Quiet { behind: 1, ahead: 2, rows: 2 };
    const LOOKS_FURTHER_UP: bool = false;
    const SURE: u32 = 1500;

    type Mixing<S: Simd> = Mixer<S, 9, 1>;

    fn priors() -> &'static Priors {
        static PRIORS: LazyLock<Priors> =
            LazyLock::new(|| Priors::new(&Lean::SHAPE, include_bytes!("../priors/bilevel-lean.bin")));
        &PRIORS
    }

    fn mixing<S: Simd>(simd: S, priors: &Priors, _: u32) -> Self::Mixing<S> {
        Mixer::new(simd, priors)
    }

    #[inline(always)]
    fn code<S: Simd>(
        mixer: &mut Self::Mixing<S>,
        coder: &mut impl Coder,
        left: u64,
        above: Window<'_>,
        nearest_level: u8,
        bit: bool,
    ) -> bool {
        const LEARNING: Learning = Learning { least_error: 0, weight_rate: 80, row_rate: 12 };
        let column = |offset| above.column(offset);
        let inputs =
            [left as u8, column(-3), column(-2), column(-1), column(0), column(1), column(2), column(3), nearest_level];
        mixer.code(coder, LEARNING, &inputs, weight_set(left, above), bit)
    }
}

pub(in crate::coding) struct Rich;

impl Contexts for Rich {
    const SHAPE: Shape = Shape {
        counters: COUNTERS,
        inputs: &[
            Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits,
            Level, Level, Level, Level,
        ],
        lanes: 48,
        sets: 8,
    };
    const BLOCK_LOG2: u32 = 8;
    const QUIET: Quiet = Quiet { behind: 3, ahead: 6, rows: 3 };
    const LOOKS_FURTHER_UP: bool = true;
    const SURE: u32 = 16;

    type Mixing<S: Simd> = (Mixer<S, 21, 3>, HashedCounters);

    fn priors() -> &'static Priors {
        static PRIORS: LazyLock<Priors> =
            LazyLock::new(|| Priors::new(&Rich::SHAPE, include_bytes!("../priors/bilevel-rich.bin")));
        &PRIORS
    }

    fn mixing<S: Simd>(simd: S, priors: &Priors, mixed_area: u32) -> Self::Mixing<S> {
        (Mixer::new(simd, priors), HashedCounters::new((mixed_area / 4).ilog2()))
    }

    #[inline(always)]
    fn code<S: Simd>(
        (mixer, hashed): &mut Self::Mixing<S>,
        coder: &mut impl Coder,
        left: u64,
        above: Window<'_>,
        nearest_level: u8,
        bit: bool,
    ) -> bool {
        const LEARNING: Learning = Learning { least_error: 2048, weight_rate: 80, row_rate: 22 };
        // About 22, 40 and 100 pixels. The largest finds a letter that the tile has shown before.
        let contexts = [
            above.columns(-3, [2, 3, 3, 3, 3, 3, 2, 0]) | left << 60,
            above.columns(-4, [3, 4, 5, 5, 5, 5, 4, 3]) | (left & 7) << 5 | (left & 0x38) << 58 | 1 << 60,
            above.columns(-7, [4, 5, 6, 7, 8, 8, 8, 8]).wrapping_mul(0x2545_f491_4f6c_dd1d)
                ^ above.columns(1, [8, 8, 8, 7, 6, 5, 4, 0])
                ^ left << 56,
        ];
        let found = contexts.map(|context| hashed.find(context));
        let column = |offset| above.column(offset);
        let inputs = [
            left as u8,
            (left >> 8) as u8,
            above.row(-13, 1),
            above.row(6, 1),
            above.row(-13, 2),
            above.row(6, 2),
            column(-5),
            column(-4),
            column(-3),
            column(-2),
            column(-1),
            column(0),
            column(1),
            column(2),
            column(3),
            column(4),
            column(5),
            nearest_level,
            found[0].1,
            found[1].1,
            found[2].1,
        ];
        let bit = mixer.code(coder, LEARNING, &inputs, weight_set(left, above), bit);
        found.into_iter().for_each(|(slot, _)| hashed.update(slot, bit));
        bit
    }
}
