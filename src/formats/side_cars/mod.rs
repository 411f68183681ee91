//! The files beside an image in which GDAL and Esri's programs keep what its format cannot hold.
//!
//! They are found by the image's own name, in its own folder, and nothing in one leads to another file.

mod aux;
mod names;
mod read;
mod world;
mod write;

pub(super) use read::absorb;
pub use write::SideCars;
