//! "Prefix codes".

use super::Result;
use super::tiles::Bits;

/// Reads a symbol, given the length of each one's code.
pub fn read(bits: &mut Bits, lengths: &[u8]) -> Result<usize> {
    let (mut code, mut first) = (0, 0);
    for length in 1..=12 {
        code = code << 1 | bits.take(1)?;
        let symbols = Vec::from_iter((0..lengths.len()).filter(|&symbol| lengths[symbol] == length));
        if let Some(&symbol) = symbols.get(code - first) {
            return Ok(symbol);
        }
        first = (first + symbols.len()) << 1;
    }
    panic!("the code is not complete")
}
