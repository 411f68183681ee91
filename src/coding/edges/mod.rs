//! The coding that follows edges, for masks, label maps and text.
//!
//! A row is a list of the places where its value changes. Each edge of the row above takes one symbol of sixteen, which
//! says how far it moves, that it ends, or that a new edge comes first. So time follows the edges and not the area.
//! The same symbols are either range-coded by a model, or given fixed prefix codes, which is quicker.

mod contexts;
mod edge;
mod guide;
pub(super) mod linked;
mod modelled;
mod quick;
mod rows;
mod source;
mod symbols;
mod values;

#[cfg(feature = "train")]
pub(super) use contexts::{PREFIX_CONTEXTS, TRAINED_ROWS};
pub(super) use modelled::{Learning, Modelled};
#[cfg(feature = "train")]
pub(super) use modelled::{SURE_SCORE, TRAINED_STEP};
use quick::Quick;
pub(super) use source::Source;
#[cfg(feature = "train")]
pub(super) use symbols::{Context, Symbols};
use values::Numbering;

use super::bit_io::{BitReader, BitWriter};
use super::bytes::check_depth;
use super::model::{RangeDecoder, RangeEncoder};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::runs::{Labels, Runs};
use crate::simd::vectorized;

/// How the symbols become bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Entropy {
    Modelled,
    PrefixCodes,
}

pub(super) fn encode(source: Source<'_>, entropy: Entropy, out: Vec<u8>) -> Vec<u8> {
    match entropy {
        Entropy::Modelled => vectorized!(simd => {
            let mut symbols = Modelled::new(simd, RangeEncoder::new(out), modelled::priors(), source.learning());
            code(&mut symbols, source);
            symbols.coder.finish()
        }),
        Entropy::PrefixCodes => {
            let mut writer = Quick { bits: BitWriter::new(out), codes: &quick::CODES };
            code(&mut writer, source);
            writer.bits.finish()
        }
    }
}

pub(super) fn decode_two_valued(bytes: &[u8], size: Size) -> Result<Runs> {
    decode(bytes, size, 0, Entropy::Modelled).map(|(_, runs)| runs)
}

pub(super) fn decode_labels(bytes: &[u8], size: Size, format: PixelFormat, entropy: Entropy) -> Result<Labels> {
    let (values, runs) = decode(bytes, size, format.pixel_bytes(), entropy)?;
    check_depth(format, &values)?;
    let labels = Labels { format, values, runs };
    let mut sorted = Vec::from_iter(labels.values());
    sorted.sort_unstable();
    if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(Error::damaged("a tile lists one value twice"));
    }
    Ok(labels)
}

fn decode(bytes: &[u8], size: Size, pixel_bytes: usize, entropy: Entropy) -> Result<(Vec<u8>, Runs)> {
    let source = Source { runs: &Runs::with_capacity(size, 0), values: &[], pixel_bytes };
    let (tile, ending) = match entropy {
        Entropy::Modelled => vectorized!(simd => {
            let mut symbols = Modelled::new(simd, RangeDecoder::new(bytes), modelled::priors(), Learning::default());
            (code(&mut symbols, source), symbols.coder.finish())
        }),
        Entropy::PrefixCodes => vectorized!(_simd => {
            let mut reader = Quick { bits: BitReader::new(bytes), codes: &quick::CODES };
            (code(&mut reader, source), reader.bits.finish())
        }),
    };
    let tile = tile.ok_or_else(|| Error::damaged("a tile's edges do not fit together"))?;
    ending.map(|()| tile)
}

/// Codes a tile's values and rows. A decoder passes a source with no rows, and gets them unless the stream is damaged.
#[inline(always)]
pub(super) fn code<C: symbols::Symbols>(symbols: &mut C, source: Source<'_>) -> Option<(Vec<u8>, Runs)> {
    let (values, mut numbering) = match source.pixel_bytes {
        0 => (Vec::new(), Numbering::new(2)),
        _ => values::code_list(symbols, source, 3, source.runs.size().area())?,
    };
    let runs = rows::code(symbols, &mut guide::Alone, source.runs, &mut numbering, 0)?;
    numbering.is_complete().then_some((values, runs))
}

/// Codes only the list of a tile's values.
#[cfg(feature = "train")]
#[inline(always)]
pub(super) fn code_values(symbols: &mut impl Symbols, source: Source<'_>) {
    values::code_list(symbols, source, 3, source.runs.size().area());
}
