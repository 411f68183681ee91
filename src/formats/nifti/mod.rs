//! NIfTI-1 and NIfTI-2 volumes in one file, plain or in gzip. A page is a slice along the third axis.
//!
//! The header is kept as its bytes, which the crates for this format do not give back.

mod header;
mod read;
mod space;
mod write;

pub(super) use header::{START_BYTES, is_header};
pub(super) use read::open_stack;
pub(super) use write::head;
