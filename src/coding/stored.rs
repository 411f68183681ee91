//! A tile in the form that its coding gives: runs, a tree or pixels. Counting, selecting and painting need no other.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::bits::Bits;
use crate::geometry::Size;
use crate::mask::Mask;
use crate::raster::bitmap::Bitmap;
use crate::raster::runs::{Labels, Runs};
use crate::raster::tile::{Tile, TwoValued, Window};
use crate::raster::{Pixel, PixelFormat};

#[derive(Debug, Clone)]
pub(crate) enum Stored {
    Dense(Tile),
    /// The value where the bits are zero, then the value where they are one. Either may have no pixel.
    TwoValued([Pixel; 2], Bits),
    Labels(Labels),
}

impl Stored {
    /// The pixels of a window, in the form that the encoder starts from.
    pub fn cut(window: &Window<'_>) -> Self {
        let labels = || Labels::find(window).map(Self::Labels);
        let few = window.to_tile_of_two().map(Self::Dense).or_else(labels);
        few.unwrap_or_else(|| Self::Dense(Tile::Many(window.to_pixels())))
    }

    /// A tile in the form that the encoder starts from.
    pub fn of_tile(tile: Tile) -> Self {
        let labels = if let Tile::Many(pixels) = &tile { Labels::find(&pixels.window()) } else { None };
        labels.map_or(Self::Dense(tile), Self::Labels)
    }

    /// A decoded tile in the form that [`Stored::cut`] gives for its pixels.
    pub fn into_cut(self) -> Self {
        match self {
            Self::Labels(labels) if labels.is_as_found() => Self::Labels(labels),
            other => Self::of_tile(other.into_tile()),
        }
    }

    /// About how much memory the tile takes, which grows with its detail.
    pub fn memory_bytes(&self) -> usize {
        match self {
            Self::Dense(Tile::Uniform(value)) => value.as_bytes().len(),
            Self::Dense(Tile::TwoValued(TwoValued { ink: bits, .. })) | Self::TwoValued(_, Bits::Bitmap(bits)) => {
                bits.memory_bytes()
            }
            Self::Dense(Tile::Many(pixels)) => pixels.bytes.len(),
            Self::TwoValued(_, Bits::Runs(runs)) => runs.memory_bytes(),
            Self::TwoValued(_, Bits::Tree(mask)) => mask.cell_bytes(),
            Self::Labels(labels) => labels.values.len() + labels.runs.memory_bytes(),
        }
    }

    /// Whether the tile's form allows more than two values. That of a tile which [`Stored::cut`] gave then has more.
    pub fn is_many_valued(&self) -> bool {
        matches!(self, Self::Labels(_) | Self::Dense(Tile::Many(_)))
    }

    pub fn into_tile(self) -> Tile {
        match self {
            Self::Dense(tile) => tile,
            Self::TwoValued(values, bits) => Tile::from_bitmap(bits.into_bitmap(), values),
            Self::Labels(labels) => Tile::from_pixels(labels.to_pixels()),
        }
    }

    pub fn to_tile(&self) -> Cow<'_, Tile> {
        if let Self::Dense(tile) = self { Cow::Borrowed(tile) } else { Cow::Owned(self.clone().into_tile()) }
    }

    /// The tile in a form that is quick to paint a few rows at a time, which a tree is not.
    pub fn ready_to_paint(self) -> Self {
        match self {
            Self::TwoValued(values, bits @ (Bits::Tree(_) | Bits::Bitmap(_))) => {
                Self::Dense(Tile::TwoValued(TwoValued { values, ink: bits.into_bitmap() }))
            }
            ready => ready,
        }
    }

    /// As [`Tile::paint`].
    pub fn paint(&self, format: PixelFormat, top: u32, rows: &mut [u8], stride_bytes: usize, columns: Range<usize>) {
        match self {
            Self::TwoValued([zero, _], Bits::Runs(runs)) if format.is_one_bit() => {
                runs.paint_bits(zero.as_bytes() == [1], top, rows, stride_bytes, columns);
            }
            Self::TwoValued([zero, one], Bits::Runs(runs)) => {
                let values = [zero.as_bytes(), one.as_bytes()].concat();
                runs.paint(&values, format.pixel_bytes(), top, rows, stride_bytes, columns);
            }
            Self::Labels(labels) => labels.paint(top, rows, stride_bytes, columns),
            Self::Dense(_) | Self::TwoValued(..) => self.to_tile().paint(format, top, rows, stride_bytes, columns),
        }
    }

    /// The pixels of a tile, or of a uniform block of tiles, for whose bytes `is_set` holds.
    pub fn select(self, size: Size, is_set: impl Fn(&[u8]) -> bool) -> Bits {
        match self {
            Self::Dense(Tile::Uniform(value)) => Bits::Tree(Mask::filled(size, is_set(value.as_bytes()))),
            Self::Dense(tile) => Bits::Bitmap(tile.select(size, is_set)),
            Self::TwoValued(values, bits) => match values.map(|value| is_set(value.as_bytes())) {
                [false, true] => bits,
                [true, false] => bits.inverted(),
                [both, _] => Bits::Bitmap(Bitmap::filled(size, both)),
            },
            Self::Labels(labels) => {
                let answers = Vec::from_iter(labels.values().map(is_set));
                Bits::Runs(labels.runs.map(|value| answers[usize::from(value)].into()))
            }
        }
    }

    /// As [`Tile::tally`].
    pub fn tally(&self, size: Size, mut count: impl FnMut(&[u8], u64)) {
        let areas = match self {
            Self::Dense(tile) => return tile.tally(size, count),
            Self::TwoValued(_, bits) => Vec::from([size.area() - bits.area(), bits.area()]),
            Self::Labels(labels) => labels.runs.areas(labels.values().len()),
        };
        self.values().into_iter().zip(areas).filter(|&(_, area)| area > 0).for_each(|(value, area)| count(value, area));
    }

    /// As [`Tile::tally_pairs`].
    pub fn tally_pairs(
        tiles: &[Self; 2],
        size: Size,
        formats: [PixelFormat; 2],
        mut count: impl FnMut([&[u8]; 2], u64),
    ) {
        let areas = match tiles {
            [Self::Dense(Tile::Uniform(a)), b] => return b.tally(size, |b, area| count([a.as_bytes(), b], area)),
            [a, Self::Dense(Tile::Uniform(b))] => return a.tally(size, |a, area| count([a, b.as_bytes()], area)),
            [Self::Dense(Tile::Many(_)), _] | [_, Self::Dense(Tile::Many(_))] => {
                let [a, b] = tiles.each_ref().map(Self::to_tile);
                return Tile::tally_pairs([&a, &b], size, formats, count);
            }
            [Self::TwoValued(_, a), Self::TwoValued(_, b)] => {
                let both = a.common_area(b);
                let (only_a, only_b) = (a.area() - both, b.area() - both);
                let neither = size.area() - only_a - only_b - both;
                vec![([0, 0], neither), ([0, 1], only_b), ([1, 0], only_a), ([1, 1], both)]
            }
            [a, b] => pair_areas([&a.to_runs(size), &b.to_runs(size)], [a, b].map(|tile| tile.values().len())),
        };
        let values = tiles.each_ref().map(Self::values);
        for ([a, b], area) in areas.into_iter().filter(|&(_, area)| area > 0) {
            count([values[0][usize::from(a)], values[1][usize::from(b)]], area);
        }
    }

    /// The pixel that each number stands for; none for a dense tile of many values.
    pub fn values(&self) -> Vec<&[u8]> {
        match self {
            Self::Dense(tile) => tile.values().into_iter().flatten().map(Pixel::as_bytes).collect(),
            Self::TwoValued(values, _) => values.iter().map(Pixel::as_bytes).collect(),
            Self::Labels(labels) => labels.values().collect(),
        }
    }

    /// The runs of the numbers of [`Stored::values`].
    pub fn to_runs(&self, size: Size) -> Cow<'_, Runs> {
        match self {
            Self::Dense(Tile::TwoValued(tile)) => Cow::Owned(Runs::of_bitmap(&tile.ink)),
            Self::Dense(Tile::Uniform(_) | Tile::Many(_)) => Cow::Owned(Runs::filled(size, 0)),
            Self::TwoValued(_, bits) => bits.to_runs(),
            Self::Labels(labels) => Cow::Borrowed(&labels.runs),
        }
    }
}

/// The area of each pair of numbers that two tiles have in the same places, given how many numbers each has.
fn pair_areas([a, b]: [&Runs; 2], [down, across]: [usize; 2]) -> Vec<([u16; 2], u64)> {
    /// A table of more pairs than this takes longer to clear than a hash map takes to fill.
    const MOST_TABLE_PAIRS: usize = 1 << 14;
    if down * across > MOST_TABLE_PAIRS {
        let mut areas = FxHashMap::<[u16; 2], u64>::default();
        a.overlay(b, |pair, start, end| *areas.entry(pair).or_default() += u64::from(end - start));
        return areas.into_iter().collect();
    }
    let mut areas = vec![0; down * across];
    a.overlay(b, |[a, b], start, end| areas[usize::from(a) * across + usize::from(b)] += u64::from(end - start));
    (0..down as u16).flat_map(|a| (0..across as u16).map(move |b| [a, b])).zip(areas).collect()
}
