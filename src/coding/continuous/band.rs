//! The rows of one band: for each sample, a prediction and what the neighbours say of its error.

use std::ops::Range;

use fearless_simd::Simd;

use super::filter::{EARLIER_BANDS, Filter, MOST_PERIOD, Sources};
use super::profile::{MOST_FILTERS, Profile};
use super::residual::{Context, Quantiser};
use super::rows::{MARGIN, Rows, around, padded};
use super::scale::Scale;
use super::{code_bits, holes};
use crate::coding::model::{Coder, Counters};

/// Errors are kept within this, so that sums of them cannot overflow.
const MOST_ERROR: i32 = 1 << 26;

/// Stands for the expected error of a hole or of a repeat, which say nothing about the filters.
const UNPREDICTED: i32 = 0;
/// A repeat is asked about where its rate is above this many 65,536ths.
const LEAST_REPEAT_RATE: u16 = 40_000;

pub(super) struct Band {
    pub scale: Scale,
    /// An encoder's [`Scale::levels_of_samples`].
    pub known_levels: Vec<u16>,
    /// An encoder puts the source in the row to be coded. A hole is given a level like its neighbours'.
    pub levels: Rows,
    /// As [`Scale::hole`] numbers them.
    pub holes: Rows,
    width: usize,
    /// In sixteenths of a step.
    errors: Rows,
    /// The mean size of the errors over many columns and rows.
    wide_errors: Vec<i32>,
    /// For each column of this row: the errors above it, as they count towards the expected error; then that error,
    /// or [`UNPREDICTED`].
    expected_errors: Vec<i32>,
    doubts: Rows,
    filters: Vec<Filter>,
    /// The size of each filter's own errors, if there are several.
    misses: Vec<Rows>,
    /// For each pattern of equal neighbours, how often the sample has repeated one, in 65,536ths.
    repeat_rates: [u16; 128],
    last_hole: i32,
}

impl Band {
    pub fn new<M: Profile>(scale: Scale, known_levels: Vec<u16>, earlier_bands: usize, width: usize) -> Self {
        let filter = |&design| Filter::new(design, earlier_bands.min(EARLIER_BANDS), width);
        let blended = if M::FILTERS.len() > 1 { M::FILTERS.len() } else { 0 };
        Self {
            scale,
            known_levels,
            levels: Rows::new(MOST_PERIOD + MARGIN, width),
            holes: Rows::new(3, width),
            width,
            errors: Rows::new(3, width),
            wide_errors: vec![0; padded(width)],
            expected_errors: vec![0; padded(width)],
            doubts: Rows::new(MOST_PERIOD, width),
            filters: M::FILTERS.iter().map(filter).collect(),
            misses: (0..blended).map(|_| Rows::new(3, width)).collect(),
            repeat_rates: [0; _],
            last_hole: 1,
        }
    }

    /// Starts a row. The caller then fills in the levels and holes that it knows.
    pub fn advance(&mut self) {
        self.levels.advance();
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
        for span in spans {
            for filter in &mut self.filters {
                filter.prepare(sources(&self.levels, earlier), span);
            }
            self.expect_errors(span.clone());
            // A copy for the first band sheds the tests for the others.
            match earlier.last() {
                None => self.code_span::<M, S>(coder, counters, mixer, &[], span.clone()),
                Some(_) => self.code_span::<M, S>(coder, counters, mixer, earlier, span.clone()),
            }
        }
        for rows in [&mut self.levels, &mut self.errors].into_iter().chain(&mut self.misses) {
            rows.extend_edges(y, self.width);
        }
        for span in spans {
            self.review_errors(span.clone());
        }
        for filter in &mut self.filters {
            filter.learn(simd, sources(&self.levels, earlier), &self.doubts, y, spans);
        }
    }

    #[inline(always)]
    fn expect_errors(&mut self, span: Range<usize>) {
        let (length, Rows(rows)) = (span.len(), &self.errors);
        let row = |up: usize, column: usize| &rows[up][span.start + column..][..length];
        let (north_west, north, north_east) = (row(1, MARGIN - 1), row(1, MARGIN), row(1, MARGIN + 1));
        let (two_above, wide) = (row(2, MARGIN), &self.wide_errors[span.start..][..length]);
        let expected = &mut self.expected_errors[span.start..][..length];
        for x in 0..length {
            expected[x] = 2 * north[x].abs() + north_west[x].abs() + north_east[x].abs() + two_above[x].abs() + wide[x];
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

    #[inline(always)]
    fn code_span<M: Profile, S: Simd>(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        mixer: &mut M::Mixer<S>,
        earlier: &[Self],
        span: Range<usize>,
    ) {
        let quantiser = Quantiser::new(self.scale.tolerance, self.scale.last_level());
        let [levels, levels_above, levels_two_above, ..] = &mut self.levels.0[..] else { return };
        let [errors, errors_above, ..] = &mut self.errors.0[..] else { return };
        let (before, band_class) = (earlier.last(), earlier.len().min(2));
        let start = span.start + MARGIN;
        let mut west = [levels[start - 1], levels[start - 2], levels[start - 3]];
        let mut west_errors = [errors[start - 1], errors[start - 2]];
        for x in span {
            let [_, _, _, north_west, north, north_east, ..] = *around(levels_above, x);
            if !self.scale.holes.is_empty() {
                let is_hole_before = before.is_some_and(|band| band.holes.0[0][x + MARGIN] != 0);
                let place = holes::Place { x, is_hole_before, count: self.scale.holes.len() as u32 };
                if holes::code(coder, counters, &mut self.holes, place, &mut self.last_hole) {
                    west = [(west[0] + north + 1) >> 1, west[0], west[1]];
                    (levels[x + MARGIN], errors[x + MARGIN]) = (west[0], west_errors[0].abs());
                    self.expected_errors[x] = UNPREDICTED;
                    continue;
                }
            }

            let mut predictions = [0; MOST_FILTERS];
            for (prediction, filter) in predictions.iter_mut().zip(&self.filters[..M::FILTERS.len()]) {
                *prediction = filter.predict(x, west).clamp(0, i64::from(quantiser.last_level) << 4) as i32;
            }
            let prediction = if M::FILTERS.len() > 1 { blend(&predictions, &self.misses, x) } else { predictions[0] };

            let above = around(errors_above, x);
            let nearest = [west_errors[0], above[MARGIN], above[MARGIN - 1], above[MARGIN + 1]];
            let expected_error =
                (self.expected_errors[x] + 2 * west_errors[0].abs() + west_errors[1].abs()) as u32 / 16;

            let follows_north = west[0] == north_west;
            let (mut earlier_error, mut earlier_signed_error, mut earlier_expected_error) = (0, 0, 0);
            let mut repeats_before = false;
            if let Some(band) = before {
                let row = around(&band.errors.0[0], x);
                earlier_signed_error = row[MARGIN];
                earlier_error = (3 * row[MARGIN].abs() + row[MARGIN + 1].abs()) as u32 / 4;
                earlier_expected_error = band.expected_errors[x] as u32;
                let (row, above) = (around(&band.levels.0[0], x), band.levels.0[1][x + MARGIN]);
                repeats_before = row[MARGIN] == std::hint::select_unpredictable(follows_north, above, row[MARGIN - 1]);
            }
            let repeated = std::hint::select_unpredictable(follows_north, north, west[0]);
            let pattern = u8::from(follows_north)
                | u8::from(north == north_west) << 1
                | u8::from(north == north_east) << 2
                | u8::from(west[0] == west[1]) << 3
                | u8::from(north == levels_two_above[x + MARGIN]) << 4
                | u8::from(repeats_before) << 5;
            let bucket_log2 = ((expected_error * M::BUCKET_SHARE) >> 8 | 1).ilog2();
            let repeat_rate = &mut self.repeat_rates[usize::from(pattern | u8::from(bucket_log2 > 0) << 6) % 128];
            let activity = (west[0] - north_west).abs() + (north - north_west).abs() + (north - north_east).abs();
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
                others: [north ^ west[0] ^ repeated, north_east],
                facts: pattern
                    | u8::from(prediction < 8) << 6
                    | u8::from(prediction + 8 >= quantiser.last_level << 4) << 7,
                errors: nearest,
                wide_error: self.wide_errors[x] as u32 / 8,
                activity: quantiser.in_steps(activity * 2) as u32,
                earlier_error,
                earlier_signed_error,
                earlier_expected_error,
                dissent,
            };
            let source = levels[x + MARGIN];
            let mut level = M::code(mixer, coder, counters, &context, source);
            if !self.scale.guarded.is_empty() {
                level = step_aside(coder, &self.scale, level, source);
            }

            let repeats = level == repeated;
            *repeat_rate = *repeat_rate - (*repeat_rate >> 5) + 2047 * u16::from(repeats);
            let is_predicted = !(repeats & context.may_repeat);
            let error =
                quantiser.in_steps((level << 4) - prediction).clamp(-MOST_ERROR, MOST_ERROR) * i32::from(is_predicted);
            self.expected_errors[x] = if is_predicted { expected_error as i32 + 1 } else { UNPREDICTED };
            for (misses, prediction) in self.misses.iter_mut().zip(predictions) {
                misses.0[0][x + MARGIN] = ((level << 4) - prediction).abs().min(MOST_ERROR);
            }
            (levels[x + MARGIN], errors[x + MARGIN]) = (level, error);
            (west, west_errors) = ([level, west[0], west[1]], [error, west_errors[0]]);
        }
    }
}

/// A band that does not exist has no taps, so any stands in for it.
#[inline(always)]
fn sources<'a>(own: &'a Rows, earlier: &'a [Band]) -> Sources<'a> {
    let mut sources = [own; _];
    for (source, band) in sources[1..].iter_mut().zip(earlier.iter().rev()) {
        *source = &band.levels;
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

/// Moves a level off any guarded ones, towards its source, which is not guarded.
#[inline(always)]
fn step_aside(coder: &mut impl Coder, scale: &Scale, mut level: i32, source: i32) -> i32 {
    if scale.guarded.contains(&level) {
        let direction = 2 * code_bits(coder, 1, (source > level).into()) as i32 - 1;
        while scale.guarded.contains(&level) {
            level += direction;
        }
    }
    level.clamp(0, scale.last_level())
}
