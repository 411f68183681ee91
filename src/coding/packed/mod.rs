//! The packed coding: the linear quadtree of a tile as plain bits, with Morton codes implied by position.
//!
//! A block wholly outside the image costs nothing: the decoder can tell from the size.

mod bits;
mod values;

pub(super) use bits::decode_bits;
pub(super) use values::{decode_values, encode_values};
