//! Which rows the flags of `qtc points` ask for.

use std::path::Path;

use qtc::spatial::{Ball, Bounds, Found, OnMap, PrTree, Region, SphereQuadtree};
use qtc::{Error, ErrorKind, Result, Transform};

use super::args::Args;
use super::table::Table;
use crate::flags::Global;
use crate::input::{Input, name_of, read_mask, transform_of};
use crate::report;

/// A point, and its row's place in [`Table::rows`].
type Placed = ([f64; 2], usize);

pub struct Match {
    pub row: usize,
    /// From the place that `--nearest` names.
    pub distance: Option<f64>,
}

/// The rows to print, in order.
pub fn answer(args: &Args, table: &Table, global: &Global) -> Result<Vec<Match>> {
    let mut kept = Vec::from_iter(table.rows.iter().map(|row| row.point).zip(0..));
    let mut globe = None;
    if args.sphere {
        let tree = globe.insert(plant(table, &kept)?);
        if let Some([x, y, radius]) = args.within {
            kept = tree.within([x, y], radius)?.map(|(point, &row)| (point, row)).collect();
            kept.sort_unstable_by_key(|&(_, row)| row);
        }
        kept.retain(|&(point, _)| args.bounds.is_none_or(|edges| is_in_degree_box(point, edges)));
    } else {
        // One pass over the rows is quicker than building an index for one search.
        let ball = args.within.map(|[x, y, radius]| Ball::new([x, y], radius)).transpose()?;
        let bounds =
            args.bounds.map(|[left, bottom, right, top]| Bounds::new([left, bottom], [right, top])).transpose()?;
        kept.retain(|&(point, _)| ball.is_none_or(|ball| ball.contains(point)));
        kept.retain(|&(point, _)| bounds.is_none_or(|bounds| bounds.contains(point)));
    }
    if let Some(mask) = &args.inside {
        keep_inside(&mut kept, mask, args, global)?;
    }
    match (args.nearest, globe) {
        (None, _) => Ok(kept.into_iter().map(|(_, row)| Match { row, distance: None }).collect()),
        (Some(place), Some(tree)) => {
            let tree = if tree.len() == kept.len() { tree } else { plant(table, &kept)? };
            nearest_with_ties_in_order(args.count, |count| tree.nearest(place, count))
        }
        (Some(place), None) => {
            let tree = PrTree::from_points(kept)?;
            nearest_with_ties_in_order(args.count, |count| tree.nearest(place, count))
        }
    }
}

fn plant(table: &Table, points: &[Placed]) -> Result<SphereQuadtree<usize>> {
    let mut tree = SphereQuadtree::new();
    for &(point, row) in points {
        // A table's numbers are finite, so only a latitude can be refused.
        tree.insert(point, row).map_err(|cause| table.bad_cell(table.rows[row].line, 1, cause))?;
    }
    Ok(tree)
}

/// A tree leaves out any it likes of the rows that tie for last place, so it is asked until it has given them all.
fn nearest_with_ties_in_order<'a>(
    count: usize,
    nearest: impl Fn(usize) -> Result<Vec<Found<[f64; 2], &'a usize>>>,
) -> Result<Vec<Match>> {
    let mut asked = count.saturating_add(1);
    let mut found = nearest(asked)?;
    while count > 0 && found.len() == asked && found[asked - 1].distance == found[count - 1].distance {
        asked *= 4;
        found = nearest(asked)?;
    }
    found.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.value.cmp(b.value)));
    Ok(found.iter().take(count).map(|found| Match { row: *found.value, distance: Some(found.distance) }).collect())
}

/// The box runs east from `left` to `right`. A pole is at every longitude.
fn is_in_degree_box([longitude, latitude]: [f64; 2], [left, bottom, right, top]: [f64; 4]) -> bool {
    let [longitude, west, east] = [longitude, left, right].map(wrap_longitude);
    let is_between =
        if west <= east { (west..=east).contains(&longitude) } else { longitude >= west || longitude <= east };
    (bottom..=top).contains(&latitude) && (is_between || right - left >= 360.0 || latitude.abs() == 90.0)
}

/// From -180 up to, but not including, 180. Nothing is rounded.
fn wrap_longitude(degrees: f64) -> f64 {
    match degrees % 360.0 {
        east @ 180.0.. => east - 360.0,
        west @ ..-180.0 => west + 360.0,
        within => within,
    }
}

fn keep_inside(kept: &mut Vec<Placed>, path: &Path, args: &Args, global: &Global) -> Result<()> {
    let name = name_of(path);
    let (mut tree, _) = Input::open(path, global)?.into_tree(&args.mask.pixels, global)?;
    let mask = read_mask(&mut tree, args.mask.foreground.as_ref())?;
    let tags = tree.info().metadata.georeferencing.clone().unwrap_or_default();
    if args.sphere && !args.ground.ignore_georeferencing && tags.is_geographic() == Some(false) {
        let system = tags.system_name().unwrap_or_default();
        let cause = format!("it is in {system}, and --sphere takes the points for longitudes and latitudes");
        let error = Error::new(ErrorKind::InvalidInput, cause).or("warp it to degrees");
        return Err(error.or("take the two for one system with --ignore-georeferencing").in_file(name));
    }
    let placing = transform_of(name, &tree.info().metadata);
    let transform = placing.unwrap_or(Transform::IDENTITY);
    // The table and the mask need not agree on whether longitudes start at -180 or at 0.
    let turns: &[f64] = if args.sphere && placing.is_some() { &[0.0, -360.0, 360.0] } else { &[0.0] };
    let holds = |region: &dyn Region, [x, y]: [f64; 2]| {
        turns.iter().any(|turn| OnMap::new(region, transform).contains([x + turn, y]))
    };

    let far_corner = [mask.size().width, mask.size().height].map(f64::from);
    let image = Bounds::new([0.0; 2], far_corner)?;
    if let Some((first, _)) = kept.first().filter(|_| !kept.iter().any(|&(point, _)| holds(&image, point))) {
        let [from, to] = [[0.0; 2], far_corner].map(|corner| transform.to_map(corner));
        let unit = if placing.is_some() { "on the map" } else { "in pixels" };
        let cause =
            format!("no point is on the image: it runs from {from:?} to {to:?} {unit}, and the first is {first:?}");
        report::warn(name, &[format!("{cause}; check --x, --y and the coordinate system")]);
    }
    kept.retain(|&(point, _)| holds(&mask, point));
    Ok(())
}
