//! A pile as a list of tiles, each coded on its own or the same as the one before.

use super::PileCoding;
use crate::coding::bytes::{Fields, put_varint};
use crate::coding::{Coded, Effort, Stored, decode_tile, encode_stored};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::Tile;

// Each tile starts with one of these, or else with one more than its length.
const REPEATS: u64 = 0;
const UNIFORM: u64 = 1;

pub(super) fn encode(mut tiles: Vec<Coded>) -> Coded {
    if tiles.len() == 1 || tiles.iter().all(|tile| matches!(tile, Coded::Uniform(_)) && *tile == tiles[0]) {
        return tiles.swap_remove(0);
    }
    let mut out = vec![PileCoding::List as u8];
    for (page, tile) in tiles.iter().enumerate() {
        let (tag, bytes) = match tile {
            _ if page > 0 && *tile == tiles[page - 1] => (REPEATS, &[][..]),
            Coded::Uniform(value) => (UNIFORM, value.as_bytes()),
            Coded::Mixed(bytes) => (bytes.len() as u64 + 1, &bytes[..]),
        };
        put_varint(&mut out, tag);
        out.extend_from_slice(bytes);
    }
    Coded::Mixed(out)
}

/// A pile's `bytes` in another coding, or else the list if that is shorter. No more tiles are coded than it takes to tell.
pub(super) fn unless_shorter(bytes: Vec<u8>, tiles: &[Stored], format: PixelFormat, effort: Effort) -> Coded {
    let (mut coded, mut least_length) = (Vec::new(), 0);
    for tile in tiles {
        let own = encode_stored(tile, format, effort);
        least_length += match &own {
            Coded::Mixed(own_bytes) if coded.last() != Some(&own) => own_bytes.len(),
            Coded::Mixed(_) | Coded::Uniform(_) => 0,
        };
        if least_length >= bytes.len() {
            return Coded::Mixed(bytes);
        }
        coded.push(own);
    }
    std::cmp::min_by_key(encode(coded), Coded::Mixed(bytes), Coded::length)
}

/// Reads a bit for each page, which the first may not have.
pub(super) fn later_pages(fields: &mut Fields<'_>, pages: usize) -> Result<u64> {
    match fields.varint()? {
        bits if bits & 1 == 0 && bits >> pages == 0 => Ok(bits),
        _ => Err(Error::damaged("a pile refers to a page that it does not have")),
    }
}

pub(super) fn decode(mut fields: Fields<'_>, pages: usize, size: Size, format: PixelFormat) -> Result<Vec<Stored>> {
    let mut tiles = Vec::<Stored>::new();
    for _ in 0..pages {
        tiles.push(match fields.varint()? {
            REPEATS => tiles.last().cloned().ok_or_else(|| Error::damaged("a pile's first tile repeats another"))?,
            UNIFORM => Stored::Dense(Tile::Uniform(fields.pixel(format)?)),
            length => decode_tile(fields.take(length - 1)?, size, format)?,
        });
    }
    fields.finish().map(|()| tiles)
}
