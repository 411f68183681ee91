//! Netpbm: P1 to P7 in, P4 to P7 out. In a PBM a 1 is black; in every other kind, and in our rows, 0 is.

mod header;
mod read;
mod write;

pub(super) use read::open;
pub(super) use write::start;
