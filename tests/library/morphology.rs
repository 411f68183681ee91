//! Dilation and its kin, against counting the pixels in each square.

use fastrand::Rng;
use qtc::{Limits, Mask, Morphology, Rect, Size};

use crate::support::*;

/// Gives a pixel `value` if any in its square has it, by a table of sums.
fn spread(flat: &Flat<bool>, radius: u32, value: bool) -> Flat<bool> {
    let (width, height, radius) = (flat.size.width as usize, flat.size.height as usize, radius as usize);
    let mut sums = vec![vec![0; width + 1]; height + 1];
    for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
        let here = u32::from(flat.values[y * width + x] == value);
        sums[y + 1][x + 1] = sums[y][x + 1] + sums[y + 1][x] - sums[y][x] + here;
    }
    let span = |at: u32, side: usize| ((at as usize).saturating_sub(radius), side.min(at as usize + radius + 1));
    Flat::from_fn(flat.size, |x, y| {
        let ((left, right), (top, bottom)) = (span(x, width), span(y, height));
        (sums[bottom][right] + sums[top][left] > sums[top][right] + sums[bottom][left]) == value
    })
}

/// A few specks, bars and boxes, far enough apart that a large radius leaves gaps.
fn scattered(dice: &mut Rng, size: Size) -> Flat<bool> {
    let rects = Vec::from_iter((0..dice.u32(1..12)).map(|_| {
        let [width, height] = [(); 2].map(|()| pick(dice, &[1, 1, 1, 5, 64, 200]));
        let grid = pick(dice, &[1, 1, 64]);
        Rect::new(dice.u32(..size.width) / grid * grid, dice.u32(..size.height) / grid * grid, width, height)
    }));
    let (is_inverted, is_dusty) = (dice.bool(), dice.bool());
    Flat::from_fn(size, |x, y| {
        (rects.iter().any(|rect| rect.contains(x, y)) && (!is_dusty || dice.u8(..16) == 0)) != is_inverted
    })
}

#[track_caller]
fn assert_filters_agree(flat: &Flat<bool>, radius: u32) {
    let (mask, dilated, eroded) = (flat.mask(), spread(flat, radius, true), spread(flat, radius, false));
    assert_eq!(mask.dilate(radius), dilated.mask(), "radius {radius}");
    assert_eq!(mask.erode(radius), eroded.mask(), "radius {radius}");
    assert_eq!(mask.open(radius), spread(&eroded, radius, true).mask(), "radius {radius}");
    assert_eq!(mask.close(radius), spread(&dilated, radius, false).mask(), "radius {radius}");
}

#[test]
fn each_filter_looks_at_the_square_around_a_pixel() {
    for_seeds(300, |dice| {
        let size = any_size(dice);
        let radius = pick(dice, &[0, 1, 1, 2, 3, 7, 19, 31, 32, 33, 64, 100, 700, u32::MAX]);
        assert_filters_agree(&Flat::any_mask(dice, size), radius);
    });
}

#[test]
fn scattered_shapes_grow_by_any_radius() {
    for_seeds(120, |dice| {
        let size = Size::new(dice.u32(60..700), dice.u32(60..700));
        let most = pick(dice, &[34, 70, 300]);
        assert_filters_agree(&scattered(dice, size), dice.u32(20..most));
    });
}

#[test]
fn a_vast_mask_costs_only_its_outline() {
    let (side, radius) = (Size::MAX_SIDE, 100_000);
    let dot = Mask::from_rect(side, side, Rect::new(500_000, 70, 1, 1));
    let square = Mask::from_rect(side, side, Rect::new(400_000, 0, 2 * radius + 1, radius + 71));
    assert_eq!(dot.dilate(radius), square);
    assert_eq!(square.open(radius), square);
    assert_eq!(dot.dilate(u32::MAX), Mask::full(side, side));

    let mut limits = Limits::default();
    limits.max_bytes = 1 << 20;
    assert_refused(dot.morph(Morphology::Dilate, side / 3, limits), &["the result", "Limits::max_bytes"]);
}
