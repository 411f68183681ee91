//! Writing CCITT Group 4, a row at a time, in the memory of one packed row and in time that is linear in its width.
//!
//! The code tables are the `fax` crate's, whose own encoder stops at 65,535 columns. The standard leaves an encoder no
//! choice, so the bytes are those of libtiff. Names such as `a0` and `b1` are those of ITU-T T.6.

use fax::Bits;
use fax::maps::{EOL, Mode, black, mode, white};

use crate::error::Result;
use crate::raster::zeroed;

/// Codes are handed on once there are this many bytes of them, even within a row.
const BUFFER_BYTES: usize = 64 << 10;
/// A run is make-up codes for multiples of this, and then one code for the rest.
const MAKE_UP_STEP: u32 = 64;
const LONGEST_MAKE_UP_RUN: u32 = 2560;
/// The vertical mode reaches this many columns to either side.
const LONGEST_SHIFT: u32 = 3;

/// Takes the next bytes of a strip.
type Out<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

pub struct Encoder {
    width: u32,
    above: Vec<u8>,
    codes: Codes,
}

impl Encoder {
    pub fn new(width: u32) -> Result<Self> {
        Ok(Self { width, above: zeroed(width.div_ceil(8) as usize)?, codes: Codes::default() })
    }

    /// Codes a packed row, which has 1 for what the coding calls black. Its padding may be anything.
    pub fn write_row(&mut self, row: &[u8], out: Out<'_>) -> Result<()> {
        let (mut here, mut above) = (Changes::new(row, self.width), Changes::new(&self.above, self.width));
        let (codes, mut a0) = (&mut self.codes, 0);
        while a0 < self.width {
            let [a1, a2, _] = here.next;
            let first = usize::from(above.is_black != here.is_black);
            let (b1, b2) = (above.next[first], above.next[first + 1]);
            a0 = if b2 < a1 {
                codes.put_mode(Mode::Pass);
                b2
            } else if a1.abs_diff(b1) <= LONGEST_SHIFT {
                codes.put_mode(Mode::Vertical(a1.wrapping_sub(b1) as i8));
                a1
            } else {
                codes.put_mode(Mode::Horizontal);
                codes.put_run(a1 - a0, here.is_black);
                codes.put_run(a2 - a1, !here.is_black);
                a2
            };
            here.pass(a0);
            above.pass(a0);
            if codes.bytes.len() >= BUFFER_BYTES {
                codes.hand_on(out)?;
            }
        }
        self.above.copy_from_slice(row);
        Ok(())
    }

    /// Ends a strip. The next row starts another, under a white row.
    pub fn end_strip(&mut self, out: Out<'_>) -> Result<()> {
        self.codes.put(EOL);
        self.codes.put(EOL);
        self.codes.put(Bits { data: 0, len: self.codes.count.wrapping_neg() % 8 });
        self.above.fill(0);
        self.codes.hand_on(out)
    }
}

/// A walk along the columns at which a row changes colour. A row starts white.
struct Changes<'a> {
    row: &'a [u8],
    width: u32,
    /// The next three changes, with the width for any that the row lacks.
    next: [u32; 3],
    /// The colour before the first of them.
    is_black: bool,
}

impl<'a> Changes<'a> {
    fn new(row: &'a [u8], width: u32) -> Self {
        let mut changes = Self { row, width, next: [0; 3], is_black: false };
        let first = changes.end_of_run(0, false);
        let second = changes.end_of_run(first, true);
        changes.next = [first, second, changes.end_of_run(second, false)];
        changes
    }

    /// Leaves behind the changes up to and at `column`.
    fn pass(&mut self, column: u32) {
        while self.next[0] <= column && self.next[0] < self.width {
            let [_, second, third] = self.next;
            self.is_black = !self.is_black;
            self.next = [second, third, self.end_of_run(third, self.is_black)];
        }
    }

    /// The first column from `start` on that has the other colour, or else the width.
    fn end_of_run(&self, start: u32, is_black: bool) -> u32 {
        let (same, mut index) = (if is_black { u8::MAX } else { 0 }, start as usize / 8);
        let mut wanted = u8::MAX >> (start % 8);
        while let Some(byte) = self.row.get(index) {
            let others = (byte ^ same) & wanted;
            if others != 0 {
                return (index as u32 * 8 + others.leading_zeros()).min(self.width);
            }
            let words = self.row[index + 1..].as_chunks::<8>().0;
            index += 1 + 8 * words.iter().take_while(|&&word| word == [same; 8]).count();
            wanted = u8::MAX;
        }
        self.width
    }
}

/// Bits, highest first.
#[derive(Default)]
struct Codes {
    bytes: Vec<u8>,
    /// Its lowest `count` bits do not fill a byte yet.
    window: u32,
    count: u8,
}

impl Codes {
    fn put(&mut self, code: Bits) {
        self.window = self.window << code.len | u32::from(code.data);
        self.count += code.len;
        while self.count >= 8 {
            self.count -= 8;
            self.bytes.push((self.window >> self.count) as u8);
        }
    }

    fn put_mode(&mut self, mode: Mode) {
        self.put(mode::encode(mode).expect("a shift is at most three columns"));
    }

    fn put_run(&mut self, mut length: u32, is_black: bool) {
        // The lengths below one step come first in a table, and then the multiples of it.
        let table = if is_black { &black::ENTRIES } else { &white::ENTRIES };
        while length >= MAKE_UP_STEP {
            let steps = length.min(LONGEST_MAKE_UP_RUN) / MAKE_UP_STEP;
            self.put(table[(MAKE_UP_STEP - 1 + steps) as usize].1);
            length -= steps * MAKE_UP_STEP;
        }
        self.put(table[length as usize].1);
    }

    fn hand_on(&mut self, out: Out<'_>) -> Result<()> {
        out(&self.bytes).map(|()| self.bytes.clear())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use fax::{Color, VecWriter};

    use super::super::fax::{Rows, Scheme};
    use super::*;
    use crate::formats::packing::pack_bits;

    /// Rows of a byte for each pixel: some like the row above with its edges moved, and some new.
    fn seeded_rows(seed: u64, width: usize) -> Vec<Vec<u8>> {
        let mut dice = fastrand::Rng::with_seed(seed);
        let mut rows = vec![vec![dice.u8(..2); width]];
        for _ in 0..12 {
            let (mut row, longest) = (rows[rows.len() - 1].clone(), 1 << dice.u32(1..15));
            if dice.bool() {
                row.rotate_left(dice.usize(..9).min(width));
                row.rotate_right(4.min(width));
                row[dice.usize(..width)] ^= 1;
            } else {
                let runs = (dice.u8(..2)..2).chain((0..2).cycle());
                row = runs.flat_map(|ink| std::iter::repeat_n(ink, dice.usize(1..=longest))).take(width).collect();
            }
            rows.push(row);
        }
        rows
    }

    fn packed(row: &[u8]) -> Vec<u8> {
        let mut bits = vec![0; row.len().div_ceil(8)];
        pack_bits(row, &mut bits);
        bits
    }

    /// Codes the rows as two strips, which must be alike, and reads one back.
    fn round_trip(rows: &[Vec<u8>], case: &str) -> Vec<u8> {
        let width = rows[0].len() as u32;
        let mut encoder = Encoder::new(width).unwrap();
        let [strip, with_padding] = [0, !(u8::MAX << (width.wrapping_neg() % 8))].map(|padding| {
            let mut strip = Vec::new();
            let mut out = |bytes: &[u8]| {
                assert!(bytes.len() < 2 * BUFFER_BYTES, "{case}");
                strip.extend_from_slice(bytes);
                Ok(())
            };
            for row in rows {
                let mut row = packed(row);
                *row.last_mut().unwrap() |= padding;
                encoder.write_row(&row, &mut out).unwrap();
            }
            encoder.end_strip(&mut out).unwrap();
            strip
        });
        assert!(strip == with_padding, "{case}");
        let (mut reader, mut line) = (Rows::new(&strip[..], Scheme::Group4, width), packed(&rows[0]));
        for row in rows {
            reader.read_exact(&mut line).unwrap();
            assert!(line == packed(row), "{case}");
        }
        strip
    }

    #[test]
    fn seeded_rows_come_back_and_have_the_bytes_of_another_encoder() {
        for seed in 0..300 {
            let width = if seed < 200 { seed + 1 } else { seed * seed / 7 } as usize;
            let (rows, mut other) = (seeded_rows(seed, width), fax::encoder::Encoder::new(VecWriter::new()));
            for row in &rows {
                let colours = row.iter().map(|&ink| [Color::White, Color::Black][usize::from(ink)]);
                other.encode_line(colours, width as u16).unwrap();
            }
            assert!(round_trip(&rows, &format!("seed {seed}")) == other.finish().unwrap().finish(), "seed {seed}");
        }
    }

    #[test]
    fn rows_wider_than_sixteen_bits_come_back() {
        for seed in 0..4 {
            round_trip(&seeded_rows(seed, 65_535 + seed as usize * seed as usize * 9001), &format!("seed {seed}"));
        }
    }

    #[test]
    fn runs_of_either_colour_come_back_at_every_length_where_the_codes_change() {
        for width in (1..70).chain((1..=82).flat_map(|steps| 64 * steps - 1..=64 * steps + 1)).chain([100_000]) {
            let (white, black) = (vec![0; width], vec![1; width]);
            round_trip(&[white.clone(), white.clone(), black.clone(), black.clone(), white.clone()], "one colour");
            round_trip(&[[white, black].concat()], &format!("two runs of {width}"));
        }
    }

    #[test]
    fn a_long_row_of_specks_is_handed_on_in_parts() {
        let specks = [0, 1].repeat(500_000);
        round_trip(&[specks.clone(), vec![0; specks.len()], specks], "specks");
    }
}
