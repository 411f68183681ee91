//! The eight rows above the one being coded, as a byte for each column, so that a context is one load and a mask.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x32;

use super::line::Line;
use crate::raster::tile::TILE_SIDE;

pub(super) const ROWS: u32 = 8;
/// How many columns a [`Window`] reaches to each side.
const MARGIN: usize = 16;

/// In each byte the nearest row is the lowest bit. Beyond the tile's edges, the nearest pixel repeats.
pub(super) struct Above([u8; TILE_SIDE as usize + 4 * MARGIN]);

/// The columns around one pixel.
#[derive(Clone, Copy)]
pub(in crate::coding) struct Window<'a>(&'a [u8; 2 * MARGIN]);

/// Each of a byte's bits, highest first, as a byte of its own.
static SPREAD: [u64; 256] = {
    let (mut table, mut byte) = ([0; _], 0);
    while byte < 256 {
        table[byte] = ((byte as u64).wrapping_mul(0x8040_2010_0804_0201) >> 7) & 0x0101_0101_0101_0101;
        byte += 1;
    }
    table
};

impl Above {
    pub const BLANK: Self = Self([0; _]);

    #[inline(always)]
    pub fn window(&self, x: u32) -> Window<'_> {
        Window(self.0[(x % TILE_SIDE) as usize..].first_chunk().unwrap_or(&[0; _]))
    }

    /// Makes `line` the nearest row in `columns`, which start on a multiple of eight.
    #[inline(always)]
    pub fn push(&mut self, line: &Line, columns: Range<u32>) {
        let bytes = columns.start as usize / 8..(columns.end as usize).div_ceil(8);
        for (eight, &byte) in self.0[MARGIN..].as_chunks_mut().0[bytes.clone()].iter_mut().zip(&line.bytes()[bytes]) {
            *eight =
                (u64::from_le_bytes(*eight) << 1 & 0xfefe_fefe_fefe_fefe | SPREAD[usize::from(byte)]).to_le_bytes();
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
        let (mask, wanted) = (u8x32::splat(simd, mask), u8x32::splat(simd, if colour { mask } else { 0 }));
        let mut length = 0;
        while let Some(columns) = self.0[MARGIN + (x + length) as usize..].first_chunk::<32>() {
            let same = (u8x32::load_array_ref(simd, columns) & mask).simd_eq(wanted).to_bitmask() as u32;
            length += same.trailing_ones();
            if same != u32::MAX || length >= limit {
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
