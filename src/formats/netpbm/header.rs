//! The text at the start of a Netpbm image, and the numbers of the plain kinds.

use std::io::{self, BufRead, Read};

use crate::error::{Error, Result};
use crate::formats::Format;
use crate::raster::records::COMMENT;
use crate::raster::{Colour, ImageInfo, PixelFormat, SampleKind, SampleType};

/// Longer than any word that a PAM header needs.
const LONGEST_WORD: usize = 255;
/// Comments are kept from this much of a header.
const LONGEST_TRANSCRIPT: usize = 1 << 20;

/// PAM's names for the colour models; `_ALPHA` may follow.
pub(super) const TUPLE_TYPES: [(&str, Colour); 4] =
    [("GRAYSCALE", Colour::Grey), ("BLACKANDWHITE", Colour::Grey), ("RGB", Colour::Rgb), ("CMYK", Colour::Cmyk)];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    PlainBits,
    PlainNumbers,
    RawBits,
    RawSamples,
}

pub(super) struct Header {
    pub info: ImageInfo,
    pub layout: Layout,
    pub maxval: u32,
    /// Whether it has more comments than are kept.
    pub is_cut: bool,
}

/// A reader that keeps a copy of what is consumed.
struct Transcript<'a, R> {
    input: &'a mut R,
    text: Vec<u8>,
}

impl<R: BufRead> Read for Transcript<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(bytes).inspect(|&length| self.consume(length))
    }
}

impl<R: BufRead> BufRead for Transcript<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        // The bytes are in the buffer already, so asking for them again cannot fail.
        if let (Ok(bytes), true) = (self.input.fill_buf(), self.text.len() < LONGEST_TRANSCRIPT) {
            self.text.extend(bytes.iter().take(length));
        }
        self.input.consume(length);
    }
}

impl Header {
    /// Reads up to the first byte of the pixels.
    pub fn read(input: &mut impl BufRead) -> Result<Self> {
        let mut text = Transcript { input, text: Vec::new() };
        let mut header = Self::parse(&mut text)?;
        // A number sign starts a comment anywhere in a header.
        for line in text.text.split(|byte| b"\r\n".contains(byte)) {
            let comment = line.splitn(2, |&byte| byte == b'#').nth(1).map(<[u8]>::trim_ascii).unwrap_or_default();
            if !comment.is_empty() {
                header.info.metadata.add_record(COMMENT, comment);
            }
        }
        header.is_cut = text.text.len() >= LONGEST_TRANSCRIPT;
        Ok(header)
    }

    fn parse(input: &mut impl BufRead) -> Result<Self> {
        let mut magic = [0; 2];
        input.read_exact(&mut magic)?;
        let (layout, colour) = match &magic {
            b"P1" => (Layout::PlainBits, Colour::Grey),
            b"P2" => (Layout::PlainNumbers, Colour::Grey),
            b"P3" => (Layout::PlainNumbers, Colour::Rgb),
            b"P4" => (Layout::RawBits, Colour::Grey),
            b"P5" => (Layout::RawSamples, Colour::Grey),
            b"P6" => (Layout::RawSamples, Colour::Rgb),
            b"P7" => return Self::read_pam(input),
            _ => return Err(damaged("an image does not start with P1 to P7")),
        };
        let (width, height) = (read_number(input)?, read_number(input)?);
        let maxval = if matches!(layout, Layout::PlainBits | Layout::RawBits) { 1 } else { read_number(input)? };
        end_header(input)?;
        let format = PixelFormat::new(sample_type(maxval)?, colour, colour.bands(), false)?;
        Self::new(ImageInfo::new(width, height, format), layout, maxval)
    }

    fn read_pam(input: &mut impl BufRead) -> Result<Self> {
        let (mut width, mut height, mut depth, mut maxval, mut tuple_type) = (0, 0, 0, 0, Vec::new());
        loop {
            skip_blanks(input)?;
            match &read_until(input, |byte| byte.is_ascii_whitespace())?[..] {
                b"WIDTH" => width = read_number(input)?,
                b"HEIGHT" => height = read_number(input)?,
                b"DEPTH" => depth = read_number(input)? as usize,
                b"MAXVAL" => maxval = read_number(input)?,
                b"TUPLTYPE" => tuple_type = read_until(input, |byte| byte == b'\n')?,
                b"ENDHDR" => break,
                word => return Err(damaged(format_args!("\"{}\" is no PAM field", word.escape_ascii()))),
            }
        }
        input.skip_until(b'\n')?;
        let tuple_type = tuple_type.trim_ascii();
        let (model, alpha) = tuple_type.strip_suffix(b"_ALPHA").map_or((tuple_type, false), |model| (model, true));
        let named = TUPLE_TYPES.iter().find(|(name, _)| name.as_bytes() == model);
        let colour = named.map_or(Colour::None, |&(_, colour)| colour);
        let format = PixelFormat::new(sample_type(maxval)?, colour, depth, alpha).map_err(damaged)?;
        Self::new(ImageInfo::new(width, height, format), Layout::RawSamples, maxval)
    }

    fn new(mut info: ImageInfo, layout: Layout, maxval: u32) -> Result<Self> {
        info.size.check()?;
        info.metadata.max_value = Some(maxval.into()).filter(|&stated| stated != info.format.sample().bit_mask());
        Ok(Self { info, layout, maxval, is_cut: false })
    }

    /// The length of the pixels in a raw kind, and the least that they can take in a plain one.
    pub fn pixel_bytes(&self) -> u64 {
        let ImageInfo { size, format, .. } = self.info;
        match self.layout {
            Layout::RawBits => self.info.row_bytes() as u64 * u64::from(size.height),
            Layout::RawSamples => size.area().saturating_mul(format.pixel_bytes() as u64),
            Layout::PlainBits | Layout::PlainNumbers => size.area() * format.bands() as u64,
        }
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Format::Pnm.damaged(cause)
}

fn sample_type(maxval: u32) -> Result<SampleType> {
    if !(1..=u16::MAX.into()).contains(&maxval) {
        return Err(damaged(format_args!("its maxval is {maxval}, not 1 to 65535")));
    }
    SampleType::new(SampleKind::Unsigned, maxval.ilog2() + 1)
}

fn peek(input: &mut impl BufRead) -> Result<Option<u8>> {
    Ok(input.fill_buf()?.first().copied())
}

/// Skips white space and comments, and returns the next byte without consuming it.
pub(super) fn skip_blanks(input: &mut impl BufRead) -> Result<Option<u8>> {
    loop {
        match peek(input)? {
            Some(b'#') => skip_comment(input)?,
            Some(b' ' | b'\t'..=b'\r') => input.consume(1),
            next => return Ok(next),
        }
    }
}

fn skip_comment(input: &mut impl BufRead) -> Result<()> {
    while peek(input)?.is_some_and(|byte| byte != b'\n' && byte != b'\r') {
        input.consume(1);
    }
    Ok(())
}

/// Exactly one blank ends a header, since the first pixel may look like another.
fn end_header(input: &mut impl BufRead) -> Result<()> {
    if peek(input)? == Some(b'#') {
        skip_comment(input)?;
    }
    let mut blank = [0];
    input.read_exact(&mut blank)?;
    if matches!(blank[0], b' ' | b'\t'..=b'\r') { Ok(()) } else { Err(unexpected(Some(blank[0]))) }
}

fn read_until(input: &mut impl BufRead, is_end: impl Fn(u8) -> bool) -> Result<Vec<u8>> {
    let mut word = Vec::new();
    loop {
        match peek(input)? {
            Some(byte) if is_end(byte) => return Ok(word),
            Some(byte) if word.len() < LONGEST_WORD => word.push(byte),
            _ => return Err(damaged("its header does not end")),
        }
        input.consume(1);
    }
}

pub(super) fn read_number(input: &mut impl BufRead) -> Result<u32> {
    let first = skip_blanks(input)?;
    if !first.is_some_and(|byte| byte.is_ascii_digit()) {
        return Err(unexpected(first));
    }
    let mut number = 0u32;
    while let Some(digit @ b'0'..=b'9') = peek(input)? {
        let longer = number.checked_mul(10).and_then(|tens| tens.checked_add((digit - b'0').into()));
        number = longer.ok_or_else(|| damaged("a number is too large"))?;
        input.consume(1);
    }
    Ok(number)
}

pub(super) fn unexpected(found: Option<u8>) -> Error {
    match found {
        Some(byte) => damaged(format_args!("\"{}\" stands where a number should", byte.escape_ascii())),
        None => damaged("it ends where a number should stand"),
    }
}
