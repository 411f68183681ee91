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
