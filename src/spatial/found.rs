//! What a nearest query gives, and that query for trees of points.

use super::bounds::{Bounds, check_finite};
use super::walk::{self, Nodes};
use crate::error::Result;

/// One answer to a nearest query.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Found<G, T> {
    /// The point, box or segment that was stored.
    pub shape: G,
    /// The value that was stored with it.
    pub value: T,
    /// The distance from the point asked about to the nearest point of the shape: in a straight line, or on the
    /// sphere in kilometres along a great circle.
    pub distance: f64,
}

impl<G, T> Found<G, T> {
    /// From an item and its squared distance, which is what the walks rank by.
    pub(super) fn from_squared(((shape, value), distance_squared): ((G, T), f64)) -> Self {
        Self { shape, value, distance: distance_squared.sqrt() }
    }
}

/// The `count` points of a tree that are nearest to `point`, where `bounds` gives a box around all under a node.
pub(super) fn nearest_points<const D: usize, T, N: Nodes<Item = ([f64; D], T)>>(
    tree: N,
    point: [f64; D],
    count: usize,
    bounds: impl Fn(N::Node) -> Bounds<D>,
) -> Result<Vec<Found<[f64; D], T>>> {
    let point = check_finite(point)?;
    let to_item = |item: &N::Item| (0..D).map(|axis| (item.0[axis] - point[axis]).powi(2)).sum();
    let found = walk::nearest(tree, count, |node| bounds(node).near_squared(point), to_item);
    if found.iter().all(|((place, _), squared)| squared.is_normal() || *place == point) {
        return Ok(found.into_iter().map(Found::from_squared).collect());
    }
    // A square overflowed or underflowed, so ask again in the slow way that takes none.
    let to_item = |item: &N::Item| Bounds::of_point(item.0).distance(point);
    let found = walk::nearest(tree, count, |node| bounds(node).distance(point), to_item);
    Ok(found.into_iter().map(|((shape, value), distance)| Found { shape, value, distance }).collect())
}
