//! The compressions, each as a stream of the bytes of one strip or tile.

use std::io::{self, BufRead, BufReader, Read};

use weezl::decode::{Configuration, Decoder};
use weezl::{BitOrder, LzwStatus};

use super::directory::{Directory, File};
use super::{fax, tags};
use crate::error::{Error, Result};
use crate::formats::Format;

pub const UNCOMPRESSED: u64 = 1;
pub const GROUP_4: u64 = 4;
pub const DEFLATE: u64 = 8;
/// The tag that gives LERC's version and its [`Wrapping`].
pub const LERC_PARAMETERS: u16 = 50674;
const BUFFER_BYTES: u64 = 32 << 10;

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    None,
    Fax(fax::Scheme),
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
    Zstd,
    WebP,
    Lerc(Wrapping),
}

/// A second compression, around LERC's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wrapping {
    None,
    Deflate,
    Zstd,
}

impl Compression {
    pub fn of(directory: &Directory) -> Result<Self> {
        Ok(match directory.number(tags::COMPRESSION)?.unwrap_or(UNCOMPRESSED) {
            UNCOMPRESSED => Self::None,
            2 => Self::Fax(fax::Scheme::ModifiedHuffman),
            3 if directory.number(tags::GROUP_3_OPTIONS)?.unwrap_or(0) & 1 == 0 => Self::Fax(fax::Scheme::Group3),
            3 => Self::Fax(fax::Scheme::Group3TwoDimensional),
            GROUP_4 => Self::Fax(fax::Scheme::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg,
            DEFLATE | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            50000 | 34926 => Self::Zstd,
            50001 | 34927 => Self::WebP,
            34887 => Self::Lerc(match directory.numbers(LERC_PARAMETERS)?.get(1) {
                None | Some(0) => Wrapping::None,
                Some(1) => Wrapping::Deflate,
                Some(2) => Wrapping::Zstd,
                Some(other) => return Err(Format::Tiff.unreadable(format_args!("LERC inside compression {other}"))),
            }),
            other => return Err(refuse(other)),
        })
    }

    /// Whether the predictor tag applies. Other programs ignore it elsewhere.
    pub fn takes_predictor(self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Zstd)
    }
}

fn refuse(code: u64) -> Error {
    let name = match code {
        6 => "old-style JPEG",
        9 | 10 | 34661 => "JBIG",
        32766 => "NeXT",
        32771 => "word-aligned CCITT",
        32809 => "ThunderScan",
        32908 | 32909 => "Pixar",
        33003..=33005 | 34712 => "JPEG 2000",
        34676 | 34677 => "SGI LogLuv",
        34715 => "JBIG2",
        34892 => "lossy DNG",
        34925 => "LZMA",
        34933 => "PNG",
        22610 | 34934 => "JPEG XR",
        50002 | 52546 => "JPEG XL",
        _ => "an unknown",
    };
    Error::unsupported(format!(
        "the TIFF file uses {name} compression (code {code}), which cannot be read; save it with Deflate, as \
         `gdal_translate -co COMPRESS=DEFLATE` does"
    ))
}

/// The error for a failure in a stream: the system's, or a fault in the data.
pub fn translate(cause: io::Error) -> Error {
    if cause.raw_os_error().is_some() { cause.into() } else { Format::Tiff.damaged(cause) }
}

/// A range of the file's bytes.
pub struct Span<'a> {
    pub file: File<'a>,
    pub offset: u64,
    pub length: u64,
    /// `FillOrder` 2.
    pub is_lowest_bit_first: bool,
}

impl Span<'_> {
    pub fn buffered(self) -> BufReader<Self> {
        BufReader::with_capacity(self.length.min(BUFFER_BYTES) as usize, self)
    }
}

impl Read for Span<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let length = self.length.min(bytes.len() as u64);
        let bytes = &mut bytes[..length as usize];
        if length > 0 {
            self.file.read_at(self.offset, bytes)?;
        }
        (self.offset, self.length) = (self.offset + length, self.length - length);
        if self.is_lowest_bit_first {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(bytes.len())
    }
}

pub struct Lzw<R> {
    input: R,
    decoder: Decoder,
}

impl<R: BufRead> Lzw<R> {
    pub fn new(mut input: R) -> io::Result<Self> {
        // Before TIFF 6, codes ran from the lowest bit, which shows in the opening clear code.
        let configuration = match input.fill_buf()? {
            [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
            _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
        };
        Ok(Self { input, decoder: configuration.with_yield_on_full_buffer(true).build() })
    }
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.input.fill_buf()?, bytes);
            self.input.consume(step.consumed_in);
            let status = step.status.map_err(io::Error::other)?;
            let is_stuck = matches!(status, LzwStatus::NoProgress) && step.consumed_in == 0;
            if step.consumed_out > 0 || is_stuck || matches!(status, LzwStatus::Done) {
                return Ok(step.consumed_out);
            }
        }
    }
}

pub struct PackBits<R> {
    input: R,
    /// The bytes left in the current run.
    left: usize,
    /// The byte that the run repeats, unless it is a literal one.
    repeated: Option<u8>,
}

impl<R: Read> PackBits<R> {
    pub fn new(input: R) -> Self {
        Self { input, left: 0, repeated: None }
    }

    fn byte(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.input.read_exact(&mut byte).map(|()| byte[0])
    }
}

impl<R: Read> Read for PackBits<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            (self.left, self.repeated) = match usize::from(self.byte()?) {
                header @ ..128 => (header + 1, None),
                128 => (0, None),
                header => (257 - header, Some(self.byte()?)),
            };
        }
        let length = self.left.min(bytes.len());
        match self.repeated {
            Some(byte) => bytes[..length].fill(byte),
            None => self.input.read_exact(&mut bytes[..length])?,
        }
        self.left -= length;
        Ok(length)
    }
}
