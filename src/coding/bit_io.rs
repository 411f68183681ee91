//! Fields of up to 32 bits, packed from the lowest bit of each byte up.

use crate::error::{Error, Result};

pub(in crate::coding) struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// Appends to `bytes`.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, pending: 0, pending_bits: 0 }
    }

    /// `value` must fit in `bits`.
    #[inline(always)]
    pub fn put(&mut self, value: u32, bits: u32) {
        self.pending |= u64::from(value) << self.pending_bits;
        self.pending_bits += bits;
        // Writing every time and cutting back avoids a branch that cannot be predicted.
        let (length, whole_bytes) = (self.bytes.len(), self.pending_bits / 8);
        self.bytes.extend_from_slice(&self.pending.to_le_bytes());
        self.bytes.truncate(length + whole_bytes as usize);
        self.pending >>= 8 * whole_bytes;
        self.pending_bits %= 8;
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.put(0, 7);
        self.bytes
    }
}

/// Reads zeros past the end, so that only [`BitReader::finish`] has to check.
pub(in crate::coding) struct BitReader<'a> {
    bytes: &'a [u8],
    position_bits: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position_bits: 0 }
    }

    /// At least the next 57 bits.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position_bits / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (self.position_bits % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, bits: u32) {
        self.position_bits += bits as usize;
    }

    #[inline(always)]
    pub fn take(&mut self, bits: u32) -> u32 {
        let value = self.peek() & !(u64::MAX << bits);
        self.skip(bits);
        value as u32
    }

    pub fn finish(self) -> Result<()> {
        if self.position_bits.div_ceil(8) == self.bytes.len() {
            Ok(())
        } else {
            Err(Error::damaged("a packed tile has the wrong length"))
        }
    }
}
