//! `PrTree` beside `rstar` and `kiddo`, on a million uniform and a million clustered points, on one thread.
//!
//! Each index has its default settings and is asked in the quickest way that it offers. Loading starts from the same
//! slice and includes freeing. The boxes are squares, as `kiddo` has no others.

#[path = "support/timer.rs"]
mod timer;

use std::num::NonZero;
use std::ops::ControlFlow;

use fastrand::Rng;
use kiddo::{Chebyshev, ImmutableKdTree, SquaredEuclidean};
use qtc::spatial::{Bounds, PrTree};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use timer::{Timer, print_heading};

const POINTS: usize = 1_000_000;
const CLUSTERS: usize = 200;
const QUERIES: usize = 20_000;
const NEIGHBOURS: NonZero<usize> = NonZero::new(10).unwrap();
/// A box is centred on a point and holds about so many. Nearest queries start at a point, or anywhere.
const WORKS: [&str; 5] = ["load", "box of 10", "box of 1000", "10 nearest", "10, anywhere"];

type Point = [f64; 2];

/// A query gives the sum of the numbers of the points that it finds.
trait Index {
    const NAME: &str;
    fn load(points: &[Point]) -> Self;
    fn in_square(&self, centre: Point, reach: f64) -> u64;
    fn neighbours(&self, point: Point) -> u64;
}

impl Index for PrTree<u32> {
    const NAME: &str = "PrTree";

    fn load(points: &[Point]) -> Self {
        Self::from_points(points.iter().copied().zip(0..)).expect("the points are finite")
    }

    fn in_square(&self, centre: Point, reach: f64) -> u64 {
        let square = Bounds::new(centre.map(|x| x - reach), centre.map(|x| x + reach)).expect("the reach is positive");
        self.search(square).map(|(_, &number)| u64::from(number)).sum()
    }

    fn neighbours(&self, point: Point) -> u64 {
        let found = self.nearest(point, NEIGHBOURS.get()).expect("the point is finite");
        found.iter().map(|found| u64::from(*found.value)).sum()
    }
}

impl Index for RTree<GeomWithData<Point, u32>> {
    const NAME: &str = "rstar";

    fn load(points: &[Point]) -> Self {
        Self::bulk_load(points.iter().zip(0..).map(|(&point, number)| GeomWithData::new(point, number)).collect())
    }

    fn in_square(&self, centre: Point, reach: f64) -> u64 {
        let (square, mut sum) = (AABB::from_corners(centre.map(|x| x - reach), centre.map(|x| x + reach)), 0);
        _ = self.locate_in_envelope_int(square, |found| {
            sum += u64::from(found.data);
            ControlFlow::<()>::Continue(())
        });
        sum
    }

    fn neighbours(&self, point: Point) -> u64 {
        self.nearest_neighbor_iter(point).take(NEIGHBOURS.get()).map(|found| u64::from(found.data)).sum()
    }
}

impl Index for ImmutableKdTree<f64, 2> {
    const NAME: &str = "kiddo";

    fn load(points: &[Point]) -> Self {
        Self::new_from_slice(points).expect("the points load")
    }

    fn in_square(&self, centre: Point, reach: f64) -> u64 {
        let mut sum = 0;
        self.query(&centre).within::<Chebyshev<f64>>(reach).unsorted().visit(|found| sum += u64::from(found.item));
        sum
    }

    fn neighbours(&self, point: Point) -> u64 {
        let found = self.query(&point).nearest_n::<SquaredEuclidean<f64>>(NEIGHBOURS).execute();
        found.iter().map(|found| u64::from(found.item)).sum()
    }
}

/// A point of a square that is not aligned with the tree's cells, and has the origin inside.
fn anywhere(dice: &mut Rng) -> Point {
    [(); 2].map(|()| 1000.0 * dice.f64() - 300.0)
}

/// Normal clusters, whose widths span a factor of a hundred.
fn clustered(dice: &mut Rng) -> Vec<Point> {
    let clusters = Vec::from_iter((0..CLUSTERS).map(|_| (anywhere(dice), 0.1 * 100f64.powf(dice.f64()))));
    Vec::from_iter((0..POINTS).map(|_| {
        let ([x, y], deviation) = clusters[dice.usize(..CLUSTERS)];
        let radius = deviation * (-2.0 * (1.0 - dice.f64()).ln()).sqrt();
        let (sin, cos) = (std::f64::consts::TAU * dice.f64()).sin_cos();
        [x + radius * cos, y + radius * sin]
    }))
}

struct Queries {
    squares: [Vec<(Point, f64)>; 2],
    starts: [Vec<Point>; 2],
}

impl Queries {
    fn new(points: &[Point], dice: &mut Rng) -> Self {
        let tree = PrTree::load(points);
        let centres = Vec::from_iter((0..QUERIES).map(|_| points[dice.usize(..POINTS)]));
        let square = |centre: Point, count: usize| {
            let radius = tree.nearest(centre, count).expect("the point is finite")[count - 1].distance;
            (centre, radius * std::f64::consts::FRAC_PI_4.sqrt())
        };
        let squares = [(10, QUERIES), (1000, QUERIES / 4)]
            .map(|(count, queries)| centres[..queries].iter().map(|&centre| square(centre, count)).collect());
        Self { squares, starts: [centres, (0..QUERIES).map(|_| anywhere(dice)).collect()] }
    }
}

/// Times every work, and gives the answer to each query.
fn time_index<I: Index>(timer: &mut Timer, input: &str, points: &[Point], queries: &Queries) -> Vec<u64> {
    timer.time(&format!("{} {}", WORKS[0], I::NAME), input, || I::load(points));
    let (index, mut answers) = (I::load(points), Vec::new());
    let mut time = |work: &str, ask: &dyn Fn() -> Vec<u64>| {
        answers.extend(ask());
        timer.time(&format!("{work} {}", I::NAME), input, ask);
    };
    for (work, squares) in WORKS[1..].iter().zip(&queries.squares) {
        time(work, &|| squares.iter().map(|&(centre, reach)| index.in_square(centre, reach)).collect());
    }
    for (work, starts) in WORKS[3..].iter().zip(&queries.starts) {
        time(work, &|| starts.iter().map(|&start| index.neighbours(start)).collect());
    }
    answers
}

fn main() {
    let dice = &mut Rng::with_seed(1);
    let inputs = [("uniform", (0..POINTS).map(|_| anywhere(dice)).collect()), ("clustered", clustered(dice))];
    let timers = inputs.map(|(input, points)| {
        let (mut timer, queries) = (Timer::from_arguments(), Queries::new(&points, dice));
        let ours = time_index::<PrTree<u32>>(&mut timer, input, &points, &queries);
        assert!(ours == time_index::<RTree<_>>(&mut timer, input, &points, &queries), "rstar differs on {input}");
        let kiddo = time_index::<ImmutableKdTree<f64, 2>>(&mut timer, input, &points, &queries);
        assert!(ours == kiddo, "kiddo differs on {input}");
        (input, timer)
    });
    print_heading("Times the speed, on a million points", &WORKS);
    for peer in ["rstar", "kiddo"] {
        for (input, timer) in &timers {
            timer.print_ratios(&format!("PrTree beside {peer}, {input}"), &WORKS, peer, "PrTree");
        }
    }
}
