//! The model of a glyph's pixels, given the mean of a class.
//!
//! A pixel is quiet if the mean is sure of it and its four coded neighbours agree. Most glyphs say once that no quiet
//! pixel differs, so the time goes to the outline.

use fearless_simd::Simd;

use super::class::{Reference, TOP_LEVEL};
use super::shape::{MOST_WIDTH, Nearby, Row, Shape, narrowed, widened};
use crate::coding::model::Input::{Bits, Estimate};
use crate::coding::model::{self, Coder, HashedCounters, Learning, Mixer, Mixing, Network, Priors, estimate};

const BORDER: usize = Reference::BORDER;

pub(super) const SHAPE: model::Shape = model::Shape {
    counters: 0,
    mixing: Mixing::Network(Network {
        inputs: &[
            Bits, Bits, Bits, Bits, Bits, Bits, Bits, Bits, Estimate, Estimate, Estimate, Estimate, Estimate, Estimate,
            Estimate, Estimate, Estimate,
        ],
        lanes: 32,
        sets: 16,
    }),
};

/// How closely a glyph follows the mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fidelity {
    /// No quiet pixel differs from it.
    Tame,
    /// The glyph is its ink.
    Exact,
    Wild,
}

impl Fidelity {
    pub const ALL: [Self; 3] = [Self::Tame, Self::Exact, Self::Wild];

    #[inline(always)]
    pub fn of(shape: &Shape, reference: &Reference) -> Self {
        if shape.rows == reference.ink[BORDER..][..shape.rows.len()] {
            return Self::Exact;
        }
        let mut above = 0;
        for (y, &row) in shape.rows.iter().enumerate() {
            let [clear, set] = quiet_after(reference, y, above);
            if clear & !(row >> 1) & row | set & row >> 1 & !row != 0 {
                return Self::Wild;
            }
            above = row;
        }
        Self::Tame
    }
}

/// The pixels of row `y` that are quiet if the one to their left is clear, and those that are if it is set.
#[inline(always)]
fn quiet_after(reference: &Reference, y: usize, above: Row) -> [Row; 2] {
    [reference.sure[0][y + BORDER] & !widened(above), reference.sure[1][y + BORDER] & narrowed(above)]
}

pub(super) struct Guided<S: Simd> {
    mixer: Mixer<S, 17, 2>,
    /// For the quiet pixels of wild glyphs.
    counters: HashedCounters,
}

/// Running means of how far a glyph's pixels have been from the levels, in 32nds of a level. They tell by what part of a
/// pixel it lies off the mean, and how bold it is.
struct Errors {
    /// For each way that the outline may face.
    facing: [i32; 9],
    columns: [i32; Row::BITS as usize],
    along_row: i32,
}

impl<S: Simd> Guided<S> {
    pub fn new(simd: S, priors: &Priors) -> Self {
        Self { mixer: Mixer::new(simd, priors), counters: HashedCounters::new(256) }
    }

    /// `members` is the class's count, or 0 if the glyph is not one of them. A decoder passes a blank frame.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        shape: &mut Shape,
        reference: &Reference,
        members: u8,
        fidelity: Fidelity,
    ) {
        const LEARNING: Learning = Learning { least_error: 2048, weight_rate: 50, row_rate: 10 };
        if fidelity == Fidelity::Exact {
            return shape.rows.iter_mut().zip(&reference.ink[BORDER..]).for_each(|(row, ink)| *row = *ink);
        }
        let age = [1, 2, 3, 4, 6, 10, 25].iter().filter(|&&least| members >= least).count() as u32;
        let (mut above, mut errors) = ([0; 3], Errors { facing: [0; _], columns: [0; _], along_row: 0 });
        for (y, row) in shape.rows.iter_mut().enumerate() {
            let quiet = quiet_after(reference, y, above[0]);
            let [north, here, south] = std::array::from_fn(|i| &reference.levels[y + BORDER - 1 + i]);
            let ink = &reference.ink[y + BORDER - 1..][..4];
            let mut nearby = Nearby::new([above[0], above[1], above[2], ink[0], ink[1], ink[2], ink[3]]);
            // The pixels to the left, the nearest in the lowest bit.
            let (mut x, mut left) = (0, 0 as Row);
            errors.along_row = 0;
            while x < shape.width {
                let (colour, truth) = (left & 1 == 1, *row << x >> (Row::BITS - 1) == 1);
                let run = (quiet[usize::from(colour)] << x).leading_ones();
                if run > 0 {
                    let (length, bit) = match fidelity {
                        Fidelity::Wild => (1, self.counters.code(coder, (2 * age + u32::from(colour)).into(), truth)),
                        Fidelity::Tame | Fidelity::Exact => (run, colour),
                    };
                    (left, x) = (left << length | if bit { !(Row::MAX << length) } else { 0 }, x + length);
                    continue;
                }
                let column = x.min(MOST_WIDTH - 1) as usize;
                let [w, level, e] = [0, 1, 2].map(|i| i32::from(here[column + BORDER - 1 + i]));
                let [n, s] = [north, south].map(|levels| i32::from(levels[column + BORDER]));
                let slope = |slope: i32| usize::from(slope > -6) + usize::from(slope >= 6);
                let face = 3 * slope(e - w) + slope(s - n);
                let mean = |level: i32| estimate(age, level as u32);
                let error = |error: i32| estimate(face.min(8 - face) as u32, (16 + (error >> 5)).clamp(0, 31) as u32);
                nearby.advance(x);
                let around = |row: usize| nearby.around(row, x);
                let inputs = [
                    left as u8,
                    around(0),
                    around(1),
                    around(2),
                    around(3),
                    around(4),
                    around(5),
                    around(6),
                    mean(level),
                    mean(w),
                    mean(e),
                    mean(n),
                    mean(s),
                    error(errors.facing[face]),
                    error(errors.facing[8 - face]),
                    error(errors.columns[column]),
                    error(errors.along_row),
                ];
                // West, north and the level choose the output weights.
                let set = usize::from(colour) | usize::from(inputs[1] >> 3 & 2) | (level as usize >> 3) << 2;
                let bit = self.mixer.code(coder, LEARNING, &inputs, set, truth);
                let error = 32 * (i32::from(bit) * i32::from(TOP_LEVEL) - level);
                errors.facing[face] += (error - errors.facing[face]) >> 4;
                errors.columns[column] += (error - errors.columns[column]) >> 2;
                errors.along_row += (error - errors.along_row) >> 3;
                (left, x) = (left << 1 | Row::from(bit), x + 1);
            }
            *row = left << (Row::BITS - shape.width);
            above = [*row, above[0], above[1]];
        }
    }
}
