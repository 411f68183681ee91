//! Pixel centres, and the steps between them, in exact arithmetic.

use std::ops::{Add, Sub};

/// A pixel's centre, or the step from one to another. They sort in raster order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Centre {
    pub y: i32,
    pub x: i32,
}

impl Centre {
    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    /// The centre of a pixel of an image, whose sides are at most 2^30.
    pub const fn of_pixel(x: u32, y: u32) -> Self {
        Self::new(x as i32, y as i32)
    }

    /// Positive if the turn from this step to `other` is the one from the x axis to the y axis.
    #[inline]
    pub fn cross(self, other: Self) -> i64 {
        i64::from(self.x) * i64::from(other.y) - i64::from(self.y) * i64::from(other.x)
    }

    #[inline]
    pub fn dot(self, other: Self) -> i64 {
        i64::from(self.x) * i64::from(other.x) + i64::from(self.y) * i64::from(other.y)
    }

    #[inline]
    pub fn length(self) -> f64 {
        (self.dot(self) as f64).sqrt()
    }
}

impl Add for Centre {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Centre {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}
