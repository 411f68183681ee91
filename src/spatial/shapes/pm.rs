//! The PM quadtree: each line segment is in the cells that it passes through.

use rustc_hash::FxHashSet;

use super::cell::{self, Cut, Part};
use super::segment::{self, Segment};
use super::store::{Children, Shape, Store};
use crate::error::{Error, Result};
use crate::spatial::bounds::check_finite;
use crate::spatial::{Bounds, Found, Region};

/// A segment longer than this many sides of a cell stays there, and is not shared out among the children. Without the
/// limit, segments that run side by side would be cut into ever more pieces.
const MOST_SIDES: f64 = 16.0;

/// Line segments with values: the PM quadtree, with buckets.
///
/// A cell splits when many different segments pass through it. Segments may cross, overlap, repeat and have no length.
/// None is cut into pieces much under a thirtieth of its length, so memory is in proportion to their number; the price
/// is that long ones which run closer together than that are looked at one by one. The tree grows to take in any finite
/// segment. For which polygon holds a point, see [`PolygonMap`](super::PolygonMap).
///
/// ```
/// use qtc::spatial::{Bounds, PmQuadtree};
///
/// let mut roads = PmQuadtree::new();
/// roads.insert([[0.0, 0.0], [10.0, 0.0]], "High Street")?;
/// roads.insert([[0.0, 0.0], [10.0, 10.0]], "Hill Road")?;
///
/// let nearest = &roads.nearest([8.0, 2.0], 1)?[0];
/// assert_eq!((*nearest.value, nearest.distance), ("High Street", 2.0));
/// let crossing: Vec<_> = roads.search(Bounds::new([4.0, 3.0], [9.0, 5.0])?).map(|(_, name)| *name).collect();
/// assert_eq!(crossing, ["Hill Road"]);
/// # Ok::<(), qtc::Error>(())
/// ```
#[doc(alias = "EdgeQuadtree")]
#[derive(Debug, Clone)]
pub struct PmQuadtree<T>(Store<Segment, T>);

impl Shape for Segment {
    fn bounds(&self) -> Bounds {
        segment::bounds(*self)
    }

    fn children(&self, cut: &Cut) -> Children {
        let bounds = self.bounds();
        let is_long = |axis| cell::half_side(&bounds, axis) > MOST_SIDES * cell::half_side(&cut.cell, axis);
        let parts = |axis| match cut.part(&bounds, axis) {
            Part::Low => &[Part::Low][..],
            Part::High => &[Part::High],
            Part::Whole if cut.divides(axis) => &[Part::Low, Part::High],
            Part::Whole => &[Part::Whole],
        };
        if is_long(0) || is_long(1) {
            return Children::new();
        }
        let children = parts(0).iter().flat_map(|&x| parts(1).iter().map(move |&y| [x, y]));
        children.filter(|&child| child != [Part::Whole; 2] && segment::touches(*self, &cut.child(child))).collect()
    }
}

fn check([a, b]: Segment) -> Result<Segment> {
    Ok([check_finite(a)?, check_finite(b)?])
}

impl<T> PmQuadtree<T> {
    /// An empty tree.
    pub fn new() -> Self {
        Self(Store::new(Vec::new(), 0.0))
    }

    /// An empty edge quadtree: one that makes no cell with a side under `resolution`, however crowded. Its answers are
    /// the same; it has fewer nodes, and looks one by one at the segments within a cell.
    ///
    /// # Errors
    /// If the resolution is negative or not finite.
    pub fn with_resolution(resolution: f64) -> Result<Self> {
        if !(0.0..f64::INFINITY).contains(&resolution) {
            return Err(Error::invalid(format!("the resolution is {resolution}; give a finite number from 0 up")));
        }
        Ok(Self(Store::new(Vec::new(), resolution)))
    }

    /// The tree of these segments and values.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite.
    pub fn from_segments(segments: impl IntoIterator<Item = (Segment, T)>) -> Result<Self> {
        let checked = segments.into_iter().map(|(segment, value)| Ok((check(segment)?, value)));
        checked.collect::<Result<_>>().map(Self::from_finite)
    }

    pub(super) fn from_finite(segments: Vec<(Segment, T)>) -> Self {
        Self(Store::new(segments, 0.0))
    }

    /// Adds a segment, in time proportional to the depth.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite.
    pub fn insert(&mut self, segment: Segment, value: T) -> Result<()> {
        self.0.insert(check(segment)?, value);
        Ok(())
    }

    /// Removes one segment with these ends, in this order, and this value, and gives the value back. The cost is the
    /// depth, and the segments that share its cells.
    pub fn remove(&mut self, segment: Segment, value: &T) -> Option<T>
    where
        T: PartialEq,
    {
        self.0.remove(check(segment).ok()?, |other| other == value)
    }

    /// How many segments there are.
    pub fn len(&self) -> usize {
        self.0.entries.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every segment, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = (Segment, &T)> {
        self.0.iter()
    }

    /// The segments that share a point with a region, each once and in no set order. Only cells that reach the region
    /// are visited.
    ///
    /// None is missed. A segment is left out when [`Region::relate`] calls the boxes of all its pieces outside, and it
    /// is cut into a few thousand at most. So one that only grazes the region may be given too: within rounding of a
    /// box, within a hundred-thousandth of its radius of a ball, or wherever the region keeps answering "partly".
    pub fn search(&self, region: impl Region) -> impl Iterator<Item = (Segment, &T)> {
        let mut seen = FxHashSet::default();
        let entries = self.0.search(region, |segment, region| segment::meets(*segment, region));
        entries.filter(move |&entry| seen.insert(entry)).map(|entry| self.0.get(entry))
    }

    /// The `count` segments nearest to a point, nearest first. Only cells nearer than the last of them are visited.
    ///
    /// # Errors
    /// If the point is not finite.
    pub fn nearest(&self, point: [f64; 2], count: usize) -> Result<Vec<Found<Segment, &T>>> {
        let mut seen = FxHashSet::default();
        let distance = |entry, segment: &Segment| seen.insert(entry).then(|| segment::distance_to(*segment, point));
        Ok(self.0.nearest(check_finite(point)?, count, distance))
    }

    /// Whether an odd number of the segments lie between a point and the far right.
    pub(super) fn encloses(&self, point: [f64; 2]) -> bool {
        let ray = Bounds { min: point, max: [f64::INFINITY, point[1]] };
        let near = self.0.candidates(|bounds| bounds.overlaps(&ray));
        let crossed: FxHashSet<_> = near.filter(|&entry| segment::crosses_ray(self.0.get(entry).0, point)).collect();
        crossed.len() % 2 == 1
    }
}

impl<T> Default for PmQuadtree<T> {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_that_no_cut_parts_take_bounded_room_and_give_it_back() {
        let side_by_side = |step: f64| [[0.0, step * 1e-12], [1000.0, 900.0 + step * 1e-12]];
        let overlapping = |step: f64| [[step / 100.0; 2], [1000.0 + step; 2]];
        let fan = |step: f64| [[0.0, 0.0], [step.cos(), step.sin()]];
        for make in [side_by_side, overlapping, fan] {
            let segments = || (0..500).map(|step| (make(step.into()), ()));
            let mut tree = PmQuadtree::from_segments(segments()).unwrap();
            let (nodes, listings) = tree.0.size();
            // A diagonal through the corners of cells touches three for each of at most 33 that it crosses.
            assert!(nodes < 4 * 500 && listings < 100 * 500, "{nodes} nodes, {listings} listings");
            segments().for_each(|(segment, ())| tree.remove(segment, &()).unwrap());
            assert_eq!(tree.0.size(), (1, 0));
        }
    }

    #[test]
    fn an_edge_quadtree_stops_at_its_resolution() {
        let nodes = |resolution| {
            let mut tree = PmQuadtree::with_resolution(resolution).unwrap();
            tree.insert([[0.0, 0.0], [64.0, 64.0]], ()).unwrap();
            (0..1000).for_each(|step| tree.insert([[f64::from(step) / 1000.0, 0.5]; 2], ()).unwrap());
            tree.0.size().0
        };
        assert_eq!(nodes(64.0), 1);
        assert!((2..=5).contains(&nodes(32.0)) && nodes(0.0) > 100);
    }
}
