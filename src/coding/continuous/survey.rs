//! The encoder's choice of a [`Scale`] for a band.

use super::log_eighths;
use super::numbering::Numbering;
use super::scale::{LEVEL_BITS, Scale, bit_length};
use crate::raster::tile::Pixels;

/// Keys that span less than this are counted in an array, and others by sorting.
const MOST_COUNTED_SPAN: u64 = 1 << 16;

/// The scale that keeps a band within `bound`, and that neither changes nor makes any of the `reserved` samples.
pub(super) fn choose(pixels: &Pixels, band: usize, bound: f64, reserved: &[u64]) -> Scale {
    let sample = pixels.format.sample();
    let samples = pixels.bytes.chunks_exact(pixels.format.pixel_bytes());
    let samples = samples.map(move |pixel| sample.load(&pixel[band * sample.bytes()..]));
    let is_plain = |stored: &u64| Numbering::covers(sample, *stored) && !reserved.contains(stored);

    let mut scale = Scale::blank(sample);
    let by_bits = scale.numbering;
    let outliers = outliers(samples.clone().filter(is_plain).map(|stored| by_bits.key(stored)));
    let outliers = outliers.map(|key| key.map(|key| by_bits.stored(key)));
    let is_ordinary = |stored: &u64| is_plain(stored) && !outliers.contains(&Some(*stored));
    let ordinary = samples.clone().filter(is_ordinary);
    scale.holes = distinct(samples.clone().filter(|stored| !is_ordinary(stored)));

    let (numbering, slack) = Numbering::choose(sample, ordinary.clone(), bound);
    let keys = ordinary.clone().map(|stored| numbering.key(stored));
    let Some(first) = keys.clone().next() else { return scale };
    let (lowest, highest, varying) = keys
        .clone()
        .fold((first, first, 0), |(low, high, bits), key| (low.min(key), high.max(key), bits | key ^ first));
    let span = highest - lowest;

    // Bits that never vary are dropped for nothing. Those that would be stored raw are dropped out of the slack.
    let constant_bits = if varying == 0 { 0 } else { varying.trailing_zeros() };
    let affordable_bits = slack.saturating_add(1).ilog2();
    scale.dropped_bits = constant_bits.max(bit_length(span).saturating_sub(LEVEL_BITS).min(affordable_bits));
    let truncation = if scale.dropped_bits > constant_bits { (1 << scale.dropped_bits) - 1 } else { 0 };
    (scale.numbering, scale.lowest_key, scale.last_index) = (numbering, lowest, span >> scale.dropped_bits);
    if scale.raw_bits() == 0 {
        scale.tolerance = ((slack - truncation) >> scale.dropped_bits).min(scale.last_index) as i32;
    }

    let histogram = histogram(keys, lowest, span);
    if is_sparse(&histogram, (2 * scale.tolerance as u64 + 1).saturating_mul(1 << scale.dropped_bits)) {
        scale.table = histogram.into_iter().map(|(key, _)| key).collect();
        (scale.last_index, scale.tolerance) = (scale.table.len() as u64 - 1, 0);
    }

    if !reserved.is_empty() {
        let is_reserved = |index| reserved.contains(&scale.stored(index));
        // A sample that rounding alone would make reserved is kept as it is.
        let rounded = ordinary.filter(|&stored| is_reserved(scale.index(stored)));
        let holes = distinct(scale.holes.iter().copied().chain(rounded));
        let indices = reserved.iter().map(|&stored| scale.index(stored));
        let guarded = indices.filter(|&index| scale.tolerance > 0 && is_reserved(index)).map(|index| index as i32);
        (scale.guarded, scale.holes) = (guarded.collect(), holes);
    }
    scale
}

fn distinct(values: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut list = Vec::new();
    values.for_each(|value| list.extend((list.last() != Some(&value)).then_some(value)));
    list.sort_unstable();
    list.dedup();
    list
}

/// The lowest and the highest key, each if the band jumps to it far more steeply than it moves elsewhere. That finds
/// nodata whether or not the image declares it.
fn outliers(keys: impl Iterator<Item = u64> + Clone) -> [Option<u64>; 2] {
    /// In eighths of a doubling.
    const STEEPER: u64 = 36;
    let (lowest, highest) = keys.clone().fold((u64::MAX, 0), |(low, high), key| (low.min(key), high.max(key)));
    // The count of changes and the sum of their logarithms: at the lowest key, at the highest, and elsewhere.
    let mut changes = [(0u64, 0u64); 3];
    let mut previous = keys.clone().next().unwrap_or(0);
    keys.for_each(|key| {
        let place = if key.min(previous) == lowest { 0 } else { 2 - usize::from(key.max(previous) == highest) };
        changes[place].0 += u64::from(key != previous);
        changes[place].1 += log_eighths(key.abs_diff(previous).max(1)) as u64;
        previous = key;
    });
    let [low, high, usual] = changes.map(|(count, sum)| sum.checked_div(count));
    let stands_out = |jump: Option<u64>| jump.zip(usual).is_some_and(|(jump, usual)| jump > usual + STEEPER);
    [stands_out(low).then_some(lowest), stands_out(high).then_some(highest)]
}

/// Each key in order, with its number of runs: repeats cost little on any scale.
fn histogram(keys: impl Iterator<Item = u64>, lowest: u64, span: u64) -> Vec<(u64, u32)> {
    let mut previous = None;
    if span < MOST_COUNTED_SPAN {
        let mut counts = vec![0; span as usize + 1];
        keys.for_each(|key| counts[(key - lowest) as usize] += u32::from(previous.replace(key) != Some(key)));
        let counts = counts.into_iter().enumerate().filter(|&(_, count)| count > 0);
        return counts.map(|(offset, count)| (lowest + offset as u64, count)).collect();
    }
    let mut sorted: Vec<u64> = keys.filter(|&key| previous.replace(key) != Some(key)).collect();
    sorted.sort_unstable();
    sorted.chunk_by(u64::eq).map(|run| (run[0], run.len() as u32)).collect()
}

/// Whether a table of the keys would save more than it costs, against coding them in steps of `step`.
fn is_sparse(histogram: &[(u64, u32)], step: u64) -> bool {
    /// In eighths of a bit: an entry's cost beyond that of its key's first use, and the harm of uneven steps to a run.
    const ENTRY_COST: i64 = 24;
    const RUN_COST: i64 = 1;
    let saving = |three: &[(u64, u32)]| {
        let skipped = log_eighths(three[2].0 - three[0].0) - 8 - log_eighths(step);
        i64::from(three[1].1 - 1) * (i64::from(skipped) - RUN_COST) - ENTRY_COST
    };
    histogram.windows(3).map(saving).sum::<i64>() > 0
}
