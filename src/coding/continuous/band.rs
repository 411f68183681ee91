//! The rows of one band: for each sample, a prediction and what the neighbours say of its error.

use std::ops::Range;

use fearless_simd::Simd;

use super::ahead::{Ahead, Columns, Planes};
use super::filter::{EARLIER_BANDS, Filter, MOST_PERIOD, Partial, Sources};
use super::holes;
use super::numbers::{code_bits, rarely_clamped};
use super::profile::{MOST_FILTERS, Profile};
use super::residual::{Context, Quantiser};
use super::rows::{COLUMNS, MARGIN, Rows, around, padded};
use super::scale::Scale;
use crate::coding::model::{Coder, Counters};

/// Errors are kept within this, so that sums of them cannot overflow.
const MOST_ERROR: i32 = 1 << 26;

/// Stands for the expected error of a hole or of a repeat, which say nothing about the filters.
const UNPREDICTED: i32 = 0;
/// A repeat is asked about where its rate is above this many 65,536ths.
const LEAST_REPEAT_RATE: u16 = 40_000;

pub(super) struct Band {
    pub scale: Scale,
    /// An encoder's [`Scale::integers_of_samples`], or a decoder's [`Scale::samples_of_integers`].
    pub lookup: Vec<u16>,
    /// An encoder puts the source in the row to be coded. A hole is given an integer like its neighbours'.
    pub integers: Rows,
    /// As [`Scale::hole`] numbers them.
    pub holes: Rows,
    width: usize,
    /// Zero, unless the tile is several pages, one under another.
    page_rows: usize,
    /// In sixteenths of a step.
    pub errors: Rows,
    /// The mean size of the errors over many columns and rows.
    pub wide_errors: Vec<i32>,
    /// For each column of this row, one more than the error that was expected, or [`UNPREDICTED`].
    pub expected_errors: Vec<i32>,
    doubts: Rows,
    filters: Vec<Filter>,
    /// The size of each filter's own errors, if there are several.
    misses: Vec<Rows>,
    /// For each pattern of equal neighbours, how often the sample has repeated one, in 65,536ths.
    repeat_rates: [u16; 128],
    last_hole: i32,
}

impl Band {
    #[inline(always)]
    fn planes(&self) -> Planes<'_> {
        let Self { integers, holes, errors, wide_errors, expected_errors, .. } = self;
        Planes { integers, holes, errors, wide_errors, expected_errors, has_holes: !self.scale.holes.is_empty() }
    }

    pub fn new<M: Profile>(
        scale: Scale,
        lookup: Vec<u16>,
        earlier_bands: usize,
        width: usize,
        page_rows: usize,
    ) -> Self {
        let filter = |&design| Filter::new(design, earlier_bands.min(EARLIER_BANDS), width, page_rows);
        let designs = if page_rows == 0 { M::FILTERS } else { M::PAGED_FILTERS };
        let blended = if M::FILTERS.len() > 1 { M::FILTERS.len() } else { 0 };
        Self {
            scale,
            lookup,
            integers: Rows::new(MOST_PERIOD + MARGIN + 2 * page_rows, width),
            holes: Rows::new(3, width),
            width,
            page_rows,
            errors: Rows::new(3 + page_rows, width),
            wide_errors: vec![0; padded(width)],
            expected_errors: vec![0; padded(width)],
            doubts: Rows::new(MOST_PERIOD, width),
            filters: designs.iter().map(filter).collect(),
            misses: (0..blended).map(|_| Rows::new(3, width)).collect(),
            repeat_rates: [0; _],
            last_hole: 1,
        }
    }

    /// Starts a row. The caller then fills in the integers and holes that it knows.
    pub fn advance(&mut self) {
        self.integers.advance();
        for rows in [&mut self.holes, &mut self.errors, &mut self.doubts].into_iter().chain(&mut self.misses) {
            rows.advance();
            rows.0[0][MARGIN..].fill(0);
        }
    }

    /// Codes the `spans` of row `y`, which the `earlier` bands have done already.
    #[inline(always)]
    pub fn code_row<M: Profile, S: Simd>(
        &mut self,
        simd: S,
        (coder, counters, mixer): (&mut impl Coder, &mut Counters, &mut M::Mixer<S>),
        earlier: &[Self],
        y: usize,
        spans: &[Range<usize>],
    ) {
        if self.page_rows > 0 && y.is_multiple_of(self.page_rows) {
            self.filters.iter_mut().for_each(|filter| filter.turn_page(y));
        }
        if (1..=y).contains(&self.page_rows) {
            for span in spans {
                self.recall_errors(span.clone());
            }
        }
        for span in spans {
            for x in span.clone().step_by(COLUMNS) {
                // A copy of the loop for exact samples sheds all the rounding.
                let columns = x..span.end.min(x + COLUMNS);
                match self.scale.tolerance {
                    0 => self.code_columns::<M, S>(simd, (coder, counters, mixer), earlier, columns, 0),
                    tolerance => self.code_columns::<M, S>(simd, (coder, counters, mixer), earlier, columns, tolerance),
                }
            }
        }
        for rows in [&mut self.integers, &mut self.errors].into_iter().chain(&mut self.misses) {
            rows.extend_edges(y, self.width);
        }
        for span in spans {
            self.review_errors(span.clone());
        }
        for filter in &mut self.filters {
            filter.learn(simd, sources(&self.integers, earlier), &self.doubts, y, spans);
        }
    }

    /// Moves the wide errors of a span halfway to those around it in the page before.
    #[inline(always)]
    fn recall_errors(&mut self, span: Range<usize>) {
        let length = span.len();
        let wide_errors = &mut self.wide_errors[span.start..][..length];
        for wide in wide_errors.iter_mut() {
            *wide >>= 1;
        }
        for row in &self.errors.0[self.page_rows - 1..=self.page_rows + 1] {
            let errors = &row[span.start + MARGIN - 1..][..length + 2];
            for x in 0..length {
                wide_errors[x] += (errors[x].abs() + errors[x + 1].abs() + errors[x + 2].abs() + 1) >> 1;
            }
        }
    }

    /// Brings the wide errors and the doubts up to date with a span that has been coded.
    #[inline(always)]
    fn review_errors(&mut self, span: Range<usize>) {
        let (length, step) = (span.len(), 2 * self.scale.tolerance + 1);
        let errors = &self.errors.0[0][span.start..][..length + 2 * MARGIN];
        let wide_errors = &mut self.wide_errors[span.start..][..length];
        for wide in wide_errors.iter_mut() {
            *wide -= *wide >> 2;
        }
        for column in [1, 3, 4, 6] {
            let (left, right) = (&errors[column..][..length], &errors[column + 1..][..length]);
            for x in 0..length {
                wide_errors[x] += (left[x].abs() + right[x].abs() + 2) >> 2;
            }
        }
        let (errors, expected) = (&errors[MARGIN..][..length], &self.expected_errors[span.start..][..length]);
        let (doubts, most) = (&mut self.doubts.0[0][span.start + MARGIN..][..length], MOST_ERROR / step + 1);
        for x in 0..length {
            let doubt = ((3 * expected[x] + errors[x].abs()) >> 2) + 4;
            doubts[x] = if expected[x] == UNPREDICTED { 0 } else { doubt.min(most) * step };
        }
    }

    /// Codes up to sixteen samples.
    #[inline(always)]
    fn code_columns<M: Profile, S: Simd>(
        &mut self,
        simd: S,
        (coder, counters, mixer): (&mut impl Coder, &mut Counters, &mut M::Mixer<S>),
        earlier: &[Self],
        Range { start, end }: Range<usize>,
        tolerance: i32,
    ) {
        let (quantiser, band_class) = (Quantiser::new(tolerance, self.scale.last_integer()), earlier.len().min(2));
        let ahead = Ahead::of(simd, self.planes(), earlier.last().map(Self::planes), start);
        let mut partials: [Partial; MOST_FILTERS] = Default::default();
        for (partial, filter) in partials.iter_mut().zip(&self.filters[..M::FILTERS.len()]) {
            *partial = filter.prepare(sources(&self.integers, earlier), start);
        }
        let ([_, west_3, west_2, west, ..], holes) =
            (*around(&self.integers.0[0], start), around(&self.holes.0[0], start));
        let mut west_holes = usize::from(holes[MARGIN - 2] != 0) << 1 | usize::from(holes[MARGIN - 1] != 0);
        let (mut west, errors) = ([west, west_2, west_3], around(&self.errors.0[0], start));
        let mut west_errors = [errors[MARGIN - 1], errors[MARGIN - 2]];
        // Copies on the stack need neither a register for their address nor a test of their bounds.
        let (mut integers, mut errors, mut expected_errors): (Columns, Columns, Columns) = Default::default();
        integers.copy_from_slice(&self.integers.0[0][start + MARGIN..][..COLUMNS]);
        let hole_count = self.scale.holes.len() as u32;

        for (i, x) in (start..end).enumerate().take(COLUMNS) {
            let i = i % COLUMNS;
            let (north, north_west) = (ahead.integers[0][i], ahead.integers[1][i]);
            if hole_count > 0 {
                let (pattern, hole) = (ahead.holes[i] as usize | west_holes << 6, self.holes.0[0][x + MARGIN]);
                let is_hole = holes::code_presence(coder, counters, pattern, hole != 0);
                west_holes = west_holes << 1 & 2 | usize::from(is_hole);
                if is_hole {
                    holes::code_which(coder, counters, &mut self.holes, x, hole_count, &mut self.last_hole);
                    west = [(west[0] + north + 1) >> 1, west[0], west[1]];
                    west_errors = [west_errors[0].abs(), west_errors[0]];
                    (integers[i], errors[i], expected_errors[i]) = (west[0], west_errors[0], UNPREDICTED);
                    continue;
                }
            }

            let mut predictions = [0; MOST_FILTERS];
            for (prediction, partial) in predictions.iter_mut().zip(&partials[..M::FILTERS.len()]) {
                *prediction = rarely_clamped(partial.predict(i, west), 0, quantiser.last_integer << 4);
            }
            let prediction = if M::FILTERS.len() > 1 { blend(&predictions, &self.misses, x) } else { predictions[0] };
            let expected_error =
                (ahead.expected_errors[i] + 2 * west_errors[0].abs() + west_errors[1].abs()) as u32 / 16;

            let (follows_north, equalities) = (west[0] == north_west, ahead.equalities[i] as u8);
            let repeated = std::hint::select_unpredictable(follows_north, north, west[0]);
            let pattern = u8::from(follows_north)
                | u8::from(west[0] == west[1]) << 3
                | equalities & 0x16
                | equalities >> u8::from(follows_north) & 0x20;
            let bucket_log2 = ((expected_error * M::BUCKET_SHARE) >> 8 | 1).ilog2();
            let repeat_rate = &mut self.repeat_rates[usize::from(pattern | u8::from(bucket_log2 > 0) << 6) % 128];
            let mut dissent = [0; MOST_FILTERS];
            for i in 0..M::FILTERS.len() {
                dissent[i] = quantiser.in_steps(predictions[i] - prediction);
            }
            let context = Context {
                quantiser,
                band_class,
                prediction,
                expected_error,
                bucket_log2,
                repeated,
                may_repeat: *repeat_rate > LEAST_REPEAT_RATE,
                others: [north ^ west[0] ^ repeated, ahead.integers[2][i]],
                facts: pattern
                    | u8::from(prediction < 8) << 6
                    | u8::from(prediction + 8 >= quantiser.last_integer << 4) << 7,
                errors: [west_errors[0], ahead.errors[0][i], ahead.errors[1][i], ahead.errors[2][i]],
                wide_error: ahead.wide_errors[i] as u32 / 8,
                activity: quantiser.in_steps(((west[0] - north_west).abs() + ahead.activity[i]) * 2) as u32,
                earlier_error: ahead.earlier_errors[0][i] as u32,
                earlier_signed_error: ahead.earlier_errors[1][i],
                earlier_expected_error: ahead.earlier_errors[2][i] as u32,
                dissent,
            };
            let mut integer = M::code(mixer, coder, counters, &context, integers[i]);
            if tolerance > 0 && !self.scale.guarded.is_empty() {
                integer = step_aside(coder, &self.scale, integer, integers[i]);
            }

            let repeats = integer == repeated;
            *repeat_rate = *repeat_rate - (*repeat_rate >> 5) + 2047 * u16::from(repeats);
            let is_predicted = !(repeats & context.may_repeat);
            let error = quantiser.in_steps((integer << 4) - prediction);
            let error = rarely_clamped(error.into(), -MOST_ERROR, MOST_ERROR) * i32::from(is_predicted);
            if M::FILTERS.len() > 1 {
                for (misses, prediction) in self.misses.iter_mut().zip(predictions) {
                    misses.0[0][x + MARGIN] = ((integer << 4) - prediction).abs().min(MOST_ERROR);
                }
            }
            expected_errors[i] = if is_predicted { expected_error as i32 + 1 } else { UNPREDICTED };
            (integers[i], errors[i]) = (integer, error);
            (west, west_errors) = ([integer, west[0], west[1]], [error, west_errors[0]]);
        }
        self.integers.0[0][start + MARGIN..][..COLUMNS].copy_from_slice(&integers);
        self.errors.0[0][start + MARGIN..][..COLUMNS].copy_from_slice(&errors);
        self.expected_errors[start..][..COLUMNS].copy_from_slice(&expected_errors);
    }
}

/// A band that does not exist has no taps, so any stands in for it.
#[inline(always)]
fn sources<'a>(own: &'a Rows, earlier: &'a [Band]) -> Sources<'a> {
    let mut sources = [own; _];
    for (source, band) in sources[1..].iter_mut().zip(earlier.iter().rev()) {
        *source = &band.integers;
    }
    sources
}

/// The mean of the predictions, weighted by the inverse fourth power of each filter's errors nearby.
#[inline(always)]
fn blend(predictions: &[i32; MOST_FILTERS], misses: &[Rows], x: usize) -> i32 {
    /// The filters that learn from more samples come first.
    const TRUST: [u64; MOST_FILTERS] = [4, 2, 1];
    let mut scores = [0u64; MOST_FILTERS];
    for (score, Rows(rows)) in scores.iter_mut().zip(misses) {
        let (row, above, two_above) = (around(&rows[0], x), around(&rows[1], x), around(&rows[2], x));
        let nearest = row[MARGIN - 1] + above[MARGIN];
        let near = row[MARGIN - 2] + above[MARGIN - 1] + above[MARGIN + 1] + two_above[MARGIN];
        let far =
            row[MARGIN - 3] + above[MARGIN - 2] + above[MARGIN + 2] + two_above[MARGIN - 1] + two_above[MARGIN + 1];
        *score = (3 * nearest + 2 * near + far + 16) as u64;
    }
    let least = scores[0].min(scores[1]).min(scores[2]);
    let (mut sum, mut total) = (0, 0);
    for i in 0..MOST_FILTERS {
        let weight = (((least << 7) / scores[i]).pow(4) >> 8) * TRUST[i];
        sum += weight * predictions[i] as u64;
        total += weight;
    }
    ((sum + total / 2) / total) as i32
}

/// Moves an integer off any guarded ones, towards its source, which is not guarded.
#[inline(always)]
fn step_aside(coder: &mut impl Coder, scale: &Scale, mut integer: i32, source: i32) -> i32 {
    if scale.guarded.contains(&integer) {
        let direction = 2 * code_bits(coder, 1, (source > integer).into()) as i32 - 1;
        while scale.guarded.contains(&integer) {
            integer += direction;
        }
    }
    integer.clamp(0, scale.last_integer())
}
