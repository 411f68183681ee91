//! From rows of an image to a tile, 64 pixels at a time.

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::{Pixels, TILE_LOG2, TILE_SIDE, Tile};
use crate::geometry::{Block, Size};
use crate::raster::bitmap::{BRICK_SIDE, Bitmap, BrickRows};
use crate::raster::{Pixel, PixelFormat};
use crate::simd::vectorized;

const BRICKS_ACROSS: usize = (TILE_SIDE / BRICK_SIDE) as usize;

/// One tile's part of some rows.
pub(crate) struct Window<'a> {
    pub(super) size: Size,
    pub(super) format: PixelFormat,
    /// Starts with the tile's top left pixel.
    pub(super) bytes: &'a [u8],
    pub(super) stride_bytes: usize,
}

impl<'a> Window<'a> {
    /// The tile in `column` and `row` of whole rows that are `width` pixels long.
    pub fn new(rows: &'a [u8], width: u32, format: PixelFormat, column: u32, row: u32) -> Self {
        let stride_bytes = format.row_bytes(width);
        let (x, y) = (column * TILE_SIDE, (row * TILE_SIDE) as usize);
        let height = (rows.len() / stride_bytes - y).min(TILE_SIDE as usize) as u32;
        let size = Size::new((width - x).min(TILE_SIDE), height);
        Self { size, format, bytes: &rows[y * stride_bytes + format.row_bytes(x)..], stride_bytes }
    }

    /// Every tile of whole rows that start at row `top` of an image, with its place, in raster order.
    pub fn all(rows: &'a [u8], width: u32, format: PixelFormat, top: u32) -> Vec<(Block, Self)> {
        let grid = Size::new(width, (rows.len() / format.row_bytes(width)) as u32).in_blocks(TILE_LOG2);
        let cut = |column, row| {
            (
                Block::at(column * TILE_SIDE, top + row * TILE_SIDE, TILE_LOG2),
                Self::new(rows, width, format, column, row),
            )
        };
        (0..grid.height).flat_map(|row| (0..grid.width).map(move |column| cut(column, row))).collect()
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// The pixels of a window of 1-bit rows.
    pub fn to_bitmap(&self) -> Bitmap {
        vectorized!(_simd => gather_bits(self))
    }

    pub fn to_tile(&self) -> Tile {
        self.to_tile_of_two().unwrap_or_else(|| Tile::Many(self.to_pixels()))
    }

    /// The tile, unless it has more than two values.
    pub fn to_tile_of_two(&self) -> Option<Tile> {
        if self.format.is_one_bit() {
            return Some(Tile::from_bitmap(self.to_bitmap(), [0, 1].map(|bit| Pixel::from_bytes(&[bit]))));
        }
        at_most_two_values(self)
    }

    /// The pixels of a window whose pixels take whole bytes.
    pub fn to_pixels(&self) -> Pixels {
        let rows = Vec::from_iter((0..self.size.height).map(|y| self.row(y)));
        Pixels { size: self.size, format: self.format, bytes: rows.concat() }
    }

    /// A row of a window whose pixels take whole bytes.
    #[inline(always)]
    pub fn row(&self, y: u32) -> &'a [u8] {
        &self.bytes[y as usize * self.stride_bytes..][..self.size.width as usize * self.format.pixel_bytes()]
    }
}

/// Finds the uniform bricks of packed rows with whole-row vector operations, and gathers only the others.
#[inline(always)]
fn gather_bits(window: &Window<'_>) -> Bitmap {
    let mut bits = Bitmap::filled(window.size, false);
    let row_bytes = window.format.row_bytes(window.size.width);
    let whole_bricks = (window.size.width / BRICK_SIDE) as usize;
    for row in 0..bits.bricks().height {
        let top = row * BRICK_SIDE;
        let lines = top..top + bits.extent(0, row).height;
        let (mut any, mut all) = ([0u64; BRICKS_ACROSS], [u64::MAX; BRICKS_ACROSS]);
        for y in lines.clone() {
            let mut absorb = |words: &[[u8; 8]]| {
                for ((any, all), word) in any.iter_mut().zip(&mut all).zip(words) {
                    *any |= u64::from_ne_bytes(*word);
                    *all &= u64::from_ne_bytes(*word);
                }
            };
            // A fixed length keeps the sums in registers; what lies beyond the tile lands in unused lanes.
            let words = window.bytes[y as usize * window.stride_bytes..].as_chunks().0;
            match words.first_chunk::<BRICKS_ACROSS>() {
                Some(words) => absorb(words),
                None => absorb(words),
            }
        }
        for column in 0..bits.bricks().width as usize {
            if column < whole_bricks && (any[column] == 0 || all[column] == u64::MAX) {
                bits.fill_brick(column as u32, row, any[column] != 0);
                continue;
            }
            let mut brick: BrickRows = [0; _];
            for (word, y) in brick.iter_mut().zip(lines.clone()) {
                let rest = &window.bytes[y as usize * window.stride_bytes + 8 * column..];
                *word =
                    u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(|| {
                        std::array::from_fn(|i| if 8 * column + i < row_bytes { rest[i] } else { 0 })
                    }));
            }
            bits.set_brick(column as u32, row, &brick);
        }
    }
    bits
}

/// The tile of a window whose pixels take whole bytes, or `None` as soon as a third value turns up.
pub(super) fn at_most_two_values(window: &Window<'_>) -> Option<Tile> {
    vectorized!(simd => classify_window(simd, window))
}

#[inline(always)]
fn classify_window<S: Simd>(simd: S, window: &Window<'_>) -> Option<Tile> {
    let pixel_bytes = window.format.pixel_bytes();
    let first = &window.bytes[..pixel_bytes];
    let all_first = first.repeat(window.size.width as usize);
    let mut rows = (0..window.size.height).map(|y| window.row(y));
    let Some(other_row) = rows.find(|row| *row != all_first) else {
        return Some(Tile::Uniform(Pixel::from_bytes(first)));
    };
    let second = other_row.chunks_exact(pixel_bytes).find(|pixel| *pixel != first)?;
    let all_second = second.repeat(BRICK_SIDE as usize);

    let mut bits = Bitmap::filled(window.size, false);
    let mut bricks: Vec<BrickRows> = vec![[0; _]; bits.bricks().width as usize];
    for row in 0..bits.bricks().height {
        for line in 0..bits.extent(0, row).height {
            let pixels = window.row(row * BRICK_SIDE + line);
            for (brick, part) in bricks.iter_mut().zip(pixels.chunks(all_second.len())) {
                brick[line as usize] = match <&[u8; 64]>::try_from(part) {
                    Ok(bytes) if pixel_bytes == 1 => classify_bytes(simd, bytes, first[0], second[0])?,
                    _ if all_first.starts_with(part) => 0,
                    _ if all_second.starts_with(part) => u64::MAX,
                    _ => classify(part, first, second)?,
                };
            }
        }
        for (column, brick) in (0..).zip(&bricks) {
            bits.set_brick(column, row, brick);
        }
    }
    Some(Tile::from_bitmap(bits, [first, second].map(Pixel::from_bytes)))
}

/// A bit for each of up to 64 pixels, one for `second`; `None` if a pixel is neither value.
fn classify(pixels: &[u8], first: &[u8], second: &[u8]) -> Option<u64> {
    let same = |a: &[u8], b: &[u8]| a.iter().zip(b).all(|(a, b)| a == b);
    pixels.chunks_exact(first.len()).enumerate().try_fold(0, |word, (i, pixel)| {
        let is_second = same(pixel, second);
        (is_second || same(pixel, first)).then_some(word | u64::from(is_second) << (63 - i))
    })
}

/// [`classify`] for 64 pixels of one byte.
#[inline(always)]
fn classify_bytes<S: Simd>(simd: S, pixels: &[u8; 64], first: u8, second: u8) -> Option<u64> {
    let pixels = u8x64::load_array_ref(simd, pixels);
    let firsts = pixels.simd_eq(u8x64::splat(simd, first)).to_bitmask();
    let seconds = pixels.simd_eq(u8x64::splat(simd, second)).to_bitmask();
    (firsts | seconds == u64::MAX).then(|| seconds.reverse_bits())
}
