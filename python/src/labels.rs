//! A label map that is given as a path, as the bytes of a file or as an array; and the tables that are made of it.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use qtc::formats::{Format, ReadOptions, Reader, StackReader};
use qtc::{Connectivity, Cuboid, Decoder, Effort, Extent, Limits, Note, Options, Raster, Remedy, Sample};
use qtc::{StackDecoder, VoxelConnectivity};

use crate::array::{Layout, describe_page};
use crate::error::{Result, invalid, word};
use crate::threads::in_pool;

trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

type Image = Decoder<Box<dyn Seekable>>;
type Stack = StackDecoder<Box<dyn Seekable>>;

#[derive(FromPyObject)]
pub enum Given<'py> {
    Array(PyReadonlyArray1<'py, u8>, Layout),
    File(PyReadonlyArray1<'py, u8>),
    Path(PathBuf),
}

/// The same, in a form that may go to another thread.
enum Input<'a> {
    Array(&'a [u8], &'a Layout),
    File(&'a [u8]),
    Path(&'a Path),
}

impl Given<'_> {
    fn input(&self) -> Result<Input<'_>> {
        Ok(match self {
            Self::Array(rows, layout) => Input::Array(rows.as_slice()?, layout),
            Self::File(bytes) => Input::File(bytes.as_slice()?),
            Self::Path(path) => Input::Path(path),
        })
    }
}

enum Opened {
    Image(Box<Image>),
    Stack(Box<Stack>),
}

/// Opens inputs, and gathers what a person should know of them.
struct Opener {
    /// Whether the first axis of a `.npy` file is pages.
    stack: bool,
    limits: Limits,
    warnings: Vec<String>,
}

impl Opener {
    fn new(stack: bool, max_bytes: u64) -> Self {
        // No pixels are held, so their number needs a bound of its own.
        let mut limits = Limits::default();
        (limits.max_bytes, limits.max_pixels) = (max_bytes, max_bytes.saturating_mul(8).max(limits.max_pixels));
        Self { stack, limits, warnings: Vec::new() }
    }

    fn note(&mut self, notes: &[Note]) {
        self.warnings.extend(notes.iter().map(|note| note.worded(word)));
    }

    fn open(&mut self, input: &Input<'_>) -> qtc::Result<Opened> {
        match *input {
            Input::Array(rows, &(_, page)) => {
                let raster = Raster::new(describe_page(page)?, rows.to_vec())?;
                Ok(Opened::Image(Decoder::from_raster(&raster, self.limits)?.into()))
            }
            Input::File(bytes) => self.open_file(Box::new(Cursor::new(bytes.to_vec())), None),
            Input::Path(path) => {
                let file = File::open(path).map_err(qtc::Error::from);
                Ok(
                    match file
                        .and_then(|file| self.open_file(Box::new(file), Some(path)))
                        .map_err(|e| e.in_file(path))?
                    {
                        Opened::Image(image) => Opened::Image(image.named(path).into()),
                        Opened::Stack(stack) => Opened::Stack(stack.named(path).into()),
                    },
                )
            }
        }
    }

    fn open_file(&mut self, mut file: Box<dyn Seekable>, path: Option<&Path>) -> qtc::Result<Opened> {
        let options =
            path.iter().fold(ReadOptions::default().limits(self.limits).stack(self.stack), ReadOptions::beside);
        let name = path.map_or(String::new(), |path| format!("{}: ", path.display()));
        let mut warn = |said: &[String]| self.warnings.extend(said.iter().map(|warning| format!("{name}{warning}")));
        let packed: Box<dyn Seekable> =
            match (StackReader::recognises(&mut file, &options)?, Format::detect(&mut file)?) {
                (false, Format::Qt) => return Ok(Opened::Image(Decoder::with_limits(file, self.limits)?.into())),
                (false, _) => {
                    let reader = Reader::new(file, &options)?;
                    warn(reader.warnings());
                    warn(&Vec::from_iter(reader.doubts().iter().map(|doubt| doubt.worded(word))));
                    return Ok(Opened::Image(reader.into_decoder()?.into()));
                }
                (true, Format::Qt) => file,
                (true, _) => {
                    let (mut pages, mut packed) = (StackReader::new(file, &options)?, Vec::new());
                    pages.encode(&mut packed, &quickly().limits(self.limits), |_| {})?;
                    warn(&pages.warnings());
                    Box::new(Cursor::new(packed))
                }
            };
        let stack = StackDecoder::with_limits(packed, self.limits)?.reading_ahead();
        warn(stack.info().scale_warning().as_slice());
        Ok(Opened::Stack(stack.into()))
    }
}

pub fn quickly() -> Options {
    Options::default().effort(Effort::Fast)
}

/// Flat columns, which the Python side gives their shapes. Without zones or map areas, those have no numbers.
#[derive(IntoPyObject)]
pub struct Table<'py> {
    value: Bound<'py, PyAny>,
    zone: Bound<'py, PyAny>,
    volume: Bound<'py, PyAny>,
    area: Bound<'py, PyAny>,
    map_area: Bound<'py, PyAny>,
    bbox: Bound<'py, PyAny>,
    centroid: Bound<'py, PyAny>,
    is_stack: bool,
    warnings: Vec<String>,
}

fn column<T: numpy::Element>(py: Python<'_>, numbers: impl Iterator<Item = T>) -> Bound<'_, PyAny> {
    Vec::from_iter(numbers).into_pyarray(py).into_any()
}

/// Integers come as `int64`, unless one is too large for that.
fn samples<'a>(py: Python<'_>, rows: impl Iterator<Item = &'a [Sample]> + Clone) -> Result<Bound<'_, PyAny>> {
    if rows.clone().zip(rows.clone().skip(1)).any(|(a, b)| a.len() != b.len()) {
        return Err(invalid("the pages differ in their number of bands; take them one by one with qtc.open").into());
    }
    let whole = |sample: &Sample| match *sample {
        Sample::Unsigned(value) => Some(i128::from(value)),
        Sample::Signed(value) => Some(value.into()),
        _ => None,
    };
    let all = rows.flatten();
    if let Some(signed) = all.clone().map(|sample| i64::try_from(whole(sample)?).ok()).collect::<Option<Vec<_>>>() {
        return Ok(column(py, signed.into_iter()));
    }
    Ok(match all.clone().map(|sample| u64::try_from(whole(sample)?).ok()).collect::<Option<Vec<_>>>() {
        Some(unsigned) => column(py, unsigned.into_iter()),
        None => column(py, all.map(|sample| sample.to_f64())),
    })
}

fn box_numbers(Cuboid { x, y, z, width, height, depth }: Cuboid) -> [i64; 6] {
    [x, y, z, width, height, depth].map(i64::from)
}

fn parse_extent(name: &str) -> qtc::Result<Extent> {
    match name {
        "union" => Ok(Extent::Union),
        "intersection" => Ok(Extent::Intersection),
        "first" => Ok(Extent::First),
        _ => Err(invalid(format!("{name:?} is not an extent; give union, intersection or first"))),
    }
}

#[pyfunction]
pub fn regions<'py>(
    py: Python<'py>,
    labels: Given<'_>,
    zones: Option<Given<'_>>,
    extent: Option<&str>,
    by_pixel: bool,
    stack: bool,
    max_bytes: u64,
) -> Result<Table<'py>> {
    let (labels, zones) = (labels.input()?, zones.as_ref().map(Given::input).transpose()?);
    let (extent, mut opener) = (extent.map(parse_extent).transpose()?, Opener::new(stack, max_bytes));
    let (found, is_stack) = in_pool(py, || {
        let labels = opener.open(&labels)?;
        match (labels, zones.map(|zones| opener.open(&zones)).transpose()?) {
            (Opened::Image(mut image), None) => Ok((image.regions()?, false)),
            (Opened::Stack(mut stack), None) => Ok((stack.regions()?, true)),
            (Opened::Image(image), Some(Opened::Image(zones))) => {
                let mut pair = [*image, *zones];
                opener.note(&extent.map_or(Ok(Vec::new()), |extent| extent.fit(&mut pair))?);
                let [image, zones] = &mut pair;
                if by_pixel {
                    image.ignore_georeferencing();
                }
                Ok((image.regions_by_zone(zones)?, false))
            }
            (Opened::Stack(_), Some(Opened::Stack(_))) if extent.is_some() => {
                Err(invalid("an extent is for single images, and these are stacks; leave out extent="))
            }
            (Opened::Stack(mut stack), Some(Opened::Stack(mut zones))) => {
                if by_pixel {
                    stack.ignore_georeferencing();
                }
                Ok((stack.regions_by_zone(&mut zones)?, true))
            }
            _ => Err(invalid("of the labels and the zones, one is a stack and one an image; give them one shape")),
        }
    })?;
    opener.note(&found.notes);
    let rows = found.list.iter();
    Ok(Table {
        value: samples(py, rows.clone().map(|row| &row.value[..]))?,
        zone: samples(py, rows.clone().map(|row| &row.zone[..]))?,
        volume: column(py, rows.clone().map(|row| row.volume as i64)),
        area: column(py, rows.clone().map(|row| row.area as i64)),
        map_area: column(py, rows.clone().filter_map(|row| row.map_area)),
        bbox: column(py, rows.clone().flat_map(|row| box_numbers(row.bounding_box))),
        centroid: column(py, rows.flat_map(|row| row.centroid)),
        is_stack,
        warnings: opener.warnings,
    })
}

/// The `.qt` file of the pieces' numbers, and their table.
#[pyfunction]
pub fn components<'py>(
    py: Python<'py>,
    labels: Given<'_>,
    connectivity: Option<u32>,
    min_area: u64,
    stack: bool,
    max_bytes: u64,
) -> Result<(Vec<u8>, Table<'py>)> {
    let (labels, mut opener, mut file) = (labels.input()?, Opener::new(stack, max_bytes), Vec::new());
    let connectivity = connectivity.map(|count| match count {
        4 => Ok(VoxelConnectivity::InPage(Connectivity::Four)),
        8 => Ok(VoxelConnectivity::InPage(Connectivity::Eight)),
        6 => Ok(VoxelConnectivity::Six),
        18 => Ok(VoxelConnectivity::Eighteen),
        26 => Ok(VoxelConnectivity::TwentySix),
        _ => Err(invalid(format!("connectivity cannot be {count}; give 4 or 8, or for a stack 6, 18 or 26"))),
    });
    let connectivity = connectivity.transpose()?;
    let (list, is_stack) = in_pool(py, || {
        let mut opened = opener.open(&labels)?;
        let is_stack = matches!(opened, Opened::Stack(_));
        let mut pieces = match (&mut opened, connectivity) {
            (Opened::Stack(stack), _) => stack.label_components(connectivity.unwrap_or(VoxelConnectivity::Six)),
            (Opened::Image(image), None) => image.label_components(Connectivity::Four),
            (Opened::Image(image), Some(VoxelConnectivity::InPage(chosen))) => image.label_components(chosen),
            (Opened::Image(_), Some(_)) => {
                let error = invalid("it is one image, so it has no voxels to join").or("give connectivity=4 or 8");
                Err(error.or(Remedy::ReadAsStack))
            }
        }?;
        pieces.retain(|piece| piece.area >= min_area);
        pieces.write_labels(&mut file, &quickly())?;
        Ok((pieces.as_slice().to_vec(), is_stack))
    })?;
    let (rows, none) = (list.iter(), || column(py, std::iter::empty::<f64>()));
    let table = Table {
        value: samples(py, rows.clone().map(|row| &row.value[..]))?,
        zone: none(),
        volume: column(py, rows.clone().map(|row| row.volume as i64)),
        area: column(py, rows.clone().map(|row| row.area as i64)),
        map_area: none(),
        bbox: column(py, rows.flat_map(|row| box_numbers(row.bounding_box))),
        centroid: none(),
        is_stack,
        warnings: opener.warnings,
    };
    Ok((file, table))
}
