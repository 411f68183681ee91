//! What GeoTIFF's tags mean: a transform and a coordinate system.

use super::{Epsg, Georeferencing};
use crate::geometry::Transform;

// GeoTIFF's keys and values.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const PROJECTED_SYSTEM: u16 = 3072;
const MODEL_PROJECTED: u16 = 1;
const MODEL_GEOGRAPHIC: u16 = 2;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const DOUBLE_PARAMS_TAG: u16 = 34736;

impl Georeferencing {
    /// The tags for an image that `transform` places, in a known coordinate system or an unstated one.
    pub fn new(transform: &Transform, system: Option<Epsg>) -> Self {
        let [a, b, c, d, e, f] = transform.coefficients();
        let mut tags = Self::default();
        if b == 0.0 && d == 0.0 && a > 0.0 && e < 0.0 {
            (tags.pixel_scale, tags.tie_points) = (vec![a, -e, 0.0], vec![0.0, 0.0, 0.0, c, f, 0.0]);
        } else {
            tags.transformation = [[a, b, 0.0, c], [d, e, 0.0, f], [0.0; 4], [0.0, 0.0, 0.0, 1.0]].concat();
        }
        if let Some(system) = system {
            let (model, key) = match system.is_geographic() {
                true => (MODEL_GEOGRAPHIC, GEOGRAPHIC_SYSTEM),
                false => (MODEL_PROJECTED, PROJECTED_SYSTEM),
            };
            let keys = [(MODEL_TYPE, model), (RASTER_TYPE, PIXEL_IS_AREA), (key, system.code() as u16)];
            tags.keys = vec![1, 1, 0, keys.len() as u16];
            tags.keys.extend(keys.into_iter().flat_map(|(id, value)| [id, 0, 1, value]));
        }
        tags
    }

    /// The map from pixels to the ground, unless the tags give only control points, or pixels of no area.
    pub fn transform(&self) -> Option<Transform> {
        let [a, b, c, d, e, f] = match (&self.transformation[..], &self.pixel_scale[..], &self.tie_points[..]) {
            (&[a, b, _, c, d, e, _, f, ..], ..) => [a, b, c, d, e, f],
            (_, &[across, down, ..], &[column, row, _, x, y, ..]) => {
                [across, 0.0, x - column * across, 0.0, -down, y + row * down]
            }
            _ => return None,
        };
        let shift = self.first_place();
        Transform::new([a, b, c - shift * (a + b), d, e, f - shift * (d + e)]).ok()
    }

    /// How far into the first pixel the tags' place (0, 0) lies.
    fn first_place(&self) -> f64 {
        if self.key(RASTER_TYPE) == Some(PIXEL_IS_POINT.into()) { 0.5 } else { 0.0 }
    }

    /// Changes the tags to those of an image that starts at pixel `corner`, with pixels `scale` times as wide and high.
    pub(crate) fn reframe(&mut self, corner: [u32; 2], scale: f64) {
        let [left, top] = corner.map(|start| f64::from(start) + self.first_place() * (scale - 1.0));
        for row in self.transformation.as_chunks_mut::<4>().0 {
            *row = [row[0] * scale, row[1] * scale, row[2], row[3] + row[0] * left + row[1] * top];
        }
        if let ([across, down, ..], [column, row, _, x, y, _]) = (&mut self.pixel_scale[..], &mut self.tie_points[..]) {
            (*x, *y, *column, *row) = (*x + (left - *column) * *across, *y - (top - *row) * *down, 0.0, 0.0);
        } else {
            for [column, row, ..] in self.tie_points.as_chunks_mut::<6>().0 {
                (*column, *row) = ((*column - left) / scale, (*row - top) / scale);
            }
        }
        self.pixel_scale.iter_mut().take(2).for_each(|step| *step *= scale);
    }

    /// The coordinate system, if it has an EPSG code.
    pub fn epsg(&self) -> Option<Epsg> {
        // A projection of the file's own may name only the geographic system that it starts from.
        let is_projected = self.key(MODEL_TYPE) == Some(MODEL_PROJECTED.into());
        let code = self.key(PROJECTED_SYSTEM).or_else(|| self.key(GEOGRAPHIC_SYSTEM).filter(|_| !is_projected));
        Epsg::new(code? as u32)
    }

    /// The ids of the keys that describe the coordinate system.
    pub(crate) fn system_keys(&self) -> impl Iterator<Item = u16> {
        self.entries().map(|entry| entry[0]).filter(|&id| id == MODEL_TYPE || id >= GEOGRAPHIC_SYSTEM)
    }

    /// The number that a key holds.
    pub(crate) fn key(&self, id: u16) -> Option<f64> {
        match self.entries().find(|entry| entry[0] == id)? {
            [_, 0, _, value] => Some(value.into()),
            [_, DOUBLE_PARAMS_TAG, _, offset] => self.double_params.get(usize::from(offset)).copied(),
            _ => None,
        }
    }

    /// The key directory's entries after its header: id, the tag that holds the value, count, and value or offset.
    fn entries(&self) -> impl Iterator<Item = [u16; 4]> {
        self.keys.as_chunks().0.iter().skip(1).copied()
    }
}
