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

    fn is_wide(&self) -> bool {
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
}

impl KeyPlane {
    pub fn from_pixels(pixels: &Pixels) -> Self {
        fn widen<const N: usize>(bytes: &[u8]) -> Vec<u32> {
            let key = |pixel: &[u8; N]| u32::from_le_bytes(std::array::from_fn(|i| if i < N { pixel[i] } else { 0 }));
            bytes.as_chunks().0.iter().map(key).collect()
        }
        let mut codebook = Codebook::new(pixels.format);
        let keys = match pixels.format.pixel_bytes() {
            1 => widen::<1>(&pixels.bytes),
            2 => widen::<2>(&pixels.bytes),
            3 => widen::<3>(&pixels.bytes),
            4 => widen::<4>(&pixels.bytes),
            pixel_bytes => {
                let mut last: (&[u8], u32) = (&[], 0);
                let keys = pixels.bytes.chunks_exact(pixel_bytes).map(|pixel| {
                    if pixel != last.0 {
                        last = (pixel, codebook.key(pixel));
                    }
                    last.1
                });
                keys.collect()
            }
        };
        Self { size: pixels.size, keys, codebook }
    }

    pub fn to_pixels(&self) -> Pixels {
        fn narrow<const N: usize>(keys: &[u32]) -> Vec<u8> {
            keys.iter()
                .map(|key| std::array::from_fn(|i| key.to_le_bytes()[i]))
                .collect::<Vec<[u8; N]>>()
                .into_flattened()
        }
        let format = self.codebook.format;
        let bytes = match format.pixel_bytes() {
            1 => narrow::<1>(&self.keys),
            2 => narrow::<2>(&self.keys),
            3 => narrow::<3>(&self.keys),
            4 => narrow::<4>(&self.keys),
            pixel_bytes => {
                let mut bytes = Vec::with_capacity(self.keys.len() * pixel_bytes);
                for &key in &self.keys {
                    bytes.extend_from_slice(self.codebook.wide_pixels[key as usize].as_bytes());
                }
                bytes
            }
        };
        Pixels { size: self.size, format, bytes }
    }
}
