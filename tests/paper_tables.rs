//! The point quadtree against the figures in Finkel and Bentley, "Quad trees: a data structure for retrieval on
//! composite keys" (1974), and Samet, "Deletion in two-dimensional quad trees" (1980).
//!
//! `cargo test --release --test paper_tables` prints each table. Points are uniform in the unit square, and the papers
//! averaged over far fewer trees, which is what the tolerances allow for.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;
use std::io::Write;

use fastrand::Rng;
use qtc::spatial::{Ball, Bounds, Insertion, PointQuadtree, Region, Relation};

type Point = [f64; 2];
type Tree = PointQuadtree<()>;

struct Table {
    text: String,
    tolerance_percent: f64,
    holds: bool,
}

impl Table {
    fn new(title: &str, tolerance_percent: f64) -> Self {
        let heading = format!("{:28}{:>12}{:>12}{:>10}", "", "measured", "published", "off by");
        Self { text: format!("\n{title}, within {tolerance_percent} %\n{heading}\n"), tolerance_percent, holds: true }
    }

    fn row(&mut self, name: impl Display, measured: f64, published: f64) {
        let percent = 100.0 * (measured / published - 1.0);
        self.text += &format!("{name:28}{measured:12.2}{published:12.2}{percent:+8.1} %\n");
        self.holds &= percent.abs() <= self.tolerance_percent;
    }

    #[track_caller]
    fn check(self) {
        // The test harness hides `print!` when a test passes, but not this.
        std::io::stdout().write_all(self.text.as_bytes()).unwrap();
        assert!(self.holds, "a figure is out of tolerance:{}", self.text);
    }
}

/// Records the points that a search looks at. It calls no box inside, so that every node visited is asked about.
struct Watched<R>(R, RefCell<Vec<Point>>);

impl<R: Region> Region for Watched<R> {
    fn contains(&self, point: Point) -> bool {
        self.1.borrow_mut().push(point);
        self.0.contains(point)
    }

    fn relate(&self, bounds: &Bounds) -> Relation {
        self.0.relate(bounds).min(Relation::Partly)
    }
}

/// The points that a search finds, and those that it visits.
fn watch(tree: &Tree, region: impl Region) -> (Vec<Point>, Vec<Point>) {
    let watched = Watched(region, RefCell::default());
    let found = tree.search(&watched).map(|(point, _)| point).collect();
    (found, watched.1.into_inner())
}

/// The same sets of points on every run.
fn samples(sets: usize, points: usize) -> impl Iterator<Item = Vec<Point>> {
    let mut dice = Rng::with_seed(points as u64);
    (0..sets).map(move |_| (0..points).map(|_| [dice.f64(), dice.f64()]).collect())
}

fn enough_samples(points: usize) -> impl Iterator<Item = Vec<Point>> {
    samples(if points <= 1000 { 2000 } else { 200 }, points)
}

fn grown(insertion: Insertion, points: &[Point]) -> Tree {
    let mut tree = Tree::with_insertion(insertion);
    points.iter().for_each(|&point| tree.insert(point, ()).unwrap());
    tree
}

fn mean(figures: impl IntoIterator<Item = u64>) -> f64 {
    let (sum, count) = figures.into_iter().fold((0, 0), |(sum, count), figure| (sum + figure, count + 1));
    sum as f64 / f64::from(count)
}

fn mean_path_length(insertion: Insertion, points: usize) -> f64 {
    mean(enough_samples(points).map(|points| grown(insertion, &points).total_path_length()))
}

#[derive(Clone, Default)]
struct Subtree {
    size: u64,
    children: Vec<usize>,
}

/// The subtree under each point, read from the paths to all of them.
fn subtrees(tree: &Tree, points: &[Point]) -> Vec<Subtree> {
    let indices: HashMap<_, _> = points.iter().map(|point| point.map(f64::to_bits)).zip(0..).collect();
    let mut subtrees = vec![Subtree::default(); points.len()];
    for &point in points {
        let path: Vec<usize> = tree.path_to(point).map(|step| indices[&step.map(f64::to_bits)]).collect();
        path.iter().for_each(|&index| subtrees[index].size += 1);
        if let [.., parent, child] = path[..] {
            subtrees[parent].children.push(child);
        }
    }
    subtrees
}

#[test]
fn insertion_gives_the_published_path_lengths() {
    let mut table = Table::new("Total path length (Finkel and Bentley, Tables 1 and 2)", 3.0);
    for (name, insertion, published) in [
        ("plain", Insertion::Plain, [67.21, 168.4, 403.5, 6288.0, 84_705.0]),
        ("leaf-balanced", Insertion::LeafBalanced, [60.57, 152.9, 367.6, 5812.0, 78_020.0]),
    ] {
        for (points, published) in [25, 50, 100, 1000, 10_000].into_iter().zip(published) {
            table.row(format!("{name}, {points} points"), mean_path_length(insertion, points), published);
        }
    }
    table.check();
}

#[test]
fn the_optimized_tree_halves_its_points_and_has_shorter_paths() {
    let optimized = |points: &[Point]| Tree::from_points(points.iter().map(|&point| (point, ()))).unwrap();
    let mut report =
        String::from("\nTotal path length, optimized over plain (Finkel and Bentley), from 0.82 to 0.87\n");
    let ratios = [25, 50, 100, 1000, 10_000].map(|count| {
        for points in samples(5, count) {
            let subtrees = subtrees(&optimized(&points), &points);
            assert!(subtrees.iter().all(|top| top.children.iter().all(|&child| 2 * subtrees[child].size <= top.size)));
        }
        let length = mean(enough_samples(count).map(|points| optimized(&points).total_path_length()));
        let ratio = length / mean_path_length(Insertion::Plain, count);
        report += &format!("{:28}{ratio:12.3}\n", format!("{count} points"));
        ratio
    });
    std::io::stdout().write_all(report.as_bytes()).unwrap();
    assert!(ratios.iter().all(|ratio| (0.82..=0.87).contains(ratio)), "{report}");
}

#[test]
fn region_search_visits_the_published_number_of_nodes() {
    let mut table = Table::new("Nodes visited by a search (Finkel and Bentley, Table 3)", 15.0);
    let mut dice = Rng::with_seed(0);
    for (count, published) in [
        (125, [5.98, 7.89, 12.18, 21.95, 51.88]),
        (1000, [13.16, 21.44, 42.46, 101.0, 318.45]),
        (4000, [24.07, 43.69, 110.96, 331.33, 1147.67]),
    ] {
        let trees: Vec<Tree> = samples(200, count).map(|points| grown(Insertion::Plain, &points)).collect();
        for (edge, published) in [0.03125, 0.0625, 0.125, 0.25, 0.5].into_iter().zip(published) {
            let visits = trees.iter().flat_map(|tree| [tree; 25]).map(|tree| {
                let corner = [(); 2].map(|()| dice.f64() * (1.0 - edge));
                watch(tree, Bounds::new(corner, corner.map(|side| side + edge)).unwrap()).1.len() as u64
            });
            table.row(format!("{count} points, edge {edge}"), mean(visits), published);
        }
    }
    table.check();
}

#[test]
fn deletion_reinserts_the_published_number_of_points() {
    let mut table = Table::new("Points reinserted by a deletion (Samet, Table I)", 8.0);
    for (count, published_closest, published_naive) in
        [(25, 1.39, 8.69), (100, 2.02, 13.1), (500, 2.69, 18.9), (1000, 2.87, 21.3), (2000, 3.24, 23.7)]
    {
        let (mut closest, mut naive) = (Vec::new(), Vec::new());
        for points in samples(200_000 / count, count) {
            let tree = grown(Insertion::Plain, &points);
            for (subtree, &point) in subtrees(&tree, &points).iter().zip(&points) {
                if subtree.children.len() >= 2 {
                    let mut copy = tree.clone();
                    copy.remove(point, &()).unwrap();
                    closest.push(copy.reinsertions());
                    naive.push(subtree.size - 1);
                }
            }
        }
        table.row(format!("closest, {count} points"), mean(closest), published_closest);
        table.row(format!("naive, {count} points"), mean(naive), published_naive);
    }
    table.check();
}

#[test]
fn deleting_the_root_leaves_the_published_path_length() {
    let mut table = Table::new("Total path length around deleting the root (Samet, Table II)", 3.0);
    for (count, published_before, published_after) in
        [(100, 404.1, 395.8), (500, 2824.0, 2808.0), (1000, 6318.0, 6313.0), (2000, 14_127.0, 14_136.0)]
    {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for points in enough_samples(count) {
            let mut tree = grown(Insertion::Plain, &points);
            before.push(tree.total_path_length());
            tree.remove(points[0], &()).unwrap();
            after.push(tree.total_path_length());
        }
        table.row(format!("before, {count} points"), mean(before), published_before);
        table.row(format!("after, {count} points"), mean(after), published_after);
    }
    table.check();
}

#[test]
fn the_eight_cities_make_the_published_tree() {
    let cities = [[35, 42], [52, 10], [62, 77], [82, 65], [5, 45], [27, 35], [85, 15], [90, 5]];
    let cities = cities.map(|city| city.map(f64::from));
    let [chicago, mobile, toronto, buffalo, denver, omaha, atlanta, miami] = cities;
    let tree = grown(Insertion::Plain, &cities);
    let path = |point| tree.path_to(point).collect::<Vec<_>>();
    for child in [toronto, denver, omaha, mobile] {
        assert_eq!(path(child), [chicago, child]);
    }
    for (parent, child) in [(mobile, atlanta), (mobile, miami), (toronto, buffalo)] {
        assert_eq!(path(child), [chicago, parent, child]);
    }
    assert_eq!(tree.total_path_length(), 10);
    assert_eq!(path([35.0, 20.0]), [chicago, mobile], "a point due south counts as south-east");
    assert_eq!(path([20.0, 42.0]), [chicago, denver], "a point due west counts as north-west");

    let (found, mut visited) = watch(&tree, Ball::new([83.0, 10.0], 8.0).unwrap());
    visited.sort_by(|a, b| a[0].total_cmp(&b[0]));
    assert_eq!((found, visited), (vec![atlanta], vec![chicago, mobile, atlanta, miami]));
}
