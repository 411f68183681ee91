//! Whole-byte fields: varints, pixels and slices, read without trusting any length.

use crate::error::{Error, Result};
use crate::raster::{Pixel, PixelFormat};

/// Appends seven bits a byte, lowest first; the top bit of a byte says that another follows.
pub(crate) fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Appends a length, then that many bytes.
pub(crate) fn put_counted(out: &mut Vec<u8>, bytes: &[u8]) {
    put_varint(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// The bytes not yet read.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, length: u64) -> Result<&'a [u8]> {
        let taken = usize::try_from(length).ok().and_then(|length| self.0.split_off(..length));
        taken.ok_or_else(|| Error::damaged("a field runs past the end"))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N as u64).map(|bytes| std::array::from_fn(|i| bytes[i]))
    }

    pub fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    pub fn varint(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            let bits = u64::from(byte & 0x7f);
            if bits << shift >> shift != bits {
                break;
            }
            value |= bits << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Error::damaged("a number has over 64 bits"))
    }

    /// A varint that must fit a narrower type.
    pub fn number<T: TryFrom<u64>>(&mut self) -> Result<T> {
        T::try_from(self.varint()?).map_err(|_| Error::damaged("a number is out of range"))
    }

    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let length = self.varint()?;
        self.take(length)
    }

    pub fn pixel(&mut self, format: PixelFormat) -> Result<Pixel> {
        let bytes = self.take(format.pixel_bytes() as u64)?;
        check_depth(format, bytes).map(|()| Pixel::from_bytes(bytes))
    }

    /// Refuses bytes that are left over.
    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(Error::damaged("a part is longer than its contents")) }
    }
}

/// Refuses stored pixels with more bits than their depth.
pub(crate) fn check_depth(format: PixelFormat, pixels: &[u8]) -> Result<()> {
    match format.overflowing_sample(pixels) {
        Some(_) => Err(Error::damaged("a sample is too large for its depth")),
        None => Ok(()),
    }
}
