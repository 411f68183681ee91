//! COCO's compressed counts. From the fourth on, each is stored as its difference from the last run of the same value.
//! A number is a signed one in groups of five bits, the lowest first, each in a character counted from `0`.

use super::Rle;
use crate::error::{Error, Result};
use crate::geometry::Size;

const GROUP_BITS: u32 = 5;
const GROUP: u8 = 0x1f;
const SIGN: u8 = 0x10;
const MORE: u8 = 0x20;

fn base(earlier: &[u64]) -> i128 {
    if let [_, .., same_value, _] = *earlier { same_value.into() } else { 0 }
}

#[cold]
fn damaged(cause: String) -> Error {
    Error::malformed(format!("the string of counts {cause}; export it again"))
}

/// The highest group of a number, which has its sign.
#[inline]
fn last_group(code: u8) -> i64 {
    i64::from(code ^ SIGN) - i64::from(SIGN)
}

/// The number that starts at `start`, and how many characters it has.
#[inline]
fn long_number(text: &[u8], start: usize) -> Result<(i64, usize)> {
    let (mut number, mut bits, mut at) = (0, 0, start);
    while let Some(&byte) = text.get(at) {
        let code = byte.wrapping_sub(b'0');
        // The thirteenth group has only the sign, and the one bit that the largest area needs.
        if code > (MORE | GROUP) || (bits == 12 * GROUP_BITS && !matches!(code, 0 | 1 | 0x1e | 0x1f)) {
            return Err(damaged(format!("cannot have '{}' at place {at}", byte.escape_ascii())));
        } else if code < MORE {
            return Ok((number | last_group(code) << bits, at + 1 - start));
        }
        (number, bits, at) = (number | i64::from(code & GROUP) << bits, bits + GROUP_BITS, at + 1);
    }
    Err(damaged("is cut short".into()))
}

impl Rle {
    /// Reads the string that pycocotools has as `counts`.
    ///
    /// # Errors
    /// If it is not such a string, and as for [`Rle::new`].
    pub fn from_compressed(size: Size, text: impl AsRef<[u8]>) -> Result<Self> {
        let (text, mut at) = (text.as_ref(), 0);
        let (mut counts, mut base, mut next_base) = (Vec::with_capacity(text.len()), 0i64, 0);
        while let Some(&first) = text.get(at) {
            let (number, length) = match first.wrapping_sub(b'0') {
                // Most runs are within 16 of the last of their value, and take one character.
                code @ ..MORE => (last_group(code), 1),
                _ => long_number(text, at)?,
            };
            let count = base.wrapping_add(number);
            if count < 0 {
                return Err(damaged(format!("has a run of length {}", i128::from(base) + i128::from(number))));
            }
            (base, next_base) = (next_base, if at == 0 { 0 } else { count });
            counts.push(count as u64);
            at += length;
        }
        Self::new(size, counts)
    }

    /// The string that pycocotools would have as `counts`.
    pub fn to_compressed(&self) -> String {
        let mut text = String::with_capacity(2 * self.counts.len());
        for (at, &count) in self.counts.iter().enumerate() {
            let (mut number, mut more) = (i128::from(count) - base(&self.counts[..at]), true);
            while more {
                let group = number as u8 & GROUP;
                number >>= GROUP_BITS;
                more = number != -i128::from(group & SIGN != 0);
                text.push(char::from(b'0' + group + MORE * u8::from(more)));
            }
        }
        text
    }
}
