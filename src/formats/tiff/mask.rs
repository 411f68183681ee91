//! Mask bands, from a page's second directory or a `.msk` file, and to such a file.

use std::io::BufReader;
use std::path::Path;

use super::directory::{Directory, File};
use super::layout::Layout;
use super::{read, write};
use crate::error::{Error, Result};
use crate::formats::packing::unpack_bits;
use crate::formats::source::Input;
use crate::formats::{Format, WriteOptions};
use crate::geometry::Size;
use crate::raster::records::{GDAL_METADATA, MASK_BAND, Validity, ValidityWriter};
use crate::raster::{ImageInfo, Limits, PixelFormat, SampleType, zeroed};

/// GDAL's flag for one mask that serves every band.
const PER_DATASET: u32 = 2;

/// The record of a mask for an image of `size`.
pub fn read(directory: &Directory, size: Size) -> Result<Vec<u8>> {
    let (layout, limits) = (Layout::of(directory)?, directory.file.limits);
    if layout.size != size || layout.format.pixel_bytes() != 1 {
        return Err(Error::unsupported(format!("it is not one band of {size} pixels")));
    }
    let mut opened = read::open(directory, layout)?;
    let (mut row, mut band) = (zeroed(opened.info.row_bytes())?, ValidityWriter::new(size));
    let mut set = None;
    for _ in 0..size.height {
        opened.source.read_rows(&mut row)?;
        let unpacked = opened.info.format.is_one_bit().then(|| unpack_bits(&row, size.width)).transpose()?;
        let (mut gaps, mut x) = (Vec::new(), 0);
        for run in unpacked.as_deref().unwrap_or(&row).chunk_by(|a, b| a == b) {
            if run[0] == 0 {
                gaps.push(x..x + run.len() as u32);
            } else if *set.get_or_insert(run[0]) != run[0] {
                return Err(Error::unsupported("it has degrees of transparency"));
            }
            x += run.len() as u32;
        }
        band.add_row(&gaps);
        limits.check_bytes("it", band.record.len() as u64, 1)?;
    }
    Ok(band.record)
}

pub(in crate::formats) fn read_mask_file(path: &Path, size: Size, limits: &Limits) -> Result<Vec<u8>> {
    let mut input: Input<'_> = BufReader::new(Box::new(std::fs::File::open(path)?));
    if Format::detect(&mut input).ok() != Some(Format::Tiff) {
        return Err(Error::unsupported("it is not a TIFF"));
    }
    let (file, first) = File::open(input, *limits)?;
    read(&file.directory_at(first)?.0, size)
}

/// The `.msk` file for an image that has a mask band.
pub(in crate::formats) fn mask_file(image: &ImageInfo) -> Result<Option<Vec<u8>>> {
    let band = image.metadata.record(MASK_BAND).and_then(Validity::new);
    let Some(band) = band.filter(|band| band.size == image.size) else { return Ok(None) };
    let mut info = ImageInfo::new(band.size.width, band.size.height, PixelFormat::grey(SampleType::U8));
    let item = |number| format!("<Item name=\"INTERNAL_MASK_FLAGS_{number}\">{PER_DATASET}</Item>");
    let items: String = (1..=image.format.bands()).map(item).collect();
    info.metadata.add_record(GDAL_METADATA, format!("<GDALMetadata>{items}</GDALMetadata>"));
    let (mut sink, mut file) = (write::start(&info, &WriteOptions::default())?.sink, Vec::new());
    band.for_each_row(|row| sink.write_rows(row, &mut file))?;
    sink.finish(&mut file).map(|()| Some(file))
}
