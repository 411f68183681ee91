//! NRRD volumes, with the header in the file or beside it. A first axis that is not in space, such as the layers of a 3D
//! Slicer segmentation, is the bands; the next two are a page.
//!
//! The header is kept as its lines, in their order and with their comments, which the crates for this format lose.

mod data;
mod header;
mod read;
mod space;
mod write;

pub(super) use header::MAGIC;
pub(super) use read::{data_file, open_stack};
pub(super) use write::head;
