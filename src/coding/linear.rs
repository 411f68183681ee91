//! The quickest coding of a two-valued tile: its linear quadtree down to the pixel, with a prefix code for each pattern.

use super::bit_io::{BitReader, BitWriter};
use super::prefix::PrefixCodes;
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::mask::Mask;
use crate::mask::patterns::{CONTEXTS, PATTERNS, PatternCoder};
use crate::simd::vectorized;

const PRIORS: &[u8] = include_bytes!("priors/linear.bin");

static SIDE_2: PrefixCodes<CONTEXTS, PATTERNS, 128> = PrefixCodes::new(PRIORS, 0);
static SIDE_4: PrefixCodes<CONTEXTS, PATTERNS, 256> = PrefixCodes::new(PRIORS, CONTEXTS * PATTERNS);
static LARGER: PrefixCodes<CONTEXTS, PATTERNS, 256> = PrefixCodes::new(PRIORS, 2 * CONTEXTS * PATTERNS);

impl PatternCoder for BitWriter {
    const DECODES: bool = false;

    #[inline(always)]
    fn code(&mut self, side_log2: u32, context: u8, pattern: u8) -> u8 {
        match side_log2 {
            1 => SIDE_2.put(self, context.into(), pattern),
            2 => SIDE_4.put(self, context.into(), pattern),
            _ => LARGER.put(self, context.into(), pattern),
        }
        pattern
    }
}

impl PatternCoder for BitReader<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn code(&mut self, side_log2: u32, context: u8, _: u8) -> u8 {
        match side_log2 {
            1 => SIDE_2.take(self, context.into()),
            2 => SIDE_4.take(self, context.into()),
            _ => LARGER.take(self, context.into()),
        }
    }
}

pub(super) fn encode(ink: &Mask, out: Vec<u8>) -> Vec<u8> {
    vectorized!(_simd => {
        let mut writer = BitWriter::new(out);
        ink.code_patterns(&mut writer);
        writer.finish()
    })
}

pub(super) fn decode(bytes: &[u8], size: Size) -> Result<Mask> {
    vectorized!(_simd => {
        let mut reader = BitReader::new(bytes);
        let ink = Mask::filled(size, false).code_patterns(&mut reader);
        reader.finish()?;
        ink.ok_or_else(|| Error::damaged("a tile's tree reaches outside it"))
    })
}
