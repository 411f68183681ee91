//! PNG, row by row, with the depth, the palette and the other chunks kept as they are.

mod animation;
mod chunks;
mod narrow;
mod read;
mod write;

pub(super) use chunks::xmp_extra;
pub(super) use read::open;
pub(super) use write::{density, start};
