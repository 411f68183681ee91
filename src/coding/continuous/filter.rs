//! A linear predictor whose weights are fitted, by weighted least squares, to the rows just coded.
//!
//! Each *panel* of columns has weights of its own, refitted every few rows. Taps are differences from the sample
//! to the north in their own band, so the weights do not depend on the brightness.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8};

use super::rows::{COLUMNS, MARGIN, Rows};
use super::solve::{MOST_TAPS, WEIGHT_LOG2, solve, triangle};

/// Columns to the right and rows up, nearest first. The first [`WEST_TAPS`] are in the row being coded.
#[rustfmt::skip]
const OWN_TAPS: [(isize, usize); 29] = [
    (-1, 0), (-2, 0), (-3, 0), (-1, 1), (1, 1), (0, 2), (-2, 1), (2, 1), (-1, 2), (1, 2), (-2, 2), (2, 2), (0, 3),
    (-3, 1), (3, 1), (-1, 3), (1, 3), (-3, 2), (3, 2), (-2, 3), (2, 3), (0, 4), (-3, 3), (3, 3), (-4, 1), (4, 1),
    (-1, 4), (1, 4), (4, 2),
];
const WEST_TAPS: usize = 3;
/// The same in a band that is coded already.
const EARLIER_TAPS: [(isize, usize); 9] = [(0, 0), (-1, 0), (-1, 1), (1, 1), (1, 0), (-2, 0), (0, 2), (2, 0), (1, 2)];
/// Columns to the right, rows down and pages back, in a tile that is several pages, one under another.
#[rustfmt::skip]
const PAGE_TAPS: [(isize, isize, usize); 16] = [
    (0, 0, 1), (-1, 0, 1), (0, -1, 1), (1, 0, 1), (0, 1, 1), (0, 0, 2), (-1, -1, 1), (1, -1, 1), (-1, 1, 1), (1, 1, 1),
    (-1, 0, 2), (0, -1, 2), (1, 0, 2), (0, 1, 2), (-2, 0, 1), (0, -2, 1),
];
/// How many earlier bands have taps.
pub(super) const EARLIER_BANDS: usize = 2;
/// The most rows between fits.
pub(super) const MOST_PERIOD: usize = 16;

/// Scaled taps are at most this, so that a lane can add the 32 products that a panel gives it between fits.
const MOST_SCALED: i32 = 8000;
/// How firmly a weight keeps its old value: about as much as ten samples of a smooth image move it.
const INERTIA: i64 = 10_000;
const GAIN_LOG2: u32 = 18;
/// The vectors of sixteen samples that a panel has between fits.
const MOST_VECTORS: usize = 16;

#[derive(Debug, Clone, Copy)]
pub(in crate::coding) struct Design {
    /// The taps in the band itself, by the number of earlier bands that have taps.
    pub own_taps: [usize; EARLIER_BANDS + 1],
    pub earlier_taps: usize,
    /// The taps in the pages before, by the same number: so many in the band itself, and in the nearest earlier band.
    pub page_taps: [usize; EARLIER_BANDS + 1],
    /// A panel is 16 or 32 columns.
    pub panel_log2: u32,
    /// The rows between fits: a power of two.
    pub period: usize,
    /// One row in this many is learned from.
    pub row_step: usize,
    /// Each fit forgets one part in two to this power.
    pub memory_log2: u32,
}

#[derive(Clone, Copy)]
struct Tap {
    /// How many bands before the predicted one.
    band: usize,
    column: usize,
    up: usize,
    /// A tap in a page before is zero until there is such a page.
    first_row: usize,
}

/// The integers of the predicted band, then of those before it.
pub(super) type Sources<'a> = [&'a Rows; EARLIER_BANDS + 1];

/// Each tap of the samples that a panel learns from: of sixteen as they are, and of all once scaled.
struct Scratch<S: Simd> {
    differences: [[i32x8<S>; 2]; MOST_TAPS + 1],
    scaled: [[i16x16<S>; MOST_VECTORS]; MOST_TAPS + 1],
}

/// For sixteen samples, all of their predictions but the taps to the west.
#[derive(Default)]
pub(super) struct Partial {
    sums: [i64; COLUMNS],
    west_weights: [i64; WEST_TAPS],
}

impl Partial {
    /// A prediction in sixteenths of an integer, given the integers to the west, nearest first.
    #[inline(always)]
    pub fn predict(&self, column: usize, west: [i32; WEST_TAPS]) -> i64 {
        let term = |tap: usize| self.west_weights[tap] * i64::from(west[tap]);
        (self.sums[column] + term(2) + term(1) + term(0)) >> (WEIGHT_LOG2 - 4)
    }
}

pub(super) struct Filter {
    design: Design,
    /// The predicted sample itself is the last.
    taps: Vec<Tap>,
    /// The same, as they will be once every page that they reach exists.
    final_taps: Vec<Tap>,
    /// For each panel, a weight for each tap.
    weights: Vec<i32>,
    /// For each panel, the lower triangle of the sums of products of the taps.
    sums: Vec<i64>,
    unfitted_rows: usize,
}

impl Filter {
    pub fn new(design: Design, earlier_bands: usize, width: usize, page_rows: usize) -> Self {
        let (mut taps, mut weights) = (Vec::new(), Vec::new());
        for band in 0..=earlier_bands {
            let own = &OWN_TAPS[..design.own_taps[earlier_bands]];
            for &(right, up) in if band == 0 { own } else { &EARLIER_TAPS[..design.earlier_taps] } {
                taps.push(Tap { band, column: MARGIN.wrapping_add_signed(right), up, first_row: 0 });
                // Until the first fit: the plane through three neighbours, and its error in the band before.
                let weight = match (band, right, up) {
                    (0, -1, 0) | (1, 0, 0) | (1, -1, 1) => 1,
                    (0, -1, 1) | (1, -1, 0) => -1,
                    _ => 0,
                };
                weights.push(weight << WEIGHT_LOG2);
            }
            for &(right, down, back) in &PAGE_TAPS[..if band < 2 { design.page_taps[earlier_bands] } else { 0 }] {
                let up = (back * page_rows).wrapping_add_signed(-down);
                taps.push(Tap { band, column: MARGIN.wrapping_add_signed(right), up, first_row: back * page_rows });
                weights.push(0);
            }
        }
        taps.push(Tap { band: 0, column: MARGIN, up: 0, first_row: 0 });
        let panels = width.div_ceil(1 << design.panel_log2);
        let (weights, sums) = (weights.repeat(panels), vec![0; panels * triangle(taps.len())]);
        Self { design, final_taps: taps.clone(), taps, weights, sums, unfitted_rows: 0 }
    }

    /// Starts a page at row `y`. A tap that has no page yet is put where the others are measured from.
    pub fn turn_page(&mut self, y: usize) {
        for (tap, &last) in self.taps.iter_mut().zip(&self.final_taps) {
            *tap = if y < last.first_row { Tap { column: MARGIN, up: 1, ..last } } else { last };
        }
    }

    #[inline(always)]
    fn panels(&self, span: &Range<usize>) -> Range<usize> {
        span.start >> self.design.panel_log2..span.end.div_ceil(1 << self.design.panel_log2)
    }

    /// Adds up the taps that are known before the sixteen samples from column `x` on are coded.
    #[inline(always)]
    pub fn prepare(&self, sources: Sources<'_>, x: usize) -> Partial {
        let count = self.taps.len() - 1;
        let weights = &self.weights[(x >> self.design.panel_log2) * count..][..count];
        let mut sums = [1 << (WEIGHT_LOG2 - 5); COLUMNS];
        let mut north_weights = [0; EARLIER_BANDS + 1];
        north_weights[0] = (1 << WEIGHT_LOG2) - weights[0] - weights[1] - weights[2];
        for (tap, &weight) in self.taps[WEST_TAPS..].iter().zip(&weights[WEST_TAPS..]) {
            north_weights[tap.band] -= weight;
            add_products(&mut sums, &sources[tap.band].0[tap.up][x + tap.column..], weight);
        }
        for (source, weight) in sources[..=self.taps[count - 1].band].iter().zip(north_weights) {
            add_products(&mut sums, &source.0[1][x + MARGIN..], weight);
        }
        Partial { sums, west_weights: [weights[0].into(), weights[1].into(), weights[2].into()] }
    }

    /// Takes note of row `y`, and refits the panels in `spans` if it is time to.
    ///
    /// A sample counts in inverse proportion to the square of its doubt, and not at all if that is zero.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, simd: S, sources: Sources<'_>, doubts: &Rows, y: usize, spans: &[Range<usize>]) {
        self.unfitted_rows += usize::from(y > 0);
        if y == 0 || !((y + 1).is_multiple_of(self.design.period) || (y + 1).is_power_of_two()) {
            return;
        }
        let rows = std::mem::take(&mut self.unfitted_rows);
        let (count, length) = (self.taps.len() - 1, triangle(self.taps.len()));
        let mut scratch =
            Scratch { differences: [[i32x8::splat(simd, 0); 2]; _], scaled: [[i16x16::splat(simd, 0); _]; _] };
        let mut pooled = [0; triangle(MOST_TAPS + 1)];
        for span in spans {
            let panels = self.panels(span);
            for panel in panels.clone() {
                let mut vectors = 0;
                for up in (0..rows).step_by(self.design.row_step) {
                    for x in (panel << self.design.panel_log2..(panel + 1) << self.design.panel_log2).step_by(16) {
                        let doubts = &doubts.0[up][x + MARGIN..][..16];
                        if doubts != [0; 16] {
                            self.scale_taps(simd, sources, doubts, (x, up), &mut scratch, vectors);
                            vectors += 1;
                        }
                    }
                }
                let (sums, scaled) = (&mut self.sums[panel * length..][..length], &mut scratch.scaled[..=count]);
                match vectors {
                    0 => {}
                    1..=2 => accumulate::<S, 2>(simd, scaled, vectors, sums, self.design.memory_log2),
                    3..=4 => accumulate::<S, 4>(simd, scaled, vectors, sums, self.design.memory_log2),
                    _ => accumulate::<S, MOST_VECTORS>(simd, scaled, vectors, sums, self.design.memory_log2),
                }
            }
            for panel in panels.clone() {
                let of = |panel: usize| &self.sums[panel * length..][..length];
                let (left, own) = (of(panel.max(panels.start + 1) - 1), of(panel));
                let (right, pooled) = (of((panel + 1).min(panels.end - 1)), &mut pooled[..length]);
                for i in 0..length {
                    pooled[i] = own[i] + ((left[i] + right[i]) >> 1);
                }
                solve(pooled, INERTIA, &mut self.weights[panel * count..][..count]);
            }
        }
    }

    /// Puts the taps of sixteen samples, each scaled by its sample's say in the fit, into one `vector` of `scaled`.
    #[inline(always)]
    fn scale_taps<S: Simd>(
        &self,
        simd: S,
        sources: Sources<'_>,
        doubts: &[i32],
        (x, up): (usize, usize),
        Scratch { differences, scaled }: &mut Scratch<S>,
        vector: usize,
    ) {
        let zeros = [i32x8::splat(simd, 0); 2];
        let mut largest = zeros;
        for (tap, difference) in self.taps.iter().zip(differences.iter_mut()) {
            let rows = &sources[tap.band].0;
            let (integers, north) = (&rows[up + tap.up][x + tap.column..][..16], &rows[up + 1][x + MARGIN..][..16]);
            for half in 0..2 {
                let lanes = 8 * half..8 * half + 8;
                difference[half] =
                    i32x8::from_slice(simd, &integers[lanes.clone()]) - i32x8::from_slice(simd, &north[lanes]);
                largest[half] = largest[half].max(difference[half].abs());
            }
        }
        let mut gains = [largest[0].to_array(), largest[1].to_array()];
        for (gain, &doubt) in gains.as_flattened_mut().iter_mut().zip(doubts) {
            // A doubt is in sixteenths of an integer, and one of a typical size scales to about 30.
            let divisor = (*gain as u32).max((doubt as u32).saturating_mul(16)).max(1);
            *gain = (((MOST_SCALED as u32) << GAIN_LOG2) / divisor) as i32 * i32::from(doubt != 0);
        }
        let gains = [i32x8::load_array(simd, gains[0]), i32x8::load_array(simd, gains[1])];
        let half = 1 << (GAIN_LOG2 - 1);
        for (scaled, [low, high]) in scaled.iter_mut().zip(&differences[..self.taps.len()]) {
            let (low, high) = ((*low * gains[0] + half) >> GAIN_LOG2, (*high * gains[1] + half) >> GAIN_LOG2);
            scaled[vector] = simd.saturating_narrow_i32x8(low, high);
        }
    }
}

#[inline(always)]
fn add_products(sums: &mut [i64; 16], integers: &[i32], weight: i32) {
    let integers = &integers[..16];
    for i in 0..16 {
        sums[i] += i64::from(integers[i]) * i64::from(weight);
    }
}

/// Fades the sums, and adds the products of each pair of taps over the first `vectors` of at most `N`.
#[inline(always)]
fn accumulate<S: Simd, const N: usize>(
    simd: S,
    scaled: &mut [[i16x16<S>; MOST_VECTORS]],
    vectors: usize,
    sums: &mut [i64],
    memory_log2: u32,
) {
    for i in 0..scaled.len() {
        scaled[i][vectors..N].fill(i16x16::splat(simd, 0));
        let first = scaled[i];
        for (sum, second) in sums[triangle(i)..].iter_mut().zip(&scaled[..=i]) {
            let mut products = i32x8::splat(simd, 0);
            for v in 0..N {
                products += simd.pairwise_dot_product_i16x16(first[v], second[v]);
            }
            let (low, high) = simd.widen_i32x8(products);
            *sum += simd.reduce_sum_i64x4(low + high) - (*sum >> memory_log2);
        }
    }
}
