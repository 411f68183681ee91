//! NumPy arrays of shape (height, width) or (height, width, bands). A boolean is a 1-bit sample.

mod header;
mod read;
mod write;

pub(super) use header::MAGIC;
pub(super) use read::open;
pub(super) use write::start;
