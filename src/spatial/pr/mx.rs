//! The MX (matrix) tree. With its chains compressed, it is a PR tree of whole numbers with one point to a leaf.

use super::{PrOptions, PrTree};
use crate::error::Result;
use crate::spatial::{Found, Region};

/// A sparse matrix as a compressed MX quadtree: at most one value at each point with whole coordinates, such as a pixel.
///
/// It is at most 32 deep, and the costs are those of [`PrTree`].
///
/// ```
/// use qtc::spatial::{Bounds, MxTree};
///
/// let mut board = MxTree::from_iter([([4, 0], "king"), ([4, 1], "pawn"), ([7, 7], "rook")]);
/// assert_eq!(board.insert([7, 7], "queen"), Some("rook"));
/// assert_eq!(board.get([4, 1]), Some(&"pawn"));
/// assert_eq!(board.search(Bounds::new([0.0, 0.0], [7.0, 1.0])?).count(), 2);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone)]
#[doc(alias = "MxQuadtree")]
pub struct MxTree<T, const D: usize = 2>(PrTree<T, D>);

impl<T, const D: usize> MxTree<T, D> {
    /// An empty tree.
    pub fn new() -> Self {
        Self(PrTree::empty(PrOptions::default().bucket_capacity(1)))
    }

    /// Sets the value at a point, and gives back the one that was there.
    pub fn insert(&mut self, point: [u32; D], value: T) -> Option<T> {
        let old = self.remove(point);
        self.0.add((point.map(f64::from), value));
        old
    }

    /// Takes out the value at a point.
    pub fn remove(&mut self, point: [u32; D]) -> Option<T> {
        self.0.remove_where(point.map(f64::from), |_| true)
    }

    /// The value at a point.
    pub fn get(&self, point: [u32; D]) -> Option<&T> {
        self.0.at(point.map(f64::from)).next()
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The steps from the root to the deepest leaf, which is 0 if the root is one.
    pub fn depth(&self) -> usize {
        self.0.depth()
    }

    /// Every point and its value, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = ([u32; D], &T)> {
        self.0.iter().map(|(point, value)| (whole(point), value))
    }

    /// The points in a region, in no set order.
    pub fn search(&self, region: impl Region<D>) -> impl Iterator<Item = ([u32; D], &T)> {
        self.0.search(region).map(|(point, value)| (whole(point), value))
    }

    /// The `count` points nearest to `point`, which need not be whole, nearest first.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite.
    pub fn nearest(&self, point: [f64; D], count: usize) -> Result<Vec<Found<[u32; D], &T>>> {
        let found = self.0.nearest(point, count)?.into_iter();
        Ok(found.map(|Found { shape, value, distance }| Found { shape: whole(shape), value, distance }).collect())
    }
}

fn whole<const D: usize>(point: [f64; D]) -> [u32; D] {
    point.map(|coordinate| coordinate as u32)
}

impl<T, const D: usize> Default for MxTree<T, D> {
    fn default() -> Self {
        Self::new()
    }
}

/// Of two values for one point, the later is kept.
impl<T, const D: usize> FromIterator<([u32; D], T)> for MxTree<T, D> {
    fn from_iter<I: IntoIterator<Item = ([u32; D], T)>>(points: I) -> Self {
        let mut tree = Self::new();
        points.into_iter().for_each(|(point, value)| _ = tree.insert(point, value));
        tree
    }
}
