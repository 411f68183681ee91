//! The terms at the top of the page: varints, counted bytes, pixels and checksums.

use super::{Format, Result, require};

/// A sample for each band.
pub type Pixel = Vec<u64>;

/// The bytes of a part that are still unread.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or("a field runs past its part".into())
    }

    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn varint(&mut self) -> Result<u64> {
        let mut value = 0u128;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u128::from(byte & 127) << shift;
            if byte < 128 {
                return u64::try_from(value).map_err(|_| "a varint has over 64 bits".into());
            }
        }
        Err("a varint has over ten bytes".into())
    }

    pub fn varint_in(&mut self, least: usize, most: usize) -> Result<usize> {
        let value = self.varint()?;
        require((least as u64..=most as u64).contains(&value), "a number is out of range")?;
        Ok(value as usize)
    }

    pub fn varint32(&mut self) -> Result<u32> {
        Ok(self.varint_in(0, u32::MAX as usize)? as u32)
    }

    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let length = self.varint_in(0, usize::MAX)?;
        self.take(length)
    }

    pub fn pixel(&mut self, format: Format) -> Result<Pixel> {
        let bytes = self.take(format.pixel_bytes())?;
        let pixel: Pixel = bytes.chunks(format.sample_bytes()).map(little_endian).collect();
        require(pixel.iter().all(|&sample| sample <= format.largest()), "a sample has more bits than its depth")?;
        Ok(pixel)
    }

    pub fn finish(self) -> Result<()> {
        require(self.0.is_empty(), "bytes are left over")
    }
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// A part without the checksum that ends it.
pub fn checked<'a>(header: &[u8], part: &'a [u8]) -> Result<&'a [u8]> {
    let (contents, checksum) = part.split_last_chunk().ok_or("a checksum is missing")?;
    require(crc32fast::hash(&[header, contents].concat()) == u32::from_le_bytes(*checksum), "a checksum is wrong")?;
    Ok(contents)
}
