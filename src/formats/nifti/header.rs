//! The fields of a header of either version and byte order, as `nifti1.h` and `nifti2.h` lay them out.

use std::ops::Range;

use crate::error::Result;
use crate::raster::{Colour, PixelFormat, SampleType};

/// The length of the header in each version. Four bytes follow, of which the first says whether extensions do.
const LENGTHS: [usize; 2] = [348, 540];
/// Enough to know a header by.
pub(in crate::formats) const START_BYTES: usize = LENGTHS[0];
/// Of a file that has its voxels too; `i` in place of `+` marks one that has not.
const MAGIC: [(usize, &[u8]); 2] = [(344, b"n+1\0"), (4, b"n+2\0\r\n\x1a\n")];

#[derive(Clone, Copy)]
enum Type {
    Integer(usize),
    Float(usize),
}
use Type::{Float, Integer};

/// The offset and type of a field, or of the first of an array, in each version.
#[derive(Clone, Copy)]
pub(super) struct Field([(usize, Type); 2]);

const fn real(first: usize, second: usize) -> Field {
    Field([(first, Float(4)), (second, Float(8))])
}

const fn code(first: usize, second: usize) -> Field {
    Field([(first, Integer(2)), (second, Integer(4))])
}

const HEADER_LENGTH: Field = Field([(0, Integer(4)); 2]);
pub(super) const DIM: Field = Field([(40, Integer(2)), (16, Integer(8))]);
pub(super) const DATATYPE: Field = Field([(70, Integer(2)), (12, Integer(2))]);
pub(super) const BITPIX: Field = Field([(72, Integer(2)), (14, Integer(2))]);
pub(super) const VOX_OFFSET: Field = Field([(108, Float(4)), (168, Integer(8))]);
pub(super) const UNITS: Field = Field([(123, Integer(1)), (500, Integer(4))]);
pub(super) const INTENT_CODE: Field = code(68, 504);
pub(super) const INTENT_PARAMETERS: Field = real(56, 80);
pub(super) const PIXDIM: Field = real(76, 104);
/// The slope and the intercept.
pub(super) const SCALE: Field = real(112, 176);
/// The greatest and the least value to display.
pub(super) const CALIBRATION: Field = real(124, 192);
pub(super) const QFORM_CODE: Field = code(252, 344);
pub(super) const SFORM_CODE: Field = code(254, 348);
/// Three parts of a quaternion, and then the origin.
pub(super) const QFORM: Field = real(256, 352);
/// Three rows of four.
pub(super) const SFORM: Field = real(280, 400);
/// The name of a file of colours, the name of the intent, and in version 1 the range of the values.
const ABOUT_VALUES: [[Range<usize>; 3]; 2] = [[228..252, 328..344, 140..148], [320..344, 508..524, 0..0]];

/// Each datatype's code, sample type, colour and bands. A complex number is two bands.
const DATATYPES: [(i16, SampleType, Colour, usize); 14] = [
    (2, SampleType::U8, Colour::Grey, 1),
    (4, SampleType::I16, Colour::Grey, 1),
    (8, SampleType::I32, Colour::Grey, 1),
    (16, SampleType::F32, Colour::Grey, 1),
    (32, SampleType::F32, Colour::None, 2),
    (64, SampleType::F64, Colour::Grey, 1),
    (128, SampleType::U8, Colour::Rgb, 3),
    (256, SampleType::I8, Colour::Grey, 1),
    (512, SampleType::U16, Colour::Grey, 1),
    (768, SampleType::U32, Colour::Grey, 1),
    (1024, SampleType::I64, Colour::Grey, 1),
    (1280, SampleType::U64, Colour::Grey, 1),
    (1792, SampleType::F64, Colour::None, 2),
    (2304, SampleType::U8, Colour::Rgb, 4),
];

pub(super) fn pixel_format(datatype: f64) -> Option<Result<PixelFormat>> {
    let &(_, sample, colour, bands) = DATATYPES.iter().find(|known| f64::from(known.0) == datatype)?;
    Some(PixelFormat::new(sample, colour, bands, bands == 4))
}

pub(super) fn datatype(sample: SampleType, bands: usize) -> Option<f64> {
    DATATYPES.iter().find(|known| (known.1, known.3) == (sample, bands)).map(|known| known.0.into())
}

/// Whether a file starts as a header does, with its voxels or without.
pub(in crate::formats) fn is_header(start: &[u8]) -> bool {
    form_of(start).is_some()
}

/// The version, from 0, and whether the numbers are big-endian.
fn form_of(start: &[u8]) -> Option<(usize, bool)> {
    let length = *start.first_chunk()?;
    let version = LENGTHS
        .iter()
        .position(|&known| [u32::from_le_bytes(length), u32::from_be_bytes(length)].contains(&(known as u32)))?;
    let (at, magic) = MAGIC[version];
    matches!(start.get(at..at + 4)?, &[b'n', b'+' | b'i', digit, 0] if digit == magic[2])
        .then_some((version, length[0] == 0))
}

/// All that comes before the voxels.
pub(super) struct Header {
    pub bytes: Vec<u8>,
    version: usize,
    pub is_big_endian: bool,
}

impl Header {
    /// The length of a header with no extensions, from its start.
    pub fn least_length(start: &[u8]) -> Option<usize> {
        form_of(start).map(|(version, _)| LENGTHS[version] + 4)
    }

    pub fn of(bytes: Vec<u8>) -> Option<Self> {
        let (version, is_big_endian) = form_of(&bytes).filter(|&(version, _)| bytes.len() >= LENGTHS[version] + 4)?;
        Some(Self { bytes, version, is_big_endian })
    }

    /// One that says nothing yet, of the first version that can count to `longest_side`.
    pub fn blank(longest_side: u64) -> Self {
        let version = usize::from(longest_side > i16::MAX as u64);
        let mut header = Self { bytes: vec![0; LENGTHS[version] + 4], version, is_big_endian: false };
        let (at, magic) = MAGIC[version];
        header.bytes[at..][..magic.len()].copy_from_slice(magic);
        header.set(HEADER_LENGTH, 0, &[LENGTHS[version] as f64]);
        header.set(VOX_OFFSET, 0, &[header.bytes.len() as f64]);
        header.set(PIXDIM, 0, &[1.0; 8]);
        header.set(SCALE, 0, &[1.0, 0.0]);
        header
    }

    pub fn has_voxels(&self) -> bool {
        self.bytes[MAGIC[self.version].0 + 1] == b'+'
    }

    pub fn can_count(&self, side: u64) -> bool {
        self.version == 1 || side <= i16::MAX as u64
    }

    /// Where the voxels start. Old programs leave the field at zero.
    pub fn voxel_offset(&self) -> u64 {
        (self.get(VOX_OFFSET, 0) as u64).max(LENGTHS[self.version] as u64 + 4)
    }

    /// The length of each axis, the fastest first; `None` if they make no sense.
    pub fn dimensions(&self) -> Option<Vec<u64>> {
        let count = Some(self.get(DIM, 0) as usize).filter(|count| (1..=7).contains(count))?;
        // Some programs count an axis that they do not use, and leave its length at zero.
        let side = |axis| Some(self.get(DIM, axis)).filter(|&side| side >= if axis > 3 { 0.0 } else { 1.0 });
        (1..=count).map(|axis| side(axis).map(|side| side.max(1.0) as u64)).collect()
    }

    pub fn get(&self, field: Field, index: usize) -> f64 {
        let (place, kind) = self.place(field, index);
        let mut bytes = [0; 8];
        bytes[..place.len()].copy_from_slice(&self.bytes[place.clone()]);
        if self.is_big_endian {
            bytes[..place.len()].reverse();
        }
        let (bits, unused) = (u64::from_le_bytes(bytes), 64 - 8 * place.len());
        match kind {
            Integer(_) => ((bits << unused) as i64 >> unused) as f64,
            Float(4) => f32::from_bits(bits as u32).into(),
            Float(_) => f64::from_bits(bits),
        }
    }

    /// Sets the items of a field from the `first` on.
    pub fn set(&mut self, field: Field, first: usize, values: &[f64]) {
        for (index, &value) in (first..).zip(values) {
            let (place, kind) = self.place(field, index);
            let bits = match kind {
                Integer(_) => value as i64 as u64,
                Float(4) => (value as f32).to_bits().into(),
                Float(_) => value.to_bits(),
            };
            self.bytes[place.clone()].copy_from_slice(&bits.to_le_bytes()[..place.len()]);
            if self.is_big_endian {
                self.bytes[place].reverse();
            }
        }
    }

    fn place(&self, field: Field, index: usize) -> (Range<usize>, Type) {
        let (offset, kind @ (Integer(length) | Float(length))) = field.0[self.version];
        (offset + index * length..offset + (index + 1) * length, kind)
    }

    /// Takes out all that speaks of what the values mean.
    pub fn forget_values(&mut self) {
        /// AFNI's extension has each volume's type, scale and statistics.
        const AFNI: u32 = 4;
        self.set(SCALE, 0, &[1.0, 0.0]);
        self.set(CALIBRATION, 0, &[0.0; 2]);
        self.set(INTENT_CODE, 0, &[0.0]);
        self.set(INTENT_PARAMETERS, 0, &[0.0; 3]);
        ABOUT_VALUES[self.version].iter().for_each(|place| self.bytes[place.clone()].fill(0));

        let (start, is_big_endian) = (LENGTHS[self.version] + 4, self.is_big_endian);
        let number = |bytes: [u8; 4]| if is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) };
        let all = self.bytes.split_off(start);
        let mut rest = if self.bytes[start - 4] == 0 { &[] } else { &all[..] };
        // Each extension starts with its length and its code.
        while let [length, code, ..] = *rest.as_chunks().0
            && let Some((extension, after)) =
                rest.split_at_checked(number(length) as usize).filter(|split| split.0.len() >= 8)
        {
            let names_labels = extension.windows(11).any(|text| text == b"<LabelTable");
            self.bytes.extend(if names_labels || number(code) == AFNI { &[] } else { extension });
            rest = after;
        }
        self.bytes[start - 4] = u8::from(self.bytes.len() > start);
        self.set(VOX_OFFSET, 0, &[self.bytes.len() as f64]);
    }
}
