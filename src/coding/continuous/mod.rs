//! The model for continuous values: photographs, elevation, depth.
//!
//! Each band's samples become levels on a [`Scale`]. In the mixed blocks, each level is predicted from its neighbours
//! and the bands before it, and the residual is coded in the context of the errors nearby. With a tolerance, the
//! residual is rounded, and later predictions start from the rounded sample, so errors never add up.

mod ahead;
mod band;
mod filter;
mod holes;
mod numbering;
mod profile;
mod residual;
mod rows;
mod scale;
mod solve;
mod survey;

use std::ops::Range;

use band::Band;
use fearless_simd::Simd;
pub(super) use profile::{Lean, Profile, Rich};
use rows::MARGIN;
use scale::Scale;

use super::model::{Blocks, Coder, Counters, Priors, RangeDecoder, RangeEncoder, TREE_COUNTERS};
use crate::error::Result;
use crate::geometry::Size;
use crate::raster::tile::{Codebook, Pixels};
use crate::raster::{Colour, Pixel, PixelFormat, zeroed};
use crate::simd::vectorized;
use crate::tree::Allowance;

/// The tree stops at blocks of this size.
pub(super) const BLOCK_LOG2: u32 = 5;
const BLOCK_SIDE: usize = 1 << BLOCK_LOG2;
/// Bands are coded this many at a time, a row of each in turn, which bounds the memory for any number of them.
const GROUP_BANDS: usize = 16;

// Where each kind of decision has its counters.
const LEAF_COUNTERS: usize = TREE_COUNTERS;
const TABLE_COUNTERS: usize = LEAF_COUNTERS + 3;
const HOLE_COUNTERS: usize = TABLE_COUNTERS + scale::COUNTERS;
const RESIDUAL_COUNTERS: usize = HOLE_COUNTERS + holes::COUNTERS;
const COUNTERS: usize = RESIDUAL_COUNTERS + residual::COUNTERS;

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

pub(super) fn decode<M: Profile>(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Pixels> {
    let mut decoder = RangeDecoder::new(bytes);
    let mut decoded = zeroed(size.area() as usize * format.pixel_bytes())?;
    let blank = Pixels { size, format, bytes: Vec::new() };
    code::<M, _>(&mut decoder, M::priors(), &blank, &Allowance::default(), &mut decoded);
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
    let mut tile = TileCoder { source, allowance, blocks, codebook, decoded };
    vectorized!(simd => tile.code_bands::<M, _, C>(simd, coder, &mut counters, priors));
}

/// Spells out the pixel that a key stands for.
fn code_pixel<C: Coder>(coder: &mut C, codebook: &mut Codebook, format: PixelFormat, key: u32) -> u32 {
    let pixel = if C::DECODES { format.zero() } else { codebook.pixel(key) };
    let samples = format.stored(pixel.as_bytes()).map(|stored| code_bits(coder, format.sample().bits(), stored));
    codebook.key(format.pixel_from_stored(samples).as_bytes())
}

/// Codes the lowest `count` bits of a number, each as likely one as zero.
#[inline(always)]
fn code_bits(coder: &mut impl Coder, count: u32, number: u64) -> u64 {
    let (mut coded, mut left) = (0, count);
    while left > 16 {
        left -= 16;
        coded = coded << 16 | u64::from(coder.code_uniform(16, u32::from((number >> left) as u16)));
    }
    if left == 0 { 0 } else { coded << left | u64::from(coder.code_uniform(left, number as u32 & ((1 << left) - 1))) }
}

/// About eight times the binary logarithm of a number above zero.
#[inline(always)]
const fn log_eighths(number: u64) -> i32 {
    let zeros = (number | 1).leading_zeros();
    (8 * (62 - zeros as i32)) + (number << zeros >> 60) as i32
}

/// Clamps a number that is nearly always in range. The next sample need not wait for a branch, as it must for a minimum.
#[inline(always)]
fn rarely_clamped(number: i64, least: i32, most: i32) -> i32 {
    #[cold]
    #[inline(always)]
    fn unlikely() {}

    let (least, most) = (i64::from(least), i64::from(most));
    if number.wrapping_sub(least) as u64 <= (most - least) as u64 {
        return number as i32;
    }
    unlikely();
    number.min(most).max(least) as i32
}

/// A tile whose tree is known.
struct TileCoder<'a> {
    source: &'a Pixels,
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
    ) {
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
                scale.code(coder, counters, size.area());
                let lookup = if C::DECODES { scale.samples_of_levels(size.area()) } else { scale.levels_of_samples() };
                bands.push(Band::new::<M>(scale, lookup, bands.len(), size.width as usize));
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
        let [levels, above, ..] = &mut band.levels.0[..] else { return };
        match hole {
            0 => levels[columns].fill((band.scale.index(stored) >> band.scale.raw_bits()) as i32),
            _ => levels[columns.clone()].copy_from_slice(&above[columns]),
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
        let (scale, levels, holes) = (&band.scale, &mut band.levels.0[0], &mut band.holes.0[0]);
        for x in span {
            let stored = self.source_sample(start, x);
            holes[x + MARGIN] = scale.hole(stored);
            levels[x + MARGIN] = match band.lookup.get(stored as usize) {
                Some(&level) => level.into(),
                None => (scale.index(stored) >> scale.raw_bits()) as i32,
            };
        }
    }

    /// Codes the bits below the levels of a span, and writes its samples.
    fn store<C: Coder>(&mut self, coder: &mut C, band: &Band, start: usize, span: Range<usize>) {
        let (format, scale, raw_bits) = (self.source.format, &band.scale, band.scale.raw_bits());
        if raw_bits == 0 && self.decoded.is_empty() {
            return;
        }
        let (levels, holes) = (&band.levels.0[0], &band.holes.0[0]);
        if C::DECODES && !band.lookup.is_empty() {
            let columns = span.start + MARGIN..span.end + MARGIN;
            let samples = levels[columns.clone()].iter().zip(&holes[columns]).map(|(&level, &hole)| {
                band.lookup[if hole == 0 { scale.holes.len() + level as usize } else { hole as usize - 1 }]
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
                0 if raw_bits == 0 => scale.stored(levels[x + MARGIN] as u64),
                0 => {
                    let index = if C::DECODES { 0 } else { scale.index(self.source_sample(start, x)) };
                    scale.stored((levels[x + MARGIN] as u64) << raw_bits | code_bits(coder, raw_bits, index))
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
