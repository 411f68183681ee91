//! What makes one mask of others, applied to whole regions or to the bitmaps of a tile.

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

    /// The result in a tile. Only a vote holds more than two of the operands' bitmaps at once.
    pub fn of_bitmaps(self, size: Size, mut bitmaps: impl Iterator<Item = Result<Bitmap>>) -> Result<Bitmap> {
        let mut first = bitmaps.next().unwrap_or_else(|| Ok(Bitmap::filled(size, false)))?;
        match self {
            Self::Operation(operation) => {
                bitmaps.try_fold(first, |bits, other| Ok(operation.apply_to_bitmaps(&bits, &other?)))
            }
            Self::Vote(quorum) => {
                Ok(quorum.of_bitmaps(&[Ok(first)].into_iter().chain(bitmaps).collect::<Result<Vec<_>>>()?))
            }
            Self::Complement => {
                first.invert();
                Ok(first)
            }
        }
    }
}
