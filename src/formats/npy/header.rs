//! The header: a version, a length, and a Python dictionary of `descr`, `fortran_order` and `shape`.

use std::io::Read;

use crate::error::{Error, Result};
use crate::formats::Format;
use crate::raster::{SampleKind, SampleType};

pub(in crate::formats) const MAGIC: &[u8] = b"\x93NUMPY";
/// Only a record type with thousands of fields needs more.
const LONGEST_DICTIONARY: u32 = 1 << 20;
/// NumPy pads the header so that the array can be mapped into memory at this alignment.
const ALIGNMENT: usize = 64;
const KINDS: [(char, SampleKind); 3] =
    [('u', SampleKind::Unsigned), ('i', SampleKind::Signed), ('f', SampleKind::Float)];

pub(super) struct Header {
    pub sample: SampleType,
    pub is_big_endian: bool,
    pub is_fortran_order: bool,
    pub shape: Vec<u64>,
}

impl Header {
    pub fn read(input: &mut impl Read) -> Result<Self> {
        let (mut start, mut length) = ([0; 8], [0; 4]);
        input.read_exact(&mut start)?;
        match start[MAGIC.len()] {
            1 => input.read_exact(&mut length[..2])?,
            2 | 3 => input.read_exact(&mut length)?,
            version => return Err(refuse(format_args!("is in format version {version}"), "version 1, 2 or 3")),
        }
        let length = u32::from_le_bytes(length);
        if length > LONGEST_DICTIONARY {
            return Err(Format::Npy.damaged(format_args!("its header claims {length} bytes")));
        }
        let mut text = vec![0; length as usize];
        input.read_exact(&mut text)?;
        Self::parse(&String::from_utf8_lossy(&text).replace('"', "'").split_whitespace().collect::<String>())
    }

    /// `text` has single quotes and no spaces.
    fn parse(text: &str) -> Result<Self> {
        let lacks = |key: &str| Format::Npy.damaged(format_args!("its header has no valid {key}"));
        let value = |key: &str, opening: &str, closing: &[char]| {
            let (_, rest) = text.split_once(&format!("'{key}':{opening}")).ok_or_else(|| lacks(key))?;
            rest.split_once(closing).map(|(value, _)| value).ok_or_else(|| lacks(key))
        };
        if text.contains("'descr':[") {
            return Err(refuse("holds records", "one field, as in array['name']"));
        }
        let descr = value("descr", "'", &['\''])?;
        let is_fortran_order = match value("fortran_order", "", &[',', '}'])? {
            "True" => true,
            "False" => false,
            _ => return Err(lacks("fortran_order")),
        };
        // Python 2 wrote an L after a long integer.
        let sides = value("shape", "(", &[')'])?.split_terminator(',').map(|side| side.trim_end_matches('L').parse());
        let shape = sides.collect::<Result<_, _>>().map_err(|_| lacks("shape"))?;
        let is_big_endian = descr.starts_with('>') || (cfg!(target_endian = "big") && !descr.starts_with('<'));
        let sample = sample_type(descr.trim_start_matches(['<', '>', '|', '=']))?;
        Ok(Self { sample, is_big_endian, is_fortran_order, shape })
    }
}

/// The version 1 header of a little-endian array in C order.
pub(super) fn encode(sample: SampleType, shape: &[u64]) -> Vec<u8> {
    let letter = KINDS.iter().find(|(_, kind)| *kind == sample.kind()).filter(|_| sample.bits() > 1);
    let (letter, bytes) = (letter.map_or('b', |&(letter, _)| letter), sample.bytes());
    let order = if bytes == 1 { '|' } else { '<' };
    let shape = shape.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
    let text = format!("{{'descr': '{order}{letter}{bytes}', 'fortran_order': False, 'shape': ({shape}), }}");
    let start_bytes = MAGIC.len() + 4;
    let length = (start_bytes + text.len() + 1).next_multiple_of(ALIGNMENT) - start_bytes;
    [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), format!("{text:0$}\n", length - 1).as_bytes()].concat()
}

fn sample_type(code: &str) -> Result<SampleType> {
    let mut letters = code.chars();
    let (letter, bytes) = (letters.next(), letters.as_str().parse::<u32>());
    let kind = KINDS.iter().find(|&&(known, _)| Some(known) == letter);
    match (letter, kind, bytes) {
        (Some('b'), _, Ok(1)) => Ok(SampleType::U1),
        (Some('f'), _, Ok(2)) => Err(refuse("holds float16", "array.astype('float32')")),
        (_, Some(&(_, kind)), Ok(bytes @ (1 | 2 | 4 | 8))) => SampleType::new(kind, 8 * bytes),
        (Some('c'), ..) => Err(refuse("holds complex numbers", "np.dstack([array.real, array.imag])")),
        (Some('O'), ..) => Err(refuse("holds Python objects", "an array of numbers")),
        _ => Err(refuse(format_args!("has the type {code:.16?}"), "booleans, integers, float32 or float64")),
    }
}

pub(super) fn refuse(what: impl std::fmt::Display, instead: &str) -> Error {
    Error::unsupported(format!("the array {what}, which qtc does not read; save {instead} instead"))
}
