//! Arithmetic that the parts of the model share.

use crate::coding::model::Coder;

/// Codes the lowest `count` bits of a number, each as likely one as zero.
#[inline(always)]
pub(super) fn code_bits(coder: &mut impl Coder, count: u32, number: u64) -> u64 {
    let (mut coded, mut left) = (0, count);
    while left > 16 {
        left -= 16;
        coded = coded << 16 | u64::from(coder.code_uniform(16, u32::from((number >> left) as u16)));
    }
    if left == 0 { 0 } else { coded << left | u64::from(coder.code_uniform(left, number as u32 & ((1 << left) - 1))) }
}

/// About eight times the binary logarithm of a number above zero.
#[inline(always)]
pub(super) const fn log_eighths(number: u64) -> i32 {
    let zeros = (number | 1).leading_zeros();
    (8 * (62 - zeros as i32)) + (number << zeros >> 60) as i32
}

/// Clamps a number that is nearly always in range. The next sample need not wait for a branch, as it must for a minimum.
#[inline(always)]
pub(super) fn rarely_clamped(number: i64, least: i32, most: i32) -> i32 {
    #[cold]
    #[inline(always)]
    fn unlikely() {}

    let (least, most) = (i64::from(least), i64::from(most));
    if number.wrapping_sub(least) as u64 <= (most - least) as u64 {
        return number as i32;
    }
    unlikely();
    number.min(most).max(least) as i32
}
