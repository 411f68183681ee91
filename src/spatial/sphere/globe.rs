//! Places on the Earth as unit vectors, which know no poles and no date line, and the triangles that divide them.

use std::array;

use crate::error::{Error, Result};
use crate::spatial::bounds::check_finite;

/// The Earth's mean radius, by the International Union of Geodesy and Geophysics.
const RADIUS_KM: f64 = 6371.0088;

/// More than rounding can add to a chord of the unit sphere. On the ground it is 64 nanometres.
const CHORD_SLACK: f64 = 1e-14;

pub(super) type Vector = [f64; 3];

/// The unit vector of a longitude and a latitude in degrees.
pub(super) fn direction(point: [f64; 2]) -> Result<Vector> {
    let [longitude, latitude] = check_finite(point)?;
    if latitude.abs() > 90.0 {
        return Err(Error::invalid(format!(
            "the latitude {latitude:?} is beyond ±90; longitude and latitude may be swapped, or not in degrees"
        )));
    }
    let ((east, prime), (north, outward)) = (sin_cos(longitude), sin_cos(latitude));
    Ok([outward * prime, outward * east, north])
}

/// Exact at right angles, so that a pole is one place at every longitude, and so are 180 and -180.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = degrees % 360.0;
    let quarters = (degrees / 90.0 + 0.5).floor();
    let (sin, cos) = (degrees - 90.0 * quarters).to_radians().sin_cos();
    match quarters as i32 & 3 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

/// The great-circle distance. An arc cosine would lose it between neighbours, and an arc sine between antipodes.
pub(super) fn distance_km(a: Vector, b: Vector) -> f64 {
    2.0 * RADIUS_KM * length(difference(a, b)).atan2(length(sum(a, b)))
}

/// No more than [`distance_km`] gives for any two vectors that are this far apart in a straight line, or farther.
pub(super) fn least_km(chord_squared: f64) -> f64 {
    2.0 * RADIUS_KM * ((chord_squared.sqrt() - CHORD_SLACK) / 2.0).clamp(0.0, 1.0).asin()
}

/// No less than [`distance_km`] gives for any two vectors that are this far apart in a straight line, or nearer.
pub(super) fn most_km(chord_squared: f64) -> f64 {
    2.0 * RADIUS_KM * ((chord_squared.sqrt() + CHORD_SLACK) / 2.0).min(1.0).asin()
}

/// A spherical triangle, whose corners run anticlockwise as seen from outside.
#[derive(Debug, Clone, Copy)]
pub(super) struct Triangle([Vector; 3]);

impl Triangle {
    /// Which of the octahedron's eight faces holds a vector, and that face.
    pub fn face_of(vector: Vector) -> (usize, Self) {
        let face: usize = (0..3).map(|axis| usize::from(vector[axis] < 0.0) << axis).sum();
        let mut corners = [[0.0; 3]; 3];
        (0..3).for_each(|axis| corners[axis][axis] = if vector[axis] < 0.0 { -1.0 } else { 1.0 });
        // Each mirroring reverses the corners' order.
        if face.count_ones() % 2 == 1 {
            corners.swap(0, 1);
        }
        (face, Self(corners))
    }

    /// Which of the four triangles between the corners and the sides' midpoints holds a vector, and that triangle.
    pub fn quarter_of(&self, vector: Vector) -> (usize, Self) {
        let midpoints: [Vector; 3] = array::from_fn(|side| unit(sum(self.0[side], self.0[(side + 1) % 3])));
        let at_corner = (0..3).find_map(|corner| {
            let (after, before) = (midpoints[corner], midpoints[(corner + 2) % 3]);
            is_left_of(vector, after, before).then_some((corner, Self([self.0[corner], after, before])))
        });
        at_corner.unwrap_or((3, Self(midpoints)))
    }
}

/// Works on differences, which keep their digits in a triangle of a millimetre.
fn is_left_of(vector: Vector, from: Vector, to: Vector) -> bool {
    let (along, across) = (difference(to, from), difference(vector, from));
    let cross = |axis: usize| {
        let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
        along[next] * across[last] - along[last] * across[next]
    };
    dot(array::from_fn(cross), from) > 0.0
}

fn sum(a: Vector, b: Vector) -> Vector {
    array::from_fn(|axis| a[axis] + b[axis])
}

fn difference(a: Vector, b: Vector) -> Vector {
    array::from_fn(|axis| a[axis] - b[axis])
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

fn unit(vector: Vector) -> Vector {
    let length = length(vector);
    vector.map(|part| part / length)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Queries are right whichever triangle a point is put in, so only this would notice a wrong one.
    #[test]
    fn the_triangles_of_a_place_close_in_on_it() {
        let mut dice = fastrand::Rng::with_seed(1);
        let scattered = (0..300).map(|_| [360.0 * dice.f64(), 180.0 * dice.f64() - 90.0]);
        for point in scattered.chain([[0.0, 90.0], [0.0, -90.0], [180.0, 0.0], [45.0, 0.0], [-90.0, 45.0]]) {
            let vector = direction(point).unwrap();
            let last = (0..36).fold(Triangle::face_of(vector).1, |triangle, _| triangle.quarter_of(vector).1);
            assert!(last.0.iter().all(|&corner| distance_km(corner, vector) < 1e-6), "{point:?}");
        }
    }
}
