//! Seeded generators, and images as flat arrays.

use std::io::Cursor;

use fastrand::Rng;
use qtc::{Block, Colour, Decoder, Effort, ImageInfo, Mask, Options, Pixel, PixelFormat, Raster};
use qtc::{SampleKind, SampleType, SetOperation, Size};

pub use crate::seeds::{assert_refused, for_seeds, pick};

pub const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Balanced, Effort::Best];
pub const GREY: PixelFormat = PixelFormat::grey(SampleType::U8);

/// A set operation on one pixel.
pub type Logic = fn(bool, bool) -> bool;

pub const OPERATIONS: [(SetOperation, Logic); 4] = [
    (SetOperation::Union, |a, b| a | b),
    (SetOperation::Intersection, |a, b| a & b),
    (SetOperation::Difference, |a, b| a & !b),
    (SetOperation::SymmetricDifference, |a, b| a ^ b),
];

/// A size within one tile, with sides around powers of two.
pub fn small_size(dice: &mut Rng) -> Size {
    let mut side = || pick(dice, &[1, 2, 3, 7, 8, 9, 21, 31, 63, 64, 65, 100, 129]);
    Size::new(side(), side())
}

/// Half of the time a small size, and otherwise a strip of several tiles.
pub fn any_size(dice: &mut Rng) -> Size {
    let (long, short) = (pick(dice, &[513, 1023, 1024, 1025, 2049, 3100, 4097]), pick(dice, &[1, 2, 9, 33, 65]));
    let small = small_size(dice);
    pick(dice, &[small, small, Size::new(long, short), Size::new(short, long)])
}

/// Two tiles each way.
pub const FOUR_TILES: Size = Size::new(1100, 1030);

pub fn any_sample_type(dice: &mut Rng) -> SampleType {
    let (kind, depths): (_, &[u32]) = match dice.u8(..4) {
        0 => (SampleKind::Signed, &[8, 16, 32, 64]),
        1 => (SampleKind::Float, &[32, 64]),
        _ => (SampleKind::Unsigned, &[1, 1, 2, 4, 8, 8, 12, 16, 24, 32, 33, 64]),
    };
    SampleType::new(kind, pick(dice, depths)).unwrap()
}

pub fn any_format(dice: &mut Rng) -> PixelFormat {
    let colour = pick(dice, &[Colour::Grey, Colour::Grey, Colour::Palette, Colour::Rgb, Colour::Cmyk, Colour::None]);
    let alpha = dice.u8(..4) == 0;
    let bands = if colour == Colour::None { dice.usize(1..6) } else { colour.bands() } + usize::from(alpha);
    PixelFormat::new(any_sample_type(dice), colour, bands, alpha).unwrap_or(PixelFormat::BILEVEL)
}

/// Any bits that the format allows, often its extremes.
pub fn any_pixel(dice: &mut Rng, format: PixelFormat) -> Pixel {
    let all = u64::MAX >> (64 - format.sample().bits());
    let bytes = (0..format.bands()).flat_map(|_| {
        let random = dice.u64(..=all);
        let stored = pick(dice, &[0, all, all / 2, all / 2 + 1, random, random, random]);
        stored.to_le_bytes().into_iter().take(format.sample().bytes())
    });
    Pixel::from_bytes(&Vec::from_iter(bytes))
}

/// A value for each pixel, in raster order.
#[derive(Debug, Clone, PartialEq)]
pub struct Flat<T> {
    pub size: Size,
    pub values: Vec<T>,
}

impl<T: Clone + PartialEq> Flat<T> {
    pub fn from_fn(size: Size, mut value: impl FnMut(u32, u32) -> T) -> Self {
        let places = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y)));
        Self { size, values: places.map(|(x, y)| value(x, y)).collect() }
    }

    /// One of the shapes that trouble quadtrees, drawn with `palette`.
    pub fn shapes(dice: &mut Rng, size: Size, palette: &[T]) -> Self {
        let (kind, offset) = (dice.u8(..10), dice.usize(..palette.len()));
        let (grain, centre) = (dice.u32(1..11), (dice.u32(..size.width), dice.u32(..size.height)));
        let (radius, salt) = (dice.u32(1..=size.width.max(size.height)), dice.u64(..));
        Self::from_fn(size, |x, y| {
            let index = match kind {
                0 => 0,
                1 => x + y,
                2 => u32::from((x + 1, y + 1) == (size.width, size.height)),
                3 => dice.u32(..1 << 16),
                4 => u32::from(dice.u8(..) == 0),
                5 | 6 => Rng::with_seed(salt ^ qtc::morton_encode(x >> grain, y >> grain)).u32(..1 << 16),
                _ => (x.abs_diff(centre.0).pow(2) + y.abs_diff(centre.1).pow(2)).isqrt() * 2 / radius,
            };
            palette[(index as usize + offset) % palette.len()].clone()
        })
    }

    pub fn at(&self, x: u32, y: u32) -> T {
        self.values[(y * self.size.width + x) as usize].clone()
    }

    pub fn map<U>(&self, change: impl FnMut(&T) -> U) -> Flat<U> {
        Flat { size: self.size, values: self.values.iter().map(change).collect() }
    }

    /// The values of a block's part inside the image.
    pub fn within(&self, block: Block) -> Vec<T> {
        let extent = self.size.clip(block).unwrap_or(Size::new(0, 0));
        Flat::from_fn(extent, |x, y| self.at(block.x() + x, block.y() + y)).values
    }

    /// The largest blocks to which `value_of` gives a value, from the top down.
    pub fn decompose(&self, block: Block, value_of: &impl Fn(Block, &[T]) -> Option<T>) -> Vec<(Block, T)> {
        let values = self.within(block);
        if values.is_empty() {
            return Vec::new();
        }
        match value_of(block, &values) {
            Some(value) => vec![(block, value)],
            None => block.quadrants().unwrap().into_iter().flat_map(|part| self.decompose(part, value_of)).collect(),
        }
    }

    pub fn maximal_blocks(&self) -> Vec<(Block, T)> {
        self.decompose(self.size.root(), &|_, values| values.iter().all(|v| *v == values[0]).then(|| values[0].clone()))
    }
}

impl Flat<bool> {
    pub fn any_mask(dice: &mut Rng, size: Size) -> Self {
        Self::shapes(dice, size, &[false, true])
    }

    pub fn zip(&self, other: &Self, logic: Logic) -> Self {
        Self::from_fn(self.size, |x, y| logic(self.at(x, y), other.at(x, y)))
    }

    pub fn area(&self) -> u64 {
        self.values.iter().filter(|&&set| set).count() as u64
    }

    pub fn mask(&self) -> Mask {
        Mask::from_fn(self.size.width, self.size.height, |x, y| self.at(x, y))
    }

    /// The image with these bytes for a clear pixel and for a set one.
    pub fn painted(&self, format: PixelFormat, values: [&[u8]; 2]) -> Raster {
        self.map(|&set| Pixel::from_bytes(values[usize::from(set)])).raster(format)
    }

    pub fn bilevel(&self) -> Raster {
        self.painted(PixelFormat::BILEVEL, [&[0], &[1]])
    }
}

impl Flat<Pixel> {
    /// An image of one, two, a few or many values.
    pub fn any_image(dice: &mut Rng, size: Size, format: PixelFormat) -> Self {
        let palette = Vec::from_iter((0..pick(dice, &[2, 2, 3, 7, 300])).map(|_| any_pixel(dice, format)));
        Self::shapes(dice, size, &palette)
    }

    pub fn of(raster: &Raster) -> Self {
        Self::from_fn(raster.size(), |x, y| raster.pixel(x, y).unwrap())
    }

    pub fn raster(&self, format: PixelFormat) -> Raster {
        let pack = |bits: &[Pixel]| (0..).zip(bits).fold(0, |byte, (i, bit)| byte | bit.as_bytes()[0] << (7 - i));
        let bytes = if format.is_one_bit() {
            self.values.chunks(self.size.width as usize).flat_map(|row| row.chunks(8).map(pack)).collect()
        } else {
            self.values.iter().flat_map(Pixel::as_bytes).copied().collect()
        };
        Raster::new(ImageInfo::new(self.size.width, self.size.height, format), bytes).unwrap()
    }
}

/// An image of one row.
pub fn row(format: PixelFormat, bytes: &[u8]) -> Raster {
    Raster::new(ImageInfo::new((bytes.len() / format.pixel_bytes()) as u32, 1, format), bytes.to_vec()).unwrap()
}

pub fn encoded(raster: &Raster, effort: Effort) -> Vec<u8> {
    qtc::encode(raster, &Options::default().effort(effort)).unwrap()
}

pub fn opened(file: &[u8]) -> Decoder<Cursor<&[u8]>> {
    Decoder::new(Cursor::new(file)).unwrap()
}
