//! Routes, against Dijkstra's algorithm on the pixels and on all that the corners can see.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use fastrand::Rng;
use qtc::{Limits, Mask, Rect, Size};

use crate::support::{Flat, assert_refused, for_seeds, pick};

type Point = (i64, i64);

fn is_free(map: &Flat<bool>, (x, y): Point) -> bool {
    (0..map.size.width.into()).contains(&x) && (0..map.size.height.into()).contains(&y) && map.at(x as u32, y as u32)
}

fn pixels(map: &Flat<bool>) -> impl Iterator<Item = Point> {
    (0..map.size.height.into()).flat_map(|y| (0..map.size.width.into()).map(move |x| (x, y)))
}

/// Whether a leg keeps out of the open square of side 2 around each obstacle.
fn is_clear(map: &Flat<bool>, a: Point, b: Point) -> bool {
    let (across, down) = (b.0 - a.0, b.1 - a.1);
    let mut around = (a.1.min(b.1)..=a.1.max(b.1)).flat_map(|y| (a.0.min(b.0)..=a.0.max(b.0)).map(move |x| (x, y)));
    around.all(|(x, y)| {
        ((x - a.0) * down - (y - a.1) * across).abs() >= across.abs() + down.abs() || is_free(map, (x, y))
    })
}

/// The shortest length by clear legs, from each point to those that `next` names.
fn dijkstra(map: &Flat<bool>, from: Point, to: Point, next: impl Fn(Point) -> Vec<Point>) -> Option<f64> {
    let (mut done, mut queue) = (HashSet::new(), BinaryHeap::from([(Reverse(0), from)]));
    while let Some((Reverse(bits), here)) = queue.pop() {
        if here == to {
            return Some(f64::from_bits(bits));
        }
        if done.insert(here) {
            for there in next(here).into_iter().filter(|&there| !done.contains(&there) && is_clear(map, here, there)) {
                let length = f64::from_bits(bits) + ((there.0 - here.0) as f64).hypot((there.1 - here.1) as f64);
                queue.push((Reverse(length.to_bits()), there));
            }
        }
    }
    None
}

/// Rooms of `room` pixels between walls of one, joined as a random tree.
fn maze(dice: &mut Rng, size: Size, room: u32) -> Flat<bool> {
    let (pitch, mut map) = (room + 1, Flat::from_fn(size, |x, y| x % (room + 1) < room && y % (room + 1) < room));
    let (mut seen, mut trail) = (HashSet::from([(0, 0)]), vec![(0u32, 0u32)]);
    while let Some(&(x, y)) = trail.last() {
        let around = [(x + pitch, y), (x, y + pitch), (x.wrapping_sub(pitch), y), (x, y.wrapping_sub(pitch))];
        let unseen = Vec::from_iter(
            around.into_iter().filter(|at| at.0 < size.width && at.1 < size.height && !seen.contains(at)),
        );
        let Some(next) = dice.choice(unseen) else {
            trail.pop();
            continue;
        };
        let door = if next.1 == y { (x.max(next.0) - 1, y) } else { (x, y.max(next.1) - 1) };
        map.values[(door.1 * size.width + door.0) as usize] = true;
        seen.insert(next);
        trail.push(next);
    }
    map
}

fn any_map(dice: &mut Rng, longest: u32) -> Flat<bool> {
    let (size, room) = (Size::new(dice.u32(1..=longest), dice.u32(1..=longest)), dice.u32(1..6));
    let blobs =
        Vec::from_iter((0..12).map(|_| (dice.u32(..size.width), dice.u32(..size.height), dice.u32(1..longest / 5))));
    let (density, wall) = (pick(dice, &[0.01, 0.03, 0.1, 0.2, 0.35]), pick(dice, &[size.width / 2, u32::MAX]));
    match dice.u8(..6) {
        0 => maze(dice, size, room),
        1 => Flat::from_fn(size, |x, y| {
            blobs.iter().all(|b| x.abs_diff(b.0).pow(2) + y.abs_diff(b.1).pow(2) >= b.2 * b.2)
        }),
        2 => Flat::any_mask(dice, size),
        _ => Flat::from_fn(size, |x, y| dice.f64() > density && (x != wall || y < 3)),
    }
}

/// Finds routes between random free pixels, checks their ends and legs, and gives their lengths to `judge`.
fn for_routes(dice: &mut Rng, map: &Flat<bool>, judge: impl Fn(Point, Point, Option<f64>)) {
    let (mask, free) = (map.mask(), Vec::from_iter(pixels(map).filter(|&pixel| is_free(map, pixel))));
    for _ in 0..free.len().min(4) {
        let (from, to) = (pick(dice, &free), pick(dice, &free));
        let route = mask.path((from.0 as u32, from.1 as u32), (to.0 as u32, to.1 as u32), Limits::default()).unwrap();
        if let Some(route) = &route {
            let points = Vec::from_iter(route.points().iter().map(|&(x, y)| (x.into(), y.into())));
            assert_eq!((points[0], points[points.len() - 1]), (from, to));
            assert!(points.windows(2).all(|leg| leg[0] != leg[1] && is_clear(map, leg[0], leg[1])), "{points:?}");
        }
        judge(from, to, route.map(|route| route.length()));
    }
}

#[test]
fn a_route_exists_when_an_eight_connected_one_does_and_is_no_longer() {
    for_seeds(120, |dice| {
        let map = any_map(dice, 70);
        let steps = |(x, y): Point| {
            (0..9).map(|at| (x + at % 3 - 1, y + at / 3 - 1)).filter(|&pixel| is_free(&map, pixel)).collect()
        };
        for_routes(dice, &map, |from, to, length| {
            let by_steps = dijkstra(&map, from, to, steps);
            assert_eq!(length.is_some(), by_steps.is_some(), "{from:?} to {to:?}");
            assert!(length <= by_steps.map(|length| length + 1e-9), "{from:?} to {to:?}: {length:?}, {by_steps:?}");
        });
    });
}

#[test]
fn no_route_between_corners_is_shorter() {
    for_seeds(150, |dice| {
        let map = any_map(dice, 32);
        let is_corner = |&(x, y): &Point| {
            let free = |across, down| is_free(&map, (x + across, y + down));
            [(-1, -1), (1, -1), (-1, 1), (1, 1)]
                .iter()
                .any(|&(i, j)| free(0, 0) && free(i, 0) && free(0, j) && !free(i, j))
        };
        let corners = Vec::from_iter(pixels(&map).filter(is_corner));
        for_routes(dice, &map, |from, to, length| {
            let least = dijkstra(&map, from, to, |_| [&corners[..], &[to]].concat());
            assert!(
                (length.unwrap_or(-1.0) - least.unwrap_or(-1.0)).abs() < 1e-9,
                "{from:?} to {to:?}: {length:?}, {least:?}"
            );
        });
    });
}

#[test]
fn the_largest_map_is_crossed_by_its_leaves() {
    let (side, middle) = (Size::MAX_SIDE, Size::MAX_SIDE / 2);
    let wall = |height| !Mask::from_rect(side, side, Rect::new(middle, 0, middle / 2, height));
    let route = |free: Mask| free.path((0, 0), (side - 1, 0), Limits::default()).unwrap();
    let around = [(0, 0), (middle - 1, middle), (middle / 2 * 3, middle), (side - 1, 0)];
    assert_eq!(route(wall(middle)).unwrap().points(), around);
    assert_eq!(route(wall(side)), None);
}

#[test]
fn a_diagonal_gap_is_shut_and_a_bad_end_is_named() {
    let (free, limits) = (Mask::from_fn(4, 4, |x, y| x + y != 3), Limits::default());
    assert_eq!(free.path((0, 0), (3, 3), limits).unwrap(), None);
    assert_eq!(free.path((1, 1), (1, 1), limits).unwrap().unwrap().points(), [(1, 1)]);
    assert_refused(free.path((2, 1), (0, 0), limits), &["start, 2,1,", "obstacle"]);
    assert_refused(free.path((0, 0), (0, 4), limits), &["end, 0,4,", "outside the 4 x 4"]);
}
