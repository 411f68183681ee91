//! The two sets of contexts for a pixel that is in doubt: lean for speed, rich for size.

use std::sync::LazyLock;

use fearless_simd::Simd;

use super::above::Window;
use super::counters::SHARED_COUNTERS;
use crate::coding::model::Input::{Bits, Estimate};
use crate::coding::model::{Coder, Counters, HashedCounters, Learning, Mixer, Mixing, Network, Priors, Shape, Sum};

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

    type State<S: Simd>;

    fn priors() -> &'static Priors;

    fn start<S: Simd>(simd: S, priors: &Priors, mixed_area: u32) -> Self::State<S>;

    /// Codes a pixel. `left` has the pixels before it, the nearest in the lowest bit.
    fn code<S: Simd>(
        state: &mut Self::State<S>,
        coder: &mut impl Coder,
        counters: &mut Counters,
        left: u64,
        above: Window<'_>,
        bit: bool,
    ) -> bool;
}

pub(in crate::coding) struct Lean;

impl Contexts for Lean {
    const SHAPE: Shape = Shape { counters: SHARED_COUNTERS, mixing: Mixing::Sum(4) };
    const BLOCK_LOG2: u32 = 7;
    const QUIET: Quiet = Quiet { behind: 1, ahead: 2, rows: 1 };
    const LOOKS_FURTHER_UP: bool = false;

    type State<S: Simd> = Sum<4>;

    fn priors() -> &'static Priors {
        static PRIORS: LazyLock<Priors> =
            LazyLock::new(|| Priors::new(&Lean::SHAPE, include_bytes!("../priors/bilevel-lean.bin")));
        &PRIORS
    }

    fn start<S: Simd>(_: S, priors: &Priors, _: u32) -> Self::State<S> {
        Sum::new(priors)
    }

    #[inline(always)]
    fn code<S: Simd>(
        sum: &mut Self::State<S>,
        coder: &mut impl Coder,
        _: &mut Counters,
        left: u64,
        above: Window<'_>,
        bit: bool,
    ) -> bool {
        // The four context templates, where ? is the pixel being coded. The small one learns quickly, the wide and the
        // tall one follow flat and upright strokes, and the large one knows the shapes of letters.
        //
        //     small      wide            tall    large
        //                                 #
        //                                ###
        //                                ###
        //                                ###       #####
        //                                ###      #######
        //      ###           #######     ###      #######
        //     #####          ########    ###      #######
        //     ##?        #######?        #?      ####?
        //
        // Each is given as how many rows of each column it has, from three to the left on, and how many pixels to the left.
        let template = |rows, behind: u32| (above.columns(-3, rows), left as u8 & u8::MAX >> (8 - behind));
        let contexts = [
            template([0, 1, 2, 2, 2, 1, 0, 0], 2),
            template([2, 2, 2, 2, 2, 2, 2, 1], 7),
            template([0, 0, 6, 7, 6, 0, 0, 0], 1),
            template([3, 4, 4, 4, 4, 4, 3, 0], 4),
        ];
        sum.code(coder, contexts, bit)
    }
}

pub(in crate::coding) struct Rich;

impl Contexts for Rich {
    const SHAPE: Shape = Shape {
        counters: SHARED_COUNTERS + (1 << 12),
        mixing: Mixing::Network(Network {
            inputs: &[
                Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits,
                Estimate, Estimate, Estimate, Estimate,
            ],
            lanes: 32,
            sets: 8,
        }),
    };
    const BLOCK_LOG2: u32 = 8;
    const QUIET: Quiet = Quiet { behind: 2, ahead: 5, rows: 3 };
    const LOOKS_FURTHER_UP: bool = true;

    type State<S: Simd> = (Mixer<S, 21, 2>, HashedCounters);

    fn priors() -> &'static Priors {
        static PRIORS: LazyLock<Priors> =
            LazyLock::new(|| Priors::new(&Rich::SHAPE, include_bytes!("../priors/bilevel-rich.bin")));
        &PRIORS
    }

    fn start<S: Simd>(simd: S, priors: &Priors, mixed_area: u32) -> Self::State<S> {
        (Mixer::new(simd, priors), HashedCounters::new(mixed_area / 4))
    }

    #[inline(always)]
    fn code<S: Simd>(
        (mixer, hashed): &mut Self::State<S>,
        coder: &mut impl Coder,
        counters: &mut Counters,
        left: u64,
        above: Window<'_>,
        bit: bool,
    ) -> bool {
        const LEARNING: Learning = Learning { least_error: 4096, weight_rate: 80, row_rate: 22 };
        // The one context that is small enough for trained counters:
        //
        //     #####
        //     #####
        //     ##?
        //
        // The product lines up the five columns' two pixels each in its top ten bits.
        let nearest = above.columns(-2, [2, 2, 2, 2, 2, 0, 0, 0]).wrapping_mul(0x0041_0410_4000_0000) >> 54;
        let index = SHARED_COUNTERS + (nearest << 2 | left & 3) as usize;
        // About 22, 40 and 100 pixels. The largest finds a letter that the tile has shown before.
        let contexts = [
            above.columns(-3, [2, 3, 3, 3, 3, 3, 2, 0]) | left << 60,
            above.columns(-4, [3, 4, 5, 5, 5, 5, 4, 3]) | (left & 7) << 5 | (left & 0x38) << 58 | 1 << 60,
            above.columns(-7, [4, 5, 6, 7, 8, 8, 8, 8]).wrapping_mul(0x2545_f491_4f6c_dd1d)
                ^ above.columns(1, [8, 8, 8, 7, 6, 5, 4, 0])
                ^ left << 56,
        ];
        let (slots, estimates) = hashed.find(contexts);
        let column = |offset| above.column(offset);
        let inputs = [
            // Sixteen pixels to the left, and the far ends of the two rows above, show long flat strokes.
            left as u8,
            (left >> 8) as u8,
            above.row(-13, 1),
            above.row(6, 1),
            above.row(-13, 2),
            above.row(6, 2),
            // A block of 11 by 8 pixels above shows the slope and the bend of an edge.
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
            // What has followed the same pixels before, in this tile.
            counters.estimate(index),
            estimates[0],
            estimates[1],
            estimates[2],
        ];
        // West, north and north-east choose the output weights.
        let set = left as u8 & 1 | (column(0) & 1) << 1 | (column(1) & 1) << 2;
        let bit = mixer.code(coder, LEARNING, &inputs, set.into(), bit);
        counters.update(coder, index, bit);
        hashed.update(slots, bit);
        bit
    }
}
