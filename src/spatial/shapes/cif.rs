//! The MX-CIF quadtree: each rectangle is in the least cell that holds all of it.

use super::cell::{self, Cut, Part};
use super::store::{Children, Shape, Store};
use crate::error::Result;
use crate::spatial::bounds::check_finite;
use crate::spatial::{Bounds, Found, Region, Relation};

/// Rectangles with values: the MX-CIF quadtree, with buckets.
///
/// Each rectangle is kept once. Those that lie across a centre line of a cell are sorted along that line in a binary
/// tree, so only those over the very centre share a list. Rectangles are closed, may have no area and may repeat. The
/// tree grows to take in any finite one, and its depth is the logarithm of its extent over the spacing of its contents.
///
/// ```
/// use qtc::spatial::{Ball, Bounds, CifQuadtree};
///
/// let mut sprites = CifQuadtree::new();
/// sprites.insert(Bounds::new([0.0, 0.0], [4.0, 2.0])?, "ship")?;
/// sprites.insert(Bounds::new([3.0, 1.0], [6.0, 5.0])?, "rock")?;
/// sprites.insert(Bounds::new([20.0, 0.0], [21.0, 1.0])?, "coin")?;
///
/// assert_eq!(sprites.overlapping_pairs().count(), 1);
/// assert_eq!(sprites.search(Ball::new([8.0, 3.0], 2.0)?).map(|(_, name)| *name).collect::<Vec<_>>(), ["rock"]);
/// let nearest = &sprites.nearest([17.0, 5.0], 1)?[0];
/// assert_eq!((*nearest.value, nearest.distance), ("coin", 5.0));
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CifQuadtree<T>(Store<Bounds, T>);

impl Shape for Bounds {
    fn bounds(&self) -> Bounds {
        *self
    }

    fn children(&self, cut: &Cut) -> Children {
        let child = [cut.part(self, 0), cut.part(self, 1)];
        (child != [Part::Whole; 2]).then_some(child).into_iter().collect()
    }
}

fn check(rectangle: Bounds) -> Result<Bounds> {
    Ok(Bounds { min: check_finite(rectangle.min)?, max: check_finite(rectangle.max)? })
}

impl<T> CifQuadtree<T> {
    /// An empty tree.
    pub fn new() -> Self {
        Self(Store::new(Vec::new(), 0.0))
    }

    /// The tree of these rectangles and values.
    ///
    /// # Errors
    /// If a side is at infinity.
    pub fn from_rectangles(rectangles: impl IntoIterator<Item = (Bounds, T)>) -> Result<Self> {
        let checked = rectangles.into_iter().map(|(rectangle, value)| Ok((check(rectangle)?, value)));
        Ok(Self(Store::new(checked.collect::<Result<_>>()?, 0.0)))
    }

    /// Adds a rectangle, in time proportional to the depth.
    ///
    /// # Errors
    /// If a side is at infinity.
    pub fn insert(&mut self, rectangle: Bounds, value: T) -> Result<()> {
        self.0.insert(check(rectangle)?, value);
        Ok(())
    }

    /// Removes one rectangle with these sides and this value, and gives the value back. The cost is the depth, and the
    /// rectangles that share its cell.
    pub fn remove(&mut self, rectangle: Bounds, value: &T) -> Option<T>
    where
        T: PartialEq,
    {
        self.0.remove(rectangle, |other| other == value)
    }

    /// How many rectangles there are.
    pub fn len(&self) -> usize {
        self.0.entries.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every rectangle, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = (Bounds, &T)> {
        self.0.iter()
    }

    /// The rectangles that share a point with a region, in no set order. Only cells that reach the region are visited.
    ///
    /// None is missed, and none is given that [`Region::relate`] calls outside. So the answer is exact for a box or a
    /// ball, for what is not in one, and for unions of those. A rectangle that the region calls [`Relation::Partly`]
    /// without touching it may be given too: `a.and(b)` gives those that meet `a` in one place and `b` in another.
    pub fn search(&self, region: impl Region) -> impl Iterator<Item = (Bounds, &T)> {
        self.0
            .search(region, |rectangle, region| region.relate(rectangle) != Relation::Outside)
            .map(|entry| self.0.get(entry))
    }

    /// The `count` rectangles nearest to a point, nearest first. One that holds the point is at distance 0. Only cells
    /// nearer than the last of them are visited.
    ///
    /// # Errors
    /// If the point is not finite.
    pub fn nearest(&self, point: [f64; 2], count: usize) -> Result<Vec<Found<Bounds, &T>>> {
        Ok(self.0.nearest(check_finite(point)?, count, |_, rectangle| Some(rectangle.distance(point))))
    }

    /// Every two rectangles that share a point, if only at their edges: each pair once, in no set order. The cost is
    /// one small search for each rectangle, and the pairs are found as they are asked for.
    pub fn overlapping_pairs(&self) -> impl Iterator<Item = [(Bounds, &T); 2]> {
        // The smaller of two finds the larger, so that a long rectangle never combs through the small ones beside it.
        self.0.entries.iter().flat_map(move |(entry, (rectangle, value))| {
            let rank = (cell::half_size(rectangle), entry);
            let may_hold_one = move |bounds: &Bounds| bounds.overlaps(rectangle) && cell::half_size(bounds) >= rank.0;
            let larger = self.0.candidates(may_hold_one).filter(move |&other| {
                let (bounds, _) = self.0.get(other);
                bounds.overlaps(rectangle) && (cell::half_size(&bounds), other) > rank
            });
            larger.map(move |other| [(*rectangle, value), self.0.get(other)])
        })
    }
}

impl<T> Default for CifQuadtree<T> {
    fn default() -> Self {
        Self::new()
    }
}
