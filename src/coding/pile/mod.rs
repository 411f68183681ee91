//! The tiles at one place in a group's pages, to bytes and back.
//!
//! The pile of a group of one page is its tile. Any other starts with a byte that names its coding.

mod changes;
mod layers;
mod likeness;
mod linked;
mod list;
mod tall;
pub(super) mod voxels;

#[cfg(feature = "train")]
pub(super) use layers::join;
pub(crate) use likeness::Likeness;
use tall::Tall;

use super::bytes::Fields;
use super::continuous::{Lean, Rich};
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
    /// Labels or two values, by the rich model of their pixels.
    Voxels = 4,
    /// Continuous samples, as one tall tile.
    LeanTall = 5,
    RichTall = 6,
    /// A list in which tiles hold only what has changed.
    Changes = 7,
}

impl PileCoding {
    const ALL: [Self; 7] =
        [Self::List, Self::Edges, Self::QuickEdges, Self::Voxels, Self::LeanTall, Self::RichTall, Self::Changes];
}

/// Codes tiles that [`Stored::cut`] gave, with the loss that `merger` allows.
pub(crate) fn encode_pile(
    tiles: Vec<Stored>,
    size: Size,
    format: PixelFormat,
    effort: Effort,
    merger: Option<&Merger>,
) -> (Coded, Errors) {
    match merger {
        None => (encode_exactly(&tiles, size, format, effort), Errors::default()),
        Some(merger) => encode_with_loss(tiles, size, format, effort, merger),
    }
}

pub(super) fn encode_exactly(tiles: &[Stored], size: Size, format: PixelFormat, effort: Effort) -> Coded {
    let changes = changes::encode(tiles, size, format, effort);
    let tall =
        (changes.is_none() || effort == Effort::Best).then(|| Tall::tried(tiles, size, format, effort)).flatten();
    let (is_settled, tall) = (tall.as_ref().is_some_and(Tall::clearly_pays), tall.and_then(|tall| tall.encode(effort)));
    let coded = match (changes, tall) {
        (None, Some(tall)) if is_settled => return tall,
        (changes, tall) => smallest([changes, tall, encode_regions(tiles, size, format, effort)]),
    };
    match coded {
        Some(Coded::Mixed(bytes)) if effort == Effort::Best => list::unless_shorter(bytes, tiles, format, effort),
        Some(coded) => coded,
        None => encode_apart(tiles, format, effort),
    }
}

/// Codes each tile on its own.
pub(super) fn encode_apart(tiles: &[Stored], format: PixelFormat, effort: Effort) -> Coded {
    list::encode(Vec::from_iter(tiles.iter().map(|tile| encode_stored(tile, format, effort))))
}

fn encode_with_loss(
    tiles: Vec<Stored>,
    size: Size,
    format: PixelFormat,
    effort: Effort,
    merger: &Merger,
) -> (Coded, Errors) {
    // Rounding makes pages differ where they were the same, so a still scene may be smallest with no loss at all.
    let exact = (merger.forced_log2 == 0).then(|| changes::encode(&tiles, size, format, effort)).flatten();
    let rounded =
        merger.rounds().then(|| Tall::tried(&tiles, size, format, effort)?.encode_lossy(effort, merger)).flatten();
    let (mut merged, mut coded, mut errors) = (Vec::new(), Vec::new(), Errors::default());
    for tile in tiles {
        let lossy = encode_lossy(tile.into_tile(), size, format, effort, merger);
        errors.add(lossy.errors);
        coded.push(lossy.coded);
        merged.push(Stored::of_tile(lossy.tile));
    }
    let together =
        changes::encode(&merged, size, format, effort).or_else(|| encode_regions(&merged, size, format, effort));
    let others = [together.map(|coded| (coded, errors)), rounded, exact.map(|coded| (coded, Errors::default()))];
    let shorter = |a, b| std::cmp::min_by_key(a, b, |(coded, _): &(Coded, Errors)| coded.length());
    others.into_iter().flatten().fold((list::encode(coded), errors), shorter)
}

fn smallest<const N: usize>(codings: [Option<Coded>; N]) -> Option<Coded> {
    codings.into_iter().flatten().min_by_key(Coded::length)
}

/// Codes each tile against the one before, if they are of labels or of two values, and promise to gain by it.
fn encode_regions(tiles: &[Stored], size: Size, format: PixelFormat, effort: Effort) -> Option<Coded> {
    if tiles.len() == 1 || tiles.iter().all(|tile| matches!(tile, Stored::Dense(Tile::Uniform(_)))) {
        return None;
    }
    let by_voxels = || voxels::encode(&layers::join(tiles, size, format)?, vec![PileCoding::Voxels as u8]);
    let by_voxels = (effort == Effort::Best).then(by_voxels).flatten();
    smallest([linked::encode(tiles, size, format, effort), by_voxels.map(Coded::Mixed)])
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
        PileCoding::Voxels => layers::split(voxels::decode(fields.0, pages, size, format.pixel_bytes())?, format),
        PileCoding::LeanTall => tall::decode::<Lean>(fields, pages, size, format),
        PileCoding::RichTall => tall::decode::<Rich>(fields, pages, size, format),
        PileCoding::Changes => changes::decode(fields, pages, size, format),
    }
}

#[cfg(test)]
mod rich_tests;
