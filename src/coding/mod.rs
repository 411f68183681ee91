//! One mixed tile to bytes and back. No I/O and only integer arithmetic, so the bytes depend on the pixels and the
//! effort alone.
//!
//! A tile's first byte names its coding. A two-valued tile then has its background and ink values, and a payload that
//! does not depend on them.

mod bilevel;
mod bounded;
pub(crate) mod bytes;
mod choose;
mod continuous;
mod discrete;
mod model;
mod packed;
mod raw;
#[cfg(feature = "train")]
pub mod train;

pub(crate) use bounded::{Lossy, encode_lossy};
use bytes::{Fields, check_depth};

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::tile::Tile;
use crate::raster::{Pixel, PixelFormat};

/// How hard the encoder works for a small file. Every effort is lossless.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// The plain linear quadtree, bit-packed: the quickest to write and to read.
    Fast,
    /// The tree and its pixels through a lean model.
    #[default]
    Balanced,
    /// A rich model: smaller files, in several times as long to write and to read.
    Best,
}

/// A tile's first byte, less [`INK_IS_ZERO`]. Zero is never one: it ends the container's list of tiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Coding {
    RawBits = 1,
    PackedBits = 2,
    LeanBits = 3,
    RichBits = 4,
    RawValues = 5,
    PackedValues = 6,
    LeanDiscrete = 7,
    RichDiscrete = 8,
    LeanContinuous = 9,
    RichContinuous = 10,
}

/// In a 1-bit image, this bit of a tile's first byte stands in for the two values.
const INK_IS_ZERO: u8 = 0x80;

impl Coding {
    const ALL: [Self; 10] = [
        Self::RawBits,
        Self::PackedBits,
        Self::LeanBits,
        Self::RichBits,
        Self::RawValues,
        Self::PackedValues,
        Self::LeanDiscrete,
        Self::RichDiscrete,
        Self::LeanContinuous,
        Self::RichContinuous,
    ];

    fn is_two_valued(self) -> bool {
        matches!(self, Self::RawBits | Self::PackedBits | Self::LeanBits | Self::RichBits)
    }
}

/// A mixed tile's bytes, taken apart.
struct Parts<'a> {
    coding: Coding,
    values: Option<[Pixel; 2]>,
    payload: &'a [u8],
}

impl<'a> Parts<'a> {
    fn read(bytes: &'a [u8], format: PixelFormat) -> Result<Self> {
        let mut fields = Fields(bytes);
        let first = fields.byte()?;
        let id = if format.is_one_bit() { first & !INK_IS_ZERO } else { first };
        let coding = Coding::ALL.into_iter().find(|&coding| coding as u8 == id);
        let coding = coding.ok_or_else(|| Error::too_new(format_args!("tile coding {id}")))?;
        let values = match (coding.is_two_valued(), format.is_one_bit()) {
            (true, true) => Some([first == id, first != id].map(|zero| Pixel::from_bytes(&[u8::from(!zero)]))),
            (true, false) => Some([fields.pixel(format)?, fields.pixel(format)?]),
            (false, true) => return Err(Error::damaged("a 1-bit tile claims more than two values")),
            (false, false) => None,
        };
        if values.as_ref().is_some_and(|[background, ink]| background == ink) {
            return Err(Error::damaged("a tile's two values are the same"));
        }
        Ok(Self { coding, values, payload: fields.0 })
    }
}

fn two_valued_head(coding: Coding, [background, ink]: &[Pixel; 2], format: PixelFormat) -> Vec<u8> {
    if format.is_one_bit() {
        vec![coding as u8 | if ink.as_bytes() == [0] { INK_IS_ZERO } else { 0 }]
    } else {
        [&[coding as u8], background.as_bytes(), ink.as_bytes()].concat()
    }
}

/// A tile as the container stores it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Coded {
    Uniform(Pixel),
    Mixed(Vec<u8>),
}

pub(crate) fn encode_tile(tile: &Tile, format: PixelFormat, effort: Effort) -> Coded {
    match tile {
        Tile::Uniform(value) => Coded::Uniform(value.clone()),
        Tile::TwoValued(tile) => {
            let head = |coding| two_valued_head(coding, &tile.values, format);
            let bytes = match effort {
                Effort::Fast => packed::encode_bits(&tile.ink, head(Coding::PackedBits)),
                Effort::Balanced => bilevel::encode::<bilevel::Lean>(&tile.ink, head(Coding::LeanBits)),
                Effort::Best => bilevel::encode::<bilevel::Rich>(&tile.ink, head(Coding::RichBits)),
            };
            let raw = head(Coding::RawBits);
            let is_smaller = bytes.len() <= raw.len() + raw::bits_length(tile.ink.size());
            Coded::Mixed(if is_smaller { bytes } else { raw::encode_bits(&tile.ink, raw) })
        }
        Tile::Many(pixels) => Coded::Mixed(choose::encode_values(pixels, effort)),
    }
}

/// Decodes a mixed tile. The caller has checked that memory may hold one of this size and format.
pub(crate) fn decode_tile(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Tile> {
    let Parts { coding, values, payload } = Parts::read(bytes, format)?;
    if let Some(values) = values {
        let ink = match coding {
            Coding::RawBits => raw::decode_bits(payload, size),
            Coding::LeanBits => bilevel::decode::<bilevel::Lean>(payload, size),
            Coding::RichBits => bilevel::decode::<bilevel::Rich>(payload, size),
            _ => packed::decode_bits(payload, size),
        };
        return Ok(Tile::from_bitmap(ink?, values));
    }
    let pixels = match coding {
        Coding::PackedValues => packed::decode_values(payload, size, format)?,
        Coding::LeanDiscrete => discrete::decode::<discrete::Lean>(payload, size, format)?,
        Coding::RichDiscrete => discrete::decode::<discrete::Rich>(payload, size, format)?,
        Coding::LeanContinuous => continuous::decode::<continuous::Lean>(payload, size, format)?,
        Coding::RichContinuous => continuous::decode::<continuous::Rich>(payload, size, format)?,
        _ => raw::decode_values(payload, size, format)?,
    };
    check_depth(format, &pixels.bytes)?;
    Ok(Tile::from_pixels(pixels))
}

/// The background and ink of a coded tile, without decoding it; `None` if it has more than two values.
pub(crate) fn two_values(bytes: &[u8], format: PixelFormat) -> Result<Option<[Pixel; 2]>> {
    Parts::read(bytes, format).map(|parts| parts.values)
}

/// What [`encode_tile`] would give for a two-valued tile once each value is replaced, without decoding it.
///
/// `replace` gets the background and the ink, and must give two different pixels of format `to`. The answer is `None`
/// if the tile has more values or was coded with another effort.
pub(crate) fn relabel(
    bytes: &[u8],
    from: PixelFormat,
    to: PixelFormat,
    effort: Effort,
    replace: impl FnOnce([Pixel; 2]) -> Result<[Pixel; 2]>,
) -> Result<Option<Vec<u8>>> {
    let wanted = match effort {
        Effort::Fast => Coding::PackedBits,
        Effort::Balanced => Coding::LeanBits,
        Effort::Best => Coding::RichBits,
    };
    let Parts { coding, values: Some(values), payload } = Parts::read(bytes, from)? else { return Ok(None) };
    if coding != wanted {
        return Ok(None);
    }
    Ok(Some([&two_valued_head(coding, &replace(values)?, to), payload].concat()))
}

#[cfg(test)]
mod tests;
