//! Least squares in fixed point.

/// The scale of a filter's weights.
pub(super) const WEIGHT_LOG2: u32 = 16;
/// Larger weights only come of equations that say nothing.
const MOST_WEIGHT: i64 = 16 << WEIGHT_LOG2;
/// The scale of the ratios that elimination leaves.
const RATIO_LOG2: u32 = 32;
/// Sums of products are under 2^44, so they have room for this many bits of fraction.
const GUARD_BITS: u32 = 12;
pub(super) const MOST_TAPS: usize = 40;

/// Where a row starts in a lower triangle.
#[inline(always)]
pub(super) const fn triangle(row: usize) -> usize {
    row * (row + 1) / 2
}

#[inline(always)]
fn times(number: i64, ratio: i64) -> i64 {
    ((i128::from(number) * i128::from(ratio)) >> RATIO_LOG2) as i64
}

/// Replaces `weights` by those that predict best, given the lower triangle of the sums of products of the taps and,
/// last, the target. `inertia` holds each weight to its old value. The sums are used up.
pub(super) fn solve(sums: &mut [i64], inertia: i64, weights: &mut [i32]) {
    let taps = weights.len();
    let inertia = inertia << GUARD_BITS;
    sums.iter_mut().for_each(|sum| *sum <<= GUARD_BITS);
    for (tap, &weight) in weights.iter().enumerate() {
        sums[triangle(tap) + tap] += inertia;
        sums[triangle(taps) + tap] += (inertia * i64::from(weight)) >> WEIGHT_LOG2;
    }

    // Factors the sums as L D Lᵀ a row at a time. The target's row comes out as the answer of the forward pass.
    let mut inverses = [(0i64, 0u32); MOST_TAPS];
    let mut scaled = [0i64; MOST_TAPS];
    for i in 0..=taps {
        let (above, row) = sums.split_at_mut(triangle(i));
        let mut pivot = row[i];
        for j in 0..i {
            let pairs = scaled[..j].iter().zip(&above[triangle(j)..]);
            let known = pairs.fold(0i128, |sum, (&a, &b)| sum.wrapping_add(i128::from(a) * i128::from(b)));
            scaled[j] = row[j].wrapping_sub((known >> RATIO_LOG2) as i64);
            row[j] = ((i128::from(scaled[j]) * i128::from(inverses[j].0)) >> (inverses[j].1 % 64)) as i64;
            pivot = pivot.wrapping_sub(times(scaled[j], row[j]));
        }
        if let Some(inverse) = inverses.get_mut(i) {
            let pivot = pivot.max(inertia) as u64;
            *inverse = (((1 << 63) / (pivot << pivot.leading_zeros() >> 32)) as i64, pivot.ilog2());
        }
    }

    let (factors, answer) = sums.split_at_mut(triangle(taps));
    for i in (0..taps).rev() {
        let known = answer[i];
        for (other, &factor) in answer[..i].iter_mut().zip(&factors[triangle(i)..]) {
            *other = other.wrapping_sub(times(known, factor));
        }
        weights[i] = (known >> (RATIO_LOG2 - WEIGHT_LOG2)).clamp(-MOST_WEIGHT, MOST_WEIGHT) as i32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_of_an_exact_relation_are_found() {
        let (mut dice, wanted) = (fastrand::Rng::with_seed(1), [3, -2, 0, 1, 5]);
        let mut sums = [0; triangle(6)];
        for _ in 0..200 {
            // Nearly equal taps, as a smooth image has.
            let shared = dice.i64(-1000..1000);
            let mut row = wanted.map(|_| shared + dice.i64(-9..9)).to_vec();
            row.push(row.iter().zip(wanted).map(|(tap, weight)| tap * weight).sum());
            (0..6).for_each(|i| (0..=i).for_each(|j| sums[triangle(i) + j] += row[i] * row[j]));
        }
        let mut weights = [0; 5];
        solve(&mut sums, 1, &mut weights);
        for (found, wanted) in weights.into_iter().zip(wanted) {
            assert!((i64::from(found) - (wanted << WEIGHT_LOG2)).abs() < 100, "{weights:?}");
        }
    }
}
