//! Which polygon holds a point.

use super::PmQuadtree;
use super::store::Store;
use crate::error::Result;
use crate::geometry::Polygon;
use crate::spatial::Bounds;
use crate::spatial::bounds::check_finite;

/// Polygons with values, for asking which hold a point: an MX-CIF quadtree of their boxes, and for each a
/// [`PmQuadtree`] of its edges. Polygons may have holes, share borders and overlap.
///
/// ```
/// use qtc::Polygon;
/// use qtc::spatial::PolygonMap;
///
/// let square = |x: f64| Polygon::new(vec![vec![[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0], [x, 0.0]]]);
/// let fields = PolygonMap::from_polygons([(square(0.0)?, "wheat"), (square(1.0)?, "barley")]);
///
/// let crops = |point| fields.containing(point).map(|found| found.map(|(_, crop)| *crop).collect::<Vec<_>>());
/// assert_eq!(crops([0.5, 0.5])?, ["wheat"]);
/// assert_eq!(crops([1.0, 0.5])?, ["barley"]);
/// assert!(crops([5.0, 0.5])?.is_empty());
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct PolygonMap<T>(Store<Bounds, Area<T>>);

#[derive(Debug, Clone)]
struct Area<T> {
    polygon: Polygon,
    edges: PmQuadtree<()>,
    value: T,
}

impl<T> Area<T> {
    fn new(polygon: Polygon, value: T) -> Self {
        let edges = PmQuadtree::from_finite(polygon.edges().map(|edge| (edge, ())).collect());
        Self { polygon, edges, value }
    }
}

fn bounds(polygon: &Polygon) -> Bounds {
    Bounds::around(polygon.rings().iter().flatten().copied())
}

impl<T> PolygonMap<T> {
    /// An empty map.
    pub fn new() -> Self {
        Self::from_polygons([])
    }

    /// The map of these polygons and values.
    pub fn from_polygons(polygons: impl IntoIterator<Item = (Polygon, T)>) -> Self {
        let areas = polygons.into_iter().map(|(polygon, value)| (bounds(&polygon), Area::new(polygon, value)));
        Self(Store::new(areas.collect(), 0.0))
    }

    /// Adds a polygon, in time about proportional to its edges.
    pub fn insert(&mut self, polygon: Polygon, value: T) {
        self.0.insert(bounds(&polygon), Area::new(polygon, value));
    }

    /// Removes one polygon with these rings and this value, and gives the value back.
    pub fn remove(&mut self, polygon: &Polygon, value: &T) -> Option<T>
    where
        T: PartialEq,
    {
        self.0.remove(bounds(polygon), |area| area.value == *value && area.polygon == *polygon).map(|area| area.value)
    }

    /// How many polygons there are.
    pub fn len(&self) -> usize {
        self.0.entries.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every polygon, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = (&Polygon, &T)> {
        self.0.iter().map(|(_, area)| (&area.polygon, &area.value))
    }

    /// The polygons that hold a point, in no set order. Of each polygon whose box holds it, only the edges near the
    /// line from the point towards greater x are looked at.
    ///
    /// A point on a boundary belongs to what lies just past it towards greater x or, on a boundary that runs along x,
    /// towards greater y. So where polygons fit together, every point is in exactly one. The arithmetic is exact, unless
    /// the coordinates of an edge and the point, zeros aside, differ by a factor of more than 1e80.
    ///
    /// # Errors
    /// If the point is not finite.
    pub fn containing(&self, point: [f64; 2]) -> Result<impl Iterator<Item = (&Polygon, &T)>> {
        let spot = Bounds::of_point(check_finite(point)?);
        let near = self.0.candidates(move |bounds| bounds.encloses(&spot)).map(|entry| self.0.get(entry));
        let holding = near.filter(move |(bounds, area)| bounds.encloses(&spot) && area.edges.encloses(point));
        Ok(holding.map(|(_, area)| (&area.polygon, &area.value)))
    }
}

impl<T> Default for PolygonMap<T> {
    fn default() -> Self {
        Self::new()
    }
}
