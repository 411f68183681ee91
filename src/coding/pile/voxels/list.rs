//! The pile's values, each byte as its distance from the same byte of the value before.

use super::counters::{COUNT, LISTED_BYTE};
use crate::coding::model::{Coder, Counters};
use crate::raster::runs::Labels;

/// Codes the list of a pile of so many `pixels`, which is at least two. A decoder's `values` are empty.
pub(super) fn code(
    coder: &mut impl Coder,
    counters: &mut Counters,
    values: &[u8],
    pixel_bytes: usize,
    pixels: u64,
) -> Vec<u8> {
    let most = pixels.min(Labels::MOST_VALUES as u64) as u32;
    let count = 2 + counters.code_number(coder, COUNT, most - 2, (values.len() / pixel_bytes).saturating_sub(2) as u32);
    let mut list = Vec::new();
    for at in 0..count as usize * pixel_bytes {
        let before: u8 = at.checked_sub(pixel_bytes).map_or(0, |before| list[before]);
        let change = values.get(at).map_or(0, |byte| byte.wrapping_sub(before) as i8);
        // The sign goes in the lowest bit, so that a small change either way is a small number.
        let first = LISTED_BYTE + 8 * (at % pixel_bytes).min(3);
        let folded = counters.code_number(coder, first, 255, ((change << 1 ^ change >> 7) as u8).into()) as u8;
        list.push(before.wrapping_add(folded >> 1 ^ (folded & 1).wrapping_neg()));
    }
    list
}
