//! An array's rows, in either order and byte order.

use std::io::{BufReader, Read, Seek, SeekFrom};

use super::header::{Header, refuse};
use crate::error::{Error, Result};
use crate::formats::packing::pack_bits;
use crate::formats::source::{Input, Opened, RowSource};
use crate::formats::{Format, ReadOptions};
use crate::raster::{ImageInfo, Limits, PixelFormat, zeroed};

/// A strip of a Fortran array costs a seek for each column, so it has this many bytes or rows, whichever is more.
const STRIP_BYTES: usize = 16 << 20;
const STRIP_ROWS: usize = 256;
/// Reading through a column of this length is cheaper than seeking past it.
const SHORT_COLUMN_BYTES: u64 = 4096;

struct Source<'a> {
    /// The array's elements in C order.
    elements: Box<dyn Read + Send + 'a>,
    format: PixelFormat,
    is_big_endian: bool,
    /// One row of booleans, where they are to be packed.
    booleans: Vec<u8>,
}

pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    options.choose_frame(1)?;
    let Header { sample, is_big_endian, is_fortran_order, shape } = Header::read(&mut input)?;
    let (height, width, bands) = match shape[..] {
        [height, width] => (height, width, None),
        [height, width, bands @ 1..=0xffff] => (height, width, Some(bands as usize)),
        [_, _, bands] => return Err(refuse(format_args!("has {bands} bands"), "1 to 65535 along the last axis")),
        _ => {
            let what = format!("is {}-dimensional", shape.len());
            return Err(refuse(what, "the shape (height, width) or (height, width, bands)"));
        }
    };
    let (Ok(width), Ok(height)) = (width.try_into(), height.try_into()) else {
        return Err(Error::limit(format!("the array is {width} x {height}, and a side may be at most 2^30; split it")));
    };
    let info = ImageInfo::new(width, height, PixelFormat::of_array(sample, bands)?);
    info.check()?;
    let (format, start) = (info.format, input.stream_position()?);
    let present = u128::from(input.seek(SeekFrom::End(0))?.saturating_sub(start));
    let wanted = u128::from(info.size.area()) * format.pixel_bytes() as u128;
    if present < wanted {
        return Err(Format::Npy.damaged(format_args!("it has {present} of the array's {wanted} bytes")));
    }
    input.seek(SeekFrom::Start(start))?;
    let elements: Box<dyn Read + Send + 'a> = match is_fortran_order {
        true => Box::new(Transposed::new(input, start, &info, &options.limits)?),
        false => Box::new(input),
    };
    let booleans =
        zeroed(if format.is_one_bit() { options.limits.check_bytes("a row", width.into(), 1)? } else { 0 })?;
    let mut opened = Opened::new(info, Source { elements, format, is_big_endian, booleans });
    if present > wanted {
        let rest = present - wanted;
        opened.losses.push(format!("{rest} bytes after the first array are not read; save each array to its own file"));
    }
    Ok(opened)
}

impl RowSource for Source<'_> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        if self.format.is_one_bit() {
            for row in rows.chunks_exact_mut(self.booleans.len().div_ceil(8)) {
                self.elements.read_exact(&mut self.booleans)?;
                pack_bits(&self.booleans, row);
            }
            return Ok(());
        }
        self.elements.read_exact(rows)?;
        let sample = self.format.sample();
        if sample.bits() == 1 {
            rows.iter_mut().for_each(|boolean| *boolean = u8::from(*boolean != 0));
        } else if self.is_big_endian {
            rows.chunks_exact_mut(sample.bytes()).for_each(<[u8]>::reverse);
        }
        Ok(())
    }
}

/// A Fortran array, which holds each band's columns one after another, in C order a strip of rows at a time.
struct Transposed<'a> {
    input: Input<'a>,
    /// Where the first column's next element lies in the file.
    offset: u64,
    format: PixelFormat,
    row_bytes: usize,
    column_bytes: u64,
    rows_left: usize,
    strip: Vec<u8>,
    /// How much of `strip` has been handed on.
    taken: usize,
}

impl<'a> Transposed<'a> {
    fn new(input: Input<'a>, offset: u64, info: &ImageInfo, limits: &Limits) -> Result<Self> {
        let (format, height) = (info.format, info.size.height as usize);
        let row_bytes = limits.check_bytes("a row", info.size.width.into(), format.pixel_bytes())?;
        let allowed_rows = usize::try_from(limits.max_bytes).unwrap_or(usize::MAX) / row_bytes;
        let strip = zeroed((STRIP_BYTES / row_bytes).max(STRIP_ROWS).min(height).min(allowed_rows) * row_bytes)?;
        let column_bytes = height as u64 * format.sample().bytes() as u64;
        let input =
            if column_bytes > SHORT_COLUMN_BYTES { BufReader::with_capacity(0, input.into_inner()) } else { input };
        Ok(Self { input, offset, format, row_bytes, column_bytes, rows_left: height, taken: strip.len(), strip })
    }

    fn fill_strip(&mut self) -> std::io::Result<()> {
        let (rows, sample_bytes) =
            (self.rows_left.min(self.strip.len() / self.row_bytes), self.format.sample().bytes());
        self.strip.truncate(rows * self.row_bytes);
        let mut piece = vec![0; rows * sample_bytes];
        self.input.seek(SeekFrom::Start(self.offset))?;
        let mut gap = 0;
        for band_start in (0..self.format.pixel_bytes()).step_by(sample_bytes) {
            for start in (band_start..self.row_bytes).step_by(self.format.pixel_bytes()) {
                self.input.seek_relative(gap)?;
                self.input.read_exact(&mut piece)?;
                gap = (self.column_bytes - piece.len() as u64) as i64;
                for (row, element) in self.strip.chunks_exact_mut(self.row_bytes).zip(piece.chunks_exact(sample_bytes))
                {
                    self.format.sample().store(self.format.sample().load(element), &mut row[start..]);
                }
            }
        }
        (self.offset, self.rows_left, self.taken) = (self.offset + piece.len() as u64, self.rows_left - rows, 0);
        Ok(())
    }
}

impl Read for Transposed<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        if self.taken == self.strip.len() && self.rows_left > 0 {
            self.fill_strip()?;
        }
        let count = (&self.strip[self.taken..]).read(bytes)?;
        self.taken += count;
        Ok(count)
    }
}
