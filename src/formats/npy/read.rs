//! What an array's axes are taken for, since it does not say.

use std::io::Read;

use super::ALL_AXES;
use super::fortran::Transposed;
use super::header::{Header, refuse};
use crate::error::{Error, Result};
use crate::formats::array::{Array, Elements, Plain};
use crate::formats::source::{Input, Opened, OpenedStack};
use crate::formats::{Format, ReadOptions};
use crate::note::{Note, Remedy};
use crate::raster::records::LEADING_AXIS;
use crate::raster::{PixelFormat, StackInfo};

/// A last axis that is no longer than this is likely to be bands.
const USUAL_BANDS: u64 = 4;

pub(in crate::formats) fn has_pages(mut input: impl Read, options: &ReadOptions) -> Result<bool> {
    Ok(options.is_stack && Header::read(&mut input)?.shape.len() > 2)
}

pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let header = Header::read(&mut input)?;
    if options.is_stack && header.shape.len() > 2 {
        return as_stack(input, &header, options)?.into_page(options);
    }
    let (page_axes, doubt) = match header.shape[..] {
        [_, _] => (0, None),
        [1, height, width] if width > USUAL_BANDS => {
            (1, Some(format!("the array of shape (1, {height}, {width}) is taken as one page, not as one row")))
        }
        [rows, width, bands] if bands > USUAL_BANDS.max(rows) => {
            (0, Some(format!("the array of shape ({rows}, {width}, {bands}) is taken as {rows} rows of {bands} bands")))
        }
        [_, _, _] => (0, None),
        [] | [_] => {
            let what = format!("is {}-dimensional", header.shape.len());
            return Err(refuse(what, "the shape (height, width) or (height, width, bands)"));
        }
        _ => {
            let axes = header.shape.len();
            let cause =
                format!("the array is {axes}-dimensional, and an image is (height, width) or (height, width, bands)");
            return Err(Error::unsupported(cause).or(Remedy::ReadAsStack));
        }
    };
    let stack = pages(input, &header, page_axes, options)?;
    let mut opened = stack.into_page(options).map_err(|error| match (&doubt, options.frame) {
        (Some(_), Some(1..)) => error.or(Remedy::ReadAsStack),
        _ => error,
    })?;
    if page_axes == 1 {
        opened.info.metadata.add_record(LEADING_AXIS, []);
    }
    opened.doubts.extend(doubt.map(|doubt| Note::new(doubt).or(Remedy::ReadAsStack)));
    Ok(opened)
}

pub(in crate::formats) fn open_stack<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<OpenedStack<'a>> {
    let header = Header::read(&mut input)?;
    as_stack(input, &header, options)
}

fn as_stack<'a>(input: Input<'a>, header: &Header, options: &ReadOptions) -> Result<OpenedStack<'a>> {
    let (axes, last) = (header.shape.len(), header.shape.last().copied().unwrap_or(0));
    let has_bands = axes == 4 || (axes > 4 && last <= USUAL_BANDS);
    let mut stack = pages(input, header, axes.saturating_sub(2 + usize::from(has_bands)), options)?;
    if axes > 4 || (has_bands && last > USUAL_BANDS) {
        let names = if has_bands { "height, width and bands" } else { "height and width" };
        stack.remarks.push(format!("the last axes of the array of shape {:?} are taken as {names}", header.shape));
    }
    Ok(stack)
}

/// The array, whose first `page_axes` are not a page's own.
fn pages<'a>(input: Input<'a>, header: &Header, page_axes: usize, options: &ReadOptions) -> Result<OpenedStack<'a>> {
    let (sides, page) = header.shape.split_at(page_axes);
    let (height, width, bands) = match *page {
        [height, width] => (height, width, None),
        [height, width, bands @ 1..=0xffff] => (height, width, Some(bands as usize)),
        _ => {
            return Err(refuse(
                format_args!("has {} bands", page.last().unwrap_or(&0)),
                "1 to 65535 along the last axis",
            ));
        }
    };
    let (format, is_big_endian) = (PixelFormat::of_array(header.sample, bands)?, header.is_big_endian);
    let array = Array { file_format: Format::Npy, sides: sides.into(), width, height, format, is_big_endian };
    array.measure(&options.limits)?;
    let elements: Box<dyn Elements + 'a> = match header.is_fortran_order {
        true => Box::new(Transposed::new(input, &header.shape, header.sample.bytes(), &options.limits)?),
        false => Box::new(Plain::new(input)?),
    };
    let mut info = StackInfo::default();
    if sides.split_last().is_some_and(|(_, slower)| slower.contains(&1)) {
        info.add_record(ALL_AXES, Vec::from_iter(sides.iter().flat_map(|side| side.to_le_bytes())));
    }
    array.open(elements, info, &options.limits)
}
