//! Between masks and arrays with a byte for each pixel, as NumPy and most segmentation models have them.

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::Mask;
use super::build::Content;
use super::rle::transpose;
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, BrickRows};
use crate::raster::{Limits, zeroed};
use crate::simd::vectorized;
use crate::tree::walk_leaves;

const SIDE: usize = BRICK_SIDE as usize;

/// A brick's one value, or its place among the mixed ones.
#[derive(Clone, Copy)]
enum Slot {
    Uniform(bool),
    Mixed(usize),
}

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
        let (length, _) = along_and_across(size.width, size.height);
        let (slots, mixed) = vectorized!(simd => gather(simd, bytes, length, lines));
        Self::build(size, |block, rows| {
            if block.side_log2() > BRICK_LOG2 {
                return Ok(Content::Detailed);
            }
            let (along, across) = along_and_across(block.x() / BRICK_SIDE, block.y() / BRICK_SIDE);
            match slots[across * length.div_ceil(SIDE) + along] {
                Slot::Uniform(value) => return Ok(Content::Uniform(value)),
                Slot::Mixed(index) => *rows = mixed[index],
            }
            Ok(Content::Detailed)
        })
    }
}

/// Every brick of some lines of `length` bytes, and the rows of the mixed ones.
///
/// Memory is read in its own order: in the tree's, waiting for it takes several times as long as the work.
#[inline(always)]
fn gather<S: Simd>(simd: S, bytes: &[u8], length: usize, lines: Lines) -> (Vec<Slot>, Vec<BrickRows>) {
    let (bricks, line_count) = (length.div_ceil(SIDE), bytes.len() / length);
    let (mut slots, mut mixed) = (Vec::with_capacity(bricks * line_count.div_ceil(SIDE)), Vec::new());
    let mut words = vec![0; bricks * line_count.min(SIDE)];
    for first in (0..line_count).step_by(SIDE) {
        let band = &mut words[..bricks * (line_count - first).min(SIDE)];
        for (line_words, line) in band.chunks_exact_mut(bricks).zip(first..) {
            // The last brick takes in the start of the next line, which is then ignored.
            let (whole, rest) = bytes[line * length..].as_chunks();
            for (word, pixels) in line_words.iter_mut().zip(whole) {
                *word = not_zero(simd, pixels);
            }
            if let Some(word) = line_words.get_mut(whole.len()) {
                *word = not_zero(simd, &std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)));
            }
        }
        for brick in 0..bricks {
            let inside = u64::MAX >> ((brick + 1) * SIDE).saturating_sub(length);
            let (mut rows, mut any, mut all): (BrickRows, _, _) = ([0; _], 0, inside);
            for (row, &word) in rows.iter_mut().zip(band[brick..].iter().step_by(bricks)) {
                (*row, any, all) = (word, any | word, all & word);
            }
            if any & inside == 0 || all == inside {
                slots.push(Slot::Uniform(all == inside));
                continue;
            }
            for row in &mut rows {
                *row = row.reverse_bits();
            }
            if let Lines::Columns = lines {
                transpose(&mut rows);
            }
            slots.push(Slot::Mixed(mixed.len()));
            mixed.push(rows);
        }
    }
    (slots, mixed)
}

/// A bit for each byte, the first in the lowest.
#[inline(always)]
fn not_zero<S: Simd>(simd: S, pixels: &[u8; SIDE]) -> u64 {
    !u8x64::load_array_ref(simd, pixels).simd_eq(u8x64::splat(simd, 0)).to_bitmask()
}

/// Gives each of a word's highest bits a byte of `row`.
#[inline(always)]
fn spread(word: u64, row: &mut [u8]) {
    static EIGHT_PIXELS: [[u8; 8]; 256] = {
        let (mut table, mut at) = ([[0; _]; _], 0);
        while at < 256 * 8 {
            table[at / 8][at % 8] = ((at / 8) >> (7 - at % 8) & 1) as u8;
            at += 1;
        }
        table
    };
    let fill = |whole: &mut [u8; SIDE]| {
        for (eight, bits) in whole.as_chunks_mut().0.iter_mut().zip(word.to_be_bytes()) {
            *eight = EIGHT_PIXELS[usize::from(bits)];
        }
    };
    if let Some(whole) = row.first_chunk_mut() {
        return fill(whole);
    }
    let mut whole = [0; _];
    fill(&mut whole);
    row.copy_from_slice(&whole[..row.len()]);
}
