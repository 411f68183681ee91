//! Whether images line up pixel for pixel: the same size, over the same ground, the same way up.

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::note::Remedy;
use crate::raster::records::{MASK_BAND, RPC, rpc_numbers};
use crate::raster::{Georeferencing, ImageInfo, System, nearly_equal, offset_on_grid, same_grid};

/// An image, and what messages call it.
pub(crate) type Named<'a> = (String, &'a ImageInfo);

/// Refuses images that do not line up, and gives a note for each that is only assumed to.
///
/// `by_pixel` lines them up whatever their georeferencing says.
pub(crate) fn check_alignment(images: &[Named<'_>], by_pixel: bool) -> Result<Vec<String>> {
    let Some((first_name, first)) = images.first() else { return Ok(Vec::new()) };
    let size = first.size;
    if let Some((name, other)) = images.iter().find(|(_, info)| info.size != size) {
        let error = Error::invalid(format!("{first_name} is {size} and {name} is {}", other.size));
        return Err(offer_extent(error, first, other).or("crop or pad them to one size"));
    }
    let mut notes = if by_pixel { Vec::new() } else { check_ground(images, size)? };
    let orientation = |info: &ImageInfo| info.metadata.orientation.unwrap_or(1);
    for (name, info) in images {
        if orientation(info) != orientation(first) {
            notes.push(format!(
                "{first_name} has orientation {} and {name} has {}, so a viewer turns them differently, but their \
                 pixels are matched as they are stored; turn one first if they should match as they are shown",
                orientation(first),
                orientation(info)
            ));
        }
        if info.metadata.record(MASK_BAND).is_some() {
            notes.push(format!("{name} has a mask band, which is not applied: the pixels under it count like others"));
        }
    }
    Ok(notes)
}

fn check_ground(images: &[Named<'_>], size: Size) -> Result<Vec<String>> {
    let tags = |info: &ImageInfo| info.metadata.georeferencing.clone();
    let grid = |info: &ImageInfo| tags(info).filter(|tags| tags.transform().is_some() || !tags.tie_points.is_empty());
    let system = |info: &ImageInfo| System::of_keys(&tags(info)?);
    // An image with a grid is placed by that alone.
    let rpcs = |info: &ImageInfo| rpc_numbers(info.metadata.record(RPC)?).filter(|_| grid(info).is_none());
    // The first two numbers are estimates of the error.
    let same_rpcs = |a: &Vec<f64>, b: &Vec<f64>| a.iter().zip(b).skip(2).all(|(&a, &b)| nearly_equal(a, b));

    let with_grid = agree(images, size, grid, |a, b| same_grid(a, b, size))?;
    let with_system = agree(images, size, system, System::matches)?;
    let with_rpcs = agree(images, size, rpcs, same_rpcs)?;
    let note = |(name, info): &Named<'_>| match (with_grid.or(with_rpcs), with_system) {
        (Some(placed), _) if grid(info).is_none() && (with_grid.is_some() || rpcs(info).is_none()) => {
            let has = if rpcs(info).is_some() { "only RPCs" } else { "no georeferencing" };
            Some(format!("{name} has {has}, and is taken to cover the same ground as {placed}"))
        }
        (_, Some(other)) if system(info).is_none() => {
            Some(format!("{name} names no coordinate system, and is taken to be in that of {other}"))
        }
        _ => None,
    };
    Ok(images.iter().filter_map(note).collect())
}

/// Checks that the images which state some `fact` agree on it, and names the first of them.
fn agree<'a, T>(
    images: &'a [Named<'_>],
    size: Size,
    fact: impl Fn(&ImageInfo) -> Option<T>,
    are_same: impl Fn(&T, &T) -> bool,
) -> Result<Option<&'a str>> {
    let mut stated = images.iter().filter_map(|(name, info)| Some((name, *info, fact(info)?)));
    let Some((first_name, first, ours)) = stated.next() else { return Ok(None) };
    let Some((name, other, _)) = stated.find(|(.., theirs)| !are_same(&ours, theirs)) else {
        return Ok(Some(first_name));
    };
    let [ours, theirs] = [first, other].map(|info| describe(info, size));
    let cause = format!("the georeferencing differs: {first_name} has {ours} and {name} has {theirs}");
    Err(offer_extent(Error::invalid(cause), first, other)
        .or("warp them onto one grid")
        .or(Remedy::IgnoreGeoreferencing))
}

/// Adds the way out for two images that cover different parts of one grid.
fn offer_extent(error: Error, a: &ImageInfo, b: &ImageInfo) -> Error {
    let are_on_one_grid = || {
        let (ours, theirs) = (a.metadata.georeferencing.as_ref()?, b.metadata.georeferencing.as_ref()?);
        let systems = System::of_keys(ours).zip(System::of_keys(theirs));
        offset_on_grid(&ours.transform()?, &theirs.transform()?, b.size)
            .filter(|_| systems.is_none_or(|(ours, theirs)| ours.matches(&theirs)))
    };
    if are_on_one_grid().is_some() { error.or(Remedy::ChooseExtent) } else { error }
}

fn describe(info: &ImageInfo, size: Size) -> String {
    let tags = info.metadata.georeferencing.clone().unwrap_or_default();
    let system = Georeferencing::system_name(&tags).map_or(String::new(), |name| format!(" in {name}"));
    match (tags.corners(size), info.metadata.record(RPC).and_then(rpc_numbers)) {
        (Some([[left, top], .., [right, bottom]]), _) => {
            format!("corners ({left}, {top}) and ({right}, {bottom}){system}")
        }
        (None, Some(rpcs)) if tags.tie_points.is_empty() => {
            format!("RPCs that put pixel ({}, {}) near ({}, {})", rpcs[3], rpcs[2], rpcs[5], rpcs[4])
        }
        _ => format!("{} control points{system}", tags.tie_points.len() / 6),
    }
}
