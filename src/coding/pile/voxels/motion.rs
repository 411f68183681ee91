//! Where each part of a page lay in the page before. It is found from the rows already coded, so it costs no bits.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::plane::Plane;

/// The columns that share a shift.
const PANEL: usize = 8;
/// With the rows that are compared, this stays within a plane's margin.
const MOST_SHIFT: isize = 24;
const COMPARED_ROWS: [isize; 8] = [0, -1, -2, -3, -5, -7, -10, -14];
const STEPS: [(isize, isize); 8] = [(-1, 0), (1, 0), (0, -1), (0, 1), (-3, 0), (3, 0), (0, -3), (0, 3)];

#[derive(Clone, Copy, Default)]
pub(super) struct Shift {
    pub right: isize,
    pub down: isize,
    /// How many of the 128 pixels that were compared differ.
    pub misses: u32,
}

/// A shift for each panel.
pub(super) struct Motion(Vec<Shift>);

impl Motion {
    pub fn none(width: u32) -> Self {
        Self(vec![Shift::default(); (width as usize).div_ceil(PANEL)])
    }

    #[inline(always)]
    pub fn at(&self, x: usize) -> Shift {
        self.0[x / PANEL]
    }

    /// At the first edge in each panel of row `y`, keeps the shift, drops it or moves it a step, whichever fits best.
    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, simd: S, own: &Plane, before: &Plane, y: usize) {
        let (row, mut last_panel) = (own.runs.row(y as u32), None);
        let (zero, one) = (i16x16::splat(simd, 0), i16x16::splat(simd, 1));
        for run in &row[..row.len() - 1] {
            let (place, panel) = (own.place(run.end.into(), y), usize::from(run.end) / PANEL);
            if last_panel.replace(panel) == Some(panel) {
                continue;
            }
            let (old, mut best) = (self.0[panel], Shift { misses: u32::MAX, ..Shift::default() });
            for trial in 0..2 + STEPS.len() {
                let (right, down) = match trial {
                    0 => (old.right, old.down),
                    1 => (0, 0),
                    _ => (old.right + STEPS[trial - 2].0, old.down + STEPS[trial - 2].1),
                };
                if right.abs().max(down.abs()) > MOST_SHIFT || best.misses == 0 {
                    continue;
                }
                let (there, mut misses) = (own.moved(place, right, down), zero);
                for row in COMPARED_ROWS {
                    misses += own.sixteen(simd, place, row).simd_eq(before.sixteen(simd, there, row)).select(zero, one);
                }
                let misses = simd.reduce_sum_i16x16(misses) as u32;
                if misses < best.misses {
                    best = Shift { right, down, misses };
                }
            }
            let around = panel.saturating_sub(1)..self.0.len().min(panel + 2);
            self.0[around].fill(best);
        }
    }
}
