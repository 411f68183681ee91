//! One number of one band, and how it is stored.

use std::cmp::Ordering;
use std::fmt;

use crate::error::{Error, Result};

/// How the bits of a sample are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleKind {
    /// An integer from zero up.
    Unsigned,
    /// A two's-complement integer.
    Signed,
    /// An IEEE 754 number.
    Float,
}

/// The kind and depth of an image's samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SampleType {
    kind: SampleKind,
    bits: u8,
}

/// The value of one sample.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Sample {
    /// A sample of an unsigned type.
    Unsigned(u64),
    /// A sample of a signed type.
    Signed(i64),
    /// A sample of a float type.
    Float(f64),
}

impl SampleType {
    /// One bit.
    pub const U1: Self = Self { kind: SampleKind::Unsigned, bits: 1 };
    /// Like `u8`.
    pub const U8: Self = Self { kind: SampleKind::Unsigned, bits: 8 };
    /// Like `u16`.
    pub const U16: Self = Self { kind: SampleKind::Unsigned, bits: 16 };
    /// Like `u32`.
    pub const U32: Self = Self { kind: SampleKind::Unsigned, bits: 32 };
    /// Like `u64`.
    pub const U64: Self = Self { kind: SampleKind::Unsigned, bits: 64 };
    /// Like `i8`.
    pub const I8: Self = Self { kind: SampleKind::Signed, bits: 8 };
    /// Like `i16`.
    pub const I16: Self = Self { kind: SampleKind::Signed, bits: 16 };
    /// Like `i32`.
    pub const I32: Self = Self { kind: SampleKind::Signed, bits: 32 };
    /// Like `i64`.
    pub const I64: Self = Self { kind: SampleKind::Signed, bits: 64 };
    /// Like `f32`.
    pub const F32: Self = Self { kind: SampleKind::Float, bits: 32 };
    /// Like `f64`.
    pub const F64: Self = Self { kind: SampleKind::Float, bits: 64 };

    /// Any sample type: unsigned of 1 to 64 bits, signed of 8, 16, 32 or 64, float of 32 or 64.
    ///
    /// # Errors
    /// For any other depth.
    pub fn new(kind: SampleKind, bits: u32) -> Result<Self> {
        let (known, name, depths) = match kind {
            SampleKind::Unsigned => ((1..=64).contains(&bits), "unsigned", "1 to 64"),
            SampleKind::Signed => (matches!(bits, 8 | 16 | 32 | 64), "signed", "8, 16, 32 or 64"),
            SampleKind::Float => (matches!(bits, 32 | 64), "float", "32 or 64"),
        };
        if !known {
            return Err(Error::unsupported(format!(
                "{bits}-bit {name} samples are not supported; convert them to {depths} bits"
            )));
        }
        Ok(Self { kind, bits: bits as u8 })
    }

    /// How the bits are read.
    pub const fn kind(self) -> SampleKind {
        self.kind
    }

    /// The depth.
    pub const fn bits(self) -> u32 {
        self.bits as u32
    }

    /// The bytes that a sample takes in memory: 1, 2, 4 or 8.
    pub const fn bytes(self) -> usize {
        (self.bits as usize).div_ceil(8).next_power_of_two()
    }

    /// All the bits that a stored sample may have set.
    pub(crate) const fn bit_mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// The stored bits of the sample that starts `bytes`.
    #[inline]
    pub(crate) fn load(self, bytes: &[u8]) -> u64 {
        fn widen<const N: usize>(bytes: &[u8]) -> u64 {
            let mut word = [0; 8];
            word[..N].copy_from_slice(&bytes[..N]);
            u64::from_le_bytes(word)
        }
        match self.bits {
            ..=8 => widen::<1>(bytes),
            9..=16 => widen::<2>(bytes),
            17..=32 => widen::<4>(bytes),
            _ => widen::<8>(bytes),
        }
    }

    /// Writes stored bits to the start of `bytes`.
    #[inline]
    pub(crate) fn store(self, stored: u64, bytes: &mut [u8]) {
        let word = stored.to_le_bytes();
        match self.bits {
            ..=8 => bytes[0] = word[0],
            9..=16 => bytes[..2].copy_from_slice(&word[..2]),
            17..=32 => bytes[..4].copy_from_slice(&word[..4]),
            _ => bytes[..8].copy_from_slice(&word),
        }
    }

    /// The number that stored bits stand for.
    #[inline]
    pub(crate) fn value(self, stored: u64) -> Sample {
        let unused = 64 - self.bits;
        match self.kind {
            SampleKind::Unsigned => Sample::Unsigned(stored),
            SampleKind::Signed => Sample::Signed((stored << unused) as i64 >> unused),
            SampleKind::Float if self.bits == 32 => Sample::Float(f32::from_bits(stored as u32).into()),
            SampleKind::Float => Sample::Float(f64::from_bits(stored)),
        }
    }

    /// The stored bits of a number: the nearest for a float type, and `None` where an integer type cannot hold it.
    #[inline]
    pub(crate) fn stored(self, sample: Sample) -> Option<u64> {
        let range = match self.kind {
            SampleKind::Float if self.bits == 32 => return Some((sample.to_f64() as f32).to_bits().into()),
            SampleKind::Float => return Some(sample.to_f64().to_bits()),
            SampleKind::Unsigned => 0..1i128 << self.bits,
            SampleKind::Signed => -(1i128 << (self.bits - 1))..1 << (self.bits - 1),
        };
        sample.to_integer().filter(|whole| range.contains(whole)).map(|whole| whole as u64 & self.bit_mask())
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            SampleKind::Unsigned => "",
            SampleKind::Signed => " signed",
            SampleKind::Float => " float",
        };
        write!(f, "{}-bit{kind}", self.bits)
    }
}

impl Sample {
    /// The nearest `f64`.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Unsigned(value) => value as f64,
            Self::Signed(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    /// The order of the numbers, exactly, whatever their types. The two zeros are equal, and every NaN comes last.
    #[inline]
    pub(crate) fn order(self, other: Self) -> Ordering {
        let (a, b) = (self.to_f64(), other.to_f64());
        match a.partial_cmp(&b) {
            // Above 2^53, neighbouring integers share a float.
            Some(Ordering::Equal) => self.to_integer().cmp(&other.to_integer()),
            Some(order) => order,
            None => a.is_nan().cmp(&b.is_nan()),
        }
    }

    /// The order of two pixels' samples, by the first band in which they differ.
    pub(crate) fn order_all(a: impl Iterator<Item = Self>, b: impl Iterator<Item = Self>) -> Ordering {
        a.zip(b).map(|(a, b)| a.order(b)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// The value, if it is a whole number.
    #[inline]
    pub(crate) fn to_integer(self) -> Option<i128> {
        match self {
            Self::Unsigned(value) => Some(value.into()),
            Self::Signed(value) => Some(value.into()),
            Self::Float(value) => (value.fract() == 0.0).then_some(value as i128),
        }
    }
}

impl std::str::FromStr for Sample {
    type Err = Error;

    /// Reads an integer exactly, and anything else as a float.
    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        (text.parse().map(Self::Unsigned))
            .or_else(|_| text.parse().map(Self::Signed))
            .or_else(|_| text.parse().map(Self::Float))
            .map_err(|_| Error::invalid(format!("{text:?} is not a number")))
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unsigned(value) => value.fmt(f),
            Self::Signed(value) => value.fmt(f),
            Self::Float(value) if value.abs() >= 1e16 || (value != 0.0 && value.abs() < 1e-7) => write!(f, "{value:e}"),
            Self::Float(value) => value.fmt(f),
        }
    }
}
