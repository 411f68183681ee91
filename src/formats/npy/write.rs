//! Little-endian arrays in C order. A palette image gives its indices, which are what a label map means.

use super::{ALL_AXES, header};
use crate::error::Result;
use crate::formats::array::{Head, Layout};
use crate::raster::records::LEADING_AXIS;
use crate::raster::{Colour, PixelFormat};

/// NumPy allows 64, of which a page may take three.
const MOST_AXES: usize = 61;

pub(in crate::formats) fn head(layout: &mut Layout<'_>) -> Result<Head> {
    let Layout { format, size, .. } = *layout;
    let sample = if format.sample().bits() == 1 { format.sample() } else { layout.whole_sample()? };
    let bands = Some(format.bands()).filter(|&bands| bands > 1 || format.colour() == Colour::None);
    let mut shape = layout.take_sides();
    let all = layout.stack.record(ALL_AXES).unwrap_or_default().as_chunks().0;
    let all = Vec::from_iter(all.iter().copied().map(u64::from_le_bytes));
    let longer = |sides: &[u64]| Vec::from_iter(sides.iter().copied().filter(|&side| side != 1));
    if (shape.len()..=MOST_AXES).contains(&all.len()) && longer(&all) == longer(&shape) {
        shape = all;
    }
    if layout.metadata.take_record(LEADING_AXIS).is_some() && shape.is_empty() && bands.is_none() {
        shape.push(1);
    }
    shape.extend([size.height.into(), size.width.into()].into_iter().chain(bands.map(|bands| bands as u64)));
    let read_as = PixelFormat::of_array(sample, bands)?;
    Ok(Head { bytes: header::encode(sample, &shape), gzip_from: None, is_big_endian: false, read_as })
}
