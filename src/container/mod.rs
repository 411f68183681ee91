//! The `.qt` file: a header, the mixed tiles band by band, and a Morton-ordered index of all tiles.
//!
//! `docs/format.md` has every field. Each checksum covers the header and then its own part, so every byte is under one
//! and a part cannot pass in another file.

mod areas;
mod census;
mod chunks;
mod combine;
mod decoder;
mod derived;
mod encoder;
mod form;
mod ground;
mod header;
mod index;
mod leaves;
mod masks;
mod options;
mod parts;
mod previews;
mod reader;
mod rule;
mod salvage;
mod sections;
mod view;
mod writer;

use std::io::Cursor;

pub use combine::{CombineOptions, Combined, combine, invert, vote};
pub use decoder::Decoder;
pub(crate) use decoder::pull::Rows;
pub(crate) use derived::write_tiles;
pub use encoder::{Encoder, Report};
pub use form::MaskForm;
pub(crate) use header::MAGIC;
pub use leaves::Statistics;
pub use options::Options;
use rayon::prelude::*;
pub use salvage::Salvage;
pub use view::{View, ViewReader};

use crate::error::Result;
use crate::raster::Raster;
use crate::raster::tile::TILE_SIDE;

/// The bytes of a `.qt` file that holds `raster`.
///
/// # Errors
/// If the options do not suit the image.
pub fn encode(raster: &Raster, options: &Options) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, raster.info(), options)?;
    encoder.write_rows(raster.as_bytes())?;
    encoder.finish()?;
    Ok(bytes)
}

/// The image in the bytes of a `.qt` file.
///
/// # Errors
/// If the bytes are damaged or not a `.qt` file, or the image is larger than the default [`Limits`](crate::Limits).
pub fn decode(bytes: &[u8]) -> Result<Raster> {
    Decoder::new(Cursor::new(bytes))?.read_raster()
}

/// Does `work` for each item on all cores, keeping the order. A lone item starts no threads.
fn on_all_cores<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    if items.len() < 2 || rayon::current_num_threads() == 1 {
        return items.into_iter().map(work).collect();
    }
    // Tiles differ so much in cost that each must be free to move to an idle core.
    items.into_par_iter().with_max_len(1).map(work).collect()
}

/// How many tiles' coded bytes to hold at once: enough to keep the cores busy.
fn tiles_per_batch() -> usize {
    16 * rayon::current_num_threads()
}

/// How many bands of tiles to hold at once when streaming: enough to keep the cores busy, within a few megabytes.
fn bands_per_batch(row_bytes: usize, height: u32) -> usize {
    const BATCH_BYTES: usize = 8 << 20;
    if height <= TILE_SIDE || rayon::current_num_threads() == 1 {
        return 1;
    }
    (BATCH_BYTES / TILE_SIDE as usize / row_bytes).clamp(1, 8 * rayon::current_num_threads())
}
