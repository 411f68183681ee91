//! Boxes with sides along the axes.

use crate::error::{Error, Result};

/// A closed box in `D` dimensions. A side may be infinite, and a box may have no volume.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds<const D: usize = 2> {
    pub(super) min: [f64; D],
    pub(super) max: [f64; D],
}

impl<const D: usize> Bounds<D> {
    /// All of space.
    pub const EVERYWHERE: Self = Self { min: [f64::NEG_INFINITY; D], max: [f64::INFINITY; D] };

    /// The box of no points, which adds nothing to a union.
    pub(super) const NOWHERE: Self = Self { min: [f64::INFINITY; D], max: [f64::NEG_INFINITY; D] };

    /// The box from its least corner to its greatest.
    ///
    /// # Errors
    /// If a coordinate is NaN, or `min` is above `max` on some axis.
    pub fn new(min: [f64; D], max: [f64; D]) -> Result<Self> {
        if min.iter().chain(&max).any(|side| side.is_nan()) {
            return Err(Error::invalid(format!("the box from {min:?} to {max:?} has a side at NaN; give numbers")));
        } else if (0..D).any(|axis| min[axis] > max[axis]) {
            return Err(Error::invalid(format!(
                "the box from {min:?} to {max:?} is inside out; put the least corner first"
            )));
        }
        Ok(Self { min, max })
    }

    /// The least corner.
    pub fn min(&self) -> [f64; D] {
        self.min
    }

    /// The greatest corner.
    pub fn max(&self) -> [f64; D] {
        self.max
    }

    /// Whether the boxes share a point, if only at their edges.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, axis| all & (self.min[axis] <= other.max[axis]) & (other.min[axis] <= self.max[axis]))
    }

    #[inline]
    pub(super) fn encloses(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, axis| all & (self.min[axis] <= other.min[axis]) & (other.max[axis] <= self.max[axis]))
    }

    #[inline]
    pub(super) fn of_point(point: [f64; D]) -> Self {
        Self { min: point, max: point }
    }

    /// The least box around some points.
    pub(super) fn around(points: impl Iterator<Item = [f64; D]>) -> Self {
        points.fold(Self::NOWHERE, |all, point| all.union(&Self::of_point(point)))
    }

    /// The least box around both.
    #[inline]
    pub(super) fn union(mut self, other: &Self) -> Self {
        for axis in 0..D {
            self.min[axis] = lesser(self.min[axis], other.min[axis]);
            self.max[axis] = greater(self.max[axis], other.max[axis]);
        }
        self
    }

    /// The step on each axis from `point` to the nearest point of the box.
    #[inline]
    pub(super) fn near_steps(&self, point: [f64; D]) -> impl Iterator<Item = f64> {
        (0..D).map(move |axis| lesser(greater(point[axis], self.min[axis]), self.max[axis]) - point[axis])
    }

    /// The length on each axis of the way from `point` to the farthest point of the box.
    #[inline]
    pub(super) fn far_steps(&self, point: [f64; D]) -> impl Iterator<Item = f64> {
        (0..D).map(move |axis| greater(point[axis] - self.min[axis], self.max[axis] - point[axis]))
    }

    /// The squared distance from `point` to the nearest point of the box.
    #[inline]
    pub(super) fn near_squared(&self, point: [f64; D]) -> f64 {
        self.near_steps(point).map(|step| step * step).sum()
    }

    /// The squared distance from `point` to the farthest point of the box.
    #[inline]
    pub(super) fn far_squared(&self, point: [f64; D]) -> f64 {
        self.far_steps(point).map(|step| step * step).sum()
    }

    /// The distance from `point` to the nearest point of the box. It is slow, but right where a square would overflow
    /// or underflow.
    pub(super) fn distance(&self, point: [f64; D]) -> f64 {
        self.near_steps(point).fold(0.0, f64::hypot)
    }
}

/// One instruction, where `f64::min` takes several to look for NaN.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Refuses NaN and infinity by name.
pub(super) fn check_finite<const D: usize>(point: [f64; D]) -> Result<[f64; D]> {
    match point.iter().find(|coordinate| !coordinate.is_finite()) {
        None => Ok(point),
        Some(bad) => {
            let name = if bad.is_nan() { "NaN" } else { "infinity" };
            Err(Error::invalid(format!("the point {point:?} has {name} for a coordinate; give finite numbers")))
        }
    }
}
