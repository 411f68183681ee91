//! From one label's walls to rings, and from rings to polygons.
//!
//! A ring has its region on its right hand: it goes up a wall that opens and down one that closes. The flat stretches
//! between walls do not overlap, so in raster order the nth place where a wall ends leads to the nth where one starts.

use super::walls::Wall;
use crate::geometry::Polygon;

impl Wall {
    /// Where a ring comes to the wall and where it leaves, as row and column.
    fn ends(&self) -> [(u32, u32); 2] {
        let rows = if self.opens { [self.bottom, self.top] } else { [self.top, self.bottom] };
        rows.map(|y| (y, self.x))
    }
}

/// The polygons of walls that are in order, from the left.
pub(super) fn polygons(walls: &[Wall]) -> Vec<Polygon> {
    let next = link(walls);
    let firsts = first_of_ring(&next);
    // A ring's first wall is its leftmost, so it opens an outer ring and closes before a hole.
    let holes = walls.iter().enumerate().filter(|&(at, wall)| firsts[at] == at && !wall.opens);
    let mut hole_rows = Vec::from_iter(holes.map(|(_, wall)| wall.top));
    hole_rows.sort_unstable();
    hole_rows.dedup();
    let rank = |row| hole_rows.partition_point(|&other| other < row);

    // A hole belongs to the polygon that its top row entered last.
    let (mut owners, mut entered) = (vec![0; walls.len()], vec![0; hole_rows.len()]);
    let outer_rings = walls.iter().enumerate().filter(|&(at, wall)| firsts[at] == at && wall.opens).count();
    let mut polygons = Vec::with_capacity(outer_rings);
    for (at, wall) in walls.iter().enumerate() {
        if firsts[at] == at {
            let corners = ring(&next, at).flat_map(|wall| walls[wall].ends()).chain([wall.ends()[0]]);
            let mut points = Vec::with_capacity(2 * ring(&next, at).count() + 1);
            points.extend(corners.map(|(y, x)| [x, y].map(f64::from)));
            if wall.opens {
                owners[at] = polygons.len();
                polygons.push(Polygon::from_ring(points));
            } else {
                owners[at] = entered[rank(wall.top)];
                polygons[owners[at]].add_hole(points);
            }
        }
        if wall.opens {
            entered[rank(wall.top)..rank(wall.bottom)].fill(owners[firsts[at]]);
        }
    }
    polygons
}

/// The wall that follows each in its ring.
fn link(walls: &[Wall]) -> Vec<usize> {
    // Where two pixels touch at a corner, taking the closing wall first keeps them apart.
    let mut ends = [0, 1].map(|end| {
        let mut places = Vec::from_iter(walls.iter().enumerate().map(|(at, wall)| (wall.ends()[end], wall.opens, at)));
        places.sort_unstable();
        places
    });
    let pair = |[starts, stops]: &[Vec<(_, _, usize)>; 2]| {
        let mut next = vec![0; walls.len()];
        stops.iter().zip(starts).for_each(|(stop, start)| next[stop.2] = start.2);
        next
    };
    // A ring that passes such a corner twice would touch itself. Turning the other way there makes two rings of it.
    let firsts = first_of_ring(&pair(&ends));
    for corner in ends.iter_mut().flat_map(|places| places.chunk_by_mut(|a, b| a.0 == b.0)) {
        if matches!(corner, [a, b] if firsts[a.2] == firsts[b.2]) {
            corner.swap(0, 1);
        }
    }
    pair(&ends)
}

/// For each wall, the lowest number in its ring.
fn first_of_ring(next: &[usize]) -> Vec<usize> {
    let mut firsts = vec![usize::MAX; next.len()];
    for first in 0..next.len() {
        if firsts[first] == usize::MAX {
            ring(next, first).for_each(|wall| firsts[wall] = first);
        }
    }
    firsts
}

fn ring(next: &[usize], first: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(first), move |&wall| Some(next[wall]).filter(|&wall| wall != first))
}
