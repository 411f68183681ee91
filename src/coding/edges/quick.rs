//! The symbols as fixed prefix codes.

use super::contexts::PREFIX_CONTEXTS;
use super::symbols::{Context, SYMBOLS, Symbols};
use crate::coding::bit_io::{BitReader, BitWriter};
use crate::coding::prefix::PrefixCodes;

static CODES: PrefixCodes<PREFIX_CONTEXTS, SYMBOLS, 256> =
    PrefixCodes::new(include_bytes!("../priors/edges-prefix.bin"), 0);

/// The bits that every one of `count` numbers takes, and how many of the numbers take no more.
#[inline(always)]
fn truncated_binary(count: u32) -> (u32, u32) {
    (count.ilog2(), (2 << count.ilog2()) - count)
}

impl Symbols for BitWriter {
    const DECODES: bool = false;

    #[inline(always)]
    fn symbol<const T: usize, const L: usize>(&mut self, context: Context<T, L>, symbol: usize) -> usize {
        CODES.put(self, context.prefix_code, symbol as u8);
        symbol
    }

    #[inline(always)]
    fn uniform(&mut self, count: u32, number: u32) -> u32 {
        let (bits, short) = truncated_binary(count);
        let has_top_bit = number >> bits != 0;
        let low = if has_top_bit { number + short - (1 << bits) } else { number };
        self.put(low | u32::from(has_top_bit) << bits, bits + u32::from(low >= short));
        number
    }
}

impl Symbols for BitReader<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn symbol<const T: usize, const L: usize>(&mut self, context: Context<T, L>, _: usize) -> usize {
        usize::from(CODES.take(self, context.prefix_code)) % SYMBOLS
    }

    #[inline(always)]
    fn uniform(&mut self, count: u32, _: u32) -> u32 {
        let (bits, short) = truncated_binary(count);
        let low = self.take(bits);
        low + self.take(u32::from(low >= short)) * ((1 << bits) - short)
    }
}
