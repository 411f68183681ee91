//! A Fortran array in C order, a slab of its first axis at a time. A *row* is all that has one index on that axis, and a
//! *column* all that differs only in it; the file holds column after column.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::error::Result;
use crate::formats::array::Elements;
use crate::formats::source::Input;
use crate::raster::{Limits, zeroed};

/// A slab costs a seek for each column, so it has this many rows if its bytes can stay in this range.
const SLAB_ROWS: usize = 256;
const SLAB_BYTES: Range<usize> = 16 << 20..128 << 20;
/// Reading through a column of this length is cheaper than seeking past it.
const SHORT_COLUMN_BYTES: u64 = 4096;

pub(super) struct Transposed<'a> {
    input: Input<'a>,
    /// Where the array starts in the file, and the bytes from there on.
    start: u64,
    length: u64,
    rows: u64,
    /// The length of each other axis, and the bytes of a step along it in a row.
    axes: Vec<(usize, usize)>,
    sample_bytes: usize,
    row_bytes: usize,
    slab_rows: usize,
    slab: Vec<u8>,
    /// The bytes of the array that the slab has, and the next to be read.
    held: Range<u64>,
    position: u64,
}

impl<'a> Transposed<'a> {
    /// The array at the input's position. No axis is empty.
    pub fn new(mut input: Input<'a>, shape: &[u64], sample_bytes: usize, limits: &Limits) -> Result<Self> {
        let start = input.stream_position()?;
        let length = input.seek(SeekFrom::End(0))?.saturating_sub(start);
        let (rows, mut axes, mut row_bytes) = (shape[0], Vec::new(), sample_bytes);
        for &side in shape[1..].iter().rev() {
            axes.insert(0, (side as usize, row_bytes));
            row_bytes = limits.check_bytes("a row", side, row_bytes)?;
        }
        let allowed = usize::try_from(limits.max_bytes).unwrap_or(usize::MAX);
        let slab_bytes = row_bytes.saturating_mul(SLAB_ROWS).clamp(SLAB_BYTES.start, SLAB_BYTES.end).min(allowed);
        let slab_rows = ((slab_bytes / row_bytes) as u64).clamp(1, rows) as usize;
        if rows.saturating_mul(sample_bytes as u64) > SHORT_COLUMN_BYTES {
            input = BufReader::with_capacity(0, input.into_inner());
        }
        let slab = zeroed(slab_rows * row_bytes)?;
        Ok(Self { input, start, length, rows, axes, sample_bytes, row_bytes, slab_rows, slab, held: 0..0, position: 0 })
    }

    fn fill_slab(&mut self, first_row: u64) -> io::Result<()> {
        let (rows, sample_bytes) = ((self.rows - first_row).min(self.slab_rows as u64), self.sample_bytes as u64);
        let (mut piece, mut indices) = (vec![0; (rows * sample_bytes) as usize], vec![0; self.axes.len()]);
        self.held = 0..0;
        self.input.seek(SeekFrom::Start(self.start + first_row * sample_bytes))?;
        let (mut gap, mut place) = (0, 0);
        for _ in 0..self.row_bytes / self.sample_bytes {
            self.input.seek_relative(gap)?;
            self.input.read_exact(&mut piece)?;
            gap = ((self.rows - rows) * sample_bytes) as i64;
            let scatter = match sample_bytes {
                1 => scatter::<1>,
                2 => scatter::<2>,
                4 => scatter::<4>,
                _ => scatter::<8>,
            };
            scatter(&piece, &mut self.slab[place..], self.row_bytes);
            for (index, &(side, step)) in indices.iter_mut().zip(&self.axes) {
                (*index, place) = (*index + 1, place + step);
                if *index < side {
                    break;
                }
                (*index, place) = (0, place - side * step);
            }
        }
        self.held = first_row * self.row_bytes as u64..(first_row + rows) * self.row_bytes as u64;
        Ok(())
    }
}

/// Puts each sample of a column at the start of its row.
fn scatter<const BYTES: usize>(column: &[u8], rows: &mut [u8], row_bytes: usize) {
    for (sample, row) in column.as_chunks::<BYTES>().0.iter().zip(rows.chunks_mut(row_bytes)) {
        row[..BYTES].copy_from_slice(sample);
    }
}

impl Read for Transposed<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let row = self.position / self.row_bytes as u64;
        if row >= self.rows {
            return Ok(0);
        } else if !self.held.contains(&self.position) {
            self.fill_slab(row)?;
        }
        let [start, end] = [self.position, self.held.end].map(|offset| (offset - self.held.start) as usize);
        (&self.slab[start..end]).read(bytes).inspect(|&count| self.position += count as u64)
    }
}

impl Elements for Transposed<'_> {
    fn go_to(&mut self, offset: u64) -> io::Result<()> {
        self.position = offset;
        Ok(())
    }

    fn length(&self) -> (u64, bool) {
        (self.length, true)
    }
}
