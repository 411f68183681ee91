//! Images to and from bytes and files. Pixels cross as rows laid out as the library has them, and are not copied.

use std::fs::File;
use std::io::{BufWriter, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};

use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1, dtype};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use qtc::formats::{Format, OutputFile, ReadOptions, Reader, Writer};
use qtc::{
    Colour, Criterion, Decoder, Effort, Encoder, ErrorKind, ImageInfo, Limits, Options, PixelFormat, Raster, Rect,
    Resampling, SampleKind, SampleType, View,
};

use crate::error::{Result, invalid};
use crate::limits;
use crate::threads::{in_pool, over_tiles};

/// An array's height, width and third axis if it has one, and its dtype's `kind` and `itemsize`.
type Layout = (u32, u32, Option<usize>, char, usize);

/// An image's bytes, its layout, and whether they are booleans with eight to a byte.
type Decoded<'py> = (Bound<'py, PyArray1<u8>>, Layout, bool);

fn describe((height, width, bands, kind, itemsize): Layout) -> qtc::Result<ImageInfo> {
    let bits = 8 * itemsize as u32;
    let sample = match kind {
        'b' => SampleType::U1,
        'i' => SampleType::new(SampleKind::Signed, bits)?,
        'f' => SampleType::new(SampleKind::Float, bits)?,
        _ => SampleType::new(SampleKind::Unsigned, bits)?,
    };
    Ok(ImageInfo::new(width, height, PixelFormat::of_array(sample, bands)?))
}

fn layout_of(ImageInfo { size, format, .. }: &ImageInfo) -> Layout {
    let bands = Some(format.bands()).filter(|&bands| bands > 1 || format.colour() == Colour::None);
    let kind = match format.sample().kind() {
        SampleKind::Signed => 'i',
        SampleKind::Float => 'f',
        _ if format.sample() == SampleType::U1 => 'b',
        _ => 'u',
    };
    (size.height, size.width, bands, kind, format.sample().bytes())
}

fn hand_over(py: Python<'_>, raster: Raster) -> Decoded<'_> {
    let (layout, is_packed) = (layout_of(raster.info()), raster.format().is_one_bit());
    (raster.into_bytes().into_pyarray(py), layout, is_packed)
}

/// Decodes a whole image straight into an array, with a byte for each boolean.
fn read_array<'py>(
    py: Python<'py>,
    decoder: &mut Decoder<impl Read + Seek + Send>,
    limits: Limits,
) -> Result<Decoded<'py>> {
    static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let (size, layout) = (decoder.info().size, layout_of(decoder.info()));
    let (bytes, most) = (u128::from(size.area()) * decoder.info().format.pixel_bytes() as u128, limits.max_bytes);
    if bytes > most.into() {
        let message = format!("the image would take {bytes} bytes of memory, over the limit of {most}");
        return Err(qtc::Error::new(ErrorKind::Limit, message).or(qtc::Remedy::RaiseMaxBytes).into());
    }
    // NumPy neither clears this memory nor leaves it in small pages, and either would take longer than the decoding.
    let array = EMPTY.import(py, "numpy", "empty")?.call1((bytes, dtype::<u8>(py)))?;
    let array = array.cast_into::<PyArray1<u8>>().map_err(PyErr::from)?;
    let mut borrowed = array.readwrite();
    let pixels = borrowed.as_slice_mut()?;
    over_tiles(py, size, || decoder.read_unpacked_into(pixels))?;
    Ok((array, layout, false))
}

/// The keywords of `encode` and `write`.
#[derive(FromPyObject)]
pub struct Coding {
    threshold: f64,
    fast: bool,
    best: bool,
    progressive: bool,
    criterion: String,
}

pub fn effort(fast: bool, best: bool) -> qtc::Result<Effort> {
    match (fast, best) {
        (true, true) => Err(invalid("fast and best exclude each other; choose one")),
        (true, false) => Ok(Effort::Fast),
        (false, true) => Ok(Effort::Best),
        (false, false) => Ok(Effort::default()),
    }
}

impl Coding {
    fn options(&self) -> qtc::Result<Options> {
        let criterion = match self.criterion.as_str() {
            "range" => Criterion::Range,
            "stddev" => Criterion::Stddev,
            "majority" => Criterion::Majority,
            other => return Err(invalid(format!("{other:?} is not a criterion; give range, stddev or majority"))),
        };
        let options = Options::default().effort(effort(self.fast, self.best)?).progressive(self.progressive);
        Ok(options.threshold(self.threshold).criterion(criterion))
    }
}

/// The keywords of `decode` and `read`.
#[derive(FromPyObject)]
pub struct Reading {
    window: Option<[u32; 4]>,
    level: u32,
    resample: Option<String>,
    max_bytes: u64,
}

impl Reading {
    /// `None` for the whole image.
    fn view(&self) -> qtc::Result<Option<View>> {
        let view = View::default().level(self.level);
        let view = match self.resample.as_deref() {
            None => view,
            Some("mean") => view.resampling(Resampling::Mean),
            Some("majority") => view.resampling(Resampling::Majority),
            Some(other) => return Err(invalid(format!("{other:?} is not a way to resample; give mean or majority"))),
        };
        Ok(match self.window {
            Some([x, y, width, height]) => Some(view.window(Rect::new(x, y, width, height))),
            None => (self.level > 0).then_some(view),
        })
    }
}

fn encode_rows(out: impl Write, rows: &[u8], info: &ImageInfo, options: &Options) -> qtc::Result<()> {
    let mut encoder = Encoder::new(out, info, options)?;
    encoder.write_rows(rows)?;
    encoder.finish().map(drop)
}

#[pyfunction]
pub fn encode(py: Python<'_>, rows: PyReadonlyArray1<'_, u8>, layout: Layout, coding: Coding) -> Result<Vec<u8>> {
    let (rows, info, options) = (rows.as_slice()?, describe(layout)?, coding.options()?);
    let mut file = Vec::new();
    let work = || encode_rows(&mut file, rows, &info, &options);
    if coding.progressive { in_pool(py, work) } else { over_tiles(py, info.size, work) }?;
    Ok(file)
}

#[pyfunction]
pub fn decode<'py>(py: Python<'py>, file: PyReadonlyArray1<'_, u8>, reading: Reading) -> Result<Decoded<'py>> {
    let file = Cursor::new(file.as_slice()?);
    let mut decoder = py.detach(|| Decoder::with_limits(file, limits(reading.max_bytes)))?;
    match reading.view()? {
        Some(view) => Ok(hand_over(py, in_pool(py, || decoder.read_view(&view))?)),
        None => read_array(py, &mut decoder, limits(reading.max_bytes)),
    }
}

/// Returns the warnings about what the format cannot hold.
#[pyfunction]
pub fn write(
    py: Python<'_>,
    path: PathBuf,
    rows: PyReadonlyArray1<'_, u8>,
    layout: Layout,
    coding: Coding,
) -> Result<Vec<String>> {
    let (rows, info, options) = (rows.as_slice()?, describe(layout)?, coding.options()?);
    in_pool(py, || write_file(&path, rows, &info, &options).map_err(|error| error.in_file(&path)))
}

fn write_file(path: &Path, rows: &[u8], info: &ImageInfo, options: &Options) -> qtc::Result<Vec<String>> {
    let format = Format::from_path(path)?;
    if format != Format::Qt && *options != Options::default() {
        return Err(invalid(format!("{format} takes none of the coding options; leave them out, or write a .qt file")));
    }
    let mut file = OutputFile::create(path)?;
    let mut warnings = file.warnings().to_vec();
    if format == Format::Qt {
        encode_rows(BufWriter::new(&mut file), rows, info, options)?;
    } else {
        let mut writer = Writer::new(&mut file, format, info)?;
        writer.write_rows(rows)?;
        warnings.extend_from_slice(writer.warnings());
        writer.finish()?;
    }
    file.commit().map(|()| warnings)
}

/// Returns the image, and the warnings about what was not read.
#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf, frame: Option<u32>, reading: Reading) -> Result<(Decoded<'_>, Vec<String>)> {
    let read = || read_image(File::open(&path)?, frame, &reading);
    let (raster, warnings) = in_pool(py, || read().map_err(|error| error.in_file(&path)))?;
    Ok((hand_over(py, raster), warnings))
}

/// As [`read`], for the bytes of a file.
#[pyfunction]
pub fn read_bytes<'py>(
    py: Python<'py>,
    file: PyReadonlyArray1<'_, u8>,
    frame: Option<u32>,
    reading: Reading,
) -> Result<(Decoded<'py>, Vec<String>)> {
    let file = Cursor::new(file.as_slice()?);
    let (raster, warnings) = in_pool(py, || read_image(file, frame, &reading))?;
    Ok((hand_over(py, raster), warnings))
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
    let warnings = reader.warnings().to_vec();
    if view.is_none() {
        return Ok((reader.read_raster()?, warnings));
    }
    Ok((read_qt(reader.into_decoder::<File>()?, view)?, warnings))
}

fn read_qt(mut decoder: Decoder<impl Read + Seek>, view: Option<View>) -> qtc::Result<Raster> {
    match view {
        Some(view) => decoder.read_view(&view),
        None => decoder.read_raster(),
    }
}
