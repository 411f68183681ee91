//! Rectangles, segments and polygons, against scans in whole numbers.

use std::cell::Cell;

use fastrand::Rng;
use qtc::Polygon;
use qtc::spatial::{Ball, Bounds, CifQuadtree, PmQuadtree, PolygonMap, Region, Relation, Segment};

use crate::seeds::{assert_refused, for_seeds, pick};

/// Whole numbers, on which the scans' arithmetic is exact.
fn point(dice: &mut Rng, reach: i32) -> [f64; 2] {
    [(); 2].map(|()| dice.i32(-reach..=reach).into())
}

fn segment(dice: &mut Rng, reach: i32) -> Segment {
    let length = pick(dice, &[0, 1, 3, reach]);
    let (start, step) = (point(dice, reach), point(dice, length));
    [start, [start[0] + step[0], start[1] + step[1]]]
}

fn around([a, b]: Segment) -> Bounds {
    Bounds::new([a[0].min(b[0]), a[1].min(b[1])], [a[0].max(b[0]), a[1].max(b[1])]).unwrap()
}

fn cross([a, b]: Segment, p: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])
}

fn touches(segment: Segment, window: &Bounds) -> bool {
    let ([left, low], [right, high]) = (window.min(), window.max());
    let sides = [[left, low], [left, high], [right, low], [right, high]].map(|corner| cross(segment, corner));
    around(segment).overlaps(window) && sides.iter().any(|&side| side <= 0.0) && sides.iter().any(|&side| side >= 0.0)
}

fn segment_distance([a, b]: Segment, p: [f64; 2]) -> f64 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let share = (((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy).max(1.0)).clamp(0.0, 1.0);
    (a[0] + share * dx - p[0]).hypot(a[1] + share * dy - p[1])
}

fn box_distance(bounds: &Bounds, p: [f64; 2]) -> f64 {
    let [dx, dy] = [0, 1].map(|axis| p[axis].clamp(bounds.min()[axis], bounds.max()[axis]) - p[axis]);
    dx.hypot(dy)
}

fn ids<'a, S>(found: impl Iterator<Item = (S, &'a usize)>) -> Vec<usize> {
    let mut ids: Vec<_> = found.map(|(_, id)| *id).collect();
    ids.sort_unstable();
    ids
}

fn scan<S>(all: &[(S, usize)], keep: impl Fn(&S) -> bool) -> Vec<usize> {
    ids(all.iter().filter(|(shape, _)| keep(shape)).map(|(shape, id)| (shape, id)))
}

/// Checks an answer of (value, distance) against a scan.
fn assert_nearest<S>(found: Vec<(usize, f64)>, count: usize, all: &[(S, usize)], distance: impl Fn(&S) -> f64) {
    let mut expected: Vec<_> = all.iter().map(|(shape, id)| (*id, distance(shape))).collect();
    expected.sort_by(|a, b| a.1.total_cmp(&b.1));
    assert_eq!(found.len(), count.min(all.len()));
    for (rank, (id, distance)) in found.iter().enumerate() {
        let own = expected.iter().find(|other| other.0 == *id).unwrap();
        assert!((distance - own.1).abs() < 1e-9 && (distance - expected[rank].1).abs() < 1e-9);
        assert!(found[..rank].iter().all(|other| other.0 != *id));
    }
}

/// Whether to insert at this step: mostly so at first, and then mostly not, until little is left.
fn inserts(dice: &mut Rng, step: usize, len: usize) -> bool {
    len == 0 || dice.f64() < if step < 300 { 0.85 } else { 0.1 }
}

#[test]
fn rectangles_answer_as_a_scan_does() {
    for_seeds(24, |dice| {
        let reach = pick(dice, &[2, 8, 1000]);
        let mut all: Vec<_> = (0..pick(dice, &[0, 60])).map(|id| (around(segment(dice, reach)), 1000 + id)).collect();
        let mut tree = CifQuadtree::from_rectangles(all.clone()).unwrap();
        for step in 0..600 {
            if inserts(dice, step, all.len()) {
                all.push((around(segment(dice, reach * (1 + step as i32 / 100))), step));
                tree.insert(all[all.len() - 1].0, step).unwrap();
            } else {
                let (gone, id) = all.swap_remove(dice.usize(..all.len()));
                assert_eq!([tree.remove(gone, &id), tree.remove(gone, &id)], [Some(id), None]);
            }
            if step % 20 != 0 {
                continue;
            }
            assert_eq!((tree.len(), ids(tree.iter())), (all.len(), scan(&all, |_| true)));
            let (window, centre, count) = (around(segment(dice, reach)), point(dice, reach), dice.usize(..20));
            assert_eq!(ids(tree.search(window)), scan(&all, |other| other.overlaps(&window)));
            let radius = f64::from(reach) / 2.0 + 0.01;
            let ball = Ball::new(centre, radius).unwrap();
            assert_eq!(ids(tree.search(ball)), scan(&all, |other| box_distance(other, centre) <= radius));
            let frame = ball.and(window.not());
            assert_eq!(ids(tree.search(frame)), scan(&all, |other| frame.relate(other) != Relation::Outside));
            let found =
                tree.nearest(centre, count).unwrap().iter().map(|found| (*found.value, found.distance)).collect();
            assert_nearest(found, count, &all, |other| box_distance(other, centre));
            if step % 100 == 0 {
                let mut pairs: Vec<_> =
                    tree.overlapping_pairs().map(|[(_, &a), (_, &b)]| (a.min(b), a.max(b))).collect();
                let every = all.iter().flat_map(|a| all.iter().map(move |b| (a, b)));
                let mut expected: Vec<_> =
                    every.filter(|(a, b)| a.1 < b.1 && a.0.overlaps(&b.0)).map(|(a, b)| (a.1, b.1)).collect();
                pairs.sort_unstable();
                expected.sort_unstable();
                assert_eq!(pairs, expected);
            }
        }
    });
}

#[test]
fn segments_answer_as_a_scan_does_at_any_scale() {
    for_seeds(24, |dice| {
        let (reach, scale) = (pick(dice, &[2, 8, 1000]), 2f64.powi(pick(dice, &[0, 0, 0, -900, 900])));
        let scaled = |segment: Segment| segment.map(|end| end.map(|coordinate| coordinate * scale));
        let mut all: Vec<_> = (0..pick(dice, &[0, 60])).map(|id| (segment(dice, reach), 1000 + id)).collect();
        let mut tree = match all.len() {
            0 => PmQuadtree::with_resolution(pick(dice, &[0.0, 2.0 * scale])),
            _ => PmQuadtree::from_segments(all.iter().map(|&(segment, id)| (scaled(segment), id))),
        }
        .unwrap();
        for step in 0..600 {
            if inserts(dice, step, all.len()) {
                all.push((segment(dice, reach * (1 + step as i32 / 100)), step));
                tree.insert(scaled(all[all.len() - 1].0), step).unwrap();
            } else {
                let (gone, id) = all.swap_remove(dice.usize(..all.len()));
                assert_eq!([tree.remove(scaled(gone), &id), tree.remove(scaled(gone), &id)], [Some(id), None]);
            }
            if step % 20 != 0 {
                continue;
            }
            assert_eq!((tree.len(), ids(tree.iter())), (all.len(), scan(&all, |_| true)));
            let (corners, centre, count) = (segment(dice, reach), point(dice, reach), dice.usize(..20));
            let (window, asked) = (around(corners), around(scaled(corners)));
            assert_eq!(ids(tree.search(asked)), scan(&all, |other| touches(*other, &window)));
            assert_eq!(ids(tree.search(asked.not())), scan(&all, |ends| !ends.iter().all(|end| window.contains(*end))));
            let found = tree.nearest(scaled([centre; 2])[0], count).unwrap();
            let found = found.iter().map(|found| (*found.value, found.distance / scale)).collect();
            assert_nearest(found, count, &all, |other| segment_distance(*other, centre));
            if scale == 1.0 {
                let radius = f64::from(reach) / 2.0 + 0.01;
                let within = scan(&all, |other| segment_distance(*other, centre) <= radius);
                assert_eq!(ids(tree.search(Ball::new(centre, radius).unwrap())), within);
            }
        }
    });
}

#[test]
fn a_segment_that_passes_a_ball_closely_is_left_out() {
    for_seeds(50, |dice| {
        let ((sin, cos), half) = ((dice.f64() * 7.0).sin_cos(), pick(dice, &[0.01, 1.0, 1e4]));
        let tangent = [-half, half * 0.7].map(|along| [cos - along * sin, sin + along * cos]);
        let tree = PmQuadtree::from_segments([(tangent, ())]).unwrap();
        let count = |radius| tree.search(Ball::new([0.0, 0.0], radius).unwrap()).count();
        assert_eq!([count(1.0 - 1e-5), count(1.0 + 1e-10)], [0, 1]);
    });
}

#[test]
fn polygons_answer_as_a_scan_does() {
    for_seeds(10, |dice| {
        let reach = pick(dice, &[3, 40]);
        let (mut map, mut all) = (PolygonMap::new(), Vec::new());
        for id in 0..40 {
            let rings = (0..dice.usize(1..3)).map(|_| {
                let (centre, corners) = (point(dice, reach), pick(dice, &[3, 4, 30]));
                let ring: Vec<_> =
                    (0..corners).map(|_| point(dice, reach)).map(|[x, y]| [x + centre[0], y + centre[1]]).collect();
                [&ring[..], &ring[..1]].concat()
            });
            let polygon = Polygon::new(rings.collect()).unwrap();
            all.push((polygon.clone(), id));
            map.insert(polygon, id);
            if dice.u8(..4) == 0 {
                let (gone, id) = all.swap_remove(dice.usize(..all.len()));
                assert_eq!([map.remove(&gone, &id), map.remove(&gone, &id)], [Some(id), None]);
            }
            assert_eq!((map.len(), ids(map.iter())), (all.len(), scan(&all, |_| true)));
            for _ in 0..5 {
                // The rule for boundaries, done by really moving the point; the ray goes another way than the map's.
                let asked = point(dice, 2 * reach);
                let moved = [asked[0] + 2f64.powi(-10), asked[1] + 2f64.powi(-20)];
                let is_above = |&[a, b]: &Segment| {
                    (a[0] < moved[0]) != (b[0] < moved[0]) && (cross([a, b], moved) < 0.0) == (a[0] < b[0])
                };
                let holding = scan(&all, |polygon| polygon.edges().filter(is_above).count() % 2 == 1);
                assert_eq!(ids(map.containing(asked).unwrap()), holding);
            }
        }
    });
}

#[test]
fn a_point_on_or_beside_a_shared_border_is_in_exactly_one_polygon() {
    for_seeds(10, |dice| {
        let hub = [dice.f64(), dice.f64()];
        let rim: Vec<_> =
            (0..40).map(|step| (f64::from(step) * 0.157).sin_cos()).map(|(y, x)| [9.0 * x, 9.0 * y]).collect();
        let slice = |at: usize| (Polygon::new(vec![vec![hub, rim[at], rim[(at + 1) % 40], hub]]).unwrap(), at);
        let map = PolygonMap::from_polygons((0..40).map(slice));
        for (end, share) in rim.iter().flat_map(|end| [0.0, 1e-15, 0.3, 0.5].map(|share| (end, share))) {
            let point = [0, 1].map(|axis| hub[axis] + share * (end[axis] - hub[axis]));
            assert_eq!(map.containing(point).unwrap().count(), 1);
        }
    });
}

/// Inserts each as a segment and as a rectangle, and then finds and removes every `stride`th.
fn assert_found_again(segments: &[Segment], stride: usize) {
    let (mut lines, mut boxes) = (PmQuadtree::new(), CifQuadtree::new());
    for (id, &segment) in segments.iter().enumerate() {
        lines.insert(segment, id).unwrap();
        boxes.insert(around(segment), id).unwrap();
    }
    assert_eq!(
        [lines.search(Bounds::EVERYWHERE).count(), boxes.search(Bounds::EVERYWHERE).count()],
        [segments.len(); 2]
    );
    for (id, &segment) in segments.iter().enumerate().step_by(stride) {
        for end in segment {
            assert!(lines.search(around([end; 2])).any(|(_, other)| *other == id), "{segment:?}");
            assert!(boxes.search(around([end; 2])).any(|(_, other)| *other == id), "{segment:?}");
            assert_eq!(
                [lines.nearest(end, 1).unwrap()[0].distance, boxes.nearest(end, 1).unwrap()[0].distance],
                [0.0; 2]
            );
        }
        assert_eq!([lines.remove(segment, &id), boxes.remove(around(segment), &id)], [Some(id); 2], "{segment:?}");
    }
}

#[test]
fn copies_and_sorted_shapes_are_found_again() {
    assert_found_again(&vec![[[1.0, 2.0], [3.0, 5.0]]; 10_000], 2500);
    assert_found_again(&vec![[[0.0, 0.0]; 2]; 10_000], 2500);
    for x in [0.0, 1e23] {
        assert_found_again(&(0..10_000).map(f64::from).map(|y| [[x, y], [x, y + 1.0]]).collect::<Vec<_>>(), 100);
    }
}

#[test]
fn shapes_an_ulp_apart_and_at_the_ends_of_the_numbers_are_found_again() {
    for_seeds(10, |dice| {
        let mut places = [0.0, 1.0, -1.0, 1e23, 1e-300, f64::MAX, f64::MIN];
        dice.shuffle(&mut places);
        let (count, longest) = (dice.usize(1..4), pick(dice, &[0, 0, 20]));
        let near = |dice: &mut Rng, place: f64| {
            (0..dice.u8(..6)).fold(place, |at, _| if place > 0.0 { at.next_down() } else { at.next_up() })
        };
        let segments = (0..100).map(|step| {
            let spot = |dice: &mut Rng| [(); 2].map(|()| pick(dice, &places[..count.min(1 + step / 30)]));
            let start = spot(dice);
            let end = if dice.u8(..100) < longest { spot(dice) } else { start };
            [start, end].map(|end| end.map(|place| near(dice, place)))
        });
        assert_found_again(&segments.collect::<Vec<_>>(), 1);
    });
}

#[test]
fn rectangles_across_a_centre_line_are_not_looked_at_one_by_one() {
    struct Counted<'a>(Bounds, &'a Cell<usize>);
    impl Region for Counted<'_> {
        fn contains(&self, point: [f64; 2]) -> bool {
            self.0.contains(point)
        }
        fn relate(&self, bounds: &Bounds) -> Relation {
            self.1.set(self.1.get() + 1);
            self.0.relate(bounds)
        }
    }
    let rung = |y: f64| around([[0.0, y], [10_000.0, y + 1.0]]);
    let tree = CifQuadtree::from_rectangles((0..10_000).map(|y| (rung(y.into()), ()))).unwrap();
    let questions = Cell::new(0);
    assert_eq!(tree.search(Counted(rung(777.0), &questions)).count(), 3);
    assert!(questions.get() < 100, "{questions:?}");
    assert_eq!(tree.overlapping_pairs().count(), 9999);
}

#[test]
fn shapes_that_are_not_finite_are_refused_by_name() {
    let (mut lines, mut boxes) = (PmQuadtree::new(), CifQuadtree::new());
    for (bad, name) in [(f64::NAN, "NaN"), (f64::NEG_INFINITY, "infinity")] {
        let segment = [[0.0, 0.0], [1.0, bad]];
        assert_refused(lines.insert(segment, ()), &[name]);
        assert_refused(PmQuadtree::from_segments([(segment, ())]), &[name]);
        assert_refused(lines.nearest([bad, 0.0], 1), &[name]);
        assert_refused(boxes.nearest([bad, 0.0], 1), &[name]);
        assert_refused(PolygonMap::<()>::new().containing([bad, 0.0]), &[name]);
        assert_refused(PmQuadtree::<()>::with_resolution(bad), &["resolution"]);
        assert_eq!(lines.remove(segment, &()), None);
    }
    assert_refused(boxes.insert(Bounds::EVERYWHERE, ()), &["infinity"]);
    assert_refused(CifQuadtree::from_rectangles([(Bounds::EVERYWHERE, ())]), &["infinity"]);
    assert!(lines.is_empty() && boxes.is_empty());
}
