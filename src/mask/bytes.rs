//! Between masks and arrays with a byte for each pixel, as NumPy and most segmentation models have them.

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::Mask;
use super::build::Content;
use super::rle::transpose;
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE};
use crate::raster::{Limits, zeroed};
use crate::simd::vectorized;
use crate::tree::walk_leaves;

/// Which pixels follow one another in memory.
#[derive(Clone, Copy)]
enum Lines {
    Rows,
    Columns,
}

impl Mask {
    /// The mask that is set where a byte is not zero, from rows of a byte a pixel. Costs a step for 64 pixels.
    ///
    /// ```
    /// use qtc::{Limits, Mask, Size};
    ///
    /// let mask = Mask::from_byte_rows(Size::new(3, 2), &[0, 1, 255, 0, 0, 7])?;
    /// assert_eq!(mask, Mask::from_byte_columns(Size::new(3, 2), &[0, 0, 1, 0, 255, 7])?);
    /// assert_eq!(mask.to_byte_rows(Limits::default())?, [0, 1, 1, 0, 0, 1]);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no image has that size, or there is not one byte for each pixel.
    pub fn from_byte_rows(size: Size, bytes: &[u8]) -> Result<Self> {
        Self::from_byte_lines(size, bytes, Lines::Rows)
    }

    /// Like [`Mask::from_byte_rows`], from columns: Fortran's order, and COCO's.
    ///
    /// # Errors
    /// As for [`Mask::from_byte_rows`].
    pub fn from_byte_columns(size: Size, bytes: &[u8]) -> Result<Self> {
        Self::from_byte_lines(size, bytes, Lines::Columns)
    }

    /// Rows of a byte a pixel: 1 where the mask is set, and 0 elsewhere. Clear blocks are not written to.
    ///
    /// # Errors
    /// If the mask has no pixels, or the bytes would take more memory than the limits allow.
    pub fn to_byte_rows(&self, limits: Limits) -> Result<Vec<u8>> {
        let width = self.size.check()?.width as usize;
        let mut bytes = zeroed(limits.check_bytes("the image", self.size.height.into(), width)?)?;
        let settle = |block: Block| {
            let value = self.uniform_value(block);
            self.size.clip(block).filter(|_| value.is_some() || block.side_log2() <= BRICK_LOG2).zip(Some(value))
        };
        for leaf in walk_leaves(self.size, settle) {
            let (block, (extent, value)) = (leaf.block, leaf.value);
            let rows = bytes[block.y() as usize * width..].chunks_exact_mut(width).take(extent.height as usize);
            let rows = rows.map(|row| &mut row[block.x() as usize..][..extent.width as usize]);
            match value {
                Some(false) => {}
                Some(true) => rows.for_each(|row| row.fill(1)),
                None => {
                    let words = self.mixed_brick(Block::at(block.x(), block.y(), BRICK_LOG2));
                    rows.zip(words).filter(|(_, word)| *word != 0).for_each(|(row, word)| spread(word, row));
                }
            }
        }
        Ok(bytes)
    }

    fn from_byte_lines(size: Size, bytes: &[u8], lines: Lines) -> Result<Self> {
        if bytes.len() as u64 != size.check()?.area() {
            return Err(Error::invalid(format!("a {size} mask takes {} bytes, not {}", size.area(), bytes.len())));
        }
        let along_and_across = |x: u32, y: u32| match lines {
            Lines::Rows => (x as usize, y as usize),
            Lines::Columns => (y as usize, x as usize),
        };
        let (stride, _) = along_and_across(size.width, size.height);
        Self::build(size, |block, words| {
            let Some(extent) = size.clip(block).filter(|_| block.side_log2() == BRICK_LOG2) else {
                return Ok(Content::Detailed);
            };
            let (offset, line) = along_and_across(block.x(), block.y());
            let (length, count) = along_and_across(extent.width, extent.height);
            let corner = &bytes[line * stride + offset..];
            let content = vectorized!(simd => gather(simd, corner, stride, length, &mut words[..count]));
            if let (Content::Detailed, Lines::Columns) = (content, lines) {
                transpose(words);
            }
            Ok(content)
        })
    }
}

/// Reads the lines of a brick, each of `length` bytes, and gives each a word unless all are of one value.
#[inline(always)]
fn gather<S: Simd>(simd: S, corner: &[u8], stride: usize, length: usize, words: &mut [u64]) -> Content {
    let (mut any, mut all) = (0, u64::MAX);
    for (word, line) in words.iter_mut().zip(0..) {
        let rest = &corner[line * stride..];
        // What follows a short line is read with it, and ignored.
        let pixels = match rest.first_chunk() {
            Some(pixels) => u8x64::load_array_ref(simd, pixels),
            None => u8x64::load_array_ref(simd, &std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))),
        };
        *word = !pixels.simd_eq(u8x64::splat(simd, 0)).to_bitmask();
        (any, all) = (any | *word, all & *word);
    }
    let inside = u64::MAX >> (BRICK_SIDE as usize - length);
    if any & inside == 0 || all & inside == inside {
        return Content::Uniform(any & inside != 0);
    }
    for word in words {
        *word = word.reverse_bits();
    }
    Content::Detailed
}

/// Gives each of a word's highest bits a byte of `row`.
#[inline(always)]
fn spread(word: u64, row: &mut [u8]) {
    // The product holds eight copies of the byte, nine bits apart, so each of its bytes has another bit on top.
    let eight =
        |bits: u8| (u64::from(bits).wrapping_mul(0x8040_2010_0804_0201) >> 7 & 0x0101_0101_0101_0101).to_le_bytes();
    let pixels = word.to_be_bytes().map(eight);
    match row.first_chunk_mut::<64>() {
        Some(whole) => whole.copy_from_slice(pixels.as_flattened()),
        None => row.copy_from_slice(&pixels.as_flattened()[..row.len()]),
    }
}
