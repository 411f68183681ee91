//! A volume's header and its slices.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::header::{Header, Shape};
use super::{data, space};
use crate::error::Result;
use crate::formats::array::Array;
use crate::formats::source::{Input, OpenedStack};
use crate::formats::{Format, ReadOptions};
use crate::raster::records::NRRD_HEADER;

/// The fields that say where the samples were.
pub(super) const STORAGE: [&str; 3] = ["data file", "line skip", "byte skip"];

pub(in crate::formats) fn open_stack<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<OpenedStack<'a>> {
    let mut header = Header::read(&mut input)?;
    let Shape { has_bands, format, sides } = header.shape()?;
    let (width, height, sides) = (sides[0], sides[1], sides[2..].iter().rev().copied().collect());
    let mut array = Array { file_format: Format::Nrrd, sides, width, height, format, is_big_endian: false };
    let (_, pages, page_bytes) = array.measure(&options.limits)?;
    let wanted = page_bytes.saturating_mul(pages as u64);
    let (elements, is_converted) = data::open(&header, input, options.path.as_deref(), format.sample(), wanted)?;
    array.is_big_endian = match header.word("endian").as_str() {
        _ if is_converted || format.sample().bytes() == 1 => false,
        "little" => false,
        "big" => true,
        _ => return Err(Format::Nrrd.damaged("its header does not give the byte order")),
    };
    let mut info = space::read(&header, has_bands.into());
    header.remove(&STORAGE);
    info.add_record(NRRD_HEADER, header.to_bytes());
    array.open(elements, info, &options.limits)
}

/// The file that has the samples of the header at `path`, if that is another.
pub(in crate::formats) fn data_file(path: &Path) -> Option<PathBuf> {
    let header = Header::read(&mut BufReader::new(File::open(path).ok()?)).ok()?;
    data::locate(header.field("data file")?, Some(path)).ok()
}
