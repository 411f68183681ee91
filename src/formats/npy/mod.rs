//! NumPy arrays of shape (height, width) or (height, width, bands), after any axes of pages. A boolean is a 1-bit sample.

mod fortran;
mod header;
mod read;
mod write;

pub(super) use header::MAGIC;
pub(super) use read::{has_pages, open, open_stack};
pub(super) use write::head;

/// The lengths of the axes of pages, as little-endian 64-bit numbers, where a stack leaves some out for being 1.
const ALL_AXES: &str = "stack:all axes";
