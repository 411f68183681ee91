//! What makes one mask of others, applied to whole regions or to the runs or the trees of a tile.

use crate::coding::Bits;
use crate::error::Result;
use crate::geometry::Size;
use crate::mask::{Quorum, SetOperation};
use crate::raster::bitmap::Bitmap;

#[derive(Clone, Copy)]
pub(super) enum Rule {
    Operation(SetOperation),
    Vote(Quorum),
    /// Of one operand.
    Complement,
}

impl Rule {
    /// The result's value in a region, if what is known of the operands there settles it.
    pub fn of_regions(self, mut regions: impl Iterator<Item = Option<bool>>) -> Option<bool> {
        match self {
            Self::Operation(operation) => regions.reduce(|a, b| operation.apply_to_regions(a, b))?,
            Self::Vote(quorum) => quorum.of_regions(regions),
            Self::Complement => regions.next()?.map(|is_set| !is_set),
        }
    }

    /// The result in a tile. Only a vote holds more than two of the operands at once.
    pub fn of_tiles(self, size: Size, mut tiles: impl Iterator<Item = Result<Bits>>) -> Result<Bits> {
        let first = tiles.next().unwrap_or_else(|| Ok(Bits::Bitmap(Bitmap::filled(size, false))))?;
        match self {
            Self::Operation(operation) => tiles.try_fold(first, |bits, other| bits.combine(operation, &other?)),
            Self::Vote(quorum) => {
                let masks = [Ok(first)].into_iter().chain(tiles).map(|bits| bits.map(Bits::into_mask));
                Ok(Bits::Tree(quorum.of_masks(&masks.collect::<Result<Vec<_>>>()?)))
            }
            Self::Complement => Ok(first.inverted()),
        }
    }
}
