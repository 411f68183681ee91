//! The PR tree and its variants.

use std::collections::BTreeMap;

use fastrand::Rng;
use qtc::spatial::{Ball, Bounds, MxTree, PrOptions, PrTree, Region, Split};

use crate::seeds::{assert_refused, for_seeds, pick};

const LEAST: f64 = f64::from_bits(1);
const EXTREMES: [f64; 10] =
    [0.0, LEAST, 2.0 * LEAST, f64::MIN_POSITIVE, 1e-200, 1.0, 1.0 + f64::EPSILON, 1e23, 1e200, f64::MAX];
/// Ways to draw a coordinate: spread out, often equal, ulps apart, at the ends of the range, and at any scale.
const COORDINATES: [fn(&mut Rng) -> f64; 5] = [
    |dice| 200.0 * dice.f64() - 100.0,
    |dice| dice.i8(-3..4).into(),
    |dice| f64::from_bits(1f64.to_bits() - 20 + dice.u64(..40)),
    |dice| pick(dice, &EXTREMES) * pick(dice, &[1.0, -1.0]),
    |dice| f64::from_bits(dice.u64(..f64::INFINITY.to_bits())) * pick(dice, &[1.0, -1.0]),
];

fn one_to_a_leaf() -> PrOptions {
    PrOptions::default().bucket_capacity(1)
}

fn sorted<'a>(values: impl Iterator<Item = &'a usize>) -> Vec<usize> {
    let mut values = Vec::from_iter(values.copied());
    values.sort_unstable();
    values
}

fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).fold(0.0, |length, axis| length.hypot(a[axis] - b[axis]))
}

fn assert_search<const D: usize>(tree: &PrTree<usize, D>, list: &[([f64; D], usize)], region: impl Region<D>) {
    let scanned = list.iter().filter(|entry| region.contains(entry.0)).map(|entry| &entry.1);
    let scanned = sorted(scanned);
    assert_eq!(sorted(tree.search(&region).map(|entry| entry.1)), scanned);
    // Summing takes another path, which has to go on from where stepping stopped.
    let mut values = tree.search(&region).map(|entry| entry.1);
    assert_eq!(values.next().unwrap_or(&0) + values.sum::<usize>(), scanned.iter().sum::<usize>());
}

fn assert_nearest<const D: usize>(tree: &PrTree<usize, D>, list: &[([f64; D], usize)], point: [f64; D], count: usize) {
    let is_close = |a: f64, b: f64| a == b || (a - b).abs() <= 1e-14 * a.min(b);
    let mut scanned = Vec::from_iter(list.iter().map(|entry| distance(entry.0, point)));
    scanned.sort_by(f64::total_cmp);
    let found = tree.nearest(point, count).unwrap();
    assert_eq!(found.len(), count.min(list.len()));
    assert!(sorted(found.iter().map(|found| found.value)).is_sorted_by(|a, b| a < b));
    for (found, scanned) in found.iter().zip(scanned) {
        assert!(list.contains(&(found.shape, *found.value)));
        assert!(is_close(found.distance, scanned) && is_close(distance(found.shape, point), scanned), "{found:?}");
    }
}

fn edit_and_query<const D: usize>(dice: &mut Rng) {
    let coordinate = pick(dice, &COORDINATES);
    let draw = |dice: &mut Rng| [(); D].map(|()| coordinate(dice));
    let options = PrOptions::default().bucket_capacity(pick(dice, &[1, 1, 2, 5, 32]));
    let options = options.split(pick(dice, &[Split::AllAxes, Split::OneAxis]));
    let mut list = Vec::from_iter((1000..dice.usize(1000..1120)).map(|value| (draw(dice), value)));
    let mut tree = PrTree::from_points_with(list.clone(), &options).unwrap();
    for step in 0..300 {
        // The tree grows, and then shrinks, often to nothing.
        if list.is_empty() || dice.usize(..200) > step {
            list.push((draw(dice), step));
            tree.insert(list[list.len() - 1].0, step).unwrap();
        } else {
            let (point, value) = list.swap_remove(dice.usize(..list.len()));
            assert_eq!([tree.remove(point, &value), tree.remove(point, &value)], [Some(value), None]);
        }
        if step % 15 == 0 {
            let [a, b] = [draw(dice), draw(dice)];
            let corner = |side: fn(f64, f64) -> f64| std::array::from_fn(|axis| side(a[axis], b[axis]));
            let bounds = Bounds::new(corner(f64::min), corner(f64::max)).unwrap();
            let ball = Ball::new(a, distance(a, b)).unwrap();
            assert_search(&tree, &list, bounds);
            assert_search(&tree, &list, ball);
            assert_search(&tree, &list, ball.and(bounds.not()));
            assert_nearest(&tree, &list, a, pick(dice, &[0, 1, 3, 10, 70, usize::MAX]));
            assert_eq!(sorted(tree.at(a)), sorted(list.iter().filter(|entry| entry.0 == a).map(|entry| &entry.1)));
            assert_eq!([tree.len(), tree.iter().count()], [list.len(); 2]);
            assert_eq!(tree.depth(), PrTree::from_points_with(list.clone(), &options).unwrap().depth());
            assert!(tree.depth() < list.len().max(1));
        }
    }
}

#[test]
fn queries_agree_with_a_scan_through_insertions_and_removals() {
    for_seeds(50, edit_and_query::<1>);
    for_seeds(100, edit_and_query::<2>);
    for_seeds(50, edit_and_query::<3>);
    for_seeds(15, edit_and_query::<8>);
}

#[test]
fn depth_is_within_the_published_bound() {
    for_seeds(200, |dice| {
        let side = 2f64.powi(dice.i32(-30..30));
        let crowding = dice.i32(1..9);
        let points = Vec::from_iter((0..dice.usize(2..60)).map(|_| [(); 2].map(|()| side * dice.f64().powi(crowding))));
        let gaps = (0..points.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let least_gap = gaps.map(|(i, j)| distance(points[i], points[j])).fold(f64::INFINITY, f64::min);
        let tree = PrTree::from_points_with(points.iter().map(|&point| (point, ())), &one_to_a_leaf()).unwrap();
        assert!(tree.depth() as f64 <= (side / least_gap).log2() + 1.5);
    });
}

#[test]
fn a_full_grid_is_as_deep_as_its_side_has_bits() {
    let grid = || (0..512).map(|i| ([i % 8, i / 8 % 8, i / 64].map(f64::from), ()));
    let depth = |options| PrTree::from_points_with(grid(), &options).unwrap().depth();
    assert_eq!(depth(one_to_a_leaf()), 3);
    assert_eq!(depth(one_to_a_leaf().split(Split::OneAxis)), 9);
    assert_eq!(depth(PrOptions::default().bucket_capacity(8)), 2);
}

/// Loads and inserts the points with one to a leaf, finds and removes each, and gives the depth that they had.
fn depth_of_round_trip(points: impl IntoIterator<Item = [f64; 2]>) -> usize {
    let list = Vec::from_iter(points.into_iter().zip(0..));
    let loaded = PrTree::from_points_with(list.clone(), &one_to_a_leaf()).unwrap();
    let mut tree = PrTree::from_points_with([], &one_to_a_leaf()).unwrap();
    list.iter().for_each(|&(point, value)| tree.insert(point, value).unwrap());
    assert_eq!(tree.depth(), loaded.depth());
    for &(point, value) in &list {
        assert!(loaded.at(point).eq([&value]));
        assert_eq!(tree.remove(point, &value), Some(value));
    }
    assert!(tree.is_empty() && tree.iter().next().is_none());
    loaded.depth()
}

#[test]
fn close_far_and_collinear_points_are_found_again() {
    assert_eq!(depth_of_round_trip([[1.0, 1.0], [1f64.next_up(), 1.0]]), 1);
    assert_eq!(depth_of_round_trip([[0.0, 0.0], [0.0, LEAST]]), 1);
    assert_eq!(depth_of_round_trip([[0.0, 0.0], [1.0, 1.0], [1e23, 0.0], [f64::MAX; 2], [f64::MIN; 2]]), 4);
    assert_eq!(depth_of_round_trip((0..1024).map(|i| [f64::from(i), 7.0])), 10);
    assert_eq!(depth_of_round_trip((0..1024).map(|i| [f64::from(i); 2])), 10);
}

#[test]
fn the_deepest_tree_needs_little_stack() {
    let powers = std::iter::successors(Some(LEAST), |power| Some(2.0 * power)).take_while(|power| power.is_finite());
    let thread = std::thread::Builder::new().stack_size(64 << 10);
    let depth = thread.spawn(|| depth_of_round_trip(powers.map(|power| [power, 0.0]))).unwrap().join().unwrap();
    assert_eq!(depth, 2097);
}

#[test]
fn ten_thousand_copies_share_a_leaf() {
    let mut tree = PrTree::from_points((0..5000).map(|value| ([2.5, 2.5], value))).unwrap();
    (5000..10_000).for_each(|value| tree.insert([2.5, 2.5], value).unwrap());
    assert_eq!(tree.depth(), 0);
    tree.insert([2.5, 2.5f64.next_up()], 0).unwrap();
    assert_eq!((tree.depth(), sorted(tree.at([2.5, 2.5]))), (1, Vec::from_iter(0..10_000)));
    assert!((0..10_000).all(|value| tree.remove([2.5, 2.5], &value) == Some(value)));
    assert_eq!((tree.len(), tree.depth()), (1, 0));
}

#[test]
fn a_million_sorted_points_make_a_shallow_tree() {
    let point = |i: u32| [f64::from(i / 1000), f64::from(i % 1000)];
    let mut tree = PrTree::new();
    (0..1_000_000).for_each(|i| tree.insert(point(i), i).unwrap());
    assert!(tree.depth() <= 8);
    assert!((0..1_000_000).step_by(97).all(|i| tree.at(point(i)).eq([&i])));
}

#[test]
fn distances_are_right_where_their_squares_would_overflow_or_underflow() {
    for unit in [LEAST, 2f64.powi(-600), 1.0, 2f64.powi(600), 2f64.powi(1019)] {
        let points = [[5.0, 12.0], [0.0, 0.0], [-6.0, 8.0], [3.0, -4.0]].map(|point| point.map(|x| x * unit));
        let tree = PrTree::from_points(points.into_iter().zip(0..)).unwrap();
        let within = |radius: f64| sorted(tree.search(Ball::new([0.0; 2], radius * unit).unwrap()).map(|hit| hit.1));
        assert_eq!([0.0, 5.0, 12.0].map(within), [vec![1], vec![1, 3], vec![1, 2, 3]]);
        let distances = tree.nearest([0.0; 2], 3).unwrap().into_iter().map(|found| found.distance / unit);
        assert_eq!(Vec::from_iter(distances), [0.0, 5.0, 10.0]);
    }
}

#[test]
fn the_two_zeros_are_one_place() {
    let mut tree = PrTree::from_points_with([([0.0, -0.0], 1), ([-0.0, 0.0], 2)], &one_to_a_leaf()).unwrap();
    assert_eq!((tree.depth(), sorted(tree.at([0.0, 0.0]))), (0, vec![1, 2]));
    assert_eq!(tree.remove([-0.0, -0.0], &1), Some(1));
}

#[test]
fn nan_infinity_and_empty_buckets_are_refused_by_name() {
    let mut tree = PrTree::from_points([([0.0, 0.0], 0)]).unwrap();
    for (bad, name) in [(f64::NAN, "NaN"), (f64::INFINITY, "infinity"), (f64::NEG_INFINITY, "infinity")] {
        assert_refused(tree.insert([0.0, bad], 0), &[name]);
        assert_refused(tree.nearest([bad, 0.0], 1), &[name]);
        assert_refused(PrTree::from_points([([1.0], 0), ([bad], 1)]), &[name]);
        assert_eq!((tree.at([bad, 0.0]).count(), tree.remove([bad, 0.0], &0), tree.len()), (0, None, 1));
    }
    assert_refused(PrTree::<()>::from_points_with([], &PrOptions::default().bucket_capacity(0)), &["capacity is 0"]);
}

#[test]
fn an_mx_tree_agrees_with_a_map() {
    for_seeds(30, |dice| {
        let (mut tree, mut map) = (MxTree::new(), BTreeMap::new());
        let step = pick(dice, &[1, 3, u32::MAX / 15]);
        for value in 0..300 {
            let point = [(); 2].map(|()| step * dice.u32(..16));
            assert_eq!(tree.get(point), map.get(&point));
            match dice.u8(..3) {
                0 => assert_eq!(tree.remove(point), map.remove(&point)),
                _ => assert_eq!(tree.insert(point, value), map.insert(point, value)),
            }
        }
        let entries = || map.iter().map(|(&point, value)| (point, value));
        assert_eq!((tree.len(), BTreeMap::from_iter(tree.iter())), (map.len(), entries().collect()));
        let centre = [(); 2].map(|()| 16.0 * dice.f64() * f64::from(step));
        let ball = Ball::new(centre, 5.0 * f64::from(step)).unwrap();
        let scanned = entries().filter(|entry| ball.contains(entry.0.map(f64::from)));
        assert_eq!(BTreeMap::from_iter(tree.search(ball)), scanned.collect());
        let nearest = map.keys().min_by_key(|point| distance(point.map(f64::from), centre).to_bits());
        assert_eq!(Some(&tree.nearest(centre, 1).unwrap()[0].shape), nearest);
        assert!(tree.depth() <= 32);
    });
}
