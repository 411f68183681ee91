//! The pixels of a tile that have some values.

use super::Tile;
use crate::geometry::Size;
use crate::raster::bitmap::{BRICK_SIDE, Bitmap, BrickRows};

impl Tile {
    /// A one for each pixel for whose bytes `is_set` holds.
    pub fn select(self, size: Size, is_set: impl Fn(&[u8]) -> bool) -> Bitmap {
        match self {
            Self::Uniform(value) => Bitmap::filled(size, is_set(value.as_bytes())),
            Self::TwoValued(mut tile) => match tile.values.each_ref().map(|value| is_set(value.as_bytes())) {
                [false, true] => tile.ink,
                [true, false] => {
                    tile.ink.invert();
                    tile.ink
                }
                [both, _] => Bitmap::filled(size, both),
            },
            Self::Many(pixels) => {
                let (mut bits, pixel_bytes) = (Bitmap::filled(size, false), pixels.format.pixel_bytes());
                // The test may be slow, and most pixels of most tiles repeat the one before.
                let mut last = (&pixels.bytes[..pixel_bytes], is_set(&pixels.bytes[..pixel_bytes]));
                for (column, row) in bits.places() {
                    let mut rows: BrickRows = [0; _];
                    let lines = pixels.bytes.chunks_exact(pixels.row_bytes()).skip((row * BRICK_SIDE) as usize);
                    for (word, line) in rows.iter_mut().zip(lines) {
                        let part = line.chunks_exact(pixel_bytes).skip((column * BRICK_SIDE) as usize);
                        for (pixel, bit) in part.zip((0..64).rev()) {
                            if !pixel.iter().eq(last.0) {
                                last = (pixel, is_set(pixel));
                            }
                            *word |= u64::from(last.1) << bit;
                        }
                    }
                    bits.set_brick(column, row, &rows);
                }
                bits
            }
        }
    }
}
