//! A strip of tiles across the image: decoding it, and painting its rows.

use super::reader::{Layout, Part};
use crate::coding::Stored;
use crate::error::Result;
use crate::geometry::Block;
use crate::raster::PixelFormat;
use crate::raster::tile::TILE_SIDE;
use crate::threads::on_all_cores;

/// The leaves of the index that one row of tiles crosses, from left to right.
pub(super) type Strip<T> = Vec<(Block, T)>;

/// How many rows to paint and hand on at once, so that they stay in the processor's cache.
pub(super) fn cached_rows(row_bytes: usize) -> usize {
    const CACHED_BYTES: usize = 128 << 10;
    (CACHED_BYTES / row_bytes).clamp(1, TILE_SIDE as usize)
}

pub(super) fn decode(layout: &Layout, strip: Strip<Part>) -> Result<Strip<Stored>> {
    let decode = |(block, part)| Ok((block, layout.decode_part(block, part)?.ready_to_paint()));
    on_all_cores(strip, decode).into_iter().collect()
}

/// Fills `out` with whole rows of a strip, from its row `top` down.
pub(super) fn paint(format: PixelFormat, width: u32, strip: &Strip<Stored>, top: u32, out: &mut [u8]) {
    let row_bytes = format.row_bytes(width);
    for (block, tile) in strip {
        let columns = format.row_bytes(block.x())..format.row_bytes(width.min(block.x() + block.side()));
        tile.paint(format, top, out, row_bytes, columns);
    }
    if format.is_one_bit() {
        out.chunks_exact_mut(row_bytes).for_each(|row| row[row_bytes - 1] &= u8::MAX << (width.wrapping_neg() % 8));
    }
}
