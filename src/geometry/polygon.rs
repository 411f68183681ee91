//! Polygons with holes.

use super::Transform;
use crate::error::{Error, Result};

/// An outer ring and any number of holes. A ring is a list of finite points `[x, y]` whose last is its first.
///
/// Rings may run either way and cross: a point is inside when an odd number of them go round it.
#[derive(Debug, Clone, PartialEq)]
pub struct Polygon {
    rings: Vec<Vec<[f64; 2]>>,
}

impl Polygon {
    /// The polygon with these rings, the outer one first.
    ///
    /// # Errors
    /// If there is no ring, or one is not closed, has fewer than four points or has a coordinate that is not finite.
    pub fn new(rings: Vec<Vec<[f64; 2]>>) -> Result<Self> {
        if rings.is_empty() {
            return Err(Error::invalid("the polygon has no ring; give it an outer one"));
        }
        for (index, ring) in rings.iter().enumerate() {
            let fault = match (ring.iter().position(|point| !point.iter().all(|c| c.is_finite())), &ring[..]) {
                (Some(at), _) => format!("has a coordinate that is not finite at point {at}; correct or remove it"),
                (_, [first, .., last]) if first != last => {
                    format!("is not closed: it starts at {first:?} and ends at {last:?}; repeat the first point last")
                }
                (_, [_, _, _, _, ..]) => continue,
                _ => format!("has too few points ({}); give at least four, the last the same as the first", ring.len()),
            };
            return Err(Error::invalid(format!("ring {index} {fault}")));
        }
        Ok(Self { rings })
    }

    /// A polygon of one ring that is known to be sound.
    pub(crate) fn from_ring(outer: Vec<[f64; 2]>) -> Self {
        Self { rings: vec![outer] }
    }

    pub(crate) fn add_hole(&mut self, ring: Vec<[f64; 2]>) {
        self.rings.push(ring);
    }

    /// The outer ring, and then the holes.
    pub fn rings(&self) -> &[Vec<[f64; 2]>] {
        &self.rings
    }

    /// The two ends of each edge of each ring.
    pub fn edges(&self) -> impl Iterator<Item = [[f64; 2]; 2]> + '_ {
        self.rings.iter().flat_map(|ring| ring.windows(2)).map(|ends| [ends[0], ends[1]])
    }

    /// The polygon in map coordinates, if it was in pixels.
    ///
    /// # Errors
    /// If a coordinate overflows.
    pub fn transformed(mut self, transform: &Transform) -> Result<Self> {
        self.rings.iter_mut().flatten().for_each(|point| *point = transform.to_map(*point));
        Self::new(self.rings)
    }
}

/// Whether a ring runs anticlockwise, when y points up.
pub(crate) fn is_anticlockwise(ring: &[[f64; 2]]) -> bool {
    // Measured from a point of the ring, so that a small one far from the origin keeps its digits.
    let near = |point: [f64; 2]| [point[0] - ring[0][0], point[1] - ring[0][1]];
    ring.windows(2).map(|ends| (near(ends[0]), near(ends[1]))).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>()
        > 0.0
}
