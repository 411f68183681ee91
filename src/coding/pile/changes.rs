//! A list in which a tile may be the exclusive or of its page with the one before.
//!
//! That is zero wherever nothing has changed, as in most of a recording of a screen, and costs little at any effort.

use super::{PileCoding, list};
use crate::coding::bytes::{Fields, put_varint};
use crate::coding::{Coded, Effort, Stored, encode_stored};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::{Pixels, Tile};

/// Codes a pile in which at least half of the tiles that change are dense, and change little.
pub(super) fn encode(tiles: &[Stored], size: Size, format: PixelFormat, effort: Effort) -> Option<Coded> {
    let (mut chosen, mut changed, mut against_it) = (0u64, Vec::new(), 0);
    for (page, pair) in (1..).zip(tiles.windows(2)) {
        match pair {
            [Stored::Dense(Tile::Many(a)), Stored::Dense(Tile::Many(b))] if changes_little(a, b) => {
                chosen |= 1 << page;
                changed.extend((a != b).then_some(page));
            }
            [_, Stored::Dense(Tile::Uniform(_))] => {}
            _ => against_it += 1,
        }
    }
    let sample = *changed.get(changed.len() / 2).filter(|_| changed.len() >= against_it)?;
    let alone = |page: usize| encode_stored(&tiles[page], format, effort);
    let change = |page: usize| {
        encode_stored(&Stored::of_tile(exclusive_or(&tiles[page], &tiles[page - 1], size, format)), format, effort)
    };
    // A smooth ramp has edges everywhere, and yet costs less than its changes do.
    if Coded::length(&change(sample)) >= Coded::length(&alone(sample)) {
        return None;
    }
    let coded = (0..tiles.len()).map(|page| if chosen >> page & 1 == 1 { change(page) } else { alone(page) });
    let Coded::Mixed(list) = list::encode(coded.collect()) else { return None };
    let mut out = vec![PileCoding::Changes as u8];
    put_varint(&mut out, chosen);
    out.extend_from_slice(&list[1..]);
    Some(Coded::Mixed(out))
}

pub(super) fn decode(mut fields: Fields<'_>, pages: usize, size: Size, format: PixelFormat) -> Result<Vec<Stored>> {
    if format.is_one_bit() {
        return Err(Error::damaged("a pile of one bit claims to be dense"));
    }
    let chosen = list::later_pages(&mut fields, pages)?;
    let mut tiles = list::decode(fields, pages, size, format)?;
    for page in (1..pages).filter(|page| chosen >> page & 1 == 1) {
        tiles[page] = Stored::Dense(exclusive_or(&tiles[page], &tiles[page - 1], size, format));
    }
    Ok(tiles)
}

/// Whether pixels differ from the page before under a third as often as from their neighbours. The margin is wide,
/// since a changed pixel has lost its likeness to those around it.
fn changes_little(before: &Pixels, pixels: &Pixels) -> bool {
    /// A prime, so as not to keep in step with a pattern or with the rows.
    const STRIDE: usize = 61;
    let pixel_bytes = pixels.format.pixel_bytes();
    let (mut changes, mut edges) = (0, 0);
    for at in (pixel_bytes..pixels.bytes.len()).step_by(STRIDE * pixel_bytes) {
        let pixel = &pixels.bytes[at..][..pixel_bytes];
        changes += usize::from(*pixel != before.bytes[at..][..pixel_bytes]);
        edges += usize::from(*pixel != pixels.bytes[at - pixel_bytes..at]);
    }
    3 * changes < edges
}

fn exclusive_or(a: &Stored, b: &Stored, size: Size, format: PixelFormat) -> Tile {
    let [mut pixels, other] = [a, b].map(|tile| tile.to_tile().to_pixels(size, format));
    pixels.bytes.iter_mut().zip(other.bytes).for_each(|(byte, other)| *byte ^= other);
    Tile::from_pixels(pixels)
}
