//! A header for a volume: the one that it came with, changed only where it no longer fits, or a new one.

use super::header::{Header, MAGIC, key_of, type_name};
use super::read::STORAGE;
use super::space;
use crate::error::{Error, Result};
use crate::formats::array::{Head, Layout};
use crate::raster::records::NRRD_HEADER;
use crate::raster::{Colour, PixelFormat, StackInfo};

pub(in crate::formats) fn head(layout: &mut Layout<'_>) -> Result<Head> {
    let (sample, format, size) = (layout.whole_sample()?, layout.format, layout.size);
    let (axes, pages) = (layout.stack.axes.clone(), layout.take_sides());
    let sides = Vec::from_iter([size.width.into(), size.height.into()].into_iter().chain(pages.into_iter().rev()));
    if sides.len() >= 16 {
        return Err(Error::unsupported(format!("NRRD cannot hold {} axes; write .npy", sides.len())));
    }
    let stack = &mut *layout.stack;
    let kept = kept(stack, format, &sides, &axes).inspect(|_| drop(stack.take_record(NRRD_HEADER)));
    let mut header = kept.unwrap_or_else(|| blank(format, &sides));

    if !header.shape().is_ok_and(|old| old.format.sample() == sample) {
        header.set("type", type_name(sample));
    }
    let (shape, is_raw) = (header.shape()?, header.word("encoding") == "raw");
    if !is_raw && !matches!(header.word("encoding").as_str(), "gzip" | "gz") {
        header.set("encoding", "gzip");
    }
    let is_big_endian = header.word("endian") == "big";
    if sample.bytes() > 1 && !is_big_endian {
        header.set("endian", "little");
    }
    let first = usize::from(shape.has_bands);
    if space::read(&header, first).affine != stack.affine {
        let count = header.items("sizes").len();
        space::write(&mut header, stack, first, count);
    }
    stack.affine = None;
    let bytes = [header.to_bytes(), vec![b'\n']].concat();
    Ok(Head { gzip_from: (!is_raw).then_some(bytes.len()), bytes, is_big_endian, read_as: shape.format })
}

/// The stack's own header, if it can have these axes, without what no longer holds of the grid or the values.
fn kept(stack: &StackInfo, format: PixelFormat, sides: &[u64], axes: &[u32]) -> Option<Header> {
    let mut header = Header::read(&mut stack.record(NRRD_HEADER).filter(|text| text.starts_with(MAGIC))?).ok()?;
    // A `.qt` file is from a stranger, and must not send a reader to another file.
    header.remove(&STORAGE);
    let (old, mut old_stack) = (header.shape().ok()?, StackInfo::default());
    old_stack.set_sides(&Vec::from_iter(old.sides[2..].iter().rev().copied()));
    let voxels = |sides: &[u64]| sides.iter().try_fold(1u64, |voxels, &side| voxels.checked_mul(side));
    let has_other_grid = old.sides[..2] != sides[..2] || old_stack.axes != axes || voxels(&old.sides) != voxels(sides);
    if has_other_grid {
        let bands = old.has_bands.then(|| old.format.bands() as u64);
        let sizes = Vec::from_iter(bands.iter().chain(sides).map(u64::to_string)).join(" ");
        (old.sides.len() == sides.len()).then(|| header.set("sizes", sizes))?;
        header.remove(&["axis mins", "axis maxs", "thicknesses"]);
        header.0.retain(|line| key_of(line) != Some("Segmentation_ReferenceImageExtentOffset"));
    }
    let has_other_bands = old.format.bands() != format.bands();
    if has_other_bands {
        (format.bands() == 1).then(|| header.remove_first_axis())?;
    }
    let is_segment = |key: &str| {
        key.strip_prefix("Segment").is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()))
    };
    if has_other_bands || old.format.sample() != format.sample() || stack.has_derived_values() {
        header.remove(&["min", "max", "old min", "old max", "sample units"]);
        header.0.retain(|line| !key_of(line).is_some_and(|key| is_segment(key) || key.starts_with("Segmentation_")));
    } else if has_other_grid || stack.has_changed_values() {
        header.remove(&["min", "max"]);
        // 3D Slicer reads a segment only within its extent.
        let whole = [0, 1, 2].map(|axis| format!("0 {}", sides.get(axis).map_or(0, |side| side - 1))).join(" ");
        for line in &mut header.0 {
            if let Some(key) = key_of(line).filter(|key| is_segment(key) && key.ends_with("_Extent")) {
                *line = format!("{key}:={whole}");
            }
        }
    }
    Some(header)
}

/// A header with the axes alone.
fn blank(format: PixelFormat, sides: &[u64]) -> Header {
    let band_kind = match (format.colour(), format.bands(), format.has_alpha()) {
        (_, 1, _) => None,
        (Colour::Rgb, 3, _) => Some("RGB-color"),
        (Colour::Rgb, 4, true) => Some("RGBA-color"),
        _ => Some("vector"),
    };
    let kinds = band_kind.into_iter().chain((0..sides.len()).map(|axis| if axis < 3 { "domain" } else { "list" }));
    let sizes = band_kind.map(|_| format.bands() as u64).into_iter().chain(sides.iter().copied());
    let sizes = Vec::from_iter(sizes.map(|size| size.to_string()));
    let mut header = Header(vec!["NRRD0004".into(), "type: ".into()]);
    header.set("dimension", sizes.len());
    header.set("sizes", sizes.join(" "));
    header.set("kinds", Vec::from_iter(kinds).join(" "));
    header
}
