//! One bit for each pixel of a tile, in whichever form a coding or an operation gave it.

use std::borrow::Cow;

use crate::error::Result;
use crate::geometry::{Block, Size};
use crate::mask::{Mask, SetOperation};
use crate::raster::bitmap::Bitmap;
use crate::raster::runs::Runs;
use crate::raster::tile::TILE_LOG2;

#[derive(Debug, Clone)]
pub(crate) enum Bits {
    Bitmap(Bitmap),
    /// Of the values 0 and 1.
    Runs(Runs),
    Tree(Mask),
}

impl Bits {
    pub fn size(&self) -> Size {
        match self {
            Self::Bitmap(bits) => bits.size(),
            Self::Runs(runs) => runs.size(),
            Self::Tree(mask) => mask.size(),
        }
    }

    /// The number of ones.
    pub fn area(&self) -> u64 {
        match self {
            Self::Bitmap(bits) => bits.area(),
            Self::Runs(runs) => runs.lengths().map(|(value, length)| u64::from(value * length)).sum(),
            Self::Tree(mask) => mask.area(),
        }
    }

    /// The number of places where both have a one. They are of one size.
    pub fn common_area(&self, other: &Self) -> u64 {
        match (self, other) {
            (Self::Bitmap(a), Self::Bitmap(b)) => a.common_area(b),
            (Self::Tree(a), Self::Tree(b)) => a.intersection_area(b).unwrap_or(0),
            _ => {
                let mut area = 0;
                self.to_runs()
                    .overlay(&other.to_runs(), |[a, b], start, end| area += u64::from((a & b) * (end - start)));
                area
            }
        }
    }

    /// The top left pixel.
    pub fn first(&self) -> bool {
        match self {
            Self::Bitmap(bits) => bits.get(0, 0),
            Self::Runs(runs) => runs.row(0)[0].value == 1,
            Self::Tree(mask) => mask.get(0, 0),
        }
    }

    pub fn inverted(mut self) -> Self {
        match self {
            Self::Bitmap(ref mut bits) => bits.invert(),
            Self::Runs(ref mut runs) => runs.invert(),
            Self::Tree(mask) => return Self::Tree(!mask),
        }
        self
    }

    /// A set operation with bits of the same size: on runs if either has them, and otherwise on trees.
    pub fn combine(&self, operation: SetOperation, other: &Self) -> Result<Self> {
        if matches!((self, other), (Self::Runs(_), _) | (_, Self::Runs(_))) {
            let answers = operation.apply(0b1100, 0b1010) as u16;
            return Ok(Self::Runs(self.to_runs().merge(&other.to_runs(), |a, b| answers >> (2 * a + b) & 1)));
        }
        self.to_mask().combine(operation, &other.to_mask()).map(Self::Tree)
    }

    pub fn to_bitmap(&self) -> Cow<'_, Bitmap> {
        match self {
            Self::Bitmap(bits) => Cow::Borrowed(bits),
            Self::Runs(runs) => Cow::Owned(runs.to_bitmap()),
            Self::Tree(mask) => Cow::Owned(mask.bitmap(Block::at(0, 0, TILE_LOG2))),
        }
    }

    pub fn to_runs(&self) -> Cow<'_, Runs> {
        if let Self::Runs(runs) = self { Cow::Borrowed(runs) } else { Cow::Owned(Runs::of_bitmap(&self.to_bitmap())) }
    }

    pub fn to_mask(&self) -> Cow<'_, Mask> {
        if let Self::Tree(mask) = self { Cow::Borrowed(mask) } else { Cow::Owned(Mask::of_bitmap(&self.to_bitmap())) }
    }

    pub fn into_bitmap(self) -> Bitmap {
        if let Self::Bitmap(bits) = self { bits } else { self.to_bitmap().into_owned() }
    }

    pub fn into_mask(self) -> Mask {
        if let Self::Tree(mask) = self { mask } else { self.to_mask().into_owned() }
    }
}
