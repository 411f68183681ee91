//! The heights of an image, and whether a triangle fits them.

use crate::error::{Error, Result};
use crate::geometry::{Centre, Size};
use crate::note::Remedy;
use crate::raster::Look;
use crate::raster::{Colour, Limits, Raster};

/// Three pixels, in the order that gives a positive [`twice_area`].
pub(super) type Triangle = [Centre; 3];

pub(super) fn twice_area([a, b, c]: Triangle) -> i64 {
    (b - a).cross(c - a)
}

pub(super) fn squared_sides([a, b, c]: Triangle) -> f64 {
    [b - a, c - b, a - c].map(|side| side.dot(side) as f64).iter().sum()
}

pub(super) struct Heights {
    pub size: Size,
    /// In raster order, with NaN for a hole.
    values: Vec<f64>,
    max_error: f64,
}

impl Heights {
    pub fn new(raster: &Raster, max_error: f64, limits: Limits) -> Result<Self> {
        let (info, size, format) = (raster.info(), raster.size(), raster.format());
        if format.bands() > 1 || format.colour() == Colour::Palette {
            let remedy = Remedy::ChooseBand { last: Look::new(info).bands() as u32 - 1 };
            return Err(
                Error::invalid(format!("a mesh needs one band of heights, and the image is {format}")).or(remedy)
            );
        }
        if size.width.min(size.height) < 2 {
            return Err(Error::invalid(format!(
                "the image is {size}, which holds no triangle; a mesh needs at least 2 x 2 pixels"
            )));
        }
        let (sample, mut values) = (format.sample(), Vec::new());
        limits.check_bytes("the heights", size.area(), size_of::<f64>())?;
        values
            .try_reserve_exact(size.area() as usize)
            .map_err(|_| Error::limit("there is not enough memory for the heights"))?;
        let transparent = info.metadata.transparent.as_ref().map(|key| sample.load(key.as_bytes()));
        let (transparent, nodata) = (transparent.map(|stored| sample.value(stored)), info.nodata());
        let height = |stored| {
            let value = sample.value(stored);
            let is_hole = transparent == Some(value) || nodata.is_some_and(|nodata| nodata.matches(stored));
            if value.to_f64().is_finite() && !is_hole { value.to_f64() } else { f64::NAN }
        };
        if format.is_one_bit() {
            let bits = (0..size.height).filter_map(|y| raster.bit_row(y)).flatten();
            values.extend(bits.map(|bit| height(u64::from(*bit))));
        } else {
            values.extend(format.stored(raster.as_bytes()).map(height));
        }
        Ok(Self { size, values, max_error })
    }

    pub fn at(&self, pixel: Centre) -> f64 {
        self.row(pixel.y)[pixel.x as usize]
    }

    fn row(&self, y: i32) -> &[f64] {
        let width = self.size.width as usize;
        &self.values[y as usize * width..][..width]
    }

    /// Whether there are only holes in the rectangle with these corners.
    pub fn is_void(&self, first: Centre, last: Centre) -> bool {
        (first.y..=last.y).all(|y| self.row(y)[first.x as usize..=last.x as usize].iter().all(|value| value.is_nan()))
    }

    /// Whether every pixel in or on the triangle has a height, within the bound of its plane.
    pub fn fits(&self, triangle: Triangle) -> bool {
        let [a, b, c] = triangle;
        let ([at_a, at_b, at_c], sides) = (triangle.map(|corner| self.at(corner)), [(b, c), (c, a), (a, b)]);
        // Nothing is divided, so that whole heights are judged exactly.
        let allowed = (self.max_error * twice_area(triangle) as f64).min(f64::MAX);
        let slopes = sides.map(|(from, to)| i64::from(from.y - to.y));
        (a.y.min(b.y).min(c.y)..=a.y.max(b.y).max(c.y)).all(|y| {
            // A corner's weight at column x is its start plus x times its slope, and none is negative inside.
            let starts = sides.map(|(from, to)| twice_area([from, to, Centre::new(0, y)]));
            let (mut left, mut right) = (0, i64::MAX);
            for (start, slope) in starts.into_iter().zip(slopes) {
                match slope {
                    1.. => left = left.max(-start.div_euclid(slope)),
                    ..0 => right = right.min(start.div_euclid(-slope)),
                    0 => {}
                }
            }
            let row = self.row(y);
            (left..=right).all(|x| {
                let (height, weight) = (row[x as usize], |corner: usize| (starts[corner] + x * slopes[corner]) as f64);
                let error = weight(0) * (at_a - height) + weight(1) * (at_b - height) + weight(2) * (at_c - height);
                error.abs() <= allowed
            })
        })
    }
}
