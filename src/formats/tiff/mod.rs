//! TIFF, BigTIFF and GeoTIFF, a few rows at a time, with samples, indices and tags kept as they are.
//!
//! The structure is read here, and only the compressions come from other crates. The `tiff` crate decodes a whole strip
//! at once, where a scan may be one strip of a gigapixel, and it refuses palettes and depths that must be kept as they are.

mod carried;
mod compression;
mod description;
mod directory;
mod fax;
mod group4;
mod jpeg;
mod layout;
mod lerc;
mod mask;
mod metadata;
mod pages;
mod read;
mod samples;
mod serialise;
mod spool;
mod stack;
mod strips;
mod tags;
mod webp;
mod write;

pub(super) use mask::{mask_file, read_mask_file};
pub(super) use metadata::white_is_zero_effect;
pub(super) use pages::open;
pub(super) use stack::{has_pages, open_stack, start_stack};
pub(super) use write::start;
