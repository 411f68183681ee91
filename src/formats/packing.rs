//! Between the layouts that files give their samples and the one that rows have in memory.

use bitvec::field::BitField;
use bitvec::prelude::{BitSlice, Msb0};

use crate::error::Result;
use crate::raster::zeroed;

/// Turns 16-bit samples from big-endian to little-endian, or back.
pub(super) fn swap_byte_pairs(samples: &mut [u8]) {
    for pair in samples.as_chunks_mut().0 {
        *pair = u16::from_be_bytes(*pair).to_le_bytes();
    }
}

/// Turns samples of `sample_bytes` from this machine's byte order to little-endian.
pub(super) fn native_to_little_endian(samples: &mut [u8], sample_bytes: usize) {
    if cfg!(target_endian = "big") {
        samples.chunks_exact_mut(sample_bytes).for_each(<[u8]>::reverse);
    }
}

/// Zeroes the bits after the last pixel of each 1-bit row.
pub(super) fn clear_padding(rows: &mut [u8], width: u32) {
    let (row_bytes, used) = (width.div_ceil(8) as usize, u8::MAX << (width.wrapping_neg() % 8));
    rows.chunks_exact_mut(row_bytes).for_each(|row| row[row_bytes - 1] &= used);
}

/// Gives each sample of `bits` in a row, the first in the highest bits, a byte of its own.
pub(super) fn unpack(packed: &[u8], bits: u32, samples: &mut [u8]) {
    for (field, sample) in BitSlice::<u8, Msb0>::from_slice(packed).chunks_exact(bits as usize).zip(samples) {
        *sample = field.load_be();
    }
}

/// The reverse of [`unpack`]. The bits after the last sample are left as they are.
pub(super) fn pack(samples: &[u8], bits: u32, packed: &mut [u8]) {
    for (field, &sample) in BitSlice::<u8, Msb0>::from_slice_mut(packed).chunks_exact_mut(bits as usize).zip(samples) {
        field.store_be(sample);
    }
}

/// Reverses the bytes of each sample.
pub(super) fn swap_bytes(samples: &mut [u8], sample_bytes: usize) {
    match sample_bytes {
        2 => swap_byte_pairs(samples),
        4 => {
            samples.as_chunks_mut().0.iter_mut().for_each(|sample| *sample = u32::from_be_bytes(*sample).to_le_bytes())
        }
        _ => samples.chunks_exact_mut(sample_bytes).for_each(<[u8]>::reverse),
    }
}

const LOWEST_BITS: u64 = 0x0101_0101_0101_0101;
/// Multiplying by this moves the lowest bit of each byte to the highest byte, or the bits of the lowest byte each to the
/// top of a byte, in both cases with their order reversed.
const REVERSER: u64 = 0x8040_2010_0804_0201;

/// Makes a 1-bit row, set where a byte is not zero.
pub(super) fn pack_bits(samples: &[u8], row: &mut [u8]) {
    let pack = |eight: [u8; 8]| {
        let word = u64::from_le_bytes(eight);
        let are_set = (((word & (0x7f * LOWEST_BITS)) + 0x7f * LOWEST_BITS) | word) >> 7 & LOWEST_BITS;
        (are_set.wrapping_mul(REVERSER) >> 56) as u8
    };
    let (whole, rest) = samples.as_chunks();
    whole.iter().zip(&mut *row).for_each(|(eight, byte)| *byte = pack(*eight));
    if let Some(byte) = row.get_mut(whole.len()).filter(|_| !rest.is_empty()) {
        *byte = pack(std::array::from_fn(|x| rest.get(x).copied().unwrap_or(0)));
    }
}

/// Gives each pixel of some 1-bit rows a byte of its own.
pub(super) fn unpack_bits(rows: &[u8], width: u32) -> Result<Vec<u8>> {
    let mut samples = zeroed(rows.len() / width.div_ceil(8) as usize * width as usize)?;
    unpack_bits_into(rows, width, &mut samples);
    Ok(samples)
}

/// As [`unpack_bits`], into room for them.
pub(super) fn unpack_bits_into(rows: &[u8], width: u32, samples: &mut [u8]) {
    let unpack = |byte: u8| (u64::from(byte).wrapping_mul(REVERSER) >> 7 & LOWEST_BITS).to_le_bytes();
    for (row, samples) in rows.chunks_exact(width.div_ceil(8) as usize).zip(samples.chunks_exact_mut(width as usize)) {
        let (whole, rest) = samples.as_chunks_mut();
        whole.iter_mut().zip(row).for_each(|(eight, &byte)| *eight = unpack(byte));
        rest.copy_from_slice(&unpack(row[row.len() - 1])[..rest.len()]);
    }
}

/// Exchanges black and white in whole rows of unsigned samples. Alpha stays, and padding is inverted too.
pub(super) fn invert_greys(rows: &mut [u8], format: crate::raster::PixelFormat) {
    if format.is_one_bit() {
        return rows.iter_mut().for_each(|byte| *byte = !*byte);
    }
    let (sample, pixels) = (format.sample(), rows.chunks_exact_mut(format.pixel_bytes()));
    let grey_bytes = format.colour_bands() * sample.bytes();
    for grey in pixels.flat_map(|pixel| pixel[..grey_bytes].chunks_exact_mut(sample.bytes())) {
        sample.store(sample.load(grey) ^ sample.bit_mask(), grey);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_pixels_at_once_are_packed_as_one_at_a_time() {
        let mut random = fastrand::Rng::with_seed(1);
        for width in 1..200usize {
            let samples = Vec::from_iter((0..width).map(|_| if random.bool() { 0 } else { 1 << random.u8(..8) }));
            let (mut row, mut wanted) = (vec![0xff; width.div_ceil(8)], vec![0; width.div_ceil(8)]);
            samples.iter().enumerate().for_each(|(x, &sample)| wanted[x / 8] |= u8::from(sample != 0) << (7 - x % 8));
            pack_bits(&samples, &mut row);
            assert_eq!(row, wanted);
            assert!(
                unpack_bits(&row, width as u32).unwrap().into_iter().eq(samples.iter().map(|&sample| sample.min(1)))
            );
        }
    }
}
