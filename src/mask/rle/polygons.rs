//! COCO's polygons as runs, pixel for pixel as pycocotools draws them.
//!
//! Its pixels are not those whose centres are inside. They are those of an outline that is drawn in whole steps on a
//! grid five times as fine. Only the places where that outline passes the middle of a column matter, so each of those
//! is worked out by itself, and what lies outside the image costs nothing.

use std::ops::Range;

use super::Rle;
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::Limits;

/// The steps of the fine grid in a pixel.
const FINE: i64 = 5;
/// The middle of a pixel lies between this step of it and the next.
const MIDDLE: i64 = 2;
/// Up to here a double still has a thousandth of a step.
const FARTHEST: f64 = 1e12;

impl Rle {
    /// The union of COCO polygons, each `[x0, y0, x1, y1, ...]`, with exactly the pixels that pycocotools gives it. A
    /// polygon that crosses itself is filled by the even-odd rule, and one of under three points is empty. The cost
    /// follows the columns of the image that the edges cross.
    ///
    /// ```
    /// use qtc::{Limits, Rect, Rle, Size};
    ///
    /// let square = Rle::from_polygons(Size::new(9, 9), &[[1.0, 2.0, 5.0, 2.0, 5.0, 6.0, 1.0, 6.0]], Limits::default())?;
    /// assert_eq!((square.area(), square.bounding_box()), (16, Some(Rect::new(1, 2, 4, 4))));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no image has that size, a polygon has an odd count of numbers or one that is not between ±10¹², or the runs
    /// would take more memory than the limits allow.
    pub fn from_polygons(size: Size, polygons: &[impl AsRef<[f64]>], limits: Limits) -> Result<Self> {
        let (area, mut spans, mut crossings) = (size.check()?.area(), Vec::new(), Vec::new());
        for (number, polygon) in polygons.iter().enumerate() {
            let corners = snap(number, polygon.as_ref())?;
            let edges = corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| Edge::new(from, to));
            let count = edges.clone().map(|edge| edge.columns(size).count() as u64).fold(0, u64::saturating_add);
            // Each crossing is held here, in a span and as a count.
            limits.check_bytes("the polygons' runs", count.saturating_add(2 * spans.len() as u64), 3 * 8)?;
            crossings.clear();
            for edge in edges {
                crossings.extend(edge.columns(size).map(|column| {
                    let row = (edge.crossing(column) + MIDDLE).div_euclid(FINE).clamp(0, size.height.into());
                    column as u64 * u64::from(size.height) + row as u64
                }));
            }
            crossings.sort_unstable();
            spans.extend(crossings.as_chunks::<2>().0.iter().filter(|[start, end]| start < end));
        }
        spans.sort_unstable();
        Ok(Self { size, counts: counts_of_union(&spans, area) })
    }
}

/// Rounds half up, except that the cast takes negative numbers towards zero, as pycocotools' pixels show.
fn to_step(place: f64) -> i64 {
    (place + 0.5) as i64
}

/// The corners on the fine grid.
fn snap(number: usize, polygon: &[f64]) -> Result<Vec<[i64; 2]>> {
    let (points, []) = polygon.as_chunks::<2>() else {
        return Err(Error::malformed(format!(
            "polygon {number} has {} numbers, an odd count; give an x and a y for each point",
            polygon.len()
        )));
    };
    if let Some(far) = polygon.iter().find(|place| !(-FARTHEST..=FARTHEST).contains(*place)) {
        return Err(Error::malformed(format!(
            "polygon {number} has the coordinate {far:e}; give numbers from -{FARTHEST:e} to {FARTHEST:e}"
        )));
    }
    Ok(points.iter().map(|point| point.map(|place| to_step(place * FINE as f64))).collect())
}

/// A line on the fine grid. It takes one step at a time along its longer axis, from the end that is lower on that axis.
struct Edge {
    from: [i64; 2],
    to: [i64; 2],
    is_steep: bool,
}

impl Edge {
    fn new(a: [i64; 2], b: [i64; 2]) -> Self {
        let is_steep = (a[1] - b[1]).abs() > (a[0] - b[0]).abs();
        let [from, to] = if a[usize::from(is_steep)] <= b[usize::from(is_steep)] { [a, b] } else { [b, a] };
        Self { from, to, is_steep }
    }

    /// The columns of the image whose middles it passes.
    fn columns(&self, size: Size) -> Range<i64> {
        let first_from = |x: i64| (x + MIDDLE).div_euclid(FINE).clamp(0, size.width.into());
        first_from(self.from[0].min(self.to[0]))..first_from(self.from[0].max(self.to[0]))
    }

    /// The upper of the two fine rows that it is in just before and just after the middle of one of its columns.
    fn crossing(&self, column: i64) -> i64 {
        let ([x, y], left) = (self.from, column * FINE + MIDDLE);
        let (across, down) = (self.to[0] - x, self.to[1] - y);
        if !self.is_steep {
            let (slope, steps) = (down as f64 / across as f64, left - x + i64::from(down < 0));
            return to_step(y as f64 + slope * steps as f64);
        }
        // Solving for the step would round in another way than taking the steps does, so it is searched for.
        let (slope, mut before, mut after) = (across as f64 / down as f64, 0, down);
        while after - before > 1 {
            let steps = before.midpoint(after);
            let is_left = to_step(x as f64 + slope * steps as f64) <= left;
            (before, after) = if is_left == (across > 0) { (steps, after) } else { (before, steps) };
        }
        y + before
    }
}

/// `spans` are in order of their starts, and may overlap.
fn counts_of_union(spans: &[[u64; 2]], area: u64) -> Vec<u64> {
    let (mut counts, mut reached) = (Vec::with_capacity(2 * spans.len() + 1), 0);
    for &[start, end] in spans {
        match counts.last_mut() {
            Some(set) if start <= reached => *set += end.saturating_sub(reached),
            _ => counts.extend([start - reached, end - start]),
        }
        reached = reached.max(end);
    }
    counts.extend((reached < area).then(|| area - reached));
    counts
}
