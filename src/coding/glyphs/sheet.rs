//! Where sheets lie, and the bytes of a tile or a pile that has glyphs.

use crate::coding::bytes::{Fields, put_varint};
use crate::coding::{Coding, INK_IS_ZERO, Parts, two_valued_head};
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::raster::{Pixel, PixelFormat};

pub(crate) const SHEET_LOG2: u32 = 13;
/// What the pages of a sheet may have together. Any one pixel may cost the decoding of all of them.
pub(crate) const MOST_SHEET_PIXELS: u64 = 1 << (2 * SHEET_LOG2);

/// The sheet in which a block starts.
pub(crate) fn sheet_of(block: Block) -> Block {
    Block::at(block.x() >> SHEET_LOG2 << SHEET_LOG2, block.y() >> SHEET_LOG2 << SHEET_LOG2, SHEET_LOG2)
}

/// Whether a tile or a pile that starts with these bytes has glyphs.
pub(crate) fn needs_sheet(bytes: &[u8], format: PixelFormat) -> bool {
    let flag = if format.is_one_bit() { INK_IS_ZERO } else { 0 };
    bytes.first().is_some_and(|first| first & !flag == Coding::Glyphs as u8)
}

pub(super) struct WithGlyphs<'a> {
    pub values: [Pixel; 2],
    /// How many of the sheet's segments start in this strip or above it.
    pub segments: u64,
    /// The last of those, if this is the first tile of its strip to have glyphs.
    pub held: Option<&'a [u8]>,
    /// The ink that is not in glyphs, as a pile of one bit; empty if there is none.
    pub rest: &'a [u8],
}

impl<'a> WithGlyphs<'a> {
    pub fn read(bytes: &'a [u8], format: PixelFormat) -> Result<Self> {
        let Parts { coding: Coding::Glyphs, values: Some(values), payload } = Parts::read(bytes, format)? else {
            return Err(Error::damaged("a tile has no glyphs"));
        };
        let mut fields = Fields(payload);
        let number = fields.varint()?;
        let held = (number % 2 == 1).then(|| fields.counted()).transpose()?;
        Ok(Self { values, segments: number / 2, held, rest: fields.0 })
    }

    pub fn to_bytes(&self, format: PixelFormat) -> Vec<u8> {
        let mut bytes = two_valued_head(Coding::Glyphs, &self.values, format);
        put_varint(&mut bytes, 2 * self.segments + u64::from(self.held.is_some()));
        if let Some(segment) = self.held {
            put_varint(&mut bytes, segment.len() as u64);
            bytes.extend_from_slice(segment);
        }
        bytes.extend_from_slice(self.rest);
        bytes
    }
}
