//! The point quadtree of Finkel and Bentley, in which each point divides the plane for those below it.
//!
//! No two nodes have the same point, and every node lies in the quadrant that each of its ancestors files it under.

mod arena;
mod insert;
mod optimize;
mod query;
mod record;
mod remove;

use std::fmt;

use arena::Arena;
use record::{Point, Record};

use super::Bounds;
use super::bounds::check_finite;
use crate::error::Result;

/// Removing points at random reinserts about two for each. Removing them from west to east would reinsert hundreds.
const REINSERTIONS_PER_REMOVAL: u64 = 8;

/// Values at points of the plane, in a tree that is divided at the points themselves.
///
/// It needs no bounds in advance, and its shape depends only on the order of the coordinates, so clusters and outliers
/// cost nothing extra. Any number of values may share a point. North is towards greater y, and a point on a dividing
/// line counts as north or east of it. Below, n is the number of distinct points.
///
/// ```
/// use qtc::spatial::{Ball, PointQuadtree};
///
/// let mut cities = PointQuadtree::from_points([([35.0, 42.0], "Chicago"), ([85.0, 15.0], "Atlanta")])?;
/// cities.insert([90.0, 5.0], "Miami")?;
///
/// let near: Vec<_> = cities.search(Ball::new([83.0, 10.0], 8.0)?).collect();
/// assert_eq!(near, [([85.0, 15.0], &"Atlanta")]);
///
/// assert_eq!(cities.remove([85.0, 15.0], &"Atlanta"), Some("Atlanta"));
/// assert_eq!(cities.nearest([83.0, 10.0], 1)?[0].value, &"Miami");
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Clone)]
pub struct PointQuadtree<T> {
    arena: Arena<T>,
    insertion: Insertion,
    /// Around every point. Without it the outer quadrants are infinite, and far queries could prune none of them.
    extent: Option<Bounds>,
    len: usize,
    /// Of the last value at a point.
    removals: u64,
    reinsertions: u64,
}

/// How a [`PointQuadtree`] keeps its shape as points arrive.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Insertion {
    /// Rebuild a subtree that has grown too deep. The depth of n points stays within 2 log₂ n + 2, in any order.
    #[default]
    Rebuilding,
    /// Rearrange a chain of three at a new leaf. Random points get paths about 8 % shorter than [`Insertion::Plain`]
    /// gives, but sorted ones still take quadratic time.
    LeafBalanced,
    /// Leave each point where it falls. Sorted points make a chain, in quadratic time.
    Plain,
}

impl<T> PointQuadtree<T> {
    /// An empty tree that stays shallow whatever the order of its points.
    pub fn new() -> Self {
        Self::with_insertion(Insertion::default())
    }

    /// An empty tree that grows by the given rule.
    pub fn with_insertion(insertion: Insertion) -> Self {
        Self { arena: Arena::default(), insertion, extent: None, len: 0, removals: 0, reinsertions: 0 }
    }

    /// The optimized tree, in which no subtree has more than half of its parent's points (rounded up, where points
    /// share a coordinate). Costs n log n.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite, or there are 2³² distinct points or more.
    pub fn from_points(points: impl IntoIterator<Item = ([f64; 2], T)>) -> Result<Self> {
        let records = points.into_iter().map(|(point, value)| Ok(Record::new(admit(point)?, value)));
        let mut records = records.collect::<Result<Vec<_>>>()?;
        let len = records.len();
        records.sort_unstable_by(optimize::by_x_then_y);
        records.dedup_by(|next, kept| {
            let coincide = next.point == kept.point;
            if coincide {
                kept.absorb(std::mem::take(next));
            }
            coincide
        });
        arena::check_count(records.len())?;
        let mut tree = Self { len, ..Self::new() };
        tree.rebuild_from(records);
        Ok(tree)
    }

    /// Adds a value, beside any that are at the point already. By default this costs log² n, amortized.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite, or the tree is full, at 2³² − 1 distinct points.
    pub fn insert(&mut self, point: [f64; 2], value: T) -> Result<()> {
        let point = admit(point)?;
        arena::check_count(self.arena.count().saturating_add(1))?;
        self.arena.insert(Record::new(point, value), self.insertion);
        self.extent = widen(self.extent, point);
        self.len += 1;
        Ok(())
    }

    /// Takes out one value at `point` that equals `value`, or gives `None` if there is none.
    ///
    /// Costs the depth and the values at the point. When the last of them goes, a close point takes the node, by
    /// Samet's method, and those left in the wrong quadrant are inserted again: about log n on average, n at worst.
    ///
    /// Some orders, such as a sweep across the plane, keep meeting the costly cases. [`Insertion::Rebuilding`] then
    /// leaves a point as a bare divider for a while, which only the figures of the tree's shape and
    /// [`PointQuadtree::path_to`] show, so that any order costs log² n, amortized.
    pub fn remove(&mut self, point: [f64; 2], value: &T) -> Option<T>
    where
        T: PartialEq,
    {
        let (_, node) = self.arena.find(point)?;
        let removed = self.arena[node].record.take(value)?;
        self.len -= 1;
        if self.arena[node].record.is_empty() {
            self.removals += 1;
            self.delete_empty_nodes(point);
            if self.insertion == Insertion::Rebuilding && self.arena.is_mostly_unused() {
                let records = std::mem::take(&mut self.arena).into_records();
                self.rebuild_from(records);
            }
        }
        Some(removed)
    }

    /// The number of values, counting each of those that share a point.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The steps from the root to the deepest point: 0 for one point or none. Costs n.
    pub fn depth(&self) -> usize {
        self.arena.tier_sizes().count().saturating_sub(1)
    }

    /// The sum of the depths of the distinct points, which is what finding each of them once costs. Costs n.
    pub fn total_path_length(&self) -> u64 {
        self.arena.tier_sizes().zip(0..).map(|(size, depth)| size as u64 * depth).sum()
    }

    /// How many points [`PointQuadtree::remove`] has had to insert again, over the life of the tree.
    pub fn reinsertions(&self) -> u64 {
        self.reinsertions
    }

    /// Deletes the emptied node at `point` and the empty ones straight above it, as far as the allowance goes.
    fn delete_empty_nodes(&mut self, mut point: Point) {
        while let Some((parent, node)) = self.arena.find(point) {
            let is_overdrawn = self.reinsertions > REINSERTIONS_PER_REMOVAL * self.removals;
            if self.insertion == Insertion::Rebuilding && is_overdrawn && self.arena[node].is_fork() {
                self.arena.left_empty += 1;
                return;
            }
            let above = parent.map(|id| &self.arena[id].record).filter(|record| record.is_empty());
            let above = above.map(|record| record.point);
            for record in self.arena.remove(parent, node).into_iter().filter(|record| !record.is_empty()) {
                self.arena.insert(record, self.insertion);
                self.reinsertions += 1;
            }
            let Some(above) = above else { return };
            point = above;
        }
    }

    fn rebuild_from(&mut self, records: Vec<Record<T>>) {
        self.extent = records.iter().map(|record| record.point).fold(None, widen);
        self.arena = Arena::optimized(records);
    }
}

impl<T> Default for PointQuadtree<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for PointQuadtree<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { len, insertion, .. } = self;
        f.debug_struct("PointQuadtree").field("len", len).field("insertion", insertion).finish_non_exhaustive()
    }
}

/// A point as it is stored. Adding zero makes 0.0 of -0.0, so that sorting agrees with comparing.
fn admit(point: Point) -> Result<Point> {
    Ok(check_finite(point)?.map(|coordinate| coordinate + 0.0))
}

fn widen(extent: Option<Bounds>, point: Point) -> Option<Bounds> {
    let own = Bounds::of_point(point);
    Some(extent.unwrap_or(own).union(&own))
}
