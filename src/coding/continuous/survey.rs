//! The encoder's choice of a [`Scale`] for a band.

use super::counters::INTEGER_BITS;
use super::numbering::Numbering;
use super::numbers::log_eighths;
use super::scale::{Scale, bit_length};
use crate::raster::SampleType;
use crate::raster::tile::Pixels;

/// Values in order, each with its number of runs: repeats cost little on any scale.
type Histogram = Vec<(u64, u32)>;

/// The scale that keeps a band within `bound`, and that neither changes nor makes any of the `reserved` samples.
pub(super) fn choose(pixels: &Pixels, band: usize, bound: f64, reserved: &[u64]) -> Scale {
    let sample = pixels.format.sample();
    let of_band = |pixel: &[u8]| sample.load(&pixel[band * sample.bytes()..]);
    let histogram = histogram(sample, pixels.bytes.chunks_exact(pixels.format.pixel_bytes()).map(of_band));
    let present = histogram.iter().map(|&(stored, _)| stored);

    let mut scale = Scale::blank(sample);
    let by_bits = scale.numbering;
    let is_plain = |stored: &u64| Numbering::covers(sample, *stored) && !reserved.contains(stored);
    let ends = extremes(present.clone().filter(is_plain).map(|stored| by_bits.key(stored)));
    // A few dozen rows are enough to judge by.
    let rows = pixels.bytes.chunks(pixels.row_bytes()).step_by(1 + pixels.size.height as usize / 64);
    let some = rows.flat_map(|row| row.chunks_exact(pixels.format.pixel_bytes()).map(of_band));
    let outliers = outliers(some.filter(is_plain).map(|stored| by_bits.key(stored)), ends);
    let is_ordinary = |stored: &u64| is_plain(stored) && !outliers.contains(&Some(by_bits.key(*stored)));

    let (numbering, slack) = Numbering::choose(sample, present.clone().filter(is_ordinary), bound);
    let ordinary = histogram.iter().filter(|(stored, _)| is_ordinary(stored));
    let mut keys: Histogram = ordinary.map(|&(stored, runs)| (numbering.key(stored), runs)).collect();
    keys.sort_unstable();
    keys.dedup_by_key(|&mut (key, _)| key);
    scale.numbering = numbering;
    fit(&mut scale, &keys, slack);

    // A sample that rounding alone would make reserved is kept as it is.
    let is_reserved = |index| reserved.contains(&scale.stored(index));
    let is_reserved_after_rounding = |stored| !reserved.is_empty() && is_reserved(scale.index(stored));
    let holes = present.filter(|stored| !is_ordinary(stored) || is_reserved_after_rounding(*stored));
    let indices = reserved.iter().map(|&stored| scale.index(stored));
    let guarded = indices.filter(|&index| scale.tolerance > 0 && is_reserved(index)).map(|index| index as i32);
    (scale.guarded, scale.holes) = (guarded.collect(), holes.collect());
    scale
}

/// Sets how a scale indexes some keys, each of which may move by `slack`.
fn fit(scale: &mut Scale, keys: &Histogram, slack: u64) {
    let (Some(&(lowest, _)), Some(&(highest, _))) = (keys.first(), keys.last()) else { return };
    let (span, varying) = (highest - lowest, keys.iter().fold(0, |bits, (key, _)| bits | (key - lowest)));

    // Bits that never vary are dropped for nothing. Those that would be stored raw are dropped out of the slack.
    let constant_bits = if varying == 0 { 0 } else { varying.trailing_zeros() };
    let affordable_bits = slack.saturating_add(1).ilog2();
    scale.dropped_bits = constant_bits.max(bit_length(span).saturating_sub(INTEGER_BITS).min(affordable_bits));
    let truncation = if scale.dropped_bits > constant_bits { (1 << scale.dropped_bits) - 1 } else { 0 };
    (scale.lowest_key, scale.last_index) = (lowest, span >> scale.dropped_bits);
    if scale.raw_bits() == 0 {
        scale.tolerance = ((slack - truncation) >> scale.dropped_bits).min(scale.last_index) as i32;
    }
    if is_sparse(keys, (2 * scale.tolerance as u64 + 1).saturating_mul(1 << scale.dropped_bits)) {
        scale.table = keys.iter().map(|&(key, _)| key).collect();
        (scale.last_index, scale.tolerance) = (keys.len() as u64 - 1, 0);
    }
}

fn histogram(sample: SampleType, samples: impl ExactSizeIterator<Item = u64>) -> Histogram {
    let mut previous = None;
    if sample.bits() <= 16 && samples.len() >= 1 << sample.bits() >> 4 {
        let mut counts = vec![0; 1 << sample.bits()];
        samples.for_each(|stored| counts[stored as usize] += u32::from(previous.replace(stored) != Some(stored)));
        return (0..).zip(counts).filter(|&(_, count)| count > 0).collect();
    }
    let mut sorted: Vec<u64> = samples.filter(|&stored| previous.replace(stored) != Some(stored)).collect();
    sorted.sort_unstable();
    sorted.chunk_by(u64::eq).map(|run| (run[0], run.len() as u32)).collect()
}

fn extremes(keys: impl Iterator<Item = u64>) -> [u64; 2] {
    keys.fold([u64::MAX, 0], |[low, high], key| [low.min(key), high.max(key)])
}

/// The lowest and the highest key, each if the band jumps to it far more steeply than it moves elsewhere. That finds
/// nodata whether or not the image declares it.
fn outliers(keys: impl Iterator<Item = u64>, [lowest, highest]: [u64; 2]) -> [Option<u64>; 2] {
    /// In eighths of a doubling.
    const STEEPER: u64 = 36;
    // The count of changes and the sum of their logarithms: at the lowest key, at the highest, and elsewhere.
    let mut changes = [(0u64, 0u64); 3];
    keys.reduce(|previous, key| {
        let place = if key.min(previous) == lowest { 0 } else { 2 - usize::from(key.max(previous) == highest) };
        changes[place].0 += u64::from(key != previous);
        changes[place].1 += log_eighths(key.abs_diff(previous).max(1)) as u64;
        key
    });
    let [low, high, usual] = changes.map(|(count, sum)| sum.checked_div(count));
    let stands_out = |jump: Option<u64>| jump.zip(usual).is_some_and(|(jump, usual)| jump > usual + STEEPER);
    [stands_out(low).then_some(lowest), stands_out(high).then_some(highest)]
}

/// Whether a table of the keys would save more than it costs, against coding them in steps of `step`.
fn is_sparse(keys: &Histogram, step: u64) -> bool {
    /// In eighths of a bit: an entry's cost beyond that of its key's first use, and the harm of uneven steps to a run.
    const ENTRY_COST: i64 = 24;
    const RUN_COST: i64 = 1;
    let saving = |three: &[(u64, u32)]| {
        let skipped = log_eighths(three[2].0 - three[0].0) - 8 - log_eighths(step);
        i64::from(three[1].1 - 1) * (i64::from(skipped) - RUN_COST) - ENTRY_COST
    };
    keys.windows(3).map(saving).sum::<i64>() > 0
}
