//! Rasters to and from vectors of plain numbers.

use super::{ImageInfo, PixelFormat, Raster, Sample, SampleType};
use crate::error::{Error, Result};
use crate::geometry::Size;

/// A type that a sample can have in a vector: `bool`, an integer of 8 to 64 bits, `f32` or `f64`.
pub trait Number: Copy + Into<Sample> + sealed::Stored {}

mod sealed {
    use super::{Sample, SampleType};

    pub trait Stored: Sized {
        const TYPE: SampleType;
        fn append(self, bytes: &mut Vec<u8>);
        /// `bytes` has the length of one.
        fn load(bytes: &[u8]) -> Self;
        /// `None` unless the type holds the sample exactly.
        fn exactly(sample: Sample) -> Option<Self>;
    }
}

macro_rules! numbers {
    ($($number:ty: $type:ident as $kind:ident),*) => {$(
        impl Number for $number {}

        impl From<$number> for Sample {
            fn from(number: $number) -> Self {
                Self::$kind(number.into())
            }
        }

        impl sealed::Stored for $number {
            const TYPE: SampleType = SampleType::$type;

            fn append(self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }

            fn load(bytes: &[u8]) -> Self {
                Self::from_le_bytes(std::array::from_fn(|i| bytes[i]))
            }

            fn exactly(sample: Sample) -> Option<Self> {
                let stored = Self::TYPE.stored(sample).filter(|&stored| Self::TYPE.value(stored).order(sample).is_eq())?;
                Some(Self::load(&stored.to_le_bytes()))
            }
        }
    )*};
}

numbers!(u8: U8 as Unsigned, u16: U16 as Unsigned, u32: U32 as Unsigned, u64: U64 as Unsigned);
numbers!(i8: I8 as Signed, i16: I16 as Signed, i32: I32 as Signed, i64: I64 as Signed);
numbers!(f32: F32 as Float, f64: F64 as Float);

impl Number for bool {}

impl From<bool> for Sample {
    fn from(bit: bool) -> Self {
        Self::Unsigned(bit.into())
    }
}

impl sealed::Stored for bool {
    const TYPE: SampleType = SampleType::U1;

    fn append(self, bytes: &mut Vec<u8>) {
        bytes.push(self.into());
    }

    fn load(bytes: &[u8]) -> Self {
        bytes[0] != 0
    }

    fn exactly(sample: Sample) -> Option<Self> {
        Self::TYPE.stored(sample).map(|bit| bit == 1)
    }
}

impl Raster {
    /// The image with these samples: row by row, and within a pixel band by band.
    ///
    /// One band is grey, and three or four of `u8` or `u16` are RGB or RGBA.
    ///
    /// ```
    /// use qtc::{Raster, Size};
    ///
    /// let raster = Raster::from_vec(Size::new(3, 1), 1, vec![0u16, 300, 7])?;
    /// assert_eq!(raster.to_vec::<f32>()?, [0.0, 300.0, 7.0]);
    /// assert!(raster.to_vec::<u8>().is_err());
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the image is empty or too large, or the number of samples is not that of its pixels times `bands`.
    pub fn from_vec<T: Number>(size: Size, bands: usize, samples: Vec<T>) -> Result<Self> {
        let format = PixelFormat::of_array(T::TYPE, Some(bands).filter(|&bands| bands != 1))?;
        let (wanted, given) = (u128::from(size.check()?.area()) * bands as u128, samples.len());
        if wanted != given as u128 {
            return Err(Error::invalid(format!("a {size} {format} image has {wanted} samples, not {given}")));
        }
        let mut bytes = Vec::with_capacity(given * T::TYPE.bytes());
        samples.into_iter().for_each(|sample| sample.append(&mut bytes));
        if format.is_one_bit() {
            let pack = |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum::<u8>();
            bytes = bytes.chunks(size.width as usize).flat_map(|row| row.chunks(8).map(pack)).collect();
        }
        Self::new(ImageInfo::new(size.width, size.height, format), bytes)
    }

    /// All samples, in the order that [`Raster::from_vec`] takes them. A palette image gives its indices.
    ///
    /// # Errors
    /// If `T` cannot hold one of the samples exactly.
    pub fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        let (format, sample) = (self.format(), self.format().sample());
        let exactly = |stored: u64| {
            let value = sample.value(stored);
            T::exactly(value).ok_or_else(|| {
                Error::invalid(format!("the sample {value} is no {} number; ask for {sample} ones", T::TYPE))
            })
        };
        if format.is_one_bit() {
            let rows = (0..self.size().height).filter_map(|y| self.bit_row(y));
            return rows.flatten().map(|bit| exactly(u64::from(*bit))).collect();
        }
        if sample == T::TYPE {
            return Ok(self.as_bytes().chunks_exact(sample.bytes()).map(T::load).collect());
        }
        format.stored(self.as_bytes()).map(exactly).collect()
    }
}
