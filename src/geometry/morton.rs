//! Morton codes: x in the even bits and y in the odd ones, so that NW = 0, NE = 1, SW = 2 and SE = 3.
//!
//! Shifts and masks do the work, since `pdep` is very slow on some processors.

/// The position of pixel (`x`, `y`) along the Z-order curve.
///
/// ```
/// assert_eq!(qtc::morton_encode(3, 5), 0b10_01_11);
/// assert_eq!(qtc::morton_decode(0b10_01_11), (3, 5));
/// ```
#[inline]
pub const fn morton_encode(x: u32, y: u32) -> u64 {
    spread(x) | spread(y) << 1
}

/// The pixel (x, y) at a position along the Z-order curve.
#[inline]
pub const fn morton_decode(code: u64) -> (u32, u32) {
    (gather(code), gather(code >> 1))
}

#[inline]
const fn spread(value: u32) -> u64 {
    let mut bits = value as u64;
    bits = (bits | bits << 16) & 0x0000_ffff_0000_ffff;
    bits = (bits | bits << 8) & 0x00ff_00ff_00ff_00ff;
    bits = (bits | bits << 4) & 0x0f0f_0f0f_0f0f_0f0f;
    bits = (bits | bits << 2) & 0x3333_3333_3333_3333;
    (bits | bits << 1) & 0x5555_5555_5555_5555
}

#[inline]
const fn gather(code: u64) -> u32 {
    let mut bits = code & 0x5555_5555_5555_5555;
    bits = (bits | bits >> 1) & 0x3333_3333_3333_3333;
    bits = (bits | bits >> 2) & 0x0f0f_0f0f_0f0f_0f0f;
    bits = (bits | bits >> 4) & 0x00ff_00ff_00ff_00ff;
    bits = (bits | bits >> 8) & 0x0000_ffff_0000_ffff;
    (bits | bits >> 16) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_interleave_bit_by_bit_and_come_back() {
        let mut dice = fastrand::Rng::with_seed(1);
        for (x, y) in (0..1000).map(|_| (dice.u32(..), dice.u32(..))).chain([(0, 0), (u32::MAX, u32::MAX)]) {
            let plain = (0..32).fold(0, |code, i| code | u64::from(x >> i & 1 | (y >> i & 1) << 1) << (2 * i));
            assert_eq!(morton_encode(x, y), plain);
            assert_eq!(morton_decode(plain), (x, y));
        }
    }
}
