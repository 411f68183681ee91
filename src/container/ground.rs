//! Whether images line up pixel for pixel: the same size, over the same ground.

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::{Georeferencing, ImageInfo};

/// Corners this close, in pixels, differ only by the rounding of whatever wrote them.
const ROUNDING_PIXELS: f64 = 0.01;

// GeoTIFF's keys and values.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const PROJECTED_SYSTEM: u16 = 3072;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;
const DOUBLE_PARAMS_TAG: u16 = 34736;

/// Refuses named images that do not line up, and gives a note for each that is only assumed to.
pub(super) fn check_alignment(images: &[(String, &ImageInfo)]) -> Result<Vec<String>> {
    let Some((first_name, first)) = images.first() else { return Ok(Vec::new()) };
    let size = first.size;
    if let Some((name, other)) = images.iter().find(|(_, info)| info.size != size) {
        let other = other.size;
        return Err(Error::invalid(format!(
            "{first_name} is {size} and {name} is {other}; crop or pad them to one size"
        )));
    }
    let mut placed = images.iter().filter_map(|(name, info)| Some((name, info.metadata.georeferencing.as_ref()?)));
    let Some((placed_name, ground)) = placed.next() else { return Ok(Vec::new()) };
    if let Some((name, other)) =
        placed.find(|(_, other)| !(same_system(ground, other) && same_grid(ground, other, size)))
    {
        return Err(Error::invalid(format!(
            "the georeferencing differs: {placed_name} has {} and {name} has {}; warp them onto one grid",
            describe(ground, size),
            describe(other, size)
        )));
    }
    let unplaced = images.iter().filter(|(_, info)| info.metadata.georeferencing.is_none());
    let note = |name| format!("{name} has no georeferencing, and is taken to cover the same ground as {placed_name}");
    Ok(unplaced.map(|(name, _)| note(name)).collect())
}

/// The key directory's entries after its header: id, the tag that holds the value, count, and value or offset.
fn entries(geo: &Georeferencing) -> impl Iterator<Item = [u16; 4]> {
    geo.keys.as_chunks().0.iter().skip(1).copied()
}

/// The number that a key holds.
fn key(geo: &Georeferencing, id: u16) -> Option<f64> {
    match entries(geo).find(|entry| entry[0] == id)? {
        [_, 0, _, value] => Some(value.into()),
        [_, DOUBLE_PARAMS_TAG, _, offset] => geo.double_params.get(usize::from(offset)).copied(),
        _ => None,
    }
}

fn epsg_code(geo: &Georeferencing) -> Option<f64> {
    key(geo, PROJECTED_SYSTEM).or_else(|| key(geo, GEOGRAPHIC_SYSTEM)).filter(|&code| code != USER_DEFINED.into())
}

fn nearly_equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

/// Writers spell out more or fewer keys of one system, so only those that both have are compared, and no names.
fn same_system(a: &Georeferencing, b: &Georeferencing) -> bool {
    if let Some((a, b)) = epsg_code(a).zip(epsg_code(b)) {
        return a == b;
    }
    let ids = entries(a).map(|entry| entry[0]).filter(|&id| id == MODEL_TYPE || id >= GEOGRAPHIC_SYSTEM);
    ids.filter_map(|id| key(a, id).zip(key(b, id))).all(|(a, b)| nearly_equal(a, b))
}

/// Where the top left, top right, bottom left and bottom right corners lie, unless only control points are given.
fn corners(geo: &Georeferencing, size: Size) -> Option<[[f64; 2]; 4]> {
    let rows = match (&geo.transformation[..], &geo.pixel_scale[..], &geo.tie_points[..]) {
        (&[a, b, _, c, d, e, _, f, ..], ..) => [[a, b, c], [d, e, f]],
        (_, &[across, down, ..], &[column, row, _, x, y, ..]) => {
            [[across, 0.0, x - column * across], [0.0, -down, y + row * down]]
        }
        _ => return None,
    };
    let shift = if key(geo, RASTER_TYPE) == Some(PIXEL_IS_POINT.into()) { 0.5 } else { 0.0 };
    let places = [(0, 0), (size.width, 0), (0, size.height), (size.width, size.height)];
    Some(places.map(|(x, y)| rows.map(|[a, b, c]| a * (f64::from(x) - shift) + b * (f64::from(y) - shift) + c)))
}

fn same_grid(a: &Georeferencing, b: &Georeferencing, size: Size) -> bool {
    let distance = |p: [f64; 2], q: [f64; 2]| (p[0] - q[0]).hypot(p[1] - q[1]);
    match (corners(a, size), corners(b, size)) {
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

fn describe(geo: &Georeferencing, size: Size) -> String {
    let system = epsg_code(geo).map_or("a system of its own".into(), |code| format!("EPSG:{code}"));
    match corners(geo, size) {
        Some([[left, top], .., [right, bottom]]) => {
            format!("corners ({left}, {top}) and ({right}, {bottom}) in {system}")
        }
        None => format!("{} control points in {system}", geo.tie_points.len() / 6),
    }
}
