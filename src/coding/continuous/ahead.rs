//! All that the rows above and the band before say of the next sixteen samples, worked out in vectors before any of
//! them is coded. That leaves only what depends on the samples to the west for the loop that must take them in turn.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16};

use super::rows::{COLUMNS, MARGIN, Rows};

pub(super) type Columns = [i32; COLUMNS];

/// What a band remembers of its last rows.
pub(super) struct Planes<'a> {
    pub integers: &'a Rows,
    pub holes: &'a Rows,
    pub errors: &'a Rows,
    pub wide_errors: &'a [i32],
    pub expected_errors: &'a [i32],
    pub has_holes: bool,
}

pub(super) struct Ahead {
    /// North, north-west and north-east.
    pub integers: [Columns; 3],
    pub errors: [Columns; 3],
    /// The errors above, as they count towards the expected error.
    pub expected_errors: Columns,
    pub wide_errors: Columns,
    /// How much north differs from its two neighbours.
    pub activity: Columns,
    /// Bits 1, 2 and 4: north equals north-west, north-east, and the integer above it. Bits 5 and 6: in the band before,
    /// this pixel repeats west, and north.
    pub equalities: Columns,
    /// In the band before: the errors around this pixel, the one at it, and what was expected there.
    pub earlier_errors: [Columns; 3],
    /// The pattern of holes nearby, without the two to the west.
    pub holes: Columns,
}

impl Ahead {
    #[inline(always)]
    pub fn of<S: Simd>(simd: S, band: Planes<'_>, before: Option<Planes<'_>>, x: usize) -> Self {
        let (here, zero) = (Place { simd, x }, i32x16::splat(simd, 0));
        let (north, north_west, north_east) =
            (here.at(band.integers, 1, 0), here.at(band.integers, 1, -1), here.at(band.integers, 1, 1));
        let errors = [here.at(band.errors, 1, 0), here.at(band.errors, 1, -1), here.at(band.errors, 1, 1)];
        let wide_errors = here.load(band.wide_errors);
        let nearest = errors[0].abs() * 2 + errors[1].abs() + errors[2].abs();
        let mut equalities = here.bit(north.simd_eq(north_west), 1)
            | here.bit(north.simd_eq(north_east), 2)
            | here.bit(north.simd_eq(here.at(band.integers, 2, 0)), 4);
        let mut earlier_errors = [[0; COLUMNS]; 3];
        if let Some(Planes { integers, errors, expected_errors, .. }) = before {
            let (integer, error) = (here.at(integers, 0, 0), here.at(errors, 0, 0));
            equalities |= here.bit(integer.simd_eq(here.at(integers, 0, -1)), 5)
                | here.bit(integer.simd_eq(here.at(integers, 1, 0)), 6);
            let around = (error.abs() * 3 + here.at(errors, 0, 1).abs()) >> 2;
            earlier_errors = [around.to_array(), error.to_array(), here.load(expected_errors).to_array()];
        }
        let mut holes = zero;
        if band.has_holes {
            holes = here.bit(here.at(band.holes, 2, 0).simd_gt(zero), 0);
            for right in -2..=2 {
                holes |= here.bit(here.at(band.holes, 1, right).simd_gt(zero), (3 - right) as u32);
            }
            if let Some(before) = before {
                holes |= here.bit(here.at(before.holes, 0, 0).simd_gt(zero), 8);
            }
        }
        Self {
            integers: [north.to_array(), north_west.to_array(), north_east.to_array()],
            errors: [errors[0].to_array(), errors[1].to_array(), errors[2].to_array()],
            expected_errors: (nearest + here.at(band.errors, 2, 0).abs() + wide_errors).to_array(),
            wide_errors: wide_errors.to_array(),
            activity: ((north - north_west).abs() + (north - north_east).abs()).to_array(),
            equalities: equalities.to_array(),
            earlier_errors,
            holes: holes.to_array(),
        }
    }
}

/// The first of sixteen columns.
#[derive(Clone, Copy)]
struct Place<S> {
    simd: S,
    x: usize,
}

impl<S: Simd> Place<S> {
    #[inline(always)]
    fn load(self, row: &[i32]) -> i32x16<S> {
        i32x16::from_slice(self.simd, &row[self.x..self.x + COLUMNS])
    }

    #[inline(always)]
    fn at(self, rows: &Rows, up: usize, right: isize) -> i32x16<S> {
        self.load(&rows.0[up][MARGIN.wrapping_add_signed(right)..])
    }

    #[inline(always)]
    fn bit(self, holds: mask32x16<S>, place: u32) -> i32x16<S> {
        holds.select(i32x16::splat(self.simd, 1 << place), i32x16::splat(self.simd, 0))
    }
}
