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

impl Rle {
    /// Reads the string that pycocotools has as `counts`.
    ///
    /// # Errors
    /// If it is not such a string, and as for [`Rle::new`].
    pub fn from_compressed(size: Size, text: impl AsRef<[u8]>) -> Result<Self> {
        let damaged = |cause: &str| Error::malformed(format!("the string of counts {cause}; export it again"));
        let (mut counts, mut number, mut bits) = (Vec::with_capacity(text.as_ref().len()), 0, 0);
        for (at, &byte) in text.as_ref().iter().enumerate() {
            let code = byte.wrapping_sub(b'0');
            if code > (MORE | GROUP) || bits > u64::BITS {
                return Err(damaged(&format!("cannot have '{}' at place {at}", byte.escape_ascii())));
            }
            (number, bits) = (number | i128::from(code & GROUP) << bits, bits + GROUP_BITS);
            if code & MORE == 0 {
                let count = base(&counts) + number - (i128::from(code & SIGN != 0) << bits);
                counts.push(count.try_into().map_err(|_| damaged(&format!("has a run of length {count}")))?);
                (number, bits) = (0, 0);
            }
        }
        if bits > 0 { Err(damaged("is cut short")) } else { Self::new(size, counts) }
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
