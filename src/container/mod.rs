//! The bytes of a `.qt` file: a header, the mixed tiles strip by strip, and a Morton-ordered index of all tiles.
//!
//! `docs/format.md` has every field. Each checksum covers the header and then its own part, so every byte is under one.
//! It does not cover the part's place: two records of one length can be exchanged, even between files with one header.

pub(crate) mod census;
mod chunks;
mod codes;
mod decoder;
mod drafts;
mod header;
mod held;
pub(crate) mod index;
pub(crate) mod reader;
mod rows;
pub(crate) mod sections;
pub(crate) mod sheets;
pub(crate) mod stack;
mod strip;
pub(crate) mod writer;

pub use decoder::{Decoder, decode};
pub(crate) use header::MAGIC;
pub(crate) use held::Holder;
pub(crate) use rows::Rows;
pub use stack::StackDecoder;
