//! Between pixel and map coordinates.

use super::Size;
use crate::error::{Error, Result};

/// An affine map from pixel coordinates to map coordinates, and back.
///
/// Pixel coordinates run right and down from the image's top left corner, so the first pixel's centre is (0.5, 0.5).
///
/// ```
/// let world = qtc::Transform::from_bounds(qtc::Size::new(360, 180), [-180.0, -90.0, 180.0, 90.0])?;
/// assert_eq!(world.to_map([0.5, 0.5]), [-179.5, 89.5]);
/// assert_eq!(world.to_pixel([0.0, 0.0]), [180.0, 90.0]);
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transform([f64; 6]);

impl Transform {
    /// Map coordinates are pixel coordinates.
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);

    /// The map in which, for `[a, b, c, d, e, f]`, x is `a * column + b * row + c` and y is `d * column + e * row + f`.
    ///
    /// # Errors
    /// If a coefficient is not finite, or a pixel would have no area.
    pub fn new(coefficients: [f64; 6]) -> Result<Self> {
        let [a, b, _, d, e, _] = coefficients;
        if !(coefficients.iter().all(|c| c.is_finite()) && (a * e - b * d).is_normal()) {
            return Err(Error::invalid(format!(
                "the transform {coefficients:?} gives a pixel no finite area; check the size and the bounds"
            )));
        }
        Ok(Self(coefficients))
    }

    /// The map for an image of `size` whose outer edges lie at left, bottom, right and top.
    ///
    /// # Errors
    /// As for [`Transform::new`].
    pub fn from_bounds(size: Size, [left, bottom, right, top]: [f64; 4]) -> Result<Self> {
        let Size { width, height } = size.check()?;
        Self::new([(right - left) / f64::from(width), 0.0, left, 0.0, (bottom - top) / f64::from(height), top])
    }

    /// The numbers that [`Transform::new`] takes.
    pub fn coefficients(&self) -> [f64; 6] {
        self.0
    }

    /// Where a point of the image lies on the map.
    pub fn to_map(&self, [column, row]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        [a * column + b * row + c, d * column + e * row + f]
    }

    /// Where a point of the map lies in the image.
    pub fn to_pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        let (x, y, area) = (x - c, y - f, a * e - b * d);
        // Most grids are not turned, and round less this way.
        if b == 0.0 && d == 0.0 { [x / a, y / e] } else { [(e * x - b * y) / area, (a * y - d * x) / area] }
    }
}
