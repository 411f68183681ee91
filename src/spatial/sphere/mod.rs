//! The triangle quadtree on the sphere: the eight faces of an octahedron, each split in four at its sides' midpoints.
//!
//! Triangles decide where a point is kept. Queries go by a box in space around each node's points, so rounding at a
//! triangle's side cannot hide one.

mod globe;

use std::ops::Range;
use std::{mem, slice};

use globe::{Triangle, Vector, direction, distance_km, least_km, most_km};
use smallvec::SmallVec;

use super::walk::{self, Nodes};
use super::{Bounds, Found, Relation};
use crate::error::{Error, Result};

/// A leaf of more points splits, and a branch of half as many merges.
const BUCKET: usize = 32;

/// Triangles this many tiers below a face are under a millimetre wide, and hold any number of points.
const MAX_DEPTH: usize = 36;

const ROOT: usize = 0;
const FACES: Range<usize> = 1..9;

/// Places on the Earth, each with a value, for queries by great-circle distance that are right at the poles and across
/// the date line.
///
/// A point is `[longitude, latitude]` in degrees. Longitudes go round, so 350 and -10 are one place, as is a pole at
/// every longitude; points come back as they were given. Distances are kilometres on a sphere of radius 6371.0088 km.
/// They are right to a micrometre on that sphere, and differ from those on the WGS 84 ellipsoid by up to 0.6 %.
///
/// The tree is at most 37 tiers deep, whatever the points and their order.
///
/// ```
/// use qtc::spatial::SphereQuadtree;
///
/// let towns = [([178.44, -18.14], "Suva"), ([-175.20, -21.14], "Nuku'alofa"), ([174.76, -36.85], "Auckland")];
/// let tree = SphereQuadtree::from_points(towns)?;
/// assert_eq!(tree.within([180.0, -20.0], 600.0)?.count(), 2);
///
/// let nearest = tree.nearest([-179.0, -18.0], 1)?[0];
/// assert_eq!((*nearest.value, nearest.distance.round()), ("Suva", 271.0));
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SphereQuadtree<T> {
    nodes: Vec<Node<T>>,
    /// The groups of four nodes that merging has left unused.
    spare: Vec<Range<usize>>,
}

#[derive(Debug, Clone)]
struct Node<T> {
    /// How many points are in and below it.
    count: usize,
    /// Holds their vectors, if there are any. It does not shrink when one leaves.
    bounds: Bounds<3>,
    children: Range<usize>,
    entries: Vec<Entry<T>>,
}

#[derive(Debug, Clone)]
struct Entry<T> {
    point: [f64; 2],
    vector: Vector,
    value: T,
}

/// The nodes from the root to a leaf.
type Path = SmallVec<[usize; 16]>;

impl<T> SphereQuadtree<T> {
    /// An empty tree.
    pub fn new() -> Self {
        let mut nodes = Vec::from_iter((0..FACES.end).map(|_| Node::empty()));
        nodes[ROOT].children = FACES;
        Self { nodes, spare: Vec::new() }
    }

    /// A tree of these points and values.
    ///
    /// # Errors
    /// As for [`insert`](Self::insert).
    pub fn from_points(points: impl IntoIterator<Item = ([f64; 2], T)>) -> Result<Self> {
        let mut tree = Self::new();
        points.into_iter().try_for_each(|(point, value)| tree.insert(point, value))?;
        Ok(tree)
    }

    /// How many points there are.
    pub fn len(&self) -> usize {
        self.nodes[ROOT].count
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every point and its value, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = ([f64; 2], &T)> {
        self.nodes.iter().flat_map(|node| &node.entries).map(Entry::as_pair)
    }

    /// Adds a point, beside any others at that place, in time proportional to the depth.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite, or the latitude is beyond ±90.
    pub fn insert(&mut self, point: [f64; 2], value: T) -> Result<()> {
        let vector = direction(point)?;
        let (path, mut triangle) = self.descend(vector);
        path.iter().for_each(|&node| self.nodes[node].include(vector));
        let (mut leaf, depth) = (path[path.len() - 1], path.len() - 2);
        self.nodes[leaf].entries.push(Entry { point, vector, value });
        // Only the quarter that takes the new point can be too full in its turn.
        for _ in depth..MAX_DEPTH {
            if self.nodes[leaf].count <= BUCKET {
                break;
            }
            self.split(leaf, &triangle);
            let (quarter, inner) = triangle.quarter_of(vector);
            (leaf, triangle) = (self.nodes[leaf].children.start + quarter, inner);
        }
        Ok(())
    }

    /// Takes out one point at this place that has this value, and gives the value, in time proportional to the depth
    /// and the number of points at the place.
    pub fn remove(&mut self, point: [f64; 2], value: &T) -> Option<T>
    where
        T: PartialEq,
    {
        let vector = direction(point).ok()?;
        let (path, _) = self.descend(vector);
        let entries = &mut self.nodes[path[path.len() - 1]].entries;
        let place = entries.iter().position(|entry| entry.value == *value && entry.vector == vector)?;
        let removed = entries.swap_remove(place);
        for &node in path.iter().rev() {
            self.nodes[node].count -= 1;
            if node != ROOT && self.nodes[node].count <= BUCKET / 2 {
                self.merge(node);
            }
        }
        Some(removed.value)
    }

    /// The points no farther than `radius_km` from `centre`, in no set order. It visits them and the nodes along the
    /// circle.
    ///
    /// # Errors
    /// If the centre is one that [`insert`](Self::insert) refuses, or the radius is negative or NaN.
    pub fn within(&self, centre: [f64; 2], radius_km: f64) -> Result<impl Iterator<Item = ([f64; 2], &T)>> {
        let centre = direction(centre)?;
        if radius_km.is_nan() || radius_km < 0.0 {
            return Err(Error::invalid(format!("the radius is {radius_km}; give kilometres from 0 up")));
        }
        let relate = move |Node { bounds, .. }: &Node<T>| {
            let is_inside = || most_km(bounds.far_squared(centre)) <= radius_km;
            Relation::of(least_km(bounds.near_squared(centre)) <= radius_km, is_inside)
        };
        let keep = move |entry: &&Entry<T>| distance_km(entry.vector, centre) <= radius_km;
        Ok(walk::search(&self.nodes[..], relate, keep).map(Entry::as_pair))
    }

    /// The `count` nearest points, or all if there are fewer: nearest first, with distances in kilometres, and ties in
    /// no set order. It visits the nodes that are nearer than the last of them.
    ///
    /// # Errors
    /// If the point is one that [`insert`](Self::insert) refuses.
    pub fn nearest(&self, point: [f64; 2], count: usize) -> Result<Vec<Found<[f64; 2], &T>>> {
        let from = direction(point)?;
        let to_node = |node: &Node<T>| least_km(node.bounds.near_squared(from));
        let found = walk::nearest(&self.nodes[..], count, to_node, |entry| distance_km(entry.vector, from)).into_iter();
        Ok(found.map(|(entry, distance)| Found { shape: entry.point, value: &entry.value, distance }).collect())
    }

    /// The way to the leaf where a vector belongs, and that leaf's triangle.
    fn descend(&self, vector: Vector) -> (Path, Triangle) {
        let (face, mut triangle) = Triangle::face_of(vector);
        let mut path = Path::from_slice(&[ROOT, FACES.start + face]);
        while let Some(first) = self.nodes[path[path.len() - 1]].children.clone().next() {
            let (quarter, inner) = triangle.quarter_of(vector);
            path.push(first + quarter);
            triangle = inner;
        }
        (path, triangle)
    }

    fn split(&mut self, leaf: usize, triangle: &Triangle) {
        let children = self.spare.pop().unwrap_or_else(|| {
            self.nodes.extend((0..4).map(|_| Node::empty()));
            self.nodes.len() - 4..self.nodes.len()
        });
        for entry in mem::take(&mut self.nodes[leaf].entries) {
            let child = &mut self.nodes[children.start + triangle.quarter_of(entry.vector).0];
            child.include(entry.vector);
            child.entries.push(entry);
        }
        self.nodes[leaf].children = children;
    }

    /// Makes a leaf of a node. Its children, which have no more points than it, are leaves already.
    fn merge(&mut self, node: usize) {
        let children = mem::take(&mut self.nodes[node].children);
        for child in children.clone() {
            let entries = mem::replace(&mut self.nodes[child], Node::empty()).entries;
            self.nodes[node].entries.extend(entries);
        }
        self.spare.extend(Some(children).filter(|children| !children.is_empty()));
    }
}

impl<T> Default for SphereQuadtree<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Node<T> {
    fn empty() -> Self {
        Self { count: 0, bounds: Bounds::EVERYWHERE, children: 0..0, entries: Vec::new() }
    }

    fn include(&mut self, vector: Vector) {
        let known = if self.count == 0 { Bounds::NOWHERE } else { self.bounds };
        self.bounds = known.union(&Bounds::of_point(vector));
        self.count += 1;
    }
}

impl<T> Entry<T> {
    fn as_pair(&self) -> ([f64; 2], &T) {
        (self.point, &self.value)
    }
}

impl<'a, T> Nodes for &'a [Node<T>] {
    type Node = &'a Node<T>;
    type Item = &'a Entry<T>;
    type Items = slice::Iter<'a, Entry<T>>;

    fn root(self) -> Option<Self::Node> {
        self.get(ROOT)
    }

    fn for_each_child(self, node: Self::Node, take: impl FnMut(Self::Node)) {
        self[node.children.clone()].iter().filter(|child| child.count > 0).for_each(take);
    }

    fn items(self, node: Self::Node) -> Self::Items {
        node.entries.iter()
    }
}
