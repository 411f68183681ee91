//! Reading the CCITT fax codings, a row at a time. The code tables are the `fax` crate's; its own decoders stop at
//! 65,535 columns and lack two of the four schemes. Names such as `a0` and `b1` are those of ITU-T T.4.

use std::io::{self, BufRead, Read};

use bitvec::prelude::{BitSlice, Msb0};
use fax::BitReader;
use fax::maps::{Mode, black, mode, white};

/// An end-of-line code has at least this many zeros, which no other code starts with.
const END_OF_LINE_ZEROS: u8 = 11;
/// A run's codes end with the first that is shorter than this.
const SHORTEST_MAKE_UP_RUN: u16 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// Runs, with each row on a new byte.
    ModifiedHuffman,
    /// Runs, after an end-of-line code.
    Group3,
    /// Runs or differences from the row above, as the bit after the end-of-line code says.
    Group3TwoDimensional,
    /// Differences alone.
    Group4,
}

/// Bits, highest first. A look past the end sees zeros, but they cannot be consumed.
struct Bits<R> {
    input: R,
    window: u64,
    count: u8,
}

impl<R: BufRead> Bits<R> {
    /// Makes room for any one code. Reading here, not in `consume`, keeps the tables from hiding an I/O error.
    fn refill(&mut self) -> io::Result<&mut Self> {
        while self.count < 32 {
            let Some(&byte) = self.input.fill_buf()?.first() else { break };
            self.input.consume(1);
            self.window |= u64::from(byte) << (56 - self.count);
            self.count += 8;
        }
        Ok(self)
    }

    fn bit(&mut self) -> io::Result<bool> {
        let bit = self.refill()?.peek(1) == Some(1);
        self.consume(1).map(|()| bit)
    }
}

impl<R> BitReader for Bits<R> {
    type Error = io::Error;

    fn peek(&self, bits: u8) -> Option<u16> {
        Some((self.window >> 48 >> 16u8.checked_sub(bits)?) as u16)
    }

    fn consume(&mut self, bits: u8) -> io::Result<()> {
        self.count = self.count.checked_sub(bits).ok_or_else(bad_code)?;
        self.window <<= bits;
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        self.count % 8
    }
}

fn bad_code() -> io::Error {
    io::Error::other("a row of fax codes is broken")
}

/// Each `read` fills one whole row, with 1 for what the coding calls black.
pub struct Rows<R> {
    bits: Bits<R>,
    scheme: Scheme,
    width: u32,
    /// The columns at which the colour changes, rising, in the row above and in this one. A row starts white. A run of
    /// no pixels gives two changes in one column, and both count, as they do in libtiff.
    above: Vec<u32>,
    changes: Vec<u32>,
}

impl<R: BufRead> Rows<R> {
    pub fn new(input: R, scheme: Scheme, width: u32) -> Self {
        Self { bits: Bits { input, window: 0, count: 0 }, scheme, width, above: Vec::new(), changes: Vec::new() }
    }

    /// Passes what comes before a row's codes, and says whether they are runs.
    fn start_row(&mut self) -> io::Result<bool> {
        let (bits, mut has_runs) = (&mut self.bits, self.scheme != Scheme::Group4);
        if self.scheme == Scheme::ModifiedHuffman {
            bits.consume(bits.bits_to_byte_boundary())?;
        }
        while self.scheme != Scheme::Group4 && bits.refill()?.peek(END_OF_LINE_ZEROS) == Some(0) {
            while !bits.bit()? {}
            has_runs = self.scheme != Scheme::Group3TwoDimensional || bits.bit()?;
        }
        Ok(has_runs)
    }

    fn change_at(&mut self, column: u32) -> io::Result<u32> {
        // Only endless empty runs make so many changes.
        if column > self.width || self.changes.len() as u64 > 2 * u64::from(self.width) + 64 {
            return Err(bad_code());
        }
        if column < self.width {
            self.changes.try_reserve(1)?;
            self.changes.push(column);
        }
        Ok(column)
    }

    /// Reads a run that starts at `column`, and returns its end.
    fn run(&mut self, mut column: u32, is_black: bool) -> io::Result<u32> {
        loop {
            let bits = self.bits.refill()?;
            let length = if is_black { black::decode(bits) } else { white::decode(bits) }.ok_or_else(bad_code)?;
            column = column.saturating_add(length.into());
            if length < SHORTEST_MAKE_UP_RUN {
                return self.change_at(column);
            }
        }
    }

    fn read_runs(&mut self) -> io::Result<()> {
        let mut column = 0;
        while column < self.width {
            let start = column;
            column = self.run(column, false)?;
            if column < self.width {
                column = self.run(column, true)?;
            }
            // Here alone libtiff forgets empty runs: a white one together with the black one after it.
            if column == start {
                self.changes.truncate(self.changes.len() - 2);
            }
        }
        Ok(())
    }

    fn read_differences(&mut self) -> io::Result<()> {
        // `index` is that of `b1` among the changes above. Until the first change, `a0` counts as left of them all.
        let (mut a0, mut is_black, mut index) = (0, false, 0);
        while a0 < self.width {
            while !self.changes.is_empty() && self.above.get(index).is_some_and(|&column| column <= a0) {
                index += 2;
            }
            let [b1, b2] = [index, index + 1].map(|index| self.above.get(index).copied().unwrap_or(self.width));
            a0 = match mode::decode(self.bits.refill()?) {
                Some(Mode::Pass) => {
                    index += 2;
                    b2
                }
                Some(Mode::Horizontal) => {
                    let a1 = self.run(a0, is_black)?;
                    self.run(a1, !is_black)?
                }
                Some(Mode::Vertical(shift)) => {
                    is_black = !is_black;
                    index = if shift < 0 && index > 0 { index - 1 } else { index + 1 };
                    self.change_at(b1.checked_add_signed(shift.into()).filter(|&a1| a1 >= a0).ok_or_else(bad_code)?)?
                }
                Some(Mode::Extension | Mode::EOF) | None => return Err(bad_code()),
            };
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Rows<R> {
    fn read(&mut self, row: &mut [u8]) -> io::Result<usize> {
        std::mem::swap(&mut self.above, &mut self.changes);
        self.changes.clear();
        if self.start_row()? { self.read_runs() } else { self.read_differences() }?;
        row.fill(0);
        let pixels = BitSlice::<u8, Msb0>::from_slice_mut(row);
        for run in self.changes.chunks(2) {
            pixels[run[0] as usize..*run.get(1).unwrap_or(&self.width) as usize].fill(true);
        }
        Ok(row.len())
    }
}
