//! Whether images line up pixel for pixel: the same size, over the same ground.

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::{Georeferencing, ImageInfo};

/// Corners this close, in pixels, differ only by the rounding of whatever wrote them.
const ROUNDING_PIXELS: f64 = 0.01;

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

fn nearly_equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

/// Writers spell out more or fewer keys of one system, so only those that both have are compared, and no names.
fn same_system(a: &Georeferencing, b: &Georeferencing) -> bool {
    if let Some((a, b)) = a.epsg().zip(b.epsg()) {
        return a == b;
    }
    a.system_keys().filter_map(|id| a.key(id).zip(b.key(id))).all(|(a, b)| nearly_equal(a, b))
}

/// Where the top left, top right, bottom left and bottom right corners lie, unless only control points are given.
fn corners(geo: &Georeferencing, size: Size) -> Option<[[f64; 2]; 4]> {
    let transform = geo.transform()?;
    let places = [(0, 0), (size.width, 0), (0, size.height), (size.width, size.height)];
    Some(places.map(|(x, y)| transform.to_map([x.into(), y.into()])))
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
    let system = geo.epsg().map_or("a system of its own".into(), |epsg| epsg.to_string());
    match corners(geo, size) {
        Some([[left, top], .., [right, bottom]]) => {
            format!("corners ({left}, {top}) and ({right}, {bottom}) in {system}")
        }
        None => format!("{} control points in {system}", geo.tie_points.len() / 6),
    }
}
