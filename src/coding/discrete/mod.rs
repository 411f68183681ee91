//! The discrete model, for tiles whose values repeat exactly: label maps, screenshots, charts and pixel art.
//!
//! Runs through flat areas are one decision each. Any other pixel is compared with a list of candidates, the values of
//! its neighbours and those that earlier parts of the tile foretell, until one fits. Only if none does is a value
//! spelled out, so the cost hardly depends on what the values are.

mod candidate;
mod canvas;
mod counters;
mod kind;
mod labels;
mod literal;
mod mixing;
mod profile;
mod repeats;
mod rows;

use canvas::BLOCK_LOG2;
pub(super) use canvas::Canvas;
use fearless_simd::Simd;
pub(super) use kind::Kind;
pub(super) use literal::MOST_PIXEL_BYTES;
pub(super) use profile::{Lean, Profile, Rich};
use rows::Rows;

use super::model::{Blocks, Coder, Priors, RangeDecoder, RangeEncoder};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::Pixels;
use crate::simd::vectorized;

pub(super) fn encode<M: Profile>(pixels: &Pixels, kind: Kind, out: Vec<u8>) -> Vec<u8> {
    let mut encoder = RangeEncoder::new(out);
    code::<M, _>(&mut encoder, M::priors(), kind, &mut Canvas::of(pixels));
    encoder.finish()
}

pub(super) fn decode<M: Profile>(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Pixels> {
    if format.pixel_bytes() > MOST_PIXEL_BYTES {
        return Err(Error::damaged("a tile's coding does not suit its pixels"));
    }
    let (mut decoder, mut canvas) = (RangeDecoder::new(bytes), Canvas::blank(size, format));
    code::<M, _>(&mut decoder, M::priors(), Kind::Labels, &mut canvas);
    decoder.finish().map(|()| canvas.to_pixels())
}

/// Codes a mixed tile. A decoder passes a blank canvas and any kind.
pub(super) fn code<M: Profile, C: Coder>(coder: &mut C, priors: [&Priors; 3], kind: Kind, canvas: &mut Canvas) {
    vectorized!(simd => code_with::<M, _, C>(simd, coder, priors, kind, canvas));
}

#[inline(always)]
fn code_with<M: Profile, S: Simd, C: Coder>(
    simd: S,
    coder: &mut C,
    priors: [&Priors; 3],
    kind: Kind,
    canvas: &mut Canvas,
) {
    let size = canvas.size;
    let mut counters = priors[0].counters();
    let kind =
        if counters.code(coder, counters::KIND_COUNTER, kind == Kind::Colours) { Kind::Colours } else { Kind::Labels };
    let mut blocks = Blocks::new(size, BLOCK_LOG2, |block| {
        if C::DECODES {
            None
        } else {
            simd.vectorize(
                #[inline(always)]
                || canvas.uniform_key(simd, block),
            )
        }
    });
    let mut rows = Rows::<M, S>::new(simd, priors, kind, canvas);
    blocks.code(coder, &mut counters, |coder, counters, nearby, key| rows.code_leaf(coder, counters, nearby, key));
    let mut spans = Vec::new();
    for y in 0..size.height {
        if y % (1 << BLOCK_LOG2) == 0 {
            spans = blocks.mixed_spans(y);
        }
        rows.start_row(y, blocks.uniform_spans(y).filter(|_| C::DECODES));
        for span in &spans {
            rows.code_span(coder, &mut counters, y, span.clone());
        }
        rows.end_row(y);
    }
    rows.finish(coder);
}
