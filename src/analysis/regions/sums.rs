//! What is added up over the pixels of a region.

use crate::geometry::{Cuboid, Rect};
use crate::raster::PixelArea;

#[derive(Clone, Copy)]
pub(super) struct Sums {
    pub area: u64,
    /// Twice the sum of the columns, of the rows and of the pages.
    pub doubled: [u128; 3],
    /// In the steps of [`PixelArea::steps`].
    pub ground: u128,
    pub bounds: Cuboid,
}

impl Sums {
    /// A rectangle of page `z`.
    pub fn of_rect(rect: Rect, z: u32, pixel_area: Option<&PixelArea>) -> Self {
        let (area, Rect { x, y, width, height }) = (rect.size().area(), rect);
        let doubled =
            [(x, width), (y, height), (z, 1)].map(|(first, count)| 2 * u128::from(first) + u128::from(count) - 1);
        Self {
            area,
            doubled: doubled.map(|middle| middle * u128::from(area)),
            ground: pixel_area.map_or(0, |pixel| pixel.steps(y..y + height) * u128::from(width)),
            bounds: Cuboid::new(x, y, z, width, height, 1),
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.area += other.area;
        self.doubled.iter_mut().zip(other.doubled).for_each(|(sum, more)| *sum += more);
        self.ground += other.ground;
        self.bounds = self.bounds.hull(other.bounds);
    }

    pub fn centroid(&self) -> [f64; 3] {
        self.doubled.map(|sum| sum as f64 / (2.0 * self.area as f64))
    }
}
