//! The eight rows above the one being coded, as a byte for each column, so that a context is one load and a mask.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::line::Line;
use crate::raster::tile::TILE_SIDE;
use crate::simd::bits_to_bytes;

pub(super) const ROWS: u32 = 8;
/// How many columns a [`Window`] reaches to each side.
const MARGIN: usize = 16;

/// In each byte the nearest row is the lowest bit. Beyond the tile's edges, the nearest pixel repeats.
pub(super) struct Above([u8; TILE_SIDE as usize + 2 * MARGIN + 64]);

/// The columns around one pixel.
#[derive(Clone, Copy)]
pub(in crate::coding) struct Window<'a>(&'a [u8; 2 * MARGIN]);

impl Above {
    pub const BLANK: Self = Self([0; _]);

    #[inline(always)]
    pub fn window(&self, x: u32) -> Window<'_> {
        Window(self.0[(x % TILE_SIDE) as usize..].first_chunk().unwrap_or(&[0; _]))
    }

    /// Makes `line` the nearest row in `columns`, which start on a multiple of 64.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, line: &Line, columns: Range<u32>) {
        for column in columns.start / 64..columns.end.div_ceil(64) {
            let Some(kept) = self.0[MARGIN + 64 * column as usize..].first_chunk_mut() else { break };
            let pixels = bits_to_bytes(simd, line.word(column));
            let older = u8x64::load_array_ref(simd, kept);
            (older + older + pixels.min(u8x64::splat(simd, 1))).store_array(kept);
        }
    }

    #[inline(always)]
    pub fn extend_edges(&mut self, width: u32) {
        let end = MARGIN + width as usize;
        let (first, last) = (self.0[MARGIN], self.0[end - 1]);
        self.0[..MARGIN].fill(first);
        self.0[end..][..MARGIN].fill(last);
    }

    /// How many of `limit` columns from `x` on have `colour` in their nearest `rows`.
    #[inline(always)]
    pub fn run_length<S: Simd>(&self, simd: S, x: u32, limit: u32, rows: u32, colour: bool) -> u32 {
        let mask = u8::MAX >> (8 - rows);
        let (mask, wanted) = (u8x64::splat(simd, mask), u8x64::splat(simd, if colour { mask } else { 0 }));
        let mut length = 0;
        while let Some(columns) = self.0[MARGIN + (x + length) as usize..].first_chunk::<64>() {
            let same = (u8x64::load_array_ref(simd, columns) & mask).simd_eq(wanted).to_bitmask();
            length += same.trailing_ones();
            if same != u64::MAX || length >= limit {
                break;
            }
        }
        length.min(limit)
    }
}

impl Window<'_> {
    /// The column `offset` to the right.
    #[inline(always)]
    pub fn column(self, offset: isize) -> u8 {
        self.0[MARGIN.wrapping_add_signed(offset)]
    }

    /// Eight columns from `offset` on, the first in the lowest byte, each cut to its number of nearest `rows`.
    #[inline(always)]
    pub fn columns(self, offset: isize, rows: [u32; 8]) -> u64 {
        let columns = self.0[MARGIN.wrapping_add_signed(offset)..].first_chunk().copied().unwrap_or_default();
        u64::from_le_bytes(columns) & mask(rows)
    }

    /// One row of eight columns from `offset` on, the first in the lowest bit.
    #[inline(always)]
    pub fn row(self, offset: isize, rows_up: u32) -> u8 {
        ((self.columns(offset, [8; 8]) >> (rows_up - 1) & mask([1; 8])).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
    }
}

/// What [`Window::columns`] gives where every pixel is one.
#[inline(always)]
pub(super) const fn mask(rows: [u32; 8]) -> u64 {
    let (mut mask, mut column) = (0, 0);
    while column < 8 {
        mask |= ((1 << rows[column]) - 1) << (8 * column);
        column += 1;
    }
    mask
}
