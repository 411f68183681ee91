//! A tile's keys inside a margin, so that every neighbourhood is a few vector loads with no test for the edge.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{u32x8, u32x16};

use crate::geometry::{Block, Size};
use crate::raster::PixelFormat;
use crate::raster::tile::{Codebook, Pixels, TILE_LOG2, TILE_SIDE};

/// The tree stops at blocks of this size.
pub(super) const BLOCK_LOG2: u32 = 7;
/// How far the contexts reach sideways, and up.
pub(super) const MARGIN: usize = 16;
const TOP_MARGIN: usize = 5;
/// The same for every tile, so that a neighbourhood's offsets are constants.
pub(super) const STRIDE: usize = TILE_SIDE as usize + 2 * MARGIN;

/// A pixel's place is its index among the keys. Whatever lies before the place being coded is known to both ends.
pub(in crate::coding) struct Canvas {
    pub(super) size: Size,
    pub(super) keys: Vec<u32>,
    pub(super) codebook: Codebook,
}

/// The keys before a place, as far back as any context looks.
#[derive(Clone, Copy)]
pub(super) struct Before<'a>(&'a [u32; TOP_MARGIN * STRIDE + MARGIN]);

impl<'a> Before<'a> {
    #[inline(always)]
    fn from(self, up: usize, left: isize) -> &'a [u32] {
        &self.0[(self.0.len() - up * STRIDE).wrapping_add_signed(-left)..]
    }

    /// The key some rows `up` and some columns to the `left`.
    #[inline(always)]
    pub fn key(self, up: usize, left: isize) -> u32 {
        self.from(up, left)[0]
    }

    /// That key and the seven after it.
    #[inline(always)]
    pub fn eight<S: Simd>(self, simd: S, up: usize, left: isize) -> u32x8<S> {
        u32x8::from_slice(simd, &self.from(up, left)[..8])
    }
}

impl Canvas {
    pub fn blank(size: Size, format: PixelFormat) -> Self {
        // A blank canvas is all key 0, which has to stand for the same pixel at both ends.
        let mut codebook = Codebook::new(format);
        codebook.key(format.zero().as_bytes());
        Self { size, keys: vec![0; (TOP_MARGIN + size.height as usize) * STRIDE], codebook }
    }

    pub fn of(pixels: &Pixels) -> Self {
        let mut canvas = Self::blank(pixels.size, pixels.format);
        if canvas.codebook.is_wide() {
            // Keys go into hashes, so wide pixels must be numbered as a decoder meets them: the tree's leaves first.
            for code in 0..1 << (2 * (TILE_LOG2 - BLOCK_LOG2)) {
                if let Some(pixel) = Block::from_morton(code << (2 * BLOCK_LOG2), BLOCK_LOG2)
                    .and_then(|block| pixels.uniform_value(block))
                {
                    canvas.codebook.key(pixel);
                }
            }
        }
        for (y, row) in (0..).zip(pixels.bytes.chunks_exact(pixels.row_bytes())) {
            let places = canvas.places(0..pixels.size.width, y);
            canvas.codebook.fill_keys(row, &mut canvas.keys[places]);
        }
        canvas
    }

    pub fn to_pixels(&self) -> Pixels {
        let (size, format) = (self.size, self.codebook.format());
        let mut bytes = vec![0; size.area() as usize * format.pixel_bytes()];
        for (y, row) in (0..).zip(bytes.chunks_exact_mut(size.width as usize * format.pixel_bytes())) {
            self.codebook.fill_bytes(&self.keys[self.places(0..size.width, y)], row);
        }
        Pixels { size, format, bytes }
    }

    #[inline(always)]
    pub(super) fn place(&self, x: u32, y: u32) -> usize {
        (TOP_MARGIN + y as usize) * STRIDE + MARGIN + x as usize
    }

    pub(super) fn places(&self, columns: Range<u32>, y: u32) -> Range<usize> {
        self.place(columns.start, y)..self.place(columns.end, y)
    }

    #[inline(always)]
    pub(super) fn uniform_key<S: Simd>(&self, simd: S, block: Block) -> Option<u32> {
        let (inside, key) = (self.size.clip(block)?, self.keys[self.place(block.x(), block.y())]);
        for y in block.y()..block.y() + inside.height {
            if self.run_length(simd, self.place(block.x(), y), inside.width, key) < inside.width {
                return None;
            }
        }
        Some(key)
    }

    /// Left of a row stands the first pixel of the row above.
    pub(super) fn start_row(&mut self, y: u32) {
        let first = self.place(0, y);
        let above = self.keys[first - STRIDE];
        self.keys[first - MARGIN..first].fill(above);
    }

    /// Right of a row its last pixel repeats. The first row repeats leftwards and upwards too.
    pub(super) fn end_row(&mut self, y: u32) {
        let Range { start, end } = self.places(0..self.size.width, y);
        let (first, last) = (self.keys[start], self.keys[end - 1]);
        self.keys[end..end + MARGIN].fill(last);
        if y == 0 {
            self.keys[start - MARGIN..start].fill(first);
            (0..TOP_MARGIN).for_each(|row| self.keys.copy_within(start - MARGIN..end + MARGIN, row * STRIDE));
        }
    }

    #[inline(always)]
    pub(super) fn before(&self, place: usize) -> Before<'_> {
        Before(self.keys[..place].last_chunk().expect("the margin lies before every place"))
    }

    /// A bit for each of `VECTORS` times eight keys from a place on that differs from the one `distance` before it.
    #[inline(always)]
    pub(super) fn differences<S: Simd, const VECTORS: usize>(&self, simd: S, place: usize, distance: usize) -> u32 {
        let (here, there) = (&self.keys[place..][..8 * VECTORS], &self.keys[place - distance..][..8 * VECTORS]);
        let mut differing = 0;
        for lane in (0..VECTORS).map(|vector| 8 * vector) {
            let same =
                u32x8::from_slice(simd, &here[lane..][..8]).simd_eq(u32x8::from_slice(simd, &there[lane..][..8]));
            differing |= u32::from(!same.to_bitmask() as u8) << lane;
        }
        differing
    }

    /// Gives each of up to sixteen pixels from a place on, in turn, the key `distance` before it.
    #[inline(always)]
    pub(super) fn copy<S: Simd>(&mut self, simd: S, place: usize, distance: usize, count: u32) {
        if distance < count as usize {
            return (place..place + count as usize).for_each(|place| self.keys[place] = self.keys[place - distance]);
        }
        let lanes = u32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        let (there, here) =
            (u32x16::from_slice(simd, &self.keys[place - distance..][..16]), &mut self.keys[place..][..16]);
        lanes.simd_lt(u32x16::splat(simd, count)).select(there, u32x16::from_slice(simd, here)).store_slice(here);
    }

    /// How many of `limit` pixels from a place on have `key`.
    #[inline(always)]
    pub(super) fn run_length<S: Simd>(&self, simd: S, place: usize, limit: u32, key: u32) -> u32 {
        let mut length = 0;
        for keys in self.keys[place..].as_chunks::<8>().0 {
            let same = matching(u32x8::load_array_ref(simd, keys), key);
            if same != u8::MAX || length + 8 >= limit {
                return limit.min(length + same.trailing_ones());
            }
            length += 8;
        }
        length
    }
}

/// A bit for each of eight keys that equals `key`, the first in the lowest.
#[inline(always)]
pub(super) fn matching<S: Simd>(keys: u32x8<S>, key: u32) -> u8 {
    keys.simd_eq(u32x8::splat(keys.simd, key)).to_bitmask() as u8
}
