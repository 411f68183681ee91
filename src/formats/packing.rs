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

/// Makes a 1-bit row, set where a byte is not zero.
pub(super) fn pack_bits(samples: &[u8], row: &mut [u8]) {
    for (eight, byte) in samples.chunks(8).zip(row) {
        *byte = eight.iter().fold(0, |byte, &sample| byte << 1 | u8::from(sample != 0)) << (8 - eight.len());
    }
}

/// Gives each pixel of some 1-bit rows a byte of its own.
pub(super) fn unpack_bits(rows: &[u8], width: u32) -> Result<Vec<u8>> {
    let (row_bytes, width) = (width.div_ceil(8) as usize, width as usize);
    let mut samples = zeroed(rows.len() / row_bytes * width)?;
    for (row, samples) in rows.chunks_exact(row_bytes).zip(samples.chunks_exact_mut(width)) {
        for (byte, eight) in row.iter().zip(samples.chunks_mut(8)) {
            eight.iter_mut().enumerate().for_each(|(x, sample)| *sample = byte >> (7 - x) & 1);
        }
    }
    Ok(samples)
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
