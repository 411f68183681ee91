//! What NumPy, NIfTI and NRRD files share: after a header, the samples of like pages, one after another.

mod elements;
mod read;
mod write;

pub(super) use elements::{Elements, Gunzipped, Plain};
pub(super) use read::Array;
pub(super) use write::{ArraySink, Head, Layout};
