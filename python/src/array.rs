//! Arrays as they cross: flat bytes laid out as the library has its rows, and a description.

use std::io::{Read, Seek};

use numpy::{IntoPyArray, PyArray1, PyArrayMethods, dtype};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use qtc::{Colour, Decoder, ErrorKind, Extra, ImageInfo, PixelFormat, Raster, Remedy, SampleKind, SampleType};

use crate::error::Result;
use crate::threads::over_tiles;

/// The record of an image that was an array of shape (1, height, width).
const LEADING_AXIS: &str = "npy:leading axis";

/// A page's height, width and third axis if it has one, and its dtype's `kind` and `itemsize`.
pub type Page = (u32, u32, Option<usize>, char, usize);

/// The axes before a page's own, and the page.
pub type Layout = (Vec<u32>, Page);

/// An array's bytes, its layout, and whether they are booleans with eight to a byte.
pub type Decoded<'py> = (Bound<'py, PyArray1<u8>>, Layout, bool);

pub fn describe_page((height, width, bands, kind, itemsize): Page) -> qtc::Result<ImageInfo> {
    let bits = 8 * itemsize as u32;
    let sample = match kind {
        'b' => SampleType::U1,
        'i' => SampleType::new(SampleKind::Signed, bits)?,
        'f' => SampleType::new(SampleKind::Float, bits)?,
        _ => SampleType::new(SampleKind::Unsigned, bits)?,
    };
    Ok(ImageInfo::new(width, height, PixelFormat::of_array(sample, bands)?))
}

/// An array that is one image, though it may have a first axis of length 1.
pub fn describe_image((leading, page): Layout) -> qtc::Result<ImageInfo> {
    let mut info = describe_page(page)?;
    info.metadata.extras.extend((!leading.is_empty()).then(|| Extra { name: LEADING_AXIS.into(), data: Vec::new() }));
    Ok(info)
}

pub fn page_of(ImageInfo { size, format, .. }: &ImageInfo) -> Page {
    let bands = Some(format.bands()).filter(|&bands| bands > 1 || format.colour() == Colour::None);
    let kind = match format.sample().kind() {
        SampleKind::Signed => 'i',
        SampleKind::Float => 'f',
        _ if format.sample() == SampleType::U1 => 'b',
        _ => 'u',
    };
    (size.height, size.width, bands, kind, format.sample().bytes())
}

fn layout_of(info: &ImageInfo) -> Layout {
    let page = page_of(info);
    let has_leading_axis = page.2.is_none() && info.metadata.extras.iter().any(|extra| extra.name == LEADING_AXIS);
    (Vec::from_iter(has_leading_axis.then_some(1)), page)
}

pub fn hand_over(py: Python<'_>, raster: Raster) -> Decoded<'_> {
    let (layout, is_packed) = (layout_of(raster.info()), raster.format().is_one_bit());
    (raster.into_bytes().into_pyarray(py), layout, is_packed)
}

/// Refuses so many pages, with a byte for each boolean, if they would take more than `max_bytes`.
pub fn check_bytes(info: &ImageInfo, pages: usize, max_bytes: u64) -> qtc::Result<()> {
    let bytes = (u128::from(info.size.area()) * info.format.pixel_bytes() as u128).saturating_mul(pages as u128);
    if bytes > max_bytes.into() {
        let what = if pages == 1 { "the image" } else { "the pages" };
        let message = format!("{what} would take {bytes} bytes of memory, over the limit of {max_bytes}");
        return Err(qtc::Error::new(ErrorKind::Limit, message).or(Remedy::RaiseMaxBytes));
    }
    Ok(())
}

/// NumPy neither clears this memory nor leaves it in small pages, and either would take longer than the decoding.
pub fn allocate(py: Python<'_>, bytes: u64) -> Result<Bound<'_, PyArray1<u8>>> {
    static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let array = EMPTY.import(py, "numpy", "empty")?.call1((bytes, dtype::<u8>(py)))?;
    Ok(array.cast_into::<PyArray1<u8>>().map_err(PyErr::from)?)
}

/// Decodes a whole image straight into an array, with a byte for each boolean.
pub fn read_array<'py>(
    py: Python<'py>,
    decoder: &mut Decoder<impl Read + Seek + Send>,
    max_bytes: u64,
) -> Result<Decoded<'py>> {
    let (size, layout) = (decoder.info().size, layout_of(decoder.info()));
    check_bytes(decoder.info(), 1, max_bytes)?;
    let array = allocate(py, size.area() * decoder.info().format.pixel_bytes() as u64)?;
    let mut borrowed = array.readwrite();
    let pixels = borrowed.as_slice_mut()?;
    over_tiles(py, size, || decoder.read_unpacked_into(pixels))?;
    Ok((array, layout, false))
}
