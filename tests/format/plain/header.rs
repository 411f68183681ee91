//! "Header".

use super::fields::Fields;
use super::{Chunks, Result, require};

pub const UNSIGNED: u8 = 0;
pub const SIGNED: u8 = 1;
pub const FLOAT: u8 = 2;

const GREY: u8 = 1;
const PALETTE: u8 = 2;
pub const RGB: u8 = 3;

/// The sample type and the colour have the page's numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Format {
    pub sample_type: u8,
    pub depth: u32,
    pub colour: u8,
    pub alpha: bool,
    pub bands: usize,
}

impl Format {
    pub fn sample_bytes(self) -> usize {
        self.depth.div_ceil(8).next_power_of_two() as usize
    }

    pub fn pixel_bytes(self) -> usize {
        self.bands * self.sample_bytes()
    }

    pub fn largest(self) -> u64 {
        u64::MAX >> (64 - self.depth)
    }

    pub fn is_one_bit(self) -> bool {
        self.bands == 1 && self.depth == 1
    }

    pub fn spelled_out(fields: &mut Fields) -> Result<Self> {
        let (sample, colour) = (fields.byte()?, fields.byte()?);
        let (sample_type, depth) = (sample >> 6, u32::from(sample & 63) + 1);
        let is_known = matches!((sample_type, depth), (UNSIGNED, _) | (SIGNED, 8 | 16 | 32 | 64) | (FLOAT, 32 | 64));
        require(is_known, "unknown sample type: upgrade")?;
        let (colour, alpha) = (colour & 127, colour >= 128);
        let colour_bands = [0, 1, 1, 3, 4].get(usize::from(colour)).ok_or("unknown colour: upgrade")?;
        let bands = fields.varint_in((colour_bands + usize::from(alpha)).max(1), 65_535)?;
        require(colour != PALETTE || (sample_type == UNSIGNED && depth <= 16), "unfit palette indices")?;
        Ok(Self { sample_type, depth, colour, alpha, bands })
    }
}

pub struct Header<'a> {
    pub bytes: &'a [u8],
    pub is_bare: bool,
    pub format: Format,
    pub width: usize,
    pub height: usize,
    pub chunks: Chunks,
}

impl<'a> Header<'a> {
    pub fn read(file: &'a [u8]) -> Result<Self> {
        let mut fields = Fields(file);
        require(fields.take(3)? == b"\x89QT", "not a .qt file")?;
        require(fields.byte()? == 1, "unknown version: upgrade")?;
        let form = fields.byte()?;
        require(form & 3 < 3, "unknown effort: upgrade")?;
        let common = |colour, bands, depth| Format { sample_type: UNSIGNED, depth, colour, alpha: false, bands };
        let format = match form >> 4 {
            0 => Format::spelled_out(&mut fields)?,
            1 => common(GREY, 1, 1),
            2 => common(GREY, 1, 8),
            3 => common(GREY, 1, 16),
            4 => common(RGB, 3, 8),
            _ => return Err("unknown pixel format: upgrade".into()),
        };
        let (width, height) = (fields.varint_in(1, 1 << 30)?, fields.varint_in(1, 1 << 30)?);
        let chunks = Chunks::read(if form & 4 != 0 { fields.counted()? } else { &[] }, format)?;
        Ok(Self { bytes: &file[..file.len() - fields.0.len()], is_bare: form & 8 != 0, format, width, height, chunks })
    }
}
