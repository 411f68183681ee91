//! What a query asks for: a set of points that can also speak for a whole box.

use super::bounds::{Bounds, check_finite};
use crate::error::{Error, Result};

/// How a box lies to a [`Region`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// No point of the box is in the region.
    Outside,
    /// Some may be. This answer is never wrong, only slower.
    Partly,
    /// Every point is.
    Inside,
}

/// A set of points to search for.
///
/// ```
/// use qtc::spatial::{Ball, Bounds, Region};
///
/// let frame = Bounds::new([0.0, 0.0], [10.0, 10.0])?.and(Ball::new([5.0, 5.0], 3.0)?.not());
/// assert!(frame.contains([1.0, 1.0]) && !frame.contains([5.0, 6.0]));
/// # Ok::<(), qtc::Error>(())
/// ```
pub trait Region<const D: usize = 2> {
    /// Whether a point is in the region.
    fn contains(&self, point: [f64; D]) -> bool;

    /// How a box lies to the region. A search skips what is outside, and takes what is inside without asking again.
    fn relate(&self, bounds: &Bounds<D>) -> Relation;

    /// The points in both regions.
    fn and<R: Region<D>>(self, other: R) -> And<Self, R>
    where
        Self: Sized,
    {
        And(self, other)
    }

    /// The points in either region.
    fn or<R: Region<D>>(self, other: R) -> Or<Self, R>
    where
        Self: Sized,
    {
        Or(self, other)
    }

    /// The points that are not in this region.
    fn not(self) -> Not<Self>
    where
        Self: Sized,
    {
        Not(self)
    }
}

impl Relation {
    #[inline]
    pub(super) fn of(overlaps: bool, is_inside: impl FnOnce() -> bool) -> Self {
        match overlaps {
            false => Self::Outside,
            true if is_inside() => Self::Inside,
            true => Self::Partly,
        }
    }
}

impl<const D: usize, R: Region<D> + ?Sized> Region<D> for &R {
    #[inline]
    fn contains(&self, point: [f64; D]) -> bool {
        (**self).contains(point)
    }

    #[inline]
    fn relate(&self, bounds: &Bounds<D>) -> Relation {
        (**self).relate(bounds)
    }
}

impl<const D: usize> Region<D> for Bounds<D> {
    #[inline]
    fn contains(&self, point: [f64; D]) -> bool {
        self.encloses(&Self::of_point(point))
    }

    #[inline]
    fn relate(&self, bounds: &Self) -> Relation {
        Relation::of(self.overlaps(bounds), || self.encloses(bounds))
    }
}

/// The points within a distance of a centre: a disc in the plane, a ball in space.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ball<const D: usize = 2> {
    centre: [f64; D],
    radius: f64,
    /// What lengths are multiplied by, so that no square near the radius's overflows or underflows.
    scale: f64,
}

impl<const D: usize> Ball<D> {
    /// The points no farther than `radius` from `centre`.
    ///
    /// # Errors
    /// If the centre is not finite, or the radius is negative or NaN.
    pub fn new(centre: [f64; D], radius: f64) -> Result<Self> {
        if radius.is_nan() || radius < 0.0 {
            return Err(Error::invalid(format!("the radius is {radius}; give a number from 0 up")));
        }
        // A power of two, which changes no digits.
        let far = f64::from_bits((1023 + 600) << 52);
        let scale = match radius {
            ..1e-100 => far,
            1e100.. => far.recip(),
            _ => 1.0,
        };
        Ok(Self { centre: check_finite(centre)?, radius, scale })
    }

    /// Whether a way with these steps along the axes is no longer than the radius.
    #[inline]
    fn reaches(&self, steps: impl Iterator<Item = f64>) -> bool {
        let square = |length: f64| (length * self.scale).powi(2);
        steps.map(square).sum::<f64>() <= square(self.radius)
    }
}

impl<const D: usize> Region<D> for Ball<D> {
    #[inline]
    fn contains(&self, point: [f64; D]) -> bool {
        self.reaches((0..D).map(|axis| point[axis] - self.centre[axis]))
    }

    #[inline]
    fn relate(&self, bounds: &Bounds<D>) -> Relation {
        Relation::of(self.reaches(bounds.near_steps(self.centre)), || self.reaches(bounds.far_steps(self.centre)))
    }
}

/// What [`Region::and`] gives.
#[derive(Debug, Clone, Copy)]
pub struct And<A, B>(A, B);

/// What [`Region::or`] gives.
#[derive(Debug, Clone, Copy)]
pub struct Or<A, B>(A, B);

/// What [`Region::not`] gives.
#[derive(Debug, Clone, Copy)]
pub struct Not<A>(A);

impl<const D: usize, A: Region<D>, B: Region<D>> Region<D> for And<A, B> {
    fn contains(&self, point: [f64; D]) -> bool {
        self.0.contains(point) && self.1.contains(point)
    }

    fn relate(&self, bounds: &Bounds<D>) -> Relation {
        self.0.relate(bounds).min(self.1.relate(bounds))
    }
}

impl<const D: usize, A: Region<D>, B: Region<D>> Region<D> for Or<A, B> {
    fn contains(&self, point: [f64; D]) -> bool {
        self.0.contains(point) || self.1.contains(point)
    }

    fn relate(&self, bounds: &Bounds<D>) -> Relation {
        self.0.relate(bounds).max(self.1.relate(bounds))
    }
}

impl<const D: usize, A: Region<D>> Region<D> for Not<A> {
    fn contains(&self, point: [f64; D]) -> bool {
        !self.0.contains(point)
    }

    fn relate(&self, bounds: &Bounds<D>) -> Relation {
        match self.0.relate(bounds) {
            Relation::Outside => Relation::Inside,
            Relation::Partly => Relation::Partly,
            Relation::Inside => Relation::Outside,
        }
    }
}
