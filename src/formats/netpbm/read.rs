//! Netpbm rows. Raw ones are read straight into the caller's buffer.

use std::io::{BufRead, Read, Seek, SeekFrom};

use super::header::{Header, Layout, damaged, read_number, skip_blanks, unexpected};
use crate::error::Result;
use crate::formats::ReadOptions;
use crate::formats::packing::{clear_padding, swap_byte_pairs};
use crate::formats::source::{Input, Opened, RowSource};

struct Source<'a> {
    input: Input<'a>,
    header: Header,
    /// Whether the user knows that other images may follow this one.
    frame_was_chosen: bool,
}

pub(in crate::formats) fn open<'a>(mut input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    if options.name.is_some() {
        options.choose_frame(1)?;
    }
    let file_bytes = input.seek(SeekFrom::End(0))?;
    input.rewind()?;
    let mut source = Source { header: Header::read(&mut input)?, input, frame_was_chosen: options.frame.is_some() };
    // A file may hold several images, one after another.
    for count in 1.. {
        let (wanted, left) = (source.header.pixel_bytes(), file_bytes.saturating_sub(source.input.stream_position()?));
        if wanted > left {
            let size = source.header.info.size;
            return Err(damaged(format_args!("{size} pixels take {wanted} bytes, and it has {left}")));
        }
        if count > options.frame.unwrap_or(0) as usize {
            break;
        }
        source.skip_pixels()?;
        if !source.has_another_image()? {
            options.choose_frame(count)?;
        }
        source.header = Header::read(&mut source.input)?;
    }
    let losses = Vec::from_iter(source.header.is_cut.then(|| "comments after the first megabyte are left out".into()));
    Ok(Opened { losses, ..Opened::new(source.header.info.clone(), source) })
}

impl Source<'_> {
    fn skip_pixels(&mut self) -> Result<()> {
        let length = self.header.pixel_bytes();
        match self.header.layout {
            Layout::RawBits | Layout::RawSamples => Ok(self.input.seek_relative(length as i64)?),
            Layout::PlainBits | Layout::PlainNumbers => (0..length).try_for_each(|_| self.read_sample().map(drop)),
        }
    }

    fn has_another_image(&mut self) -> Result<bool> {
        Ok(skip_blanks(&mut self.input)? == Some(b'P'))
    }

    /// The next sample of a plain kind, or of a raw one with a byte for each.
    fn read_sample(&mut self) -> Result<u64> {
        let sample = match self.header.layout {
            Layout::PlainBits => match skip_blanks(&mut self.input)? {
                Some(digit @ (b'0' | b'1')) => {
                    self.input.consume(1);
                    u64::from(digit == b'0')
                }
                other => return Err(unexpected(other)),
            },
            Layout::PlainNumbers => read_number(&mut self.input)?.into(),
            Layout::RawBits | Layout::RawSamples => {
                let mut byte = [0];
                self.input.read_exact(&mut byte)?;
                byte[0].into()
            }
        };
        self.check(sample)
    }

    fn check(&self, sample: u64) -> Result<u64> {
        match self.header.maxval {
            maxval if sample > maxval.into() => {
                Err(damaged(format_args!("a sample is {sample}, over its maxval of {maxval}")))
            }
            _ => Ok(sample),
        }
    }
}

impl RowSource for Source<'_> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let (format, width) = (self.header.info.format, self.header.info.size.width);
        let sample = format.sample();
        if self.header.layout == Layout::RawBits {
            self.input.read_exact(rows)?;
            invert_bits(rows, width);
        } else if format.is_one_bit() {
            rows.fill(0);
            for row in rows.chunks_exact_mut(format.row_bytes(width)) {
                for x in 0..width as usize {
                    row[x / 8] |= (self.read_sample()? as u8) << (7 - x % 8);
                }
            }
        } else if self.header.layout == Layout::RawSamples {
            self.input.read_exact(rows)?;
            if sample.bytes() == 2 {
                swap_byte_pairs(rows);
            }
            if !matches!(self.header.maxval, 0xff | 0xffff) {
                self.check(format.stored(rows).max().unwrap_or(0))?;
            }
        } else {
            for place in rows.chunks_exact_mut(sample.bytes()) {
                sample.store(self.read_sample()?, place);
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        if !self.frame_was_chosen && self.has_another_image()? {
            ReadOptions::default().choose_frame(2)?;
        }
        Ok(())
    }
}

/// Turns raw PBM rows into ours.
fn invert_bits(rows: &mut [u8], width: u32) {
    rows.iter_mut().for_each(|byte| *byte = !*byte);
    clear_padding(rows, width);
}
