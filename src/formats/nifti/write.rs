//! A header for a volume: the one that it came with, changed only where it no longer fits, or a new one.

use super::header::{BITPIX, DATATYPE, DIM, Header, datatype, pixel_format};
use super::space;
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::array::{Head, Layout};
use crate::formats::convert::cannot_hold;
use crate::raster::StackInfo;
use crate::raster::records::NIFTI_HEADER;

pub(in crate::formats) fn head(layout: &mut Layout<'_>) -> Result<Head> {
    let (Layout { file_format, size, format, .. }, sample) = (&*layout, layout.whole_sample()?);
    let (file_format, size, format) = (*file_format, *size, *format);
    let (axes, sides) = (layout.stack.axes.clone(), layout.take_sides());
    let dimensions = Vec::from_iter([size.width.into(), size.height.into()].into_iter().chain(sides.into_iter().rev()));
    if dimensions.len() > 7 {
        return Err(Error::unsupported(format!("NIfTI holds 7 axes, not {}; write .nrrd or .npy", dimensions.len())));
    }
    let (stack, longest) = (&mut *layout.stack, dimensions.iter().copied().max().unwrap_or(1));
    // A `.qt` file is from a stranger, and must not put the voxels elsewhere than its header says.
    let is_sound =
        |old: &Header| old.has_voxels() && old.voxel_offset() == old.bytes.len() as u64 && old.can_count(longest);
    let kept = stack.record(NIFTI_HEADER).and_then(|bytes| Header::of(bytes.into())).filter(is_sound);
    if kept.is_some() {
        stack.take_record(NIFTI_HEADER);
        stack.set_scale([1.0, 0.0]);
    }
    let mut header = kept.unwrap_or_else(|| Header::blank(longest));

    // Two bands are a complex number only if they came as one.
    let code = datatype(sample, format.bands()).filter(|&code| format.bands() != 2 || code == header.get(DATATYPE, 0));
    let refusal = || cannot_hold(file_format, format, ".nrrd, .tif, .npy or .qt");
    let (code, read_as) = code.zip(code.and_then(pixel_format)).ok_or_else(refusal)?;
    if code != header.get(DATATYPE, 0) || format.is_one_bit() || stack.has_derived_values() {
        header.forget_values();
        header.set(DATATYPE, 0, &[code]);
        header.set(BITPIX, 0, &[8.0 * format.pixel_bytes() as f64]);
    }
    if !header.dimensions().is_some_and(|old| is_same_grid(&old, &dimensions, &axes)) {
        header.set(DIM, 0, &[1.0; 8]);
        header.set(DIM, 0, &[dimensions.len() as f64]);
        header.set(DIM, 1, &Vec::from_iter(dimensions.iter().map(|&side| side as f64)));
    }
    if space::read(&header).affine != stack.affine {
        space::write(&mut header, stack);
    }
    stack.affine = None;
    let gzip_from = (file_format == Format::NiftiGz).then_some(0);
    Ok(Head { is_big_endian: header.is_big_endian, bytes: header.bytes, gzip_from, read_as: read_as? })
}

/// Whether `old` are the same dimensions, but for axes of length 1.
fn is_same_grid(old: &[u64], dimensions: &[u64], axes: &[u32]) -> bool {
    let mut old_stack = StackInfo::default();
    old_stack.set_sides(&Vec::from_iter(old.iter().skip(2).rev().copied()));
    let voxels = |sides: &[u64]| sides.iter().try_fold(1u64, |voxels, &side| voxels.checked_mul(side));
    [old[0], old.get(1).copied().unwrap_or(1)] == dimensions[..2]
        && old_stack.axes == axes
        && voxels(old) == voxels(dimensions)
}
