//! The metadata of a view: each of its pixels lies where its block did, on the ground and on paper.

use crate::container::ground::counts_from_centres;
use crate::geometry::Rect;
use crate::raster::{Georeferencing, Metadata, Resolution};

/// `area` is in pixels of the level.
pub(super) fn of_view(image: &Metadata, area: Rect, level: u32) -> Metadata {
    let mut metadata = image.clone();
    metadata.resolution = image.resolution.and_then(|resolution| {
        Some(Resolution { x: divide(resolution.x, level)?, y: divide(resolution.y, level)?, ..resolution })
    });
    if let Some(geo) = metadata.georeferencing.as_mut().filter(|_| (area.x, area.y, level) != (0, 0, 0)) {
        let scale = f64::from(1u32 << level);
        let shift = if counts_from_centres(geo) { (scale - 1.0) / 2.0 } else { 0.0 };
        follow(geo, scale, [area.x, area.y].map(|start| f64::from(start) * scale + shift));
    }
    metadata
}

/// A fraction over 2^`level`, exactly unless its denominator has no room. `None` if nothing is left of it.
fn divide([numerator, denominator]: [u32; 2], level: u32) -> Option<[u32; 2]> {
    let above = level.min(numerator.trailing_zeros()).max(level.saturating_sub(denominator.leading_zeros()));
    (level == 0 || numerator >> above > 0).then(|| [numerator >> above, denominator << (level - above)])
}

/// Changes the georeferencing to that of a grid whose place `p` was `p * scale + origin`.
fn follow(geo: &mut Georeferencing, scale: f64, [left, top]: [f64; 2]) {
    for [across, down, _, offset] in geo.transformation.as_chunks_mut().0 {
        *offset += *across * left + *down * top;
        (*across, *down) = (*across * scale, *down * scale);
    }
    match (&mut geo.pixel_scale[..], geo.tie_points.as_chunks_mut().0) {
        // Some readers take a lone tie point for the corner whatever it says, so it stays on its pixel.
        ([across, down, ..], [[column, row, _, x, y, _]]) => {
            *x += (*column * (scale - 1.0) + left) * *across;
            *y -= (*row * (scale - 1.0) + top) * *down;
        }
        (_, points) => {
            for [column, row, ..] in points {
                (*column, *row) = ((*column - left) / scale, (*row - top) / scale);
            }
        }
    }
    geo.pixel_scale.iter_mut().take(2).for_each(|side| *side *= scale);
}
