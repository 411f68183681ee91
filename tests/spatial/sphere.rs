//! The triangle quadtree on the sphere.

use std::f64::consts::PI;

use fastrand::Rng;
use qtc::spatial::SphereQuadtree;

use crate::seeds::{assert_refused, for_seeds, pick};

const RADIUS_KM: f64 = 6371.0088;
const DEGREE_KM: f64 = RADIUS_KM * PI / 180.0;
const MICROMETRE: f64 = 1e-9;

/// Vincenty's formula on a sphere, which shares nothing with the tree's.
fn distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    let [(sin_a, cos_a), (sin_b, cos_b), (sin, cos)] =
        [from[1], to[1], to[0] - from[0]].map(|degrees| degrees.to_radians().sin_cos());
    RADIUS_KM * (cos_b * sin).hypot(cos_a * sin_b - sin_a * cos_b * cos).atan2(sin_a * sin_b + cos_a * cos_b * cos)
}

/// Anywhere, or at any scale around a pole, the date line, a corner of the triangles or a city.
fn place(dice: &mut Rng) -> [f64; 2] {
    let [x, y] = pick(dice, &[[0.0, 90.0], [77.0, -90.0], [180.0, 0.0], [-180.0, 45.0], [360.0, 0.0], [13.4, 52.5]]);
    let spread = pick(dice, &[0.0, 1e-13, 1e-8, 1e-3, 5.0, 180.0]);
    [x + spread * (2.0 * dice.f64() - 1.0), (y + spread * (dice.f64() - 0.5)).clamp(-90.0, 90.0)]
}

fn values<'a>(found: impl Iterator<Item = ([f64; 2], &'a usize)>) -> Vec<usize> {
    let mut values = Vec::from_iter(found.map(|(_, value)| *value));
    values.sort_unstable();
    values
}

fn assert_like_a_scan(tree: &SphereQuadtree<usize>, kept: &[([f64; 2], usize)], dice: &mut Rng) {
    assert_eq!((tree.len(), tree.is_empty()), (kept.len(), kept.is_empty()));
    assert_eq!(values(tree.iter()), values(kept.iter().map(|(point, value)| (*point, value))));
    let centre = place(dice);
    let mut scan = Vec::from_iter(kept.iter().map(|&(point, value)| (distance(centre, point), value)));
    scan.sort_by(|a, b| a.0.total_cmp(&b.0));

    let radius = pick(dice, &[0.0, 1e-6, 0.1, 300.0, 9000.0, 20_015.0, 20_016.0, f64::INFINITY]);
    let within = values(tree.within(centre, radius).unwrap());
    for (distance, value) in scan.iter().filter(|(distance, _)| (distance - radius).abs() > MICROMETRE) {
        assert_eq!(within.binary_search(value).is_ok(), *distance <= radius, "{distance} km, and {radius} allowed");
    }

    let count = pick(dice, &[0, 1, 7, 100, usize::MAX]);
    let nearest = tree.nearest(centre, count).unwrap();
    assert_eq!(nearest.len(), count.min(kept.len()));
    for (found, (wanted, _)) in nearest.iter().zip(&scan) {
        assert!((found.distance - wanted).abs() < MICROMETRE, "{found:?} and {wanted}");
        assert!((found.distance - distance(centre, found.shape)).abs() < MICROMETRE);
    }
    if let Some(last) = nearest.last() {
        assert!(tree.within(centre, last.distance).unwrap().any(|(_, value)| value == last.value));
    }
}

#[test]
fn queries_agree_with_a_scan_through_insertions_and_removals() {
    for_seeds(8, |dice| {
        let mut kept = Vec::from_iter((0..dice.usize(..300)).map(|value| (place(dice), value)));
        let mut tree = SphereQuadtree::from_points(kept.clone()).unwrap();
        for step in 0..3000 {
            // It grows, empties and grows again.
            if kept.is_empty() || dice.f64() < [0.8, 0.05, 0.8][step / 1000] {
                kept.push((place(dice), 300 + step));
                tree.insert(kept[kept.len() - 1].0, 300 + step).unwrap();
            } else {
                let (point, value) = kept.swap_remove(dice.usize(..kept.len()));
                assert_eq!((tree.remove(point, &value), tree.remove(point, &value)), (Some(value), None));
            }
            if step % 50 == 0 {
                assert_like_a_scan(&tree, &kept, dice);
            }
        }
    });
}

#[test]
fn distances_are_right_from_millimetres_to_antipodes() {
    let millimetre = 1e-6 / DEGREE_KM;
    for (from, to, degrees) in [
        ([13.0, 52.0], [13.0, 52.0 + millimetre], millimetre),
        ([180.0 - millimetre, 0.0], [millimetre - 180.0, 0.0], 2.0 * millimetre),
        ([10.0, 89.0], [190.0, 89.0], 2.0),
        ([0.0, 0.0], [270.0, 33.0], 90.0),
        ([13.0, 52.0], [-167.0, millimetre - 52.0], 180.0 - millimetre),
        ([5.0, 90.0], [70.0, -90.0], 180.0),
    ] {
        let found = SphereQuadtree::from_points([(to, ())]).unwrap().nearest(from, 1).unwrap()[0].distance;
        assert!((found - degrees * DEGREE_KM).abs() < MICROMETRE / 10.0, "{from:?} to {to:?} is {found}");
    }
}

#[test]
fn a_place_is_the_same_under_each_of_its_names() {
    let names = [([12.0, 90.0], [-100.0, 90.0]), ([180.0, 7.0], [-180.0, 7.0]), ([315.0, -3.0], [-45.0, -3.0])];
    for (point, alias) in names.into_iter().chain([([1e23, 1.0], [1e23 % 360.0, 1.0])]) {
        let mut tree = SphereQuadtree::from_points([(point, 'a')]).unwrap();
        assert_eq!(Vec::from_iter(tree.within(alias, 0.0).unwrap()), [(point, &'a')]);
        assert_eq!((tree.remove(alias, &'b'), tree.remove(alias, &'a')), (None, Some('a')));
    }
}

#[test]
fn copies_close_neighbours_and_sorted_points_are_found_again() {
    let families: [fn(f64) -> [f64; 2]; 4] = [
        |_| [13.4, 52.5],
        |step| [if step % 2.0 == 0.0 { 13.4 } else { 13.4f64.next_up() }, 52.5],
        |step| [step * 0.036, 0.0],
        |step| [-180.0, step * 0.009],
    ];
    for family in families {
        let point = |value: usize| family(value as f64);
        let mut tree = SphereQuadtree::from_points((0..10_000).map(|value| (point(value), value))).unwrap();
        for value in (0..10_000).step_by(499) {
            assert!(tree.within(point(value), 0.0).unwrap().any(|found| found == (point(value), &value)));
            assert_eq!(tree.nearest(point(value), 1).unwrap()[0].distance, 0.0);
            assert_eq!(tree.remove(point(value), &value), Some(value));
        }
        assert_eq!(tree.len(), 10_000 - 21);
    }
}

#[test]
fn what_is_no_place_is_refused_by_name() {
    let mut tree = SphereQuadtree::default();
    for (point, word) in [([f64::NAN, 0.0], "NaN"), ([0.0, f64::INFINITY], "infinity"), ([37.8, -122.4], "swapped")] {
        assert_refused(tree.insert(point, 1), &[word]);
        assert_refused(tree.within(point, 1.0), &[word]);
        assert_refused(tree.nearest(point, 1), &[word]);
        assert_eq!(tree.remove(point, &1), None);
    }
    assert_refused(tree.within([0.0, 0.0], -1.0), &["radius", "-1"]);
    assert_refused(tree.within([0.0, 0.0], f64::NAN), &["radius", "NaN"]);
    assert!(tree.is_empty() && tree.nearest([0.0, 0.0], 3).unwrap().is_empty());
}
