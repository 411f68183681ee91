//! The model for continuous values: photographs, elevation, depth.
//!
//! Each band's samples become integers on a [`Scale`]. In the mixed blocks, each integer is predicted from its neighbours
//! and the bands before it, and the residual is coded in the context of the errors nearby. With a tolerance, the
//! residual is rounded, and later predictions start from the rounded sample, so errors never add up.

mod ahead;
mod band;
mod counters;
mod filter;
mod holes;
mod numbering;
mod numbers;
mod profile;
mod residual;
mod rows;
mod scale;
mod solve;
mod survey;

use std::ops::Range;

use band::Band;
use counters::LEAF_COUNTERS;
use fearless_simd::Simd;
use numbers::code_bits;
pub(super) use profile::{Lean, Profile, Rich};
pub(super) use rows::BLOCK_LOG2;
use rows::{BLOCK_SIDE, MARGIN};
use scale::Scale;

use super::model::{Blocks, Coder, Counters, Priors, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::geometry::Size;
use crate::raster::tile::{Codebook, Pixels, TILE_LOG2};
use crate::raster::{Colour, Pixel, PixelFormat, zeroed};
use crate::simd::vectorized;
use crate::tree::Allowance;

/// Bands are coded this many at a time, a row of each in turn, which bounds the memory for any number of them.
const GROUP_BANDS: usize = 16;
/// A scale lists no more samples than one page can have.
const MOST_LISTED: u64 = 1 << (2 * TILE_LOG2);
/// In a lower page, a tap below the sample in the page before would not be coded yet.
pub(super) const LEAST_PAGE_ROWS: u32 = 2;

/// Appends a mixed tile to `out`, exactly.
pub(super) fn encode<M: Profile>(pixels: &Pixels, out: Vec<u8>) -> Vec<u8> {
    let mut encoder = RangeEncoder::new(out);
    code::<M, _>(&mut encoder, M::priors(), pixels, &Allowance::default(), &mut []);
    encoder.finish()
}

/// Appends a mixed tile to `out`, and gives the pixels that it decodes to. Uniform blocks stay as they are.
pub(super) fn encode_within<M: Profile>(pixels: &Pixels, allowance: &Allowance, out: Vec<u8>) -> (Vec<u8>, Pixels) {
    let (mut encoder, mut decoded) = (RangeEncoder::new(out), pixels.clone());
    code::<M, _>(&mut encoder, M::priors(), pixels, allowance, &mut decoded.bytes);
    (encoder.finish(), decoded)
}

/// Like [`encode_within`] for a mixed tile that is pages of `page_rows` rows, one under another, and at least
/// [`LEAST_PAGE_ROWS`]. It gives no pixels if no loss is allowed, and nothing if a scale's lists would be too long.
pub(super) fn encode_pages<M: Profile>(
    pixels: &Pixels,
    page_rows: u32,
    allowance: &Allowance,
    out: Vec<u8>,
) -> Option<(Vec<u8>, Option<Pixels>)> {
    let (mut encoder, mut decoded) = (RangeEncoder::new(out), (allowance.bound > 0.0).then(|| pixels.clone()));
    let bytes = decoded.as_mut().map_or(&mut [][..], |decoded| &mut decoded.bytes);
    code_pages::<M, _>(&mut encoder, M::priors(), pixels, page_rows, allowance, bytes)?;
    Some((encoder.finish(), decoded))
}

pub(super) fn decode<M: Profile>(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Pixels> {
    decode_pages::<M>(bytes, size, 0, format)
}

/// `size` is that of all the pages together.
pub(super) fn decode_pages<M: Profile>(
    bytes: &[u8],
    size: Size,
    page_rows: u32,
    format: PixelFormat,
) -> Result<Pixels> {
    let mut decoder = RangeDecoder::new(bytes);
    let mut decoded = zeroed(size.area() as usize * format.pixel_bytes())?;
    let blank = Pixels { size, format, bytes: Vec::new() };
    code_pages::<M, _>(&mut decoder, M::priors(), &blank, page_rows, &Allowance::default(), &mut decoded);
    decoder.finish().map(|()| Pixels { bytes: decoded, ..blank })
}

/// Codes a mixed tile, and writes its pixels to `decoded` unless that is empty. A decoder's source has no bytes.
pub(super) fn code<M: Profile, C: Coder>(
    coder: &mut C,
    priors: &Priors,
    source: &Pixels,
    allowance: &Allowance,
    decoded: &mut [u8],
) {
    code_pages::<M, C>(coder, priors, source, 0, allowance, decoded);
}

/// A plain tile has zero `page_rows`. Only an encoder of several pages can fail, with a scale that lists too much.
fn code_pages<M: Profile, C: Coder>(
    coder: &mut C,
    priors: &Priors,
    source: &Pixels,
    page_rows: u32,
    allowance: &Allowance,
    decoded: &mut [u8],
) -> Option<()> {
    let mut counters = priors.counters();
    let mut codebook = Codebook::new(source.format);
    let key_of = |block| (!C::DECODES).then(|| source.uniform_value(block)).flatten().map(|pixel| codebook.key(pixel));
    let mut blocks = Blocks::new(source.size, BLOCK_LOG2, key_of);
    let mut latest = None;
    blocks.code(coder, &mut counters, |coder, counters, [west, north], key| {
        let guesses = [west, north.filter(|_| north != west), latest.filter(|_| latest != west && latest != north)];
        let mut guesses = (LEAF_COUNTERS..).zip(guesses).filter_map(|(counter, guess)| Some((counter, guess?)));
        let guessed = guesses.find(|&(counter, guess)| counters.code(coder, counter, guess == key));
        *latest.insert(guessed.map_or_else(|| code_pixel(coder, &mut codebook, source.format, key), |(_, key)| key))
    });
    let mut tile = TileCoder { source, page_rows: page_rows as usize, allowance, blocks, codebook, decoded };
    vectorized!(simd => tile.code_bands::<M, _, C>(simd, coder, &mut counters, priors))
}

/// Spells out the pixel that a key stands for.
fn code_pixel<C: Coder>(coder: &mut C, codebook: &mut Codebook, format: PixelFormat, key: u32) -> u32 {
    let pixel = if C::DECODES { format.zero() } else { codebook.pixel(key) };
    let samples = format.stored(pixel.as_bytes()).map(|stored| code_bits(coder, format.sample().bits(), stored));
    codebook.key(format.pixel_from_stored(samples).as_bytes())
}

/// A tile whose tree is known.
struct TileCoder<'a> {
    source: &'a Pixels,
    page_rows: usize,
    allowance: &'a Allowance,
    blocks: Blocks,
    codebook: Codebook,
    decoded: &'a mut [u8],
}

impl TileCoder<'_> {
    #[inline(always)]
    fn code_bands<M: Profile, S: Simd, C: Coder>(
        &mut self,
        simd: S,
        coder: &mut C,
        counters: &mut Counters,
        priors: &Priors,
    ) -> Option<()> {
        let Pixels { size, format, .. } = *self.source;
        let mut mixer = M::mixer(simd, priors);
        let mut order: Vec<usize> = (0..format.bands()).collect();
        if format.colour() == Colour::Rgb {
            // Green says the most about the other two.
            order.swap(0, 1);
        }
        for group in order.chunks(GROUP_BANDS) {
            let mut bands = Vec::new();
            for &band in group {
                let mut scale = match C::DECODES {
                    true => Scale::blank(format.sample()),
                    false => {
                        survey::choose(self.source, band, self.allowance.bound, &self.allowance.reserved(format, band))
                    }
                };
                if scale.holes.len().max(scale.table.len()) as u64 > MOST_LISTED {
                    return None;
                }
                scale.code(coder, counters, size.area().min(MOST_LISTED));
                let lookup =
                    if C::DECODES { scale.samples_of_integers(size.area()) } else { scale.integers_of_samples() };
                bands.push(Band::new::<M>(scale, lookup, bands.len(), size.width as usize, self.page_rows));
            }
            let (mut spans, mut leaves) = (Vec::new(), Vec::new());
            for y in 0..size.height as usize {
                if y.is_multiple_of(BLOCK_SIDE) {
                    (spans, leaves) = self.row_of_blocks(y as u32);
                }
                for (i, &band) in group.iter().enumerate() {
                    let (earlier, [own, ..]) = bands.split_at_mut(i) else { continue };
                    let start = y * self.source.row_bytes() + band * format.sample().bytes();
                    own.advance();
                    for (span, pixel) in &leaves {
                        let stored = format.sample().load(&pixel.as_bytes()[band * format.sample().bytes()..]);
                        self.fill_leaf::<C>(own, start, span.clone(), stored);
                    }
                    if !C::DECODES {
                        spans.iter().for_each(|span| self.load(own, start, span.clone()));
                    }
                    coder.locally(
                        #[inline(always)]
                        |coder| own.code_row::<M, S>(simd, (coder, counters, &mut mixer), earlier, y, &spans),
                    );
                    spans.iter().for_each(|span| self.store(coder, own, start, span.clone()));
                }
            }
        }
        Some(())
    }

    /// The columns of the mixed blocks at row `y`, and those of each uniform one with its value.
    fn row_of_blocks(&self, y: u32) -> (Vec<Range<usize>>, Vec<Leaf>) {
        let width = self.source.size.width as usize;
        let leaf =
            |x: usize| Some((x..width.min(x + BLOCK_SIDE), self.codebook.pixel(self.blocks.key_at(x as u32, y)?)));
        let spans = self.blocks.mixed_spans(y).into_iter().map(|span| span.start as usize..span.end as usize);
        (spans.collect(), (0..width).step_by(BLOCK_SIDE).filter_map(leaf).collect())
    }

    /// Gives a band one sample all along a span of the row whose first sample is at byte `start`.
    fn fill_leaf<C: Coder>(&mut self, band: &mut Band, start: usize, span: Range<usize>, stored: u64) {
        let (format, columns) = (self.source.format, span.start + MARGIN..span.end + MARGIN);
        let hole = band.scale.hole(stored);
        band.holes.0[0][columns.clone()].fill(hole);
        let [integers, above, ..] = &mut band.integers.0[..] else { return };
        match hole {
            0 => integers[columns].fill((band.scale.index(stored) >> band.scale.raw_bits()) as i32),
            _ => integers[columns.clone()].copy_from_slice(&above[columns]),
        }
        if C::DECODES {
            span.for_each(|x| format.sample().store(stored, &mut self.decoded[start + x * format.pixel_bytes()..]));
        }
    }

    #[inline(always)]
    fn source_sample(&self, start: usize, x: usize) -> u64 {
        self.source.format.sample().load(&self.source.bytes[start + x * self.source.format.pixel_bytes()..])
    }

    fn load(&self, band: &mut Band, start: usize, span: Range<usize>) {
        let (scale, integers, holes) = (&band.scale, &mut band.integers.0[0], &mut band.holes.0[0]);
        for x in span {
            let stored = self.source_sample(start, x);
            holes[x + MARGIN] = scale.hole(stored);
            integers[x + MARGIN] = match band.lookup.get(stored as usize) {
                Some(&integer) => integer.into(),
                None => (scale.index(stored) >> scale.raw_bits()) as i32,
            };
        }
    }

    /// Codes the bits below the integers of a span, and writes its samples.
    fn store<C: Coder>(&mut self, coder: &mut C, band: &Band, start: usize, span: Range<usize>) {
        let (format, scale, raw_bits) = (self.source.format, &band.scale, band.scale.raw_bits());
        if raw_bits == 0 && self.decoded.is_empty() {
            return;
        }
        let (integers, holes) = (&band.integers.0[0], &band.holes.0[0]);
        if C::DECODES && !band.lookup.is_empty() {
            let columns = span.start + MARGIN..span.end + MARGIN;
            let samples = integers[columns.clone()].iter().zip(&holes[columns]).map(|(&integer, &hole)| {
                band.lookup[if hole == 0 { scale.holes.len() + integer as usize } else { hole as usize - 1 }]
            });
            let stride = format.pixel_bytes();
            let row = &mut self.decoded[start + span.start * stride..];
            return match (format.sample().bytes(), format.bands()) {
                (1, _) => row.chunks_mut(stride).zip(samples).for_each(|(pixel, sample)| pixel[0] = sample as u8),
                (_, 1) => {
                    let pixels = row.as_chunks_mut().0.iter_mut();
                    pixels.zip(samples).for_each(|(pixel, sample)| *pixel = sample.to_le_bytes());
                }
                _ => {
                    let pixels = row.chunks_mut(stride);
                    pixels.zip(samples).for_each(|(pixel, sample)| pixel[..2].copy_from_slice(&sample.to_le_bytes()));
                }
            };
        }
        for x in span {
            let stored = match holes[x + MARGIN] {
                0 if raw_bits == 0 => scale.stored(integers[x + MARGIN] as u64),
                0 => {
                    let index = if C::DECODES { 0 } else { scale.index(self.source_sample(start, x)) };
                    scale.stored((integers[x + MARGIN] as u64) << raw_bits | code_bits(coder, raw_bits, index))
                }
                hole => scale.holes[hole as usize - 1] & format.sample().bit_mask(),
            };
            if !self.decoded.is_empty() {
                format.sample().store(stored, &mut self.decoded[start + x * format.pixel_bytes()..]);
            }
        }
    }
}

/// The columns of a uniform block, and its value.
type Leaf = (Range<usize>, Pixel);

#[cfg(test)]
mod tests;
