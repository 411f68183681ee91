//! A tile in memory, in the cheapest form that its number of values allows.
//!
//! The form is canonical: tiles with the same pixels are equal, which is why they code to the same bytes.

mod cut;
mod keys;
mod paint;
mod select;
mod tally;

pub(crate) use cut::Window;
pub(crate) use keys::{Codebook, KeyPlane};
pub(crate) use paint::repeat;

use super::bitmap::Bitmap;
use super::{Pixel, PixelFormat};
use crate::geometry::{Block, Size};

pub(crate) const TILE_LOG2: u32 = 10;
pub(crate) const TILE_SIDE: u32 = 1 << TILE_LOG2;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Tile {
    Uniform(Pixel),
    TwoValued(TwoValued),
    /// Three values or more.
    Many(Pixels),
}

/// The ink is the rarer of the two values; at a tie, the one that the top left pixel does not have.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TwoValued {
    /// The background, then the ink.
    pub values: [Pixel; 2],
    /// One where the pixel has the ink's value.
    pub ink: Bitmap,
}

/// A tile's pixels in raster order, each a whole number of bytes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pixels {
    pub size: Size,
    pub format: PixelFormat,
    pub bytes: Vec<u8>,
}

impl Tile {
    /// The tile that has `values[1]` where `bits` has a one and `values[0]` elsewhere. The values must differ.
    pub fn from_bitmap(mut bits: Bitmap, mut values: [Pixel; 2]) -> Self {
        if let Some(value) = bits.uniform() {
            return Self::Uniform(values[usize::from(value)].clone());
        }
        if TwoValued::zeros_are_ink(bits.area(), bits.size(), bits.get(0, 0)) {
            bits.invert();
            values.swap(0, 1);
        }
        Self::TwoValued(TwoValued { values, ink: bits })
    }

    /// The tile with these pixels.
    pub fn from_pixels(pixels: Pixels) -> Self {
        cut::at_most_two_values(&pixels.window()).unwrap_or(Self::Many(pixels))
    }

    /// The values in the tile, unless there are more than two.
    pub fn values(&self) -> Option<&[Pixel]> {
        match self {
            Self::Uniform(value) => Some(std::slice::from_ref(value)),
            Self::TwoValued(tile) => Some(&tile.values),
            Self::Many(_) => None,
        }
    }
}

impl TwoValued {
    /// Whether the ink is the zeros of a tile that has so many ones, given its top left bit.
    pub fn zeros_are_ink(ones: u64, size: Size, first: bool) -> bool {
        2 * ones + u64::from(first) > size.area()
    }
}

impl Pixels {
    pub fn row_bytes(&self) -> usize {
        self.size.width as usize * self.format.pixel_bytes()
    }

    /// The value of a block that lies in the tile and is uniform.
    pub fn uniform_value(&self, block: Block) -> Option<&[u8]> {
        let (inside, pixel_bytes) = (self.size.clip(block)?, self.format.pixel_bytes());
        let row = |y: u32| {
            &self.bytes[y as usize * self.row_bytes() + block.x() as usize * pixel_bytes..]
                [..inside.width as usize * pixel_bytes]
        };
        let first = row(block.y());
        let is_flat = first[pixel_bytes..] == first[..first.len() - pixel_bytes];
        (is_flat && (1..inside.height).all(|y| row(block.y() + y) == first)).then(|| &first[..pixel_bytes])
    }

    pub fn window(&self) -> Window<'_> {
        Window { size: self.size, format: self.format, bytes: &self.bytes, stride_bytes: self.row_bytes() }
    }
}
