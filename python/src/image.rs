//! Images to and from bytes and files. Pixels cross as rows laid out as the library has them, and are not copied.

use std::fs::File;
use std::io::{BufWriter, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use qtc::formats::{Format, OutputFile, ReadOptions, Reader, StackReader, Writer};
use qtc::{Decoder, Encoder, ImageInfo, Options, Raster, StackDecoder, View};

use crate::array::{Decoded, Layout, describe_image, hand_over, read_array};
use crate::error::{Result, check_frame, word};
use crate::keywords::{Coding, Reading, write_options};
use crate::limits;
use crate::pages::Source;
use crate::threads::{in_pool, over_tiles};

/// An array, and the warnings about what was not read.
type Warned<'py> = (Decoded<'py>, Vec<String>);

fn encode_rows(out: impl Write, rows: &[u8], info: &ImageInfo, options: &Options) -> qtc::Result<()> {
    let mut encoder = Encoder::new(out, info, options)?;
    encoder.write_rows(rows)?;
    encoder.finish().map(drop)
}

#[pyfunction]
pub fn encode(py: Python<'_>, rows: PyReadonlyArray1<'_, u8>, layout: Layout, coding: Coding) -> Result<Vec<u8>> {
    let (rows, info, options) = (rows.as_slice()?, coding.dress(describe_image(layout)?, 0)?, coding.options()?);
    let mut file = Vec::new();
    let work = || encode_rows(&mut file, rows, &info, &options);
    if coding.progressive { in_pool(py, work) } else { over_tiles(py, info.size, work) }?;
    Ok(file)
}

#[pyfunction]
pub fn decode<'py>(
    py: Python<'py>,
    file: PyReadonlyArray1<'_, u8>,
    frame: Option<u32>,
    reading: Reading,
) -> Result<Warned<'py>> {
    let mut file = Cursor::new(file.as_slice()?);
    if StackDecoder::recognises(&mut file)? {
        return Source::of_bytes(py, file.into_inner(), false, reading.max_bytes)?.read(py, frame, &reading);
    }
    let mut decoder = py.detach(|| Decoder::with_limits(file, limits(reading.max_bytes)))?;
    check_frame(frame.unwrap_or(0) as usize, 1)?;
    let image = match reading.view()? {
        Some(view) => hand_over(py, in_pool(py, || decoder.read_view(&view))?),
        None => read_array(py, &mut decoder, reading.max_bytes)?,
    };
    Ok((image, Vec::new()))
}

/// Returns the warnings about what the format cannot hold.
#[pyfunction]
pub fn write(
    py: Python<'_>,
    path: PathBuf,
    rows: PyReadonlyArray1<'_, u8>,
    layout: Layout,
    coding: Coding,
    compression: Option<&str>,
) -> Result<Vec<String>> {
    let (rows, info) = (rows.as_slice()?, coding.dress(describe_image(layout)?, 0)?);
    in_pool(py, || write_file(&path, rows, &info, &coding, compression).map_err(|error| error.in_file(&path)))
}

fn write_file(
    path: &Path,
    rows: &[u8],
    info: &ImageInfo,
    coding: &Coding,
    compression: Option<&str>,
) -> qtc::Result<Vec<String>> {
    let format = Format::from_path(path)?;
    let (options, writing) = (&coding.options_for(format)?, write_options(compression, format)?);
    let mut file = OutputFile::create(path)?;
    let mut warnings = file.warnings().to_vec();
    if format == Format::Qt {
        encode_rows(BufWriter::new(&mut file), rows, info, options)?;
    } else {
        let mut writer = Writer::with_options(&mut file, format, info, &writing)?;
        writer.write_rows(rows)?;
        warnings.extend_from_slice(writer.warnings());
        writer.finish()?;
    }
    file.commit().map(|()| warnings)
}

#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf, frame: Option<u32>, stack: bool, reading: Reading) -> Result<Warned<'_>> {
    let mut file = py.detach(|| File::open(&path)).map_err(|cause| qtc::Error::from(cause).in_file(&path))?;
    if py.detach(|| is_for_pages(&mut file, frame, stack)) {
        return Source::of_file(py, file, &path, stack, reading.max_bytes)?.read(py, frame, &reading);
    }
    let (raster, warnings) = in_pool(py, || read_image(file, frame, &reading).map_err(|error| error.in_file(&path)))?;
    Ok((hand_over(py, raster), warnings))
}

/// As [`read`], for the bytes of a file.
#[pyfunction]
pub fn read_bytes<'py>(
    py: Python<'py>,
    file: PyReadonlyArray1<'_, u8>,
    frame: Option<u32>,
    stack: bool,
    reading: Reading,
) -> Result<Warned<'py>> {
    let mut file = Cursor::new(file.as_slice()?);
    if is_for_pages(&mut file, frame, stack) {
        return Source::of_bytes(py, file.into_inner(), stack, reading.max_bytes)?.read(py, frame, &reading);
    }
    let (raster, warnings) = in_pool(py, || read_image(file, frame, &reading))?;
    Ok((hand_over(py, raster), warnings))
}

/// Whether a file is read as a stack. What is wrong with its start is said when it is read as an image.
fn is_for_pages(file: &mut (impl Read + Seek + Send), frame: Option<u32>, stack: bool) -> bool {
    // One page of a TIFF is found without listing those after it.
    let is_one_of_tiff = frame.is_some() && Format::detect(file).is_ok_and(|format| format == Format::Tiff);
    !is_one_of_tiff && StackReader::recognises(file, &ReadOptions::default().stack(stack)).unwrap_or(false)
}

fn read_image(
    mut file: impl Read + Seek + Send,
    frame: Option<u32>,
    reading: &Reading,
) -> qtc::Result<(Raster, Vec<String>)> {
    let (limits, view) = (limits(reading.max_bytes), reading.view()?);
    if Format::detect(&mut file)? == Format::Qt && frame.unwrap_or(0) == 0 {
        return Ok((read_qt(Decoder::with_limits(file, limits)?, view)?, Vec::new()));
    }
    let options = frame.into_iter().fold(ReadOptions::default().limits(limits), ReadOptions::frame);
    let reader = Reader::new(file, &options)?;
    let mut warnings = reader.warnings().to_vec();
    if view.is_none() {
        return Ok((reader.read_raster()?, warnings));
    }
    // A whole array is the same whatever its axes are taken for, but a part is not.
    warnings.extend(reader.doubts().iter().map(|doubt| doubt.worded(word)));
    Ok((read_qt(reader.into_decoder::<File>()?, view)?, warnings))
}

fn read_qt(mut decoder: Decoder<impl Read + Seek>, view: Option<View>) -> qtc::Result<Raster> {
    match view {
        Some(view) => decoder.read_view(&view),
        None => decoder.read_raster(),
    }
}
