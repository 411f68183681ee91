//! TIFF, BigTIFF and GeoTIFF, a few rows at a time, with samples, indices and tags kept as they are.

mod compression;
mod directory;
mod fax;
mod jpeg;
mod layout;
mod metadata;
mod read;
mod samples;
mod tags;
mod write;

pub(super) use read::open;
pub(super) use write::start;
