//! Questions to a point quadtree.

use std::iter::{Repeat, Zip, repeat};
use std::slice;

use super::PointQuadtree;
use super::arena::Id;
use super::record::{Point, Record};
use crate::error::Result;
use crate::spatial::found::nearest_points;
use crate::spatial::walk::{self, Nodes};
use crate::spatial::{Bounds, Found, Region};

impl<T> PointQuadtree<T> {
    /// Every point and value, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = ([f64; 2], &T)> {
        self.arena.records().flat_map(entries)
    }

    /// The values at exactly this point, in no particular order. Costs the depth.
    pub fn at(&self, point: [f64; 2]) -> impl Iterator<Item = &T> {
        self.arena.find(point).into_iter().flat_map(|(_, id)| self.arena[id].record.values())
    }

    /// The points that a search for `point` meets, from the root down. It is the last of them if it is in the tree.
    pub fn path_to(&self, point: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
        self.arena.path(point).map(|id| self.arena.point(id))
    }

    /// The points and values in a region, in no particular order. A box among evenly spread points costs about √n
    /// beyond what it finds.
    pub fn search(&self, region: impl Region) -> impl Iterator<Item = ([f64; 2], &T)> {
        walk::search_with(
            self,
            region,
            |region, (_, bounds)| region.relate(&bounds),
            |region, item| region.contains(item.0),
        )
    }

    /// The `count` values nearest to `point`, or all if there are fewer, nearest first. Among evenly spread points
    /// this costs about log n + `count` log `count`.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite.
    pub fn nearest(&self, point: [f64; 2], count: usize) -> Result<Vec<Found<[f64; 2], &T>>> {
        nearest_points(self, point, count, |(_, bounds)| bounds)
    }
}

type Entries<'a, T> = Zip<Repeat<Point>, slice::Iter<'a, T>>;

fn entries<T>(record: &Record<T>) -> Entries<'_, T> {
    repeat(record.point).zip(record.values())
}

impl<'a, T> Nodes for &'a PointQuadtree<T> {
    type Node = (Id, Bounds);
    type Item = (Point, &'a T);
    type Items = Entries<'a, T>;

    fn root(self) -> Option<Self::Node> {
        self.arena.root.zip(self.extent)
    }

    fn for_each_child(self, (id, bounds): Self::Node, mut take: impl FnMut(Self::Node)) {
        let node = &self.arena[id];
        for (quadrant, child) in node.children.into_iter().enumerate() {
            let Some(child) = child else { continue };
            let mut part = bounds;
            for (axis, line) in node.record.point.into_iter().enumerate() {
                let side = if quadrant >> axis & 1 == 1 { &mut part.min } else { &mut part.max };
                side[axis] = line;
            }
            take((child, part));
        }
    }

    fn items(self, (id, _): Self::Node) -> Self::Items {
        entries(&self.arena[id].record)
    }
}
