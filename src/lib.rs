//! A region-quadtree image codec.

mod coding;
mod container;
mod error;
pub mod formats;
mod geometry;
mod mask;
mod raster;
mod tree;

pub use coding::*;
pub use container::*;
pub use error::{Error, ErrorKind, Result};
pub use geometry::{Block, Size, morton_decode, morton_encode};
pub use mask::*;
pub use raster::{
    Colour, Extra, Georeferencing, ImageInfo, Limits, Metadata, Pixel, PixelFormat, Raster, Resolution, ResolutionUnit,
    Sample, SampleKind, SampleType,
};
pub use tree::*;
