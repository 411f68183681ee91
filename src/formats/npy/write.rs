//! Little-endian arrays in C order. A palette image gives its indices, which are what a label map means.

use std::io::Write;

use super::header;
use crate::error::Result;
use crate::formats::packing::unpack_bits;
use crate::formats::sink::{RowSink, Started};
use crate::raster::{Colour, ImageInfo, PixelFormat, SampleType};

struct Sink {
    /// Empty once it has been written.
    header: Vec<u8>,
    /// The width, if the rows have eight pixels to a byte.
    packed_width: Option<u32>,
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    let (format, size) = (info.format, info.size);
    let bits = if format.sample().bits() == 1 { 1 } else { 8 * format.sample().bytes() as u32 };
    let sample = SampleType::new(format.sample().kind(), bits)?;
    let bands = Some(format.bands()).filter(|&bands| bands > 1 || format.colour() == Colour::None);
    let shape: Vec<u64> = [size.height.into(), size.width.into()].into_iter().chain(bands.map(|n| n as u64)).collect();

    let (mut dropped, mut warnings, stored) =
        (info.metadata.clone(), Vec::new(), PixelFormat::of_array(sample, bands)?);
    dropped.palette.clear();
    if format.colour() == Colour::Palette {
        warnings.push("NumPy cannot hold the image's palette, so the array has its indices".into());
    } else if stored != format {
        warnings.push(format!("NumPy cannot mark pixels as {format}: the samples are unchanged, but read as {stored}"));
    }
    let sink = Sink { header: header::encode(sample, &shape), packed_width: format.is_one_bit().then_some(size.width) };
    Ok(Started { sink: Box::new(sink), dropped, warnings })
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        out.write_all(&std::mem::take(&mut self.header))?;
        let unpacked = self.packed_width.map(|width| unpack_bits(rows, width)).transpose()?;
        Ok(out.write_all(unpacked.as_deref().unwrap_or(rows))?)
    }
}
