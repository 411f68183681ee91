//! The point quadtree.

use fastrand::Rng;
use qtc::spatial::{Ball, Bounds, Insertion, OnMap, PointQuadtree, Region};
use qtc::{Mask, Transform};

use crate::seeds::{assert_refused, for_seeds, pick};

type Entry = ([f64; 2], usize);

const INSERTIONS: [Insertion; 3] = [Insertion::Rebuilding, Insertion::LeafBalanced, Insertion::Plain];

/// A point of the unit square, on a grid with so many steps along each axis.
fn some_point(dice: &mut Rng, steps: [u32; 2]) -> [f64; 2] {
    steps.map(|steps| f64::from(dice.u32(..steps)) / f64::from(steps))
}

fn some_steps(dice: &mut Rng) -> [u32; 2] {
    [(); 2].map(|()| pick(dice, &[1, 2, 4, 8, 16, 1 << 30]))
}

fn sorted<'a>(found: impl Iterator<Item = ([f64; 2], &'a usize)>) -> Vec<Entry> {
    let mut found: Vec<Entry> = found.map(|(point, &value)| (point, value)).collect();
    found.sort_by_key(|entry| entry.1);
    found
}

fn grown(insertion: Insertion, points: &[[f64; 2]]) -> PointQuadtree<usize> {
    let mut tree = PointQuadtree::with_insertion(insertion);
    points.iter().zip(0..).for_each(|(&point, value)| tree.insert(point, value).unwrap());
    tree
}

#[track_caller]
fn assert_shallow(tree: &PointQuadtree<usize>) {
    let (depth, len) = (tree.depth(), tree.len());
    assert!(depth as f64 <= 2.0 * (len.max(1) as f64).log2() + 2.0, "{len} points are {depth} deep");
}

fn assert_search_matches(tree: &PointQuadtree<usize>, entries: &[Entry], region: impl Region) {
    let expected: Vec<Entry> = entries.iter().copied().filter(|entry| region.contains(entry.0)).collect();
    assert_eq!(sorted(tree.search(region)), expected);
}

fn assert_queries_match(dice: &mut Rng, tree: &PointQuadtree<usize>, entries: &[Entry]) {
    assert_eq!((tree.len(), tree.is_empty()), (entries.len(), entries.is_empty()));
    assert_eq!(sorted(tree.iter()), entries);
    assert!(entries.iter().all(|(point, value)| tree.at(*point).any(|held| held == value)));

    let [centre, corner, sides] = [(); 3].map(|()| some_point(dice, [16; 2]));
    assert_eq!(tree.at(centre).count(), entries.iter().filter(|entry| entry.0 == centre).count());
    let bounds = Bounds::new(corner, [corner[0] + sides[0], corner[1] + sides[1]]).unwrap();
    let ball = Ball::new(centre, sides[0]).unwrap();
    let mask = Mask::from_fn(16, 12, |x, y| x < y || x > 11);
    let placed = OnMap::new(&mask, Transform::from_bounds(mask.size(), [0.0, 0.0, 1.0, 0.75]).unwrap());
    assert_search_matches(tree, entries, bounds);
    assert_search_matches(tree, entries, ball);
    assert_search_matches(tree, entries, placed.and(ball.not()).or(bounds));

    let distance = |[x, y]: [f64; 2]| ((x - centre[0]).powi(2) + (y - centre[1]).powi(2)).sqrt();
    let mut distances: Vec<f64> = entries.iter().map(|entry| distance(entry.0)).collect();
    distances.sort_by(f64::total_cmp);
    let count = pick(dice, &[0, 1, 7, usize::MAX]);
    distances.truncate(count);
    let found = tree.nearest(centre, count).unwrap();
    assert_eq!(found.iter().map(|found| found.distance).collect::<Vec<_>>(), distances);
    assert!(found.iter().all(|one| distance(one.shape) == one.distance && entries.contains(&(one.shape, *one.value))));
}

#[test]
fn queries_match_a_scan_through_insertions_and_removals() {
    for_seeds(200, |dice| {
        let (steps, insertion) = (some_steps(dice), pick(dice, &INSERTIONS));
        let mut points: Vec<_> = (0..dice.usize(..150)).map(|_| some_point(dice, steps)).collect();
        if dice.bool() {
            points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        }
        let mut entries: Vec<Entry> = points.iter().copied().zip(0..).collect();
        let mut tree = match insertion {
            Insertion::Rebuilding if dice.bool() => PointQuadtree::from_points(entries.clone()).unwrap(),
            _ => grown(insertion, &points),
        };
        let removals = pick(dice, &[0.3, 0.5, 0.9]);
        for value in 1000..1200 {
            if dice.f64() < removals && !entries.is_empty() {
                let root = tree.path_to([0.0; 2]).next().filter(|_| dice.bool());
                let index = entries.iter().position(|entry| Some(entry.0) == root);
                let (point, value) = entries.remove(index.unwrap_or(dice.usize(..entries.len())));
                assert_eq!([tree.remove(point, &value), tree.remove(point, &value)], [Some(value), None]);
            } else {
                let point = some_point(dice, steps);
                tree.insert(point, value).unwrap();
                entries.push((point, value));
            }
            if value % 10 == 0 {
                assert_queries_match(dice, &tree, &entries);
            }
            if insertion == Insertion::Rebuilding {
                assert_shallow(&tree);
            }
        }
    });
}

#[test]
fn the_optimized_tree_halves_every_set_of_points_on_a_small_grid() {
    let grid: Vec<[f64; 2]> = (0..15).map(|index| [index / 5, index % 5].map(f64::from)).collect();
    for set in 0..1 << grid.len() {
        let points = grid.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1).map(|(_, &point)| (point, ()));
        let tree = PointQuadtree::from_points(points).unwrap();
        let paths: Vec<Vec<_>> = tree.iter().map(|(point, _)| tree.path_to(point).collect()).collect();
        let size = |point| paths.iter().filter(|path| path.contains(&point)).count();
        for path in &paths {
            if let [.., parent, child] = path[..] {
                assert!(size(child) <= size(parent).div_ceil(2), "set {set:b}");
            }
        }
    }
}

#[test]
fn awkward_points_stay_shallow_and_are_found_and_removed() {
    type Layout = fn(f64) -> [f64; 2];
    let layouts: [(&str, Layout); 8] = [
        ("a row", |i| [i, 3.0]),
        ("a column", |i| [3.0, -i]),
        ("a diagonal", |i| [i, -i]),
        ("a corner", |i| if i % 2.0 == 0.0 { [0.0, i] } else { [i, 0.0] }),
        ("a grid", |i| [(i / 50.0).floor(), i % 50.0]),
        ("ulps apart", |i| [1.0 + i * f64::EPSILON, 1.0]),
        ("subnormal", |i| [i * 5e-324, 0.0]),
        ("far out", |i| [i * 1e23, if i % 2.0 == 0.0 { f64::MAX } else { f64::MIN }]),
    ];
    for (name, layout) in layouts {
        let points: Vec<_> = (0..3000).map(|index| layout(index.into())).collect();
        let built = PointQuadtree::from_points(points.iter().copied().zip(0..)).unwrap();
        assert!(built.depth() <= 12, "{name}");
        for mut tree in [built, grown(Insertion::default(), &points)] {
            assert_eq!(tree.search(Bounds::EVERYWHERE).count(), points.len(), "{name}");
            for (value, &point) in points.iter().enumerate() {
                if value % 100 == 0 {
                    assert_shallow(&tree);
                }
                assert!(tree.search(Bounds::new(point, point).unwrap()).eq([(point, &value)]), "{name}");
                assert_eq!(tree.remove(point, &value), Some(value), "{name}");
            }
            assert_eq!((tree.len(), tree.depth(), tree.iter().count()), (0, 0, 0));
        }
    }
}

#[test]
fn removing_the_root_of_points_on_a_line_reinserts_nothing() {
    for [dx, dy] in [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]] {
        let mut tree = PointQuadtree::from_points((0..1000).map(f64::from).map(|i| ([i * dx, i * dy], ()))).unwrap();
        while !tree.is_empty() {
            let root = tree.path_to([0.0; 2]).next().unwrap();
            tree.remove(root, &()).unwrap();
        }
        assert_eq!(tree.reinsertions(), 0);
    }
}

#[test]
fn a_sweep_reinserts_few_points_and_every_query_stays_right() {
    for_seeds(4, |dice| {
        let steps = [pick(dice, &[64, 1 << 30]); 2];
        let mut points: Vec<_> = (0..3000).map(|_| some_point(dice, steps)).collect();
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        let mut tree = grown(Insertion::default(), &points);
        let mut entries: Vec<Entry> = points.iter().copied().zip(0..).collect();
        for (value, &point) in points.iter().enumerate() {
            assert_eq!(tree.remove(point, &value), Some(entries.remove(0).1));
            if value % 50 == 0 {
                tree.insert(point, 3000 + value).unwrap();
                entries.push((point, 3000 + value));
            }
            if value % 250 == 249 {
                assert_queries_match(dice, &tree, &entries);
                assert_shallow(&tree);
            }
        }
        assert!(tree.reinsertions() <= 9 * 3000, "{}", tree.reinsertions());
    });
}

#[test]
fn a_million_sorted_points_make_a_shallow_tree() {
    let points: Vec<_> = (0..1_000_000).map(|index| [index / 1000, index % 1000].map(f64::from)).collect();
    let tree = grown(Insertion::default(), &points);
    assert_shallow(&tree);
    assert!(points.iter().zip(0..).all(|(&point, value)| tree.at(point).eq([&value])));
}

#[test]
fn ten_thousand_copies_of_a_point_share_one_node() {
    let points = vec![[1e23, -4.0]; 10_000];
    let built = PointQuadtree::from_points(points.iter().copied().zip(0..)).unwrap();
    for mut tree in INSERTIONS.map(|insertion| grown(insertion, &points)).into_iter().chain([built]) {
        assert_eq!((tree.len(), tree.depth(), tree.at(points[0]).count()), (10_000, 0, 10_000));
        assert_eq!(tree.nearest([0.0, -4.0], 3).unwrap().iter().map(|one| one.distance).collect::<Vec<_>>(), [1e23; 3]);
        assert_eq!([tree.remove(points[0], &77), tree.remove(points[0], &77)], [Some(77), None]);
        assert_eq!(tree.search(Bounds::EVERYWHERE).count(), 9999);
    }
}

#[test]
fn a_chain_needs_no_deep_stack() {
    let work = || {
        let points: Vec<_> = (0..4000).map(|index| [f64::from(index); 2]).collect();
        let mut tree = grown(Insertion::Plain, &points).clone();
        assert_eq!((tree.depth(), tree.total_path_length()), (3999, 3999 * 2000));
        assert_eq!(format!("{tree:?}"), "PointQuadtree { len: 4000, insertion: Plain, .. }");
        assert_eq!(tree.search(Bounds::EVERYWHERE).count(), 4000);
        assert_eq!(tree.nearest([5000.0; 2], 1).unwrap()[0].value, &3999);
        tree.insert([-9000.0; 2], 0).unwrap();
        assert_eq!(tree.remove([0.0; 2], &0), Some(0));
    };
    std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn nearest_is_right_where_squares_overflow_or_underflow() {
    for scale in [1e200, 1e-200] {
        let tree = grown(Insertion::default(), &[3.0, 4.0, 1.0, 2.0].map(|x| [x * scale, 0.0]));
        let found: Vec<_> = tree.nearest([0.0; 2], 2).unwrap().iter().map(|one| (*one.value, one.distance)).collect();
        assert_eq!(found, [(2, scale), (3, 2.0 * scale)]);
    }
}

#[test]
fn negative_zero_is_zero() {
    let points = [[0.0, -0.0], [-0.0, 1.0], [-0.0, 0.0], [0.0, -1.0]];
    let built = PointQuadtree::from_points(points.into_iter().zip(0..)).unwrap();
    for mut tree in [built, grown(Insertion::Plain, &points)] {
        assert_eq!((tree.at([-0.0, -0.0]).count(), tree.total_path_length()), (2, 2));
        assert_eq!(tree.remove([0.0, 1.0], &1), Some(1));
    }
}

#[test]
fn nan_and_infinity_are_refused_by_name() {
    let mut tree = grown(Insertion::default(), &[[0.0; 2]]);
    for (point, name) in [([f64::NAN, 0.0], "NaN"), ([0.0, f64::NEG_INFINITY], "infinity")] {
        assert_refused(tree.insert(point, 0), &[name]);
        assert_refused(tree.nearest(point, 1), &[name]);
        assert_refused(PointQuadtree::from_points([(point, 0)]), &[name]);
        assert_eq!((tree.remove(point, &0), tree.at(point).count(), tree.len()), (None, 0, 1));
    }
}
