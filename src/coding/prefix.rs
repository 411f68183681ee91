//! Trained prefix codes, unpacked when the program is compiled.
//!
//! A priors file has the length of each symbol's code in each context, or 0 for a symbol that cannot occur. The codes
//! are canonical, as in DEFLATE, and complete, so any bits decode to something.

use super::bit_io::{BitReader, BitWriter};

pub(super) const LONGEST_CODE: u32 = 12;

/// The codes of `SYMBOLS` symbols in `CONTEXTS` contexts. A table of `ENTRIES` entries reads all but the rare ones.
pub(super) struct PrefixCodes<const CONTEXTS: usize, const SYMBOLS: usize, const ENTRIES: usize> {
    /// Each symbol's code with its first bit lowest, times 16, plus its length.
    codes: [[u16; SYMBOLS]; CONTEXTS],
    /// For any next bits, the length and the symbol of the code that they start with; 0 for a longer code.
    entries: [[[u8; 2]; ENTRIES]; CONTEXTS],
}

impl<const CONTEXTS: usize, const SYMBOLS: usize, const ENTRIES: usize> PrefixCodes<CONTEXTS, SYMBOLS, ENTRIES> {
    /// The codes whose lengths start at `first` in a priors file.
    pub const fn new(file: &[u8], first: usize) -> Self {
        let (mut codes, mut entries, mut context) = ([[0; _]; _], [[[0; 2]; _]; _], 0);
        while context < CONTEXTS {
            let (mut next_code, mut length) = (0u16, 1);
            while length <= LONGEST_CODE {
                let mut symbol = 0;
                while symbol < SYMBOLS {
                    if file[first + context * SYMBOLS + symbol] as u32 == length {
                        let code = next_code.reverse_bits() >> (16 - length);
                        codes[context][symbol] = code << 4 | length as u16;
                        let mut entry = code as usize;
                        while entry < ENTRIES && length <= ENTRIES.ilog2() {
                            entries[context][entry] = [length as u8, symbol as u8];
                            entry += 1 << length;
                        }
                        next_code += 1;
                    }
                    symbol += 1;
                }
                (next_code, length) = (2 * next_code, length + 1);
            }
            assert!(next_code == 2 << LONGEST_CODE, "a prefix code must be complete");
            context += 1;
        }
        Self { codes, entries }
    }

    #[inline(always)]
    pub fn put(&self, writer: &mut BitWriter, context: usize, symbol: u8) {
        let code = u32::from(self.codes[context][usize::from(symbol)]);
        writer.put(code >> 4, code & 15);
    }

    #[inline(always)]
    pub fn take(&self, reader: &mut BitReader<'_>, context: usize) -> u8 {
        let next = reader.peek();
        let [length, symbol] = match self.entries[context][next as usize % ENTRIES] {
            [0, _] => search(&self.codes[context], next as u16),
            entry => entry,
        };
        reader.skip(length.into());
        symbol
    }
}

/// The length and the symbol of the code that `next` starts with.
#[cold]
fn search(codes: &[u16], next: u16) -> [u8; 2] {
    let fits = |code: u16| code != 0 && next & !(u16::MAX << (code & 15)) == code >> 4;
    (0..).zip(codes).find(|(_, code)| fits(**code)).map_or([0; 2], |(symbol, code)| [*code as u8 & 15, symbol])
}
