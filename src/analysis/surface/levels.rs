//! Where the vertices of a grey volume lie: at the level, between the samples at the two ends of their crossings.

use std::io::{Read, Seek};
use std::ops::Range;

use super::net::Net;
use crate::container::StackDecoder;
use crate::error::{Error, Result};
use crate::note::Remedy;
use crate::raster::{ImageInfo, Look, SampleType};

/// A vertex stays this far from a voxel's centre, where it would meet others and leave triangles with no area.
const MARGIN: f64 = 0.01;

/// The least number above `level` that a selection does not round back to it, if the page holds amounts.
pub(super) fn least_above(level: f64, page: &ImageInfo) -> Result<f64> {
    let (format, has_palette) = (page.format, Look::new(page).has_palette());
    let error = || Error::invalid(format!("the pages are {format}, and a level needs one band of amounts"));
    match format.value_bands() {
        _ if has_palette => Err(error().or(Remedy::Select { likely: None })),
        1 if format.sample() == SampleType::F32 => {
            let nearest = level as f32;
            Ok(f64::from(if f64::from(nearest) > level { nearest } else { nearest.next_up() }))
        }
        1 => Ok(level.next_up()),
        _ => Err(error().or(Remedy::ChooseBand { last: format.bands() as u32 - 1 })),
    }
}

/// How far along its crossing each vertex lies. Only pages that the surface touches are read, one at a time.
pub(super) fn reaches<R: Read + Seek>(
    net: &Net,
    stack: &mut StackDecoder<R>,
    pages: Range<usize>,
    level: f64,
) -> Result<Vec<f64>> {
    let voxel_at = |(vertex, end): (u32, u8)| {
        let crossing = net.crossings[vertex as usize];
        if end == 0 { crossing.set } else { crossing.clear() }
    };
    let mut ends = Vec::from_iter((0..net.crossings.len() as u32).flat_map(|vertex| [(vertex, 0), (vertex, 1)]));
    ends.sort_unstable_by_key(|&end| voxel_at(end)[2]);
    let mut samples = vec![[f64::NAN; 2]; net.crossings.len()];
    for ends in ends.chunk_by(|&a, &b| voxel_at(a)[2] == voxel_at(b)[2]) {
        let Some(number) = usize::try_from(voxel_at(ends[0])[2]).ok().and_then(|z| pages.clone().nth(z)) else {
            continue;
        };
        let page = stack.read_page(number)?;
        let look = Look::new(page.info());
        for &(vertex, end) in ends {
            // A column or a row of -1 becomes one that is far outside.
            let [x, y, _] = voxel_at((vertex, end)).map(i32::cast_unsigned);
            let sample = page.pixel(x, y).and_then(|pixel| look.samples(pixel.as_bytes()).next());
            if let Some(sample) = sample.filter(|&sample| !look.is_missing(sample)) {
                samples[vertex as usize][usize::from(end)] = sample.to_f64();
            }
        }
    }
    let reach = |[inside, outside]: [f64; 2]| match (inside - level) / (inside - outside) {
        share if share.is_nan() || outside.is_infinite() => 0.5,
        share => share.clamp(MARGIN, 1.0 - MARGIN),
    };
    Ok(samples.into_iter().map(reach).collect())
}
