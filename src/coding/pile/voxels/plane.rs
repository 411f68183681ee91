//! A page's numbers as pixels, with margins, so that the shape of a value around a place takes a few comparisons.

use fearless_simd::prelude::*;
use fearless_simd::u16x16;

use crate::geometry::Size;
use crate::raster::runs::{Run, Runs};

/// No look goes further beyond the tile.
const MARGIN: usize = 40;

/// A page, or its first rows, both as runs and as pixels. Beyond its sides, the nearest pixel repeats.
pub(super) struct Plane {
    pub runs: Runs,
    numbers: Vec<u16>,
    width: usize,
    stride: isize,
}

impl Plane {
    /// A page that has the first value everywhere.
    pub fn blank(size: Size) -> Self {
        let (width, stride) = (size.width as usize, size.width as usize + 2 * MARGIN);
        let numbers = vec![0; stride * (size.height as usize + 2 * MARGIN)];
        Self { runs: Runs::filled(size, 0), numbers, width, stride: stride as isize }
    }

    /// Where a pixel is, in this plane and in any other of its size.
    #[inline(always)]
    pub fn place(&self, x: usize, y: usize) -> usize {
        (y + MARGIN) * self.stride as usize + MARGIN + x
    }

    #[inline(always)]
    pub fn moved(&self, place: usize, right: isize, down: isize) -> usize {
        place.wrapping_add_signed(down * self.stride + right)
    }

    #[inline(always)]
    pub fn at(&self, place: usize, right: isize, down: isize) -> u16 {
        self.numbers[self.moved(place, right, down)]
    }

    /// The numbers from seven columns left of a place to eight right of it, in the row that is `down` from it.
    #[inline(always)]
    pub fn sixteen<S: Simd>(&self, simd: S, place: usize, down: isize) -> u16x16<S> {
        u16x16::from_slice(simd, &self.numbers[self.moved(place, -7, down)..][..16])
    }

    /// A bit for each of [`Plane::sixteen`] that is `value`, the leftmost lowest.
    #[inline(always)]
    pub fn matches<S: Simd>(&self, simd: S, place: usize, down: isize, value: u16) -> u64 {
        self.sixteen(simd, place, down).simd_eq(u16x16::splat(simd, value)).to_bitmask() & 0xffff
    }

    /// Starts afresh. The first row of the page `before` stands in for the rows above the top.
    pub fn start_page(&mut self, before: &Self) {
        self.runs = Runs::with_capacity(before.runs.size(), before.runs.edges() + before.runs.size().height as usize);
        let top = ..MARGIN * self.stride as usize;
        self.numbers[top].copy_from_slice(&before.numbers[top]);
    }

    /// Until a row ends, the first pixel of the row above stands in for those left of it.
    #[inline(always)]
    pub fn start_row(&mut self, y: usize) {
        let start = self.place(0, y);
        let above = self.at(start, 0, -1);
        self.numbers[start - MARGIN..start].fill(above);
    }

    #[inline(always)]
    pub fn fill(&mut self, place: usize, length: usize, value: u16) {
        self.numbers[place..][..length].fill(value);
    }

    #[inline(always)]
    pub fn end_row(&mut self, y: usize, runs: &[Run]) {
        let (start, end) = (self.place(0, y), self.place(self.width, y));
        let (first, last) = (self.numbers[start], self.numbers[end - 1]);
        self.numbers[start - MARGIN..start].fill(first);
        self.numbers[end..][..MARGIN].fill(last);
        self.runs.push_row(runs.iter().copied());
    }

    pub fn end_page(&mut self) {
        let (stride, bottom) = (self.stride as usize, MARGIN + self.runs.size().height as usize - 1);
        for (from, to) in (0..MARGIN).flat_map(|row| [(MARGIN, row), (bottom, bottom + 1 + row)]) {
            self.numbers.copy_within(from * stride..(from + 1) * stride, to * stride);
        }
    }
}
