//! Whether a pile gains by following the edges of each page before.

use super::{Likeness, PileCoding, layers};
use crate::coding::edges::{Entropy, linked};
use crate::coding::{Coded, Effort, Stored, encode_stored};
use crate::error::Result;
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::Tile;

/// `None` unless the tiles can be held as runs, and promise to be smaller than they are one by one.
pub(super) fn encode(tiles: &[Stored], size: Size, format: PixelFormat, effort: Effort) -> Option<Coded> {
    // One page in the middle stands for all. A longer pile learns more than a pair does, but prefix codes learn
    // nothing, and must make up for the time that they take.
    let (coding, entropy, most_percent) = match effort {
        Effort::Fast => (PileCoding::QuickEdges, Entropy::PrefixCodes, 95),
        Effort::Balanced | Effort::Best => (PileCoding::Edges, Entropy::Modelled, 102),
    };
    let together = |tiles| Some(linked::encode(&layers::join(tiles, size, format)?, size, entropy, vec![coding as u8]));
    if tiles.iter().any(|tile| matches!(tile, Stored::Dense(Tile::Many(_)))) {
        return None;
    }
    let mixed =
        Vec::from_iter((0..tiles.len()).filter(|&page| !matches!(tiles[page], Stored::Dense(Tile::Uniform(_)))));
    let pair = tiles[mixed.get(mixed.len() / 2)?.saturating_sub(1)..].first_chunk::<2>()?;
    if effort == Effort::Fast || !Likeness::of(pair.each_ref(), size, format).is_close() {
        let alone =
            |tile| match encode_stored(tile, format, if effort == Effort::Fast { effort } else { Effort::Balanced }) {
                Coded::Uniform(value) => value.as_bytes().len() + 1,
                Coded::Mixed(bytes) => bytes.len() + 2,
            };
        if 100 * together(pair)?.len() > most_percent * pair.iter().map(alone).sum::<usize>() {
            return None;
        }
    }
    let plain_bytes = tiles.len() * size.height as usize * format.row_bytes(size.width);
    together(tiles).filter(|bytes| bytes.len() <= plain_bytes).map(Coded::Mixed)
}

pub(super) fn decode(
    bytes: &[u8],
    pages: usize,
    size: Size,
    format: PixelFormat,
    entropy: Entropy,
) -> Result<Vec<Stored>> {
    layers::split(linked::decode(bytes, pages, size, format.pixel_bytes(), entropy)?, format)
}
