//! A tile with one `u32` for each pixel, whatever its format, for code that only asks whether pixels are equal.

use rustc_hash::FxHashMap;

use super::Pixels;
use crate::geometry::Size;
use crate::raster::{Pixel, PixelFormat};

/// Equal pixels have equal keys, and different pixels different ones.
#[derive(Debug, Clone)]
pub(crate) struct KeyPlane {
    pub size: Size,
    /// In raster order.
    pub keys: Vec<u32>,
    pub codebook: Codebook,
}

/// Translates between pixels and keys. A pixel of up to four bytes is its own key; wider ones are numbered as they come.
#[derive(Debug, Clone)]
pub(crate) struct Codebook {
    format: PixelFormat,
    wide_pixels: Vec<Pixel>,
    wide_keys: FxHashMap<Pixel, u32>,
}

impl Codebook {
    pub fn new(format: PixelFormat) -> Self {
        Self { format, wide_pixels: Vec::new(), wide_keys: FxHashMap::default() }
    }

    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// Whether keys are numbered as they come.
    pub fn is_wide(&self) -> bool {
        self.format.pixel_bytes() > size_of::<u32>()
    }

    pub fn key(&mut self, pixel: &[u8]) -> u32 {
        if !self.is_wide() {
            return pixel.iter().rev().fold(0, |key, &byte| key << 8 | u32::from(byte));
        }
        *self.wide_keys.entry(Pixel::from_bytes(pixel)).or_insert_with_key(|pixel| {
            self.wide_pixels.push(pixel.clone());
            self.wide_pixels.len() as u32 - 1
        })
    }

    /// The pixel of a key that [`Codebook::key`] gave.
    pub fn pixel(&self, key: u32) -> Pixel {
        if self.is_wide() {
            self.wide_pixels[key as usize].clone()
        } else {
            Pixel::from_bytes(&key.to_le_bytes()[..self.format.pixel_bytes()])
        }
    }

    /// Byte `index` of a key's pixel.
    #[inline]
    pub fn byte(&self, key: u32, index: usize) -> u8 {
        if self.is_wide() { self.wide_pixels[key as usize].as_bytes()[index] } else { (key >> (8 * index)) as u8 }
    }

    /// Fills `keys` with those of as many pixels.
    pub fn fill_keys(&mut self, bytes: &[u8], keys: &mut [u32]) {
        fn widen<const N: usize>(bytes: &[u8], keys: &mut [u32]) {
            for (key, pixel) in keys.iter_mut().zip(bytes.as_chunks::<N>().0) {
                *key = u32::from_le_bytes(std::array::from_fn(|i| if i < N { pixel[i] } else { 0 }));
            }
        }
        match self.format.pixel_bytes() {
            1 => widen::<1>(bytes, keys),
            2 => widen::<2>(bytes, keys),
            3 => widen::<3>(bytes, keys),
            4 => widen::<4>(bytes, keys),
            pixel_bytes => {
                let mut last: (&[u8], u32) = (&[], 0);
                for (key, pixel) in keys.iter_mut().zip(bytes.chunks_exact(pixel_bytes)) {
                    if pixel != last.0 {
                        last = (pixel, self.key(pixel));
                    }
                    *key = last.1;
                }
            }
        }
    }

    /// Fills `bytes` with the pixels of as many keys.
    pub fn fill_bytes(&self, keys: &[u32], bytes: &mut [u8]) {
        fn narrow<const N: usize>(keys: &[u32], bytes: &mut [u8]) {
            for (key, pixel) in keys.iter().zip(bytes.as_chunks_mut::<N>().0) {
                *pixel = std::array::from_fn(|i| key.to_le_bytes()[i]);
            }
        }
        match self.format.pixel_bytes() {
            1 => narrow::<1>(keys, bytes),
            2 => narrow::<2>(keys, bytes),
            3 => {
                // Four pixels make three words.
                let ((fours, rest), (twelves, rest_bytes)) = (keys.as_chunks::<4>(), bytes.as_chunks_mut::<12>());
                for (&[a, b, c, d], out) in fours.iter().zip(twelves) {
                    out[..8].copy_from_slice(&(u64::from(a) | u64::from(b) << 24 | u64::from(c) << 48).to_le_bytes());
                    out[8..].copy_from_slice(&(c >> 16 | d << 8).to_le_bytes());
                }
                narrow::<3>(rest, rest_bytes);
            }
            4 => narrow::<4>(keys, bytes),
            pixel_bytes => {
                for (&key, pixel) in keys.iter().zip(bytes.chunks_exact_mut(pixel_bytes)) {
                    pixel.copy_from_slice(self.wide_pixels[key as usize].as_bytes());
                }
            }
        }
    }
}

impl KeyPlane {
    pub fn from_pixels(pixels: &Pixels) -> Self {
        let (mut codebook, mut keys) = (Codebook::new(pixels.format), vec![0; pixels.size.area() as usize]);
        codebook.fill_keys(&pixels.bytes, &mut keys);
        Self { size: pixels.size, keys, codebook }
    }

    pub fn to_pixels(&self) -> Pixels {
        let format = self.codebook.format;
        let mut bytes = vec![0; self.keys.len() * format.pixel_bytes()];
        self.codebook.fill_bytes(&self.keys, &mut bytes);
        Pixels { size: self.size, format, bytes }
    }
}
