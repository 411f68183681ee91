//! NumPy arrays of shape (height, width) or (height, width, bands). A boolean is a 1-bit sample.

mod header;
mod read;
mod write;

pub(super) use header::MAGIC;
pub(super) use read::open;
pub(super) use write::start;

use crate::error::Result;
use crate::raster::{Colour, PixelFormat, SampleType};

/// What an array's pixels are taken for, since it does not say. `bands` is the third axis, if it has one.
fn pixel_format(sample: SampleType, bands: Option<usize>) -> Result<PixelFormat> {
    match bands {
        None => Ok(PixelFormat::grey(sample)),
        Some(bands @ (3 | 4)) if [SampleType::U8, SampleType::U16].contains(&sample) => {
            PixelFormat::new(sample, Colour::Rgb, bands, bands == 4)
        }
        Some(bands) => PixelFormat::new(sample, Colour::None, bands, false),
    }
}
