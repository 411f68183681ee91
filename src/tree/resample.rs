//! The value of an inner node: how a block of side 2^level becomes one pixel of a smaller image.
//!
//! It is always taken from the block's own pixels, never from a finer level's, so no rounding or vote is compounded.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::spread::{rank, stored};
use crate::geometry::{Block, Size};
use crate::raster::bitmap::{BRICK_SIDE, Bitmap, Brick, leading_ones};
use crate::raster::tile::{Tile, Window};
use crate::raster::{ImageInfo, Nodata, Pixel, PixelFormat, Sample, SampleKind};

/// How a block of pixels becomes one pixel of a [level](crate::View::level).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resampling {
    /// Each band's mean, without nodata and NaN unless there is nothing else. An integer's half rounds up.
    Mean,
    /// The commonest pixel; at a tie, the smallest.
    Majority,
}

/// A rule, for one level of one image.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Resampler {
    pub format: PixelFormat,
    pub level: u32,
    rule: Resampling,
    nodata: Option<Nodata>,
}

/// What is known of a block so far. Tallies add up across tiles.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tally {
    counts: FxHashMap<Pixel, u64>,
    bands: SmallVec<[Sum; 4]>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Sum {
    count: u64,
    ranks: u128,
    /// Of floats divided by a whole block's area, which cannot overflow.
    shares: f64,
    /// The stored bits of a sample that was left out.
    missing: u64,
}

impl Tally {
    pub fn absorb(&mut self, other: Self) {
        other.counts.into_iter().for_each(|(pixel, count)| *self.counts.entry(pixel).or_default() += count);
        self.bands.resize(self.bands.len().max(other.bands.len()), Sum::default());
        for (sum, other) in self.bands.iter_mut().zip(other.bands) {
            (sum.count, sum.ranks) = (sum.count + other.count, sum.ranks + other.ranks);
            (sum.shares, sum.missing) = (sum.shares + other.shares, sum.missing.max(other.missing));
        }
    }
}

impl Resampler {
    pub fn new(info: &ImageInfo, level: u32, rule: Resampling) -> Self {
        Self { format: info.format, level, rule, nodata: info.nodata() }
    }

    fn block_area(&self) -> f64 {
        (1u64 << (2 * self.level)) as f64
    }

    /// Counts `count` more pixels of one value.
    #[inline]
    pub fn add(&self, tally: &mut Tally, pixel: &[u8], count: u64) {
        if self.rule == Resampling::Majority {
            return *tally.counts.entry(Pixel::from_bytes(pixel)).or_default() += count;
        }
        let sample = self.format.sample();
        tally.bands.resize(self.format.bands(), Sum::default());
        for (sum, bits) in tally.bands.iter_mut().zip(self.format.stored(pixel)) {
            let number = if sample.kind() == SampleKind::Float { sample.value(bits).to_f64() } else { 0.0 };
            if self.nodata.is_some_and(|nodata| nodata.matches(bits)) || number.is_nan() {
                sum.missing = sum.missing.max(bits);
            } else {
                sum.count += count;
                sum.ranks += u128::from(rank(sample, bits)) * u128::from(count);
                sum.shares += number * (count as f64 / self.block_area());
            }
        }
    }

    /// The block's value. The tally is left empty.
    pub fn settle(&self, tally: &mut Tally) -> Pixel {
        let format = self.format;
        let smaller_first =
            |a: &Pixel, b: &Pixel| Sample::order_all(format.samples(b), format.samples(a)).then(b.cmp(a));
        let commonest = tally.counts.drain().max_by(|(a, m), (b, n)| m.cmp(n).then_with(|| smaller_first(a, b)));
        commonest
            .map_or_else(|| format.pixel_from_stored(tally.bands.drain(..).map(|sum| self.mean(sum))), |most| most.0)
    }

    fn mean(&self, sum: Sum) -> u64 {
        let sample = self.format.sample();
        if sum.count == 0 {
            return sum.missing;
        } else if sample.kind() != SampleKind::Float {
            return stored(sample, ((sum.ranks + u128::from(sum.count / 2)) / u128::from(sum.count)) as u64);
        }
        let mean = sum.shares * (self.block_area() / sum.count as f64);
        // Opposite infinities give a NaN whose sign depends on the processor.
        let mean = if mean.is_nan() { f64::NAN } else { mean };
        if sample.bits() == 32 { (mean as f32).to_bits().into() } else { mean.to_bits() }
    }

    /// A tile of `size` at this level, whose blocks are no larger than a tile.
    pub fn reduce(&self, tile: &Tile, size: Size) -> Tile {
        if self.level == 0 || matches!(tile, Tile::Uniform(_)) {
            return tile.clone();
        }
        let (format, small) = (self.format, size.in_blocks(self.level));
        let (mut rows, mut tally) = (vec![0; format.row_bytes(small.width) * small.height as usize], Tally::default());
        for (y, row) in (0..).zip(rows.chunks_exact_mut(format.row_bytes(small.width))) {
            for x in 0..small.width as usize {
                let block = Block::at((x as u32) << self.level, y << self.level, self.level);
                let settled;
                let value = match self.count_block(tile, size, block, &mut tally) {
                    Some(uniform) => uniform,
                    None => {
                        settled = self.settle(&mut tally);
                        settled.as_bytes()
                    }
                };
                match format.is_one_bit() {
                    true => row[x / 8] |= value[0] << (7 - x % 8),
                    false => row[x * value.len()..][..value.len()].copy_from_slice(value),
                }
            }
        }
        Window::new(&rows, small.width, format, 0, 0).to_tile()
    }

    /// Gives the value of a block that is uniform, and tallies any other.
    #[inline]
    fn count_block<'t>(&self, tile: &'t Tile, size: Size, block: Block, tally: &mut Tally) -> Option<&'t [u8]> {
        let extent = size.clip(block)?;
        match tile {
            Tile::Uniform(value) => return Some(value.as_bytes()),
            Tile::TwoValued(two) => {
                let ink = count_ones(&two.ink, block, extent);
                if ink == 0 || ink == extent.area() {
                    return Some(two.values[usize::from(ink > 0)].as_bytes());
                }
                self.add(tally, two.values[0].as_bytes(), extent.area() - ink);
                self.add(tally, two.values[1].as_bytes(), ink);
            }
            Tile::Many(pixels) => {
                if let Some(value) = pixels.uniform_value(block) {
                    return Some(value);
                }
                let rows = pixels.bytes.chunks_exact(pixels.row_bytes()).skip(block.y() as usize);
                for row in rows.take(extent.height as usize) {
                    let row = row.chunks_exact(self.format.pixel_bytes()).skip(block.x() as usize);
                    row.take(extent.width as usize).for_each(|pixel| self.add(tally, pixel, 1));
                }
            }
        }
        None
    }
}

/// The ones in the part of a block that has `extent`.
#[inline]
fn count_ones(bits: &Bitmap, block: Block, extent: Size) -> u64 {
    let mut ones = 0;
    for top in (0..extent.height).step_by(BRICK_SIDE as usize) {
        for left in (0..extent.width).step_by(BRICK_SIDE as usize) {
            let (x, y) = (block.x() + left, block.y() + top);
            let (width, height) = ((extent.width - left).min(BRICK_SIDE), (extent.height - top).min(BRICK_SIDE));
            ones += match bits.brick(x / BRICK_SIDE, y / BRICK_SIDE) {
                Brick::Uniform(value) => u32::from(value) * width * height,
                Brick::Mixed(rows) => {
                    let (rows, columns) = (&rows[(y % BRICK_SIDE) as usize..], leading_ones(width) >> (x % BRICK_SIDE));
                    rows[..height as usize].iter().map(|row| (row & columns).count_ones()).sum()
                }
            };
        }
    }
    ones.into()
}
