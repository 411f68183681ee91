//! Between a line as TIFF stores it and samples as they lie in memory: depth, byte order and predictors.

use bitvec::field::BitField;
use bitvec::prelude::{BitSlice, Msb0};

use crate::raster::SampleType;

/// Numbered as in the file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Predictor {
    None = 1,
    /// Each sample less the same band's on its left.
    Horizontal = 2,
    /// The samples' highest bytes, then their next, and so on; each byte less the same band's before it.
    FloatingPoint = 3,
}

/// The length of a stored line; `usize::MAX` if memory could never hold it.
pub fn packed_bytes(width: u32, bands: usize, sample: SampleType) -> usize {
    (u64::from(width) * bands as u64 * u64::from(sample.bits())).div_ceil(8).try_into().unwrap_or(usize::MAX)
}

/// How the samples of a line are stored.
#[derive(Clone, Copy)]
pub struct Packing {
    pub sample: SampleType,
    pub bands: usize,
    pub predictor: Predictor,
    pub is_big_endian: bool,
}

impl Packing {
    /// The length of a stored sample that follows the file's byte order. Other depths are a stream of bits.
    fn word_bytes(self) -> Option<usize> {
        matches!(self.sample.bits(), 8 | 16 | 24 | 32 | 64).then_some(self.sample.bits() as usize / 8)
    }

    /// Whether a stored word starts with its highest byte. GDAL, from which 24-bit integers come, has those in the
    /// opposite order to the rest of the file.
    fn is_highest_byte_first(self) -> bool {
        self.is_big_endian != (self.sample.bits() == 24)
    }

    /// Fills `samples` from a whole line, which serves as scratch.
    pub fn unpack(self, line: &mut [u8], samples: &mut [u8]) {
        let sample_bytes = self.sample.bytes();
        let Some(word_bytes) = self.word_bytes() else {
            let fields = BitSlice::<u8, Msb0>::from_slice(line).chunks_exact(self.sample.bits() as usize);
            let places = samples.chunks_exact_mut(sample_bytes);
            return fields.zip(places).for_each(|(field, place)| self.sample.store(field.load_be(), place));
        };
        if self.predictor == Predictor::FloatingPoint {
            accumulate::<1>(line, self.bands);
            for (byte, plane) in line.chunks_exact(line.len() / word_bytes).rev().enumerate() {
                samples.chunks_exact_mut(word_bytes).zip(plane).for_each(|(place, &value)| place[byte] = value);
            }
            return;
        }
        if self.is_highest_byte_first() && word_bytes > 1 {
            line.chunks_exact_mut(word_bytes).for_each(<[u8]>::reverse);
        }
        if word_bytes == sample_bytes {
            samples.copy_from_slice(line);
        } else {
            for (word, place) in line.chunks_exact(word_bytes).zip(samples.chunks_exact_mut(sample_bytes)) {
                place[..word_bytes].copy_from_slice(word);
                place[word_bytes..].fill(0);
            }
        }
        if self.predictor == Predictor::Horizontal {
            [accumulate::<1>, accumulate::<2>, accumulate::<4>, accumulate::<8>][sample_bytes.ilog2() as usize](
                samples, self.bands,
            );
        }
    }

    /// The reverse of [`Self::unpack`]. Bits after the last sample are left as they are.
    pub fn pack(self, samples: &[u8], line: &mut [u8]) {
        let words = samples.chunks_exact(self.sample.bytes());
        let Some(word_bytes) = self.word_bytes() else {
            let fields = BitSlice::<u8, Msb0>::from_slice_mut(line).chunks_exact_mut(self.sample.bits() as usize);
            return fields.zip(words).for_each(|(field, word)| field.store_be(self.sample.load(word)));
        };
        if self.predictor == Predictor::FloatingPoint {
            for (byte, plane) in line.chunks_exact_mut(words.len()).rev().enumerate() {
                plane.iter_mut().zip(words.clone()).for_each(|(place, word)| *place = word[byte]);
            }
            return difference::<1>(line, self.bands);
        }
        if word_bytes == self.sample.bytes() {
            line.copy_from_slice(samples);
        } else {
            let places = line.chunks_exact_mut(word_bytes);
            places.zip(words).for_each(|(place, word)| place.copy_from_slice(&word[..word_bytes]));
        }
        if self.predictor == Predictor::Horizontal {
            [difference::<1>, difference::<2>, difference::<4>, difference::<8>][word_bytes.ilog2() as usize](
                line, self.bands,
            );
        }
        if self.is_highest_byte_first() {
            line.chunks_exact_mut(word_bytes).for_each(<[u8]>::reverse);
        }
    }
}

#[inline]
fn combine<const N: usize>(a: [u8; N], b: [u8; N], operation: impl Fn(u64, u64) -> u64) -> [u8; N] {
    let widen = |bytes: [u8; N]| {
        let mut word = [0; 8];
        word[..N].copy_from_slice(&bytes);
        u64::from_le_bytes(word)
    };
    let mut result = [0; N];
    result.copy_from_slice(&operation(widen(a), widen(b)).to_le_bytes()[..N]);
    result
}

/// Adds to each little-endian word of `N` bytes the one `stride` words before it.
fn accumulate<const N: usize>(bytes: &mut [u8], stride: usize) {
    let words = bytes.as_chunks_mut::<N>().0;
    for index in stride..words.len() {
        words[index] = combine(words[index], words[index - stride], u64::wrapping_add);
    }
}

/// The reverse of [`accumulate`].
fn difference<const N: usize>(bytes: &mut [u8], stride: usize) {
    let words = bytes.as_chunks_mut::<N>().0;
    for index in (stride..words.len()).rev() {
        words[index] = combine(words[index], words[index - stride], u64::wrapping_sub);
    }
}
