//! Pixels and what they mean: sample types, metadata, whole images in memory, and the tiles they are cut into.

pub(crate) mod bitmap;
mod dense;
mod epsg;
mod format;
mod georeferencing;
mod info;
mod limits;
mod look;
mod metadata;
mod nodata;
mod number;
mod pixel;
mod pixel_area;
pub(crate) mod records;
pub(crate) mod runs;
mod sample;
mod stack;
mod system;
pub(crate) mod tile;

pub use dense::Raster;
pub use epsg::Epsg;
pub use format::{Colour, PixelFormat};
pub(crate) use georeferencing::{offset_on_grid, same_grid};
pub use info::ImageInfo;
pub use limits::Limits;
pub(crate) use limits::zeroed;
pub(crate) use look::{Look, luma};
pub use metadata::{Extra, Georeferencing, Metadata, Resolution, ResolutionUnit};
pub(crate) use nodata::Nodata;
pub use number::Number;
pub use pixel::Pixel;
pub(crate) use pixel_area::PixelArea;
pub use sample::{Sample, SampleKind, SampleType};
pub use stack::{PageInfo, StackInfo};
pub(crate) use system::{System, nearly_equal};
