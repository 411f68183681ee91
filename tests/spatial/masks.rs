//! Masks as regions, in pixels and on a map.

use fastrand::Rng;
use qtc::spatial::{Bounds, OnMap, Region, Relation};
use qtc::{Mask, Rect, Size, Transform};

use crate::seeds::{for_seeds, pick};

fn some_mask(dice: &mut Rng) -> Mask {
    let [width, height] = [(); 2].map(|()| pick(dice, &[1, 7, 8, 33, 64, 70]));
    let (slope, offset, hole) = (dice.u32(..3), dice.u32(..150), (dice.u32(..width), dice.u32(..height)));
    Mask::from_fn(width, height, |x, y| x + slope * y < offset && (x, y) != hole)
}

/// A box with its corners on half pixels, and every such point in it.
fn some_box(dice: &mut Rng) -> (Bounds, Vec<[f64; 2]>) {
    let reach = pick(dice, &[10, 150]);
    let min = [(); 2].map(|()| dice.i32(-6..reach));
    let max = min.map(|side| side + pick(dice, &[0, 1, 2, 9, 40]));
    let halve = |point: [i32; 2]| point.map(|halves| f64::from(halves) / 2.0);
    let points = (min[0]..=max[0]).flat_map(|x| (min[1]..=max[1]).map(move |y| halve([x, y])));
    (Bounds::new(halve(min), halve(max)).unwrap(), points.collect())
}

fn scan(region: &impl Region, points: &[[f64; 2]]) -> Relation {
    match points.iter().filter(|&&point| region.contains(point)).count() {
        0 => Relation::Outside,
        count if count == points.len() => Relation::Inside,
        _ => Relation::Partly,
    }
}

#[test]
fn a_pixel_holds_its_near_edges_and_not_its_far_ones() {
    let mask = Mask::from_fn(3, 2, |x, _| x != 1);
    for point in [[0.0, 0.0], [-0.0, 1.0], [1f64.next_down(), 2f64.next_down()], [2.0, 0.5]] {
        assert!(mask.contains(point), "{point:?}");
    }
    for point in [[1.0, 0.0], [-0.5, 0.0], [0.0, -1e-300], [3.0, 0.0], [0.0, 2.0], [1e23, 0.0], [f64::NAN, 0.0]] {
        assert!(!mask.contains(point), "{point:?}");
    }
}

#[test]
fn a_mask_relates_to_a_box_exactly_as_its_pixels_do() {
    for_seeds(100, |dice| {
        let mask = some_mask(dice);
        for _ in 0..20 {
            let (bounds, points) = some_box(dice);
            assert_eq!(mask.relate(&bounds), scan(&mask, &points), "{bounds:?}");
        }
    });
}

#[test]
fn the_largest_and_smallest_masks_answer_for_all_of_space() {
    let side = Size::MAX_SIDE;
    let image = Bounds::new([0.0; 2], [f64::from(side).next_down(); 2]).unwrap();
    assert_eq!(Mask::full(side, side).relate(&image), Relation::Inside);
    assert_eq!(Mask::full(side, side).relate(&Bounds::EVERYWHERE), Relation::Partly);
    assert_eq!(Mask::from_rect(side, side, Rect::new(side - 1, side - 1, 1, 1)).relate(&image), Relation::Partly);
    assert_eq!(Mask::empty(side, side).relate(&Bounds::EVERYWHERE), Relation::Outside);
    assert_eq!(Mask::full(0, 0).relate(&Bounds::EVERYWHERE), Relation::Outside);
}

#[test]
fn a_mask_on_a_flipped_or_turned_map_never_misjudges_a_box() {
    let maps = [[0.7, 0.0, 3.0, 0.0, -1.1, 60.0], [0.6, -0.8, 30.0, 0.8, 0.6, -5.0], [0.0, 1.0, 0.0, 1.0, 0.0, 0.0]];
    let mut seen = std::collections::BTreeSet::new();
    for_seeds(100, |dice| {
        let (mask, transform) = (some_mask(dice), Transform::new(pick(dice, &maps)).unwrap());
        let placed = OnMap::new(&mask, transform);
        assert_eq!(placed.contains(transform.to_map([0.5, 0.5])), mask.get(0, 0));
        assert!(mask.area() == 0 || placed.relate(&Bounds::EVERYWHERE) == Relation::Partly);
        for _ in 0..20 {
            let (bounds, points) = some_box(dice);
            let relation = placed.relate(&bounds);
            assert!(relation == Relation::Partly || relation == scan(&placed, &points), "{bounds:?}");
            seen.insert(relation);
        }
    });
    assert_eq!(seen.len(), 3);
}
