//! A second decoder of `.qt` files, to be read beside `docs/format.md` and the pages that it links, from which alone it
//! is written.
//!
//! It is slow and plain: flat arrays, a pixel at a time, and a file for each part of the page. It uses nothing of
//! `qtc` but the priors. Short names are the page's own.

mod bilevel;
mod block_tree;
mod candidates;
mod choices;
mod chunks;
mod container;
mod continuous;
mod counters;
mod dense_piles;
mod discrete;
mod edge_symbols;
mod edges;
mod fields;
mod filters;
mod glyph_numbers;
mod glyph_pixels;
mod glyphs;
mod header;
mod linear;
mod linked;
mod literals;
mod marks;
mod mixer;
mod notation;
mod piles;
mod prefix;
pub mod priors;
mod questions;
mod range;
mod samples;
mod scales;
mod sheets;
mod stack;
mod tiles;
mod voxels;

pub use chunks::Chunks;
pub use container::decode;
pub use header::Format;
pub use stack::decode_stack;

pub type Result<T> = std::result::Result<T, String>;

/// The parts of the format that a file used, so that a test can tell what it reached.
pub type Met = std::collections::BTreeSet<&'static str>;

pub struct Image {
    pub width: usize,
    pub height: usize,
    pub format: Format,
    pub chunks: Chunks,
    /// The bits of each band of each pixel, in raster order.
    pub samples: Vec<u64>,
    pub previews: Vec<Preview>,
    pub met: Met,
}

pub struct Preview {
    pub level: u8,
    pub is_majority: bool,
    pub image: Image,
}

fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}
