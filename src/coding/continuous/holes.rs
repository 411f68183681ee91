//! Whether a sample is a hole, and which, given the holes around it.

use super::HOLE_COUNTERS;
use super::rows::{MARGIN, Rows, around};
use crate::coding::model::{Coder, Counters};
use crate::raster::tile::TILE_LOG2;

const PATTERNS: usize = 1 << 9;
/// Each pattern of holes nearby; whether a hole is like the last; and the bit lengths of one that is not.
pub(super) const COUNTERS: usize = PATTERNS + 1 + 2 * TILE_LOG2 as usize;

pub(super) struct Place {
    pub x: usize,
    /// Whether the band before has a hole in this pixel.
    pub is_hole_before: bool,
    /// How many different holes the band has.
    pub count: u32,
}

/// Codes the entry of the first of `holes`, and says whether it is a hole. `last` is the latest that was.
#[inline(always)]
pub(super) fn code(
    coder: &mut impl Coder,
    counters: &mut Counters,
    Rows(holes): &mut Rows,
    Place { x, is_hole_before, count }: Place,
    last: &mut i32,
) -> bool {
    let [_, _, west_2, west, hole, ..] = *around(&holes[0], x);
    let [_, _, north_west_2, north_west, north, north_east, north_east_2, ..] = *around(&holes[1], x);
    let mut pattern = usize::from(is_hole_before);
    for near in [west_2, west, north_west_2, north_west, north, north_east, north_east_2, holes[2][x + MARGIN]] {
        pattern = 2 * pattern + usize::from(near != 0);
    }
    if !counters.code(coder, HOLE_COUNTERS + pattern, hole != 0) {
        return false;
    }
    if west == 0 && north != 0 {
        *last = north;
    }
    if count > 1 && !counters.code(coder, HOLE_COUNTERS + PATTERNS, hole == *last) {
        *last = 1 + counters.code_number(coder, HOLE_COUNTERS + PATTERNS + 1, count - 1, (hole - 1) as u32) as i32;
    }
    holes[0][x + MARGIN] = *last;
    true
}
