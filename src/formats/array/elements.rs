//! An array's bytes, as they lie in a file or in a gzip stream.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use flate2::bufread::GzDecoder;

use crate::formats::source::Input;

/// Deflate can make no more of one byte than this.
const MOST_EXPANSION: u64 = 1032;

/// An array's bytes in C order.
pub trait Elements: Read + Send {
    /// Goes to a byte of the array.
    fn go_to(&mut self, offset: u64) -> io::Result<()>;

    /// The most bytes that there can be, and whether there are just so many.
    fn length(&self) -> (u64, bool);

    /// Checks the stream to the `end` of the array, and says whether it has more that [`Self::length`] could not tell.
    fn finish(&mut self, _end: u64) -> io::Result<bool> {
        Ok(false)
    }
}

pub struct Plain<'a> {
    input: Input<'a>,
    start: u64,
    length: u64,
}

impl<'a> Plain<'a> {
    /// The bytes from the input's position on.
    pub fn new(mut input: Input<'a>) -> io::Result<Self> {
        let start = input.stream_position()?;
        let length = input.seek(SeekFrom::End(0))?.saturating_sub(start);
        input.seek(SeekFrom::Start(start))?;
        Ok(Self { input, start, length })
    }
}

impl Read for Plain<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.input.read(bytes)
    }
}

impl Elements for Plain<'_> {
    fn go_to(&mut self, offset: u64) -> io::Result<()> {
        self.input.seek(SeekFrom::Start(self.start.saturating_add(offset))).map(drop)
    }

    fn length(&self) -> (u64, bool) {
        (self.length, true)
    }
}

/// What one or more gzip members hold. Going back starts again from the first.
pub struct Gunzipped<'a> {
    /// `None` only if starting again has failed.
    member: Option<GzDecoder<Input<'a>>>,
    /// Where the first member starts in the file, and the bytes from there on.
    start: u64,
    packed_bytes: u64,
    /// These count unpacked bytes: how many have been read, and how many come before the array.
    position: u64,
    skipped: u64,
}

impl<'a> Gunzipped<'a> {
    /// The stream at the input's position.
    pub fn new(input: Input<'a>) -> io::Result<Self> {
        let Plain { input, start, length } = Plain::new(input)?;
        Ok(Self { member: Some(GzDecoder::new(input)), start, packed_bytes: length, position: 0, skipped: 0 })
    }

    /// Makes the array start after so many of the stream's bytes.
    pub fn after(self, skipped: u64) -> Self {
        Self { skipped, ..self }
    }
}

impl Read for Gunzipped<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !bytes.is_empty()) {
            let count = member.read(bytes)?;
            self.position += count as u64;
            // Tapes and some programs pad the last member.
            if count > 0 || member.get_mut().fill_buf()?.first() != Some(&0x1f) {
                return Ok(count);
            }
            self.member = self.member.take().map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

impl Elements for Gunzipped<'_> {
    fn go_to(&mut self, offset: u64) -> io::Result<()> {
        let wanted = offset.saturating_add(self.skipped);
        if let Some(mut input) = self.member.take_if(|_| wanted < self.position).map(GzDecoder::into_inner) {
            input.seek(SeekFrom::Start(self.start))?;
            (self.member, self.position) = (Some(GzDecoder::new(input)), 0);
        }
        let gap = wanted.saturating_sub(self.position);
        io::copy(&mut self.by_ref().take(gap), &mut io::sink())?;
        if self.position == wanted { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    fn length(&self) -> (u64, bool) {
        (self.packed_bytes.saturating_mul(MOST_EXPANSION).saturating_sub(self.skipped), false)
    }

    fn finish(&mut self, end: u64) -> io::Result<bool> {
        /// The checksum comes last, but what follows the array may be a bomb.
        const MOST_FOLLOWED: u64 = 16 << 20;
        self.go_to(end)?;
        Ok(io::copy(&mut self.by_ref().take(MOST_FOLLOWED), &mut io::sink())? > 0)
    }
}
