//! The PR (point-region) tree, which divides space and not the points, so that its shape does not depend on their order.
//!
//! A node is a branch exactly if it has more points than a bucket holds and they do not all coincide. A branch divides
//! the least cell around its points, so it has at least two children.

mod arena;
mod edit;
mod grid;
mod load;
mod mx;
mod options;

use std::fmt;

pub use mx::MxTree;
pub use options::{PrOptions, Split};

use self::arena::{Arena, ROOT};
use self::grid::Cut;
use super::bounds::check_finite;
use super::found::nearest_points;
use super::{Bounds, Found, Region, walk};
use crate::error::{Error, Result};

/// Points with values, in a compressed PR quadtree with buckets: an octree if `D` is 3, and so on from 1 to 8.
///
/// It covers all finite coordinates, so it needs no bounds. A point may be stored many times, and -0.0 is 0.0.
/// The depth is about log n for points that are spread out, and is less than the number of points whatever they are.
///
/// ```
/// use qtc::spatial::{Ball, PrTree};
///
/// let mut wells = PrTree::from_points([([0.0, 0.0], "old"), ([3.0, 4.0], "deep"), ([9.0, 1.0], "dry")])?;
/// wells.insert([-250.0, 1e6], "far")?;
/// assert_eq!(wells.search(Ball::new([0.0, 0.0], 5.0)?).count(), 2);
///
/// assert_eq!(wells.remove([0.0, 0.0], &"old"), Some("old"));
/// let nearest = wells.nearest([0.0, 0.0], 1)?[0];
/// assert_eq!((nearest.shape, *nearest.value, nearest.distance), ([3.0, 4.0], "deep", 5.0));
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Clone)]
#[doc(alias = "PrQuadtree", alias = "Octree")]
pub struct PrTree<T, const D: usize = 2> {
    arena: Arena<T, D>,
    len: usize,
    options: PrOptions,
}

impl<T, const D: usize> PrTree<T, D> {
    /// An empty tree.
    pub fn new() -> Self {
        Self::empty(PrOptions::default())
    }

    fn empty(options: PrOptions) -> Self {
        const { assert!(1 <= D && D <= 8, "a PrTree has from 1 to 8 dimensions") };
        Self { arena: Arena::new(), len: 0, options }
    }

    /// Loads many points at once, for the cost of sorting them, which is several times quicker than inserting each.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite.
    pub fn from_points(points: impl IntoIterator<Item = ([f64; D], T)>) -> Result<Self> {
        Self::from_points_with(points, &PrOptions::default())
    }

    /// Like [`from_points`](Self::from_points), with settings that the tree keeps. There need be no points.
    ///
    /// ```
    /// use qtc::spatial::{PrOptions, PrTree, Split};
    ///
    /// let options = PrOptions::default().bucket_capacity(1).split(Split::OneAxis);
    /// let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|corner| (corner, ()));
    /// assert_eq!(PrTree::from_points_with(corners, &options)?.depth(), 2);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite, or the bucket capacity is 0.
    pub fn from_points_with(points: impl IntoIterator<Item = ([f64; D], T)>, options: &PrOptions) -> Result<Self> {
        if options.bucket_capacity == 0 {
            return Err(Error::invalid("the bucket capacity is 0; give a number from 1 up"));
        }
        let entries = Vec::from_iter(points.into_iter().map(|(point, value)| (point, Some(value))));
        entries.iter().try_for_each(|entry| check_finite(entry.0).map(drop))?;
        let mut tree = Self { len: entries.len(), ..Self::empty(options.clone()) };
        if !entries.is_empty() {
            tree.arena.allocate(1);
            tree.load(ROOT, entries);
        }
        Ok(tree)
    }

    /// Adds a point, beside any that are there already. The cost is the depth.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite.
    pub fn insert(&mut self, point: [f64; D], value: T) -> Result<()> {
        self.add((check_finite(point)?, value));
        Ok(())
    }

    /// Takes out one value at `point` that equals `value`, if there is one. The cost is the depth, and a comparison
    /// with each value in the point's bucket.
    pub fn remove(&mut self, point: [f64; D], value: &T) -> Option<T>
    where
        T: PartialEq,
    {
        self.remove_where(point, |stored| stored == value)
    }

    /// The number of points, counting every copy.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The steps from the root to the deepest leaf, which is 0 if the root is one. This visits every node.
    pub fn depth(&self) -> usize {
        let below = |tier: &Vec<usize>| {
            let next = Vec::from_iter(tier.iter().flat_map(|&slot| self.arena.nodes[slot].children()));
            (!next.is_empty()).then_some(next)
        };
        std::iter::successors((!self.is_empty()).then(|| vec![ROOT]), below).skip(1).count()
    }

    /// Every point and its value, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = ([f64; D], &T)> {
        self.search(Bounds::EVERYWHERE)
    }

    /// The values at exactly this point, in no set order. The cost is the depth.
    pub fn at(&self, point: [f64; D]) -> impl Iterator<Item = &T> {
        self.search(Bounds::of_point(point)).map(|(_, value)| value)
    }

    /// The points in a region, in no set order. The cost is the number found and the nodes on the region's edge.
    pub fn search(&self, region: impl Region<D>) -> impl Iterator<Item = ([f64; D], &T)> {
        walk::search_with(
            &self.arena,
            region,
            |region, node| region.relate(&node.bounds),
            |region, item| region.contains(item.0),
        )
    }

    /// The `count` points nearest to `point`, nearest first, or all if there are fewer. Ties go in no set order.
    /// The cost is about the depth and `count` log `count`.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite.
    pub fn nearest(&self, point: [f64; D], count: usize) -> Result<Vec<Found<[f64; D], &T>>> {
        nearest_points(&self.arena, point, count, |node| node.bounds)
    }

    /// How a branch with this box is divided.
    fn cut(&self, bounds: &Bounds<D>) -> Option<Cut> {
        Cut::between(bounds.min, bounds.max, self.options.split)
    }
}

impl<T, const D: usize> Default for PrTree<T, D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug, const D: usize> fmt::Debug for PrTree<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
