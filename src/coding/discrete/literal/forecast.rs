//! What the neighbours and the bytes before say of one byte of a literal.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

pub(super) struct Forecast {
    pub centre: i32,
    pub predictions: [i32; 8],
    /// How much the neighbours differ, or how wrong the byte before was, in thirds of a doubling up to 31.
    pub spread: u32,
}

impl Forecast {
    #[inline(always)]
    fn new(centre: i32, mut predictions: [i32; 8], spread: i32) -> Self {
        for prediction in &mut predictions {
            *prediction = (*prediction).clamp(0, 255);
        }
        Self { centre: centre.clamp(0, 255), predictions, spread: (spread.unsigned_abs() + 1).pow(3).ilog2().min(31) }
    }

    /// `nearby` has that byte of each of the [`Neighbours`](super::Neighbours), and the last one twice.
    #[inline(always)]
    pub fn of_first_byte<S: Simd>(nearby: i32x8<S>) -> Self {
        let [west, north, north_east, north_west, west_2, north_2, copy, _] = nearby.to_array();
        let plane = west + north - north_west;
        let spread = (west - north_west).abs() + (north - north_west).abs() + (north - north_east).abs();
        let predictions =
            [plane, west, north, copy, north_east, 2 * west - west_2, 2 * north - north_2, west + north_east - north];
        Self::new(plane.max(west.min(north)).min(west.max(north)), predictions, spread)
    }

    /// Blends of two colours lie on a line, so the byte before says how far along it this pixel is.
    #[inline(always)]
    pub fn of_later_byte<S: Simd>(nearby: i32x8<S>, nearby_before: i32x8<S>, before: i32, error: i32) -> Self {
        let simd = nearby.simd;
        let [west, north, north_east, north_west, west_2, north_2, copy, _] =
            (nearby - nearby_before + before).to_array();
        // A distance carries its neighbour's number below it, so that the first of equals wins. The copy is never the furthest.
        let numbers = i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        let (theirs_before, theirs) = (nearby_before.to_array(), nearby.to_array());
        let closest = simd.reduce_min_i32x8((nearby_before - before).abs() << 3 | numbers);
        let (least, closest) = (closest >> 3, closest as usize % 8);
        let ranks = i32x8::load_array(simd, [7, 6, 5, 4, 3, 2, i32::MIN, i32::MIN]);
        let furthest = simd.reduce_max_i32x8((nearby_before - theirs_before[closest]).abs() << 3 | ranks);
        let (most, furthest) = (furthest >> 3, !furthest as usize % 8);

        let run = theirs_before[furthest] - theirs_before[closest];
        let rise = 2 * (before - theirs_before[closest]) * (theirs[furthest] - theirs[closest]) * run.signum();
        let on_line = theirs[closest] + (rise + most).div_euclid(2 * most.max(1));
        let plane = (west + north - north_west).max(west.min(north)).min(west.max(north));
        let centre = std::hint::select_unpredictable((most >= 8) & (4 * most >= least), on_line, plane);
        let spread = (west - north).abs() + (north - north_east).abs() + (centre - plane).abs();
        let spread = spread + spread.min(error.abs() / 8);
        let predictions = [plane, west, north, centre, copy, north_east, (west_2 + north_2) / 2, theirs[closest]];
        Self::new(centre, predictions, spread.min(1000))
    }
}
