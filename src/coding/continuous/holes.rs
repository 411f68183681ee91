//! Whether a sample is a hole, and which, given the holes around it.

use super::counters::{HOLE_COUNTERS, PATTERNS};
use super::rows::{MARGIN, Rows};
use crate::coding::model::{Coder, Counters};

/// Codes whether a sample is a hole, given the `pattern` of holes nearby.
#[inline(always)]
pub(super) fn code_presence(coder: &mut impl Coder, counters: &mut Counters, pattern: usize, is_hole: bool) -> bool {
    counters.code(coder, HOLE_COUNTERS + pattern, is_hole)
}

/// Codes which of `count` holes is in column `x` of the first row. `last` is the latest that was coded.
#[inline(always)]
pub(super) fn code_which(
    coder: &mut impl Coder,
    counters: &mut Counters,
    Rows(holes): &mut Rows,
    x: usize,
    count: u32,
    last: &mut i32,
) {
    let (west, hole, north) = (holes[0][x + MARGIN - 1], holes[0][x + MARGIN], holes[1][x + MARGIN]);
    if west == 0 && north != 0 {
        *last = north;
    }
    if count > 1 && !counters.code(coder, HOLE_COUNTERS + PATTERNS, hole == *last) {
        *last = 1 + counters.code_number(coder, HOLE_COUNTERS + PATTERNS + 1, count - 1, (hole - 1) as u32) as i32;
    }
    holes[0][x + MARGIN] = *last;
}
