//! What GeoTIFF's tags mean: a transform and a coordinate system.

use super::{Epsg, Georeferencing, System, nearly_equal};
use crate::geometry::{Size, Transform};

// GeoTIFF's keys and values.
pub(super) const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
pub(super) const GEOGRAPHIC_SYSTEM: u16 = 2048;
pub(super) const PROJECTED_SYSTEM: u16 = 3072;
const MODEL_PROJECTED: u16 = 1;
pub(super) const MODEL_GEOGRAPHIC: u16 = 2;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const PROJECTED_CITATION: u16 = 3073;
pub(super) const USER_DEFINED: u16 = 32767;
const DOUBLE_PARAMS_TAG: u16 = 34736;
const ASCII_PARAMS_TAG: u16 = 34737;
/// GDAL and Esri's programs put well-known text in a citation, after this, for a system that the keys cannot express.
const TEXT_LABEL: &str = "ESRI PE String = ";

/// Corners this close, in pixels, differ only by the rounding of whatever wrote them.
const ROUNDING_PIXELS: f64 = 0.01;

impl Georeferencing {
    /// The tags for an image that `transform` places, in a known coordinate system or an unstated one.
    pub fn new(transform: &Transform, system: Option<Epsg>) -> Self {
        let mut tags = Self::default();
        tags.set_transform(transform);
        if let Some(system) = system {
            tags.set_system("", &System::of_code(system));
        }
        tags
    }

    pub(crate) fn set_transform(&mut self, transform: &Transform) {
        let ([a, b, _, d, e, _], [c, f]) = (transform.coefficients(), transform.to_map([self.first_place(); 2]));
        (self.pixel_scale, self.tie_points, self.transformation) = Default::default();
        if b == 0.0 && d == 0.0 && a > 0.0 && e < 0.0 {
            (self.pixel_scale, self.tie_points) = (vec![a, -e, 0.0], vec![0.0, 0.0, 0.0, c, f, 0.0]);
        } else {
            self.transformation = [[a, b, 0.0, c], [d, e, 0.0, f], [0.0; 4], [0.0, 0.0, 0.0, 1.0]].concat();
        }
    }

    /// Names a system by its code, or else by its well-known `text`, which is under 64 KiB long.
    pub(crate) fn set_system(&mut self, text: &str, system: &System) {
        let raster_type = if self.first_place() == 0.0 { PIXEL_IS_AREA } else { PIXEL_IS_POINT };
        (self.double_params, self.ascii_params) = Default::default();
        let (model, key) = match system.code {
            Some(code) if code.is_geographic() => (MODEL_GEOGRAPHIC, [GEOGRAPHIC_SYSTEM, 0, 1, code.code() as u16]),
            Some(code) => (MODEL_PROJECTED, [PROJECTED_SYSTEM, 0, 1, code.code() as u16]),
            None => {
                self.ascii_params = format!("{TEXT_LABEL}{}|", text.trim()).into_bytes();
                (USER_DEFINED, [PROJECTED_CITATION, ASCII_PARAMS_TAG, self.ascii_params.len() as u16, 0])
            }
        };
        self.keys = [[1, 1, 0, 3], [MODEL_TYPE, 0, 1, model], [RASTER_TYPE, 0, 1, raster_type], key].concat();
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

    /// The coordinate system, if it has an EPSG code. Geographic systems, UTM zones and Web Mercator are known when
    /// they are spelled out, too.
    pub fn epsg(&self) -> Option<Epsg> {
        System::of_keys(self)?.code
    }

    /// Whether the coordinate system is `system`, as set operations judge it; `None` if the tags name none.
    pub(crate) fn is_in(&self, system: Epsg) -> Option<bool> {
        Some(System::of_keys(self)?.matches(&System::of_code(system)))
    }

    /// Whether map coordinates are longitude and latitude; `None` if the tags name no coordinate system.
    pub fn is_geographic(&self) -> Option<bool> {
        System::of_keys(self)?.is_geographic
    }

    /// The coordinate system in words, if the tags name one.
    pub fn system_name(&self) -> Option<String> {
        System::of_keys(self).map(|system| system.to_string())
    }

    /// The well-known text in a citation.
    pub(crate) fn well_known_text(&self) -> Option<String> {
        let citations = String::from_utf8_lossy(&self.ascii_params);
        Some(citations.split_once(TEXT_LABEL)?.1.split('|').next()?.into())
    }

    /// Where the top left, top right, bottom left and bottom right corners lie, unless only control points are given.
    pub(crate) fn corners(&self, size: Size) -> Option<[[f64; 2]; 4]> {
        let transform = self.transform()?;
        let places = [(0, 0), (size.width, 0), (0, size.height), (size.width, size.height)];
        Some(places.map(|(x, y)| transform.to_map([x.into(), y.into()])))
    }

    /// The number that a key holds.
    pub(super) fn key(&self, id: u16) -> Option<f64> {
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

/// Whether the pixels of two images of `size` have the same map coordinates.
pub(crate) fn same_grid(a: &Georeferencing, b: &Georeferencing, size: Size) -> bool {
    let distance = |p: [f64; 2], q: [f64; 2]| (p[0] - q[0]).hypot(p[1] - q[1]);
    match (a.corners(size), b.corners(size)) {
        (Some(a), Some(b)) => {
            let pixel =
                (distance(a[0], a[1]) / f64::from(size.width)).min(distance(a[0], a[2]) / f64::from(size.height));
            a.into_iter().zip(b).all(|(p, q)| distance(p, q) <= ROUNDING_PIXELS * pixel)
        }
        (None, None) => {
            a.tie_points.len() == b.tie_points.len()
                && a.tie_points.iter().zip(&b.tie_points).all(|(&a, &b)| nearly_equal(a, b))
        }
        _ => false,
    }
}

/// The column and the row of `grid` at which an image of `size` starts, if the pixels that `own` places are the grid's.
pub(crate) fn offset_on_grid(grid: &Transform, own: &Transform, size: Size) -> Option<[i64; 2]> {
    /// Further off than this, a float cannot tell a hundredth of a pixel.
    const FARTHEST: f64 = 1e13;
    let on_grid = |(x, y): (u32, u32)| {
        let [column, row] = grid.to_pixel(own.to_map([x.into(), y.into()]));
        [column - f64::from(x), row - f64::from(y)]
    };
    let starts = [(0, 0), (size.width, 0), (0, size.height), (size.width, size.height)].map(on_grid);
    let [x, y] = starts[0].map(f64::round);
    let is_whole = starts.iter().all(|start| (start[0] - x).hypot(start[1] - y) <= ROUNDING_PIXELS);
    (is_whole && x.abs().max(y.abs()) < FARTHEST).then_some([x as i64, y as i64])
}
