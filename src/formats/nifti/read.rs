//! A volume's header and its slices.

use std::io::Read;

use super::header::{DATATYPE, Header, SCALE, START_BYTES, pixel_format};
use super::space;
use crate::error::{Error, Result};
use crate::formats::array::{Array, Elements, Gunzipped, Plain};
use crate::formats::source::{Input, OpenedStack};
use crate::formats::{Format, ReadOptions};
use crate::raster::records::NIFTI_HEADER;
use crate::raster::{Colour, Limits};

pub(in crate::formats) fn open_stack<'a>(
    format: Format,
    mut input: Input<'a>,
    options: &ReadOptions,
) -> Result<OpenedStack<'a>> {
    let (header, elements): (_, Box<dyn Elements + 'a>) = if format == Format::NiftiGz {
        let mut stream = Gunzipped::new(input)?;
        let header = read_header(&mut stream, &options.limits)?;
        let length = header.bytes.len() as u64;
        (header, Box::new(stream.after(length)))
    } else {
        (read_header(&mut input, &options.limits)?, Box::new(Plain::new(input)?))
    };
    let dimensions = header.dimensions().ok_or_else(|| format.damaged("its dimensions make no sense"))?;
    let datatype = header.get(DATATYPE, 0);
    let pixels = pixel_format(datatype).unwrap_or_else(|| {
        Err(Error::unsupported(format!(
            "the NIfTI datatype {datatype} cannot be read; save it as integers, or as floats of 32 or 64 bits"
        )))
    })?;
    let array = Array {
        file_format: format,
        sides: dimensions.iter().skip(2).rev().copied().collect(),
        width: dimensions[0],
        height: dimensions.get(1).copied().unwrap_or(1),
        format: pixels,
        is_big_endian: header.is_big_endian,
    };
    let (mut info, [slope, intercept]) = (space::read(&header), [0, 1].map(|part| header.get(SCALE, part)));
    // A slope of zero or NaN means no scale, and colours never have one.
    if slope != 0.0 && slope.is_finite() && pixels.colour() != Colour::Rgb {
        info.set_scale([slope, if intercept.is_finite() { intercept } else { 0.0 }]);
    }
    info.add_record(NIFTI_HEADER, header.bytes);
    array.open(elements, info, &options.limits)
}

fn read_header(input: &mut dyn Read, limits: &Limits) -> Result<Header> {
    /// The header is held several times over on its way into a file.
    const COPIES: usize = 8;
    let mut read_to = |bytes: &mut Vec<u8>, length: usize| {
        let read = input.take((length - bytes.len()) as u64).read_to_end(bytes);
        read.map_err(|cause| Format::Nifti.failed_read(cause))
    };
    let (mut bytes, cut) = (Vec::new(), || Format::Nifti.damaged("it ends within its header"));
    read_to(&mut bytes, START_BYTES)?;
    let length = Header::least_length(&bytes).ok_or_else(cut)?;
    read_to(&mut bytes, length)?;
    let is_of_pair = bytes.len() + 4 == length;
    let Some(mut header) = Header::of(bytes).filter(Header::has_voxels) else {
        let pair = "a NIfTI header whose voxels are in an .img file cannot be read; save it as .nii or .nii.gz";
        return Err(if is_of_pair || length == START_BYTES + 4 { Error::unsupported(pair) } else { cut() });
    };
    let length = limits.check_bytes("the header's extensions", header.voxel_offset(), COPIES)? / COPIES;
    read_to(&mut header.bytes, length)?;
    if header.bytes.len() == length { Ok(header) } else { Err(cut()) }
}
