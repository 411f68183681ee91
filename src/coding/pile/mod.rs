//! The tiles at one place in a group's pages, to bytes and back.
//!
//! The pile of a group of one page is its tile. Any other starts with a byte that names its coding.

mod layers;
mod likeness;
mod linked;
mod list;

#[cfg(feature = "train")]
pub(super) use layers::join;
pub(crate) use likeness::Likeness;

use super::bytes::Fields;
use super::edges::Entropy;
use super::{Coded, Effort, Stored, decode_tile, encode_lossy, encode_stored};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::Tile;
use crate::tree::{Errors, Merger};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum PileCoding {
    /// Each tile on its own.
    List = 1,
    Edges = 2,
    QuickEdges = 3,
}

impl PileCoding {
    const ALL: [Self; 3] = [Self::List, Self::Edges, Self::QuickEdges];
}

/// Codes tiles that [`Stored::cut`] gave, with the loss that `merger` allows.
pub(crate) fn encode_pile(
    tiles: Vec<Stored>,
    size: Size,
    format: PixelFormat,
    effort: Effort,
    merger: Option<&Merger>,
) -> (Coded, Errors) {
    let Some(merger) = merger else {
        let alone = || list::encode(Vec::from_iter(tiles.iter().map(|tile| encode_stored(tile, format, effort))));
        return (encode_together(&tiles, size, format, effort).unwrap_or_else(alone), Errors::default());
    };
    let (mut merged, mut coded, mut errors) = (Vec::new(), Vec::new(), Errors::default());
    for tile in tiles {
        let lossy = encode_lossy(tile.into_tile(), size, format, effort, merger);
        errors.add(lossy.errors);
        coded.push(lossy.coded);
        merged.push(Stored::of_tile(lossy.tile));
    }
    (smaller(list::encode(coded), encode_together(&merged, size, format, effort)), errors)
}

fn smaller(first: Coded, second: Option<Coded>) -> Coded {
    match (&first, &second) {
        (Coded::Mixed(ours), Some(Coded::Mixed(theirs))) if theirs.len() < ours.len() => second.unwrap_or(first),
        _ => first,
    }
}

/// Codes each tile against the one before, if there is a coding for such tiles.
fn encode_together(tiles: &[Stored], size: Size, format: PixelFormat, effort: Effort) -> Option<Coded> {
    if tiles.len() == 1 || tiles.iter().all(|tile| matches!(tile, Stored::Dense(Tile::Uniform(_)))) {
        return None;
    }
    linked::encode(tiles, size, format, effort)
}

/// Decodes a mixed pile of so many `pages`. The caller has checked that memory may hold as many dense tiles.
pub(crate) fn decode_pile(bytes: &[u8], pages: usize, size: Size, format: PixelFormat) -> Result<Vec<Stored>> {
    if pages == 1 {
        return Ok(vec![decode_tile(bytes, size, format)?]);
    }
    let mut fields = Fields(bytes);
    let id = fields.byte()?;
    let coding = PileCoding::ALL.into_iter().find(|&coding| coding as u8 == id);
    match coding.ok_or_else(|| Error::too_new(format_args!("pile coding {id}")))? {
        PileCoding::List => list::decode(fields, pages, size, format),
        PileCoding::Edges => linked::decode(fields.0, pages, size, format, Entropy::Modelled),
        PileCoding::QuickEdges => linked::decode(fields.0, pages, size, format, Entropy::PrefixCodes),
    }
}
