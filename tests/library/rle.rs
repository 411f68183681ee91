//! COCO run lengths, against a walk down the columns of a flat array.

use qtc::{Limits, Mask, Rect, Rle, Size};

use crate::support::{Flat, any_size, assert_refused, for_seeds};

fn column_runs(flat: &Flat<bool>) -> Vec<u64> {
    let mut counts = vec![0];
    for (x, y) in (0..flat.size.width).flat_map(|x| (0..flat.size.height).map(move |y| (x, y))) {
        if flat.at(x, y) != (counts.len() % 2 == 0) {
            counts.push(0);
        }
        *counts.last_mut().unwrap() += 1;
    }
    counts
}

#[test]
fn runs_match_the_columns_both_ways_with_or_without_empty_ones() {
    for_seeds(150, |dice| {
        let size = any_size(dice);
        let flat = Flat::any_mask(dice, size);
        let (mask, counts) = (flat.mask(), column_runs(&flat));
        assert_eq!(mask.to_rle(Limits::default()).unwrap().counts(), counts);
        let split = counts.iter().flat_map(|&count| match dice.u64(..=2 * count) {
            part if part <= count => vec![part, 0, count - part],
            _ => vec![count],
        });
        let (rle, mut json) = (Rle::new(size, split.collect()).unwrap(), Vec::new());
        assert_eq!(rle.to_mask(Limits::default()).unwrap(), mask);
        rle.write_json(&mut json).unwrap();
        assert_eq!(Rle::read_json(&json[..], Limits::default()).unwrap(), rle);
    });
}

#[test]
fn a_vast_mask_costs_its_runs_and_a_limit_stops_too_many() {
    let (side, mut limits) = (Size::MAX_SIDE, Limits::default());
    let left = Mask::from_rect(side, side, Rect::new(0, 0, side / 2, side));
    let rle = left.to_rle(limits).unwrap();
    assert_eq!(rle.counts(), [0, 1 << 59, 1 << 59]);
    assert_eq!(Rle::from_compressed(rle.size(), rle.to_compressed()).unwrap().to_mask(limits).unwrap(), left);
    limits.max_bytes = 1 << 20;
    assert_refused(Mask::from_rect(side, side, Rect::new(0, 0, side, side / 2)).to_rle(limits), &["Limits::max_bytes"]);
    let column = Rle::new(rle.size(), vec![0, 1 << 30, (1 << 60) - (1 << 30)]).unwrap();
    assert_refused(column.to_mask(limits), &["Limits::max_bytes"]);
}

#[test]
fn bad_counts_are_refused() {
    let size = Size::new(3, 2);
    assert_refused(Rle::new(size, vec![1, 4]), &["up to 5", "6 pixels"]);
    assert_refused(Rle::new(size, vec![u64::MAX, 7]), &["18446744073709551622"]);
    for (text, word) in [("1 5", "place 1"), ("1o", "cut short"), ("O7", "length -1"), (&"o".repeat(40), "place")] {
        assert_refused(Rle::from_compressed(size, text), &[word]);
    }
}

#[test]
fn the_runs_on_their_way_to_a_mask_count_against_the_limit() {
    let mut limits = Limits::default();
    limits.max_bytes = 4096;
    let one_brick = Rle::new(Size::new(64, 64), vec![1; 4096]).unwrap();
    assert_eq!(one_brick.to_mask(limits).unwrap_err().kind(), qtc::ErrorKind::Limit);
}

#[test]
fn runs_measure_what_the_pixels_do() {
    for_seeds(150, |dice| {
        let size = any_size(dice);
        let [a, b] = [(); 2].map(|()| Flat::any_mask(dice, size));
        let [ours, theirs] = [&a, &b].map(|flat| Rle::new(size, [vec![0, 0], column_runs(flat)].concat()).unwrap());
        assert_eq!((ours.area(), ours.bounding_box()), (a.area(), a.mask().bounding_box()));
        assert_eq!(ours.intersection_area(&theirs).unwrap(), a.zip(&b, |a, b| a && b).area());
    });
}

/// Takes every step of the outline on a grid five times as fine, and flips all below it at the middle of each column.
/// `python/tests/test_coco.py` holds the same pixels against pycocotools.
fn traced(size: Size, polygon: &[f64]) -> Flat<bool> {
    let round = |place: f64| (place + 0.5) as i64;
    let corners = Vec::from_iter(polygon.chunks(2).map(|point| [round(5.0 * point[0]), round(5.0 * point[1])]));
    let mut flips = Vec::new();
    for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let long = usize::from((a[1] - b[1]).abs() > (a[0] - b[0]).abs());
        let (from, to) = if a[long] < b[long] { (a, b) } else { (b, a) };
        let slope = (to[1 - long] - from[1 - long]) as f64 / (to[long] - from[long]) as f64;
        let at = |step: i64| {
            let mut point = [round(from[1 - long] as f64 + slope * step as f64); 2];
            point[long] = from[long] + step;
            point
        };
        let steps = (0..to[long] - from[long]).map(|step| (at(step), at(step + 1)));
        flips.extend(steps.filter(|(p, q)| p[0] != q[0]).map(|(p, q)| (p[0].min(q[0]), p[1].min(q[1]))));
    }
    let middle = |pixel: u32| 5 * i64::from(pixel) + 2;
    Flat::from_fn(size, |x, y| flips.iter().filter(|flip| flip.0 == middle(x) && flip.1 <= middle(y)).count() % 2 == 1)
}

#[test]
fn polygons_have_the_pixels_of_their_traced_outlines() {
    for_seeds(200, |dice| {
        let (size, parts) = (Size::new(dice.u32(1..24), dice.u32(1..24)), [1, 2, 10, 100][dice.usize(..4)]);
        let polygons = Vec::from_iter((0..dice.usize(..4)).map(|_| {
            let count = 2 * dice.usize(..8);
            Vec::from_iter((0..count).map(|_| f64::from(dice.i32(-8 * parts..32 * parts)) / f64::from(parts)))
        }));
        let blank = Flat::from_fn(size, |_, _| false);
        let wanted = polygons.iter().fold(blank, |all, polygon| all.zip(&traced(size, polygon), |a, b| a || b));
        assert_eq!(Rle::from_polygons(size, &polygons, Limits::default()).unwrap().counts(), column_runs(&wanted));
    });
}

#[test]
fn a_vast_polygon_costs_the_columns_of_the_image() {
    let (around, limits) = ([[-1e12, -1e12, 1e12, -1e12, 0.0, 1e12]], Limits::default());
    assert_eq!(Rle::from_polygons(Size::new(3, 2), &around, limits).unwrap().counts(), [0, 6]);
    assert_refused(Rle::from_polygons(Size::new(Size::MAX_SIDE, 2), &around, limits), &["Limits::max_bytes"]);
    assert_refused(Rle::from_polygons(Size::new(3, 2), &[[0.0, f64::NAN]], limits), &["polygon 0", "NaN"]);
}
