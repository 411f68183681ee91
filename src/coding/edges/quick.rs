//! The symbols as fixed prefix codes.

use super::contexts::PREFIX_CONTEXTS;
use super::symbols::{Context, SYMBOLS, Symbols};
use crate::coding::bit_io::{BitReader, BitWriter};
use crate::coding::prefix::PrefixCodes;

pub(super) type Codes<const CONTEXTS: usize> = PrefixCodes<CONTEXTS, SYMBOLS, 256>;

pub(super) static CODES: Codes<PREFIX_CONTEXTS> = Codes::new(include_bytes!("../priors/edges-prefix.bin"), 0);

/// Either end of a stream of bits, and the codes that it has.
pub(super) struct Quick<B, const CONTEXTS: usize> {
    pub bits: B,
    pub codes: &'static Codes<CONTEXTS>,
}

/// The bits that every one of `count` numbers takes, and how many of the numbers take no more.
#[inline(always)]
fn truncated_binary(count: u32) -> (u32, u32) {
    (count.ilog2(), (2 << count.ilog2()) - count)
}

impl<const CONTEXTS: usize> Symbols for Quick<BitWriter, CONTEXTS> {
    const DECODES: bool = false;

    #[inline(always)]
    fn symbol<const T: usize, const L: usize>(&mut self, context: Context<T, L>, symbol: usize) -> usize {
        self.codes.put(&mut self.bits, context.prefix_code, symbol as u8);
        symbol
    }

    #[inline(always)]
    fn uniform(&mut self, count: u32, number: u32) -> u32 {
        let (bits, short) = truncated_binary(count);
        let has_top_bit = number >> bits != 0;
        let low = if has_top_bit { number + short - (1 << bits) } else { number };
        self.bits.put(low | u32::from(has_top_bit) << bits, bits + u32::from(low >= short));
        number
    }
}

impl<const CONTEXTS: usize> Symbols for Quick<BitReader<'_>, CONTEXTS> {
    const DECODES: bool = true;

    #[inline(always)]
    fn symbol<const T: usize, const L: usize>(&mut self, context: Context<T, L>, _: usize) -> usize {
        usize::from(self.codes.take(&mut self.bits, context.prefix_code)) % SYMBOLS
    }

    #[inline(always)]
    fn uniform(&mut self, count: u32, _: u32) -> u32 {
        let (bits, short) = truncated_binary(count);
        let low = self.bits.take(bits);
        low + self.bits.take(u32::from(low >= short)) * ((1 << bits) - short)
    }
}
