//! From pixels to runs, 64 bits or bytes at a time.

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::{Run, Runs};
use crate::raster::bitmap::{BRICK_SIDE, Bitmap, Brick, BrickRows, fill_word, leading_ones};
use crate::raster::tile::Window;
use crate::simd::vectorized;

impl Runs {
    /// The runs of zeros and ones.
    pub fn of_bitmap(bits: &Bitmap) -> Self {
        vectorized!(_simd => find_in_bits(bits))
    }

    /// The runs of a window whose pixels take whole bytes. `number` gives the number that stands for a pixel.
    ///
    /// It gives up once there are more than `most_edges`, or `number` does.
    pub(super) fn of_window(
        window: &Window<'_>,
        most_edges: usize,
        number: impl FnMut(&[u8]) -> Option<u16>,
    ) -> Option<Self> {
        vectorized!(simd => find_in_bytes(simd, window, most_edges, number))
    }
}

#[inline(always)]
fn find_in_bits(bits: &Bitmap) -> Runs {
    const UNIFORM: [BrickRows; 2] = [[0; _], [u64::MAX; _]];
    let size = bits.size();
    let mut out = Runs::with_capacity(size, 4 * size.height as usize);
    let mut bricks = Vec::new();
    for row in 0..bits.bricks().height {
        // A uniform brick after another of its value has no edge in any row.
        bricks.clear();
        for column in 0..bits.bricks().width {
            let words = match bits.brick(column, row) {
                brick @ Brick::Uniform(_) if column > 0 && bits.brick(column - 1, row) == brick => continue,
                Brick::Uniform(value) => &UNIFORM[usize::from(value)],
                Brick::Mixed(words) => words,
            };
            bricks.push((column * BRICK_SIDE, leading_ones(bits.extent(column, row).width), words));
        }
        for line in 0..bits.extent(0, row).height as usize {
            let mut value = (bricks[0].2[line] >> 63) as u16;
            for &(left, inside, words) in &bricks {
                let word = words[line];
                let mut changes = (word ^ (word >> 1 | fill_word(value == 1) << 63)) & inside;
                while changes != 0 {
                    let column = changes.leading_zeros();
                    out.runs.push(Run { end: (left + column) as u16, value });
                    value ^= 1;
                    changes ^= 1 << 63 >> column;
                }
            }
            out.push_row([Run { end: size.width as u16, value }]);
        }
    }
    out
}

#[inline(always)]
fn find_in_bytes<S: Simd>(
    simd: S,
    window: &Window<'_>,
    most_edges: usize,
    mut number: impl FnMut(&[u8]) -> Option<u16>,
) -> Option<Runs> {
    let (size, pixel_bytes) = (window.size(), window.format().pixel_bytes());
    let mut out = Runs::with_capacity(size, 8 * size.height as usize);
    let mut changes = Vec::new();
    for y in 0..size.height {
        let row = window.row(y);
        changes.clear();
        find_changes(simd, &row[..row.len() - pixel_bytes], &row[pixel_bytes..], &mut changes);
        let mut start = 0;
        for &byte in &changes {
            // Several bytes of one pixel may change.
            let end = if pixel_bytes == 1 { byte } else { byte / pixel_bytes as u32 } as usize + 1;
            if end > start {
                out.runs.push(Run { end: end as u16, value: number(&row[start * pixel_bytes..][..pixel_bytes])? });
                start = end;
            }
        }
        out.push_row([Run { end: size.width as u16, value: number(&row[start * pixel_bytes..][..pixel_bytes])? }]);
        if out.runs.len() - (y as usize + 1) > most_edges {
            return None;
        }
    }
    Some(out)
}

/// Appends the places where two slices of one length differ.
#[inline(always)]
fn find_changes<S: Simd>(simd: S, before: &[u8], after: &[u8], changes: &mut Vec<u32>) {
    let length = before.len();
    if length < 64 {
        return changes.extend((0..length).filter(|&at| before[at] != after[at]).map(|at| at as u32));
    }
    for start in (0..length).step_by(64) {
        // The last vector overlaps the one before it.
        let from = start.min(length - 64);
        let before = u8x64::from_slice(simd, &before[from..from + 64]);
        let after = u8x64::from_slice(simd, &after[from..from + 64]);
        let mut differing = !before.simd_eq(after).to_bitmask() >> (start - from);
        while differing != 0 {
            changes.push(start as u32 + differing.trailing_zeros());
            differing &= differing - 1;
        }
    }
}
