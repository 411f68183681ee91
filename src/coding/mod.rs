//! One mixed tile to bytes and back. No I/O and only integer arithmetic, so the bytes depend on the pixels and the
//! effort alone.
//!
//! A tile's first byte names its coding. A two-valued tile then has its background and ink values, and a payload that
//! does not depend on them.

mod bilevel;
mod bit_io;
mod bits;
mod bounded;
pub(crate) mod bytes;
mod choose;
mod continuous;
mod discrete;
mod edges;
mod glyphs;
mod linear;
mod model;
mod packed;
mod pile;
mod prefix;
mod raw;
mod stored;
#[cfg(feature = "train")]
pub mod train;

pub(crate) use bits::Bits;
pub(crate) use bounded::{Lossy, encode_lossy};
use bytes::{Fields, check_depth};
use edges::Entropy;
pub(crate) use glyphs::{MOST_SHEET_PIXELS, SHEET_LOG2, Sheet, SheetPile, encode_sheet, needs_sheet, sheet_of};
pub(crate) use pile::{Likeness, decode_pile, encode_pile};
pub(crate) use stored::Stored;

use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::tile::{Pixels, Tile, TwoValued};
use crate::raster::{Pixel, PixelFormat};

/// How hard the encoder works for a small file. Every effort is lossless.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// Fixed prefix codes: the quickest to write and to read. A two-valued tile is its linear quadtree.
    Fast,
    /// Lean models: small files that are quick to read.
    #[default]
    Balanced,
    /// Rich models: the smallest files, in several times as long to write and to read.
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
    LinearBits = 11,
    EdgeBits = 12,
    QuickEdgeValues = 13,
    EdgeValues = 14,
    /// This one starts a pile too.
    Glyphs = 15,
}

/// In a 1-bit image, this bit of a tile's first byte stands in for the two values.
const INK_IS_ZERO: u8 = 0x80;

impl Coding {
    const ALL: [Self; 15] = [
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
        Self::LinearBits,
        Self::EdgeBits,
        Self::QuickEdgeValues,
        Self::EdgeValues,
        Self::Glyphs,
    ];

    fn is_two_valued(self) -> bool {
        match self {
            Self::RawBits
            | Self::PackedBits
            | Self::LeanBits
            | Self::RichBits
            | Self::LinearBits
            | Self::EdgeBits
            | Self::Glyphs => true,
            Self::RawValues
            | Self::PackedValues
            | Self::LeanDiscrete
            | Self::RichDiscrete
            | Self::LeanContinuous
            | Self::RichContinuous
            | Self::QuickEdgeValues
            | Self::EdgeValues => false,
        }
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

impl Coded {
    fn length(&self) -> usize {
        match self {
            Self::Uniform(_) => 0,
            Self::Mixed(bytes) => bytes.len(),
        }
    }
}

impl Effort {
    /// The effort of a two-valued tile on its way into a file. At the best, it waits as a draft for the rest of its sheet.
    pub(crate) fn for_drafts(self) -> Self {
        if self == Self::Best { Self::Fast } else { self }
    }
}

/// Like [`encode_stored`], except that a two-valued tile may be left as a draft.
pub(crate) fn encode_draft(tile: &Stored, format: PixelFormat, effort: Effort) -> Coded {
    let is_two_valued = matches!(tile, Stored::TwoValued(..) | Stored::Dense(Tile::TwoValued(_)));
    encode_stored(tile, format, if is_two_valued { effort.for_drafts() } else { effort })
}

/// Whether a tile of the best effort has still to be coded as well as it can be.
pub(crate) fn is_draft(bytes: &[u8], format: PixelFormat) -> bool {
    Parts::read(bytes, format).is_ok_and(|parts| matches!(parts.coding, Coding::LinearBits | Coding::RawBits))
}

pub(crate) fn encode_tile(tile: &Tile, format: PixelFormat, effort: Effort) -> Coded {
    encode_stored(&Stored::of_tile(tile.clone()), format, effort)
}

/// Codes a tile that is two-valued, or that [`Stored::cut`] gave.
pub(crate) fn encode_stored(tile: &Stored, format: PixelFormat, effort: Effort) -> Coded {
    match tile {
        Stored::Dense(Tile::Uniform(value)) => Coded::Uniform(value.clone()),
        Stored::Dense(Tile::TwoValued(tile)) => {
            encode_bits(Bits::Bitmap(tile.ink.clone()), &tile.values, format, effort)
        }
        Stored::TwoValued(values, bits) => encode_bits(bits.clone(), values, format, effort),
        Stored::Labels(labels) => Coded::Mixed(choose::encode_labels(labels, effort)),
        Stored::Dense(Tile::Many(pixels)) => Coded::Mixed(choose::encode_pixels(pixels, None, effort)),
    }
}

/// Codes the tile that has `values[1]` where `bits` has a one and `values[0]` elsewhere. The values must differ.
pub(crate) fn encode_bits(mut bits: Bits, values: &[Pixel; 2], format: PixelFormat, effort: Effort) -> Coded {
    let (mut values, ones, area) = (values.clone(), bits.area(), bits.size().area());
    if ones == 0 || ones == area {
        return Coded::Uniform(values[usize::from(ones > 0)].clone());
    }
    if TwoValued::zeros_are_ink(ones, bits.size(), bits.first()) {
        bits = bits.inverted();
        values.swap(0, 1);
    }
    Coded::Mixed(choose::encode_ink(&bits, effort, &|coding| two_valued_head(coding, &values, format)))
}

/// Decodes a mixed tile. The caller has checked that memory may hold one of this size and format.
pub(crate) fn decode_tile(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Stored> {
    let Parts { coding, values, payload } = Parts::read(bytes, format)?;
    let bits = |ink: Bits| Stored::TwoValued(values.unwrap_or_else(|| unreachable!("the coding is two-valued")), ink);
    let dense = |pixels: Pixels| check_depth(format, &pixels.bytes).map(|()| Stored::Dense(Tile::from_pixels(pixels)));
    Ok(match coding {
        Coding::RawBits => bits(Bits::Bitmap(raw::decode_bits(payload, size)?)),
        Coding::PackedBits => bits(Bits::Bitmap(packed::decode_bits(payload, size)?)),
        Coding::LeanBits => bits(Bits::Bitmap(bilevel::decode::<bilevel::Lean>(payload, size)?)),
        Coding::RichBits => bits(Bits::Bitmap(bilevel::decode::<bilevel::Rich>(payload, size)?)),
        Coding::LinearBits => bits(Bits::Tree(linear::decode(payload, size)?)),
        Coding::EdgeBits => bits(Bits::Runs(edges::decode_two_valued(payload, size)?)),
        Coding::Glyphs => return Err(Error::damaged("a tile has glyphs where there can be none")),
        Coding::QuickEdgeValues => Stored::Labels(edges::decode_labels(payload, size, format, Entropy::PrefixCodes)?),
        Coding::EdgeValues => Stored::Labels(edges::decode_labels(payload, size, format, Entropy::Modelled)?),
        Coding::RawValues => dense(raw::decode_values(payload, size, format)?)?,
        Coding::PackedValues => dense(packed::decode_values(payload, size, format)?)?,
        Coding::LeanDiscrete => dense(discrete::decode::<discrete::Lean>(payload, size, format)?)?,
        Coding::RichDiscrete => dense(discrete::decode::<discrete::Rich>(payload, size, format)?)?,
        Coding::LeanContinuous => dense(continuous::decode::<continuous::Lean>(payload, size, format)?)?,
        Coding::RichContinuous => dense(continuous::decode::<continuous::Rich>(payload, size, format)?)?,
    })
}

/// The background and ink of a coded tile, without decoding it; `None` if it has more than two values.
pub(crate) fn two_values(bytes: &[u8], format: PixelFormat) -> Result<Option<[Pixel; 2]>> {
    Parts::read(bytes, format).map(|parts| parts.values)
}

/// A two-valued tile with its background and its ink replaced by two different pixels of format `to`, without decoding.
///
/// The answer is `None` if the tile has more values, a coding that the encoder may now do better than, or glyphs.
pub(crate) fn relabel(
    bytes: &[u8],
    from: PixelFormat,
    to: PixelFormat,
    values: &[Pixel; 2],
) -> Result<Option<Vec<u8>>> {
    let Parts { coding, payload, .. } = Parts::read(bytes, from)?;
    let is_current = match coding {
        Coding::LinearBits | Coding::EdgeBits | Coding::RichBits => true,
        Coding::RawBits | Coding::PackedBits | Coding::LeanBits | Coding::Glyphs => false,
        Coding::RawValues
        | Coding::PackedValues
        | Coding::LeanDiscrete
        | Coding::RichDiscrete
        | Coding::LeanContinuous
        | Coding::RichContinuous
        | Coding::QuickEdgeValues
        | Coding::EdgeValues => false,
    };
    Ok(is_current.then(|| [&two_valued_head(coding, values, to), payload].concat()))
}

#[cfg(test)]
mod tests;
