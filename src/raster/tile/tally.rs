//! A tile's values and how many pixels have each, counted by words where there are only two.

use super::Tile;
use crate::geometry::Size;
use crate::raster::PixelFormat;

impl Tile {
    /// Hands `count` values and numbers of pixels that add up to the tile. Those of a many-valued tile are its runs, in order.
    pub fn tally(&self, size: Size, mut count: impl FnMut(&[u8], u64)) {
        match self {
            Self::Uniform(value) => count(value.as_bytes(), size.area()),
            Self::TwoValued(tile) => {
                let ink = tile.ink.area();
                count(tile.values[0].as_bytes(), size.area() - ink);
                count(tile.values[1].as_bytes(), ink);
            }
            Self::Many(pixels) => runs(pixels.bytes.chunks_exact(pixels.format.pixel_bytes()), is_same, count),
        }
    }

    /// Like [`Tile::tally`], for the pairs of values that two tiles have in the same places.
    pub fn tally_pairs(
        tiles: [&Self; 2],
        size: Size,
        formats: [PixelFormat; 2],
        mut count: impl FnMut([&[u8]; 2], u64),
    ) {
        match tiles {
            [Self::Uniform(a), b] => b.tally(size, |b, pixels| count([a.as_bytes(), b], pixels)),
            [a, Self::Uniform(b)] => a.tally(size, |a, pixels| count([a, b.as_bytes()], pixels)),
            [Self::TwoValued(a), Self::TwoValued(b)] => {
                let both = a.ink.common_area(&b.ink);
                let (only_a, only_b) = (a.ink.area() - both, b.ink.area() - both);
                let areas = [size.area() - only_a - only_b - both, only_b, only_a, both];
                for (inks, area) in areas.into_iter().enumerate().filter(|&(_, area)| area > 0) {
                    count([a.values[inks / 2].as_bytes(), b.values[inks % 2].as_bytes()], area);
                }
            }
            _ => {
                let pixels = [0, 1].map(|side| tiles[side].to_pixels(size, formats[side]));
                let [a, b] = pixels.each_ref().map(|pixels| pixels.bytes.chunks_exact(pixels.format.pixel_bytes()));
                runs(a.zip(b).map(|(a, b)| [a, b]), |a, b| is_same(a[0], b[0]) && is_same(a[1], b[1]), count);
            }
        }
    }
}

/// Pixels are too short to be worth a call to `memcmp`.
#[inline]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

fn runs<T: Copy>(items: impl Iterator<Item = T>, is_same: impl Fn(T, T) -> bool, mut count: impl FnMut(T, u64)) {
    let mut items = items.peekable();
    while let Some(item) = items.next() {
        let repeats = std::iter::from_fn(|| items.next_if(|&next| is_same(item, next))).count();
        count(item, 1 + repeats as u64);
    }
}
