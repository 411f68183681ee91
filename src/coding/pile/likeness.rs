//! Whether a page shows the same scene as the one before, or only has its size.

use std::iter::Sum;

use rustc_hash::FxHashMap;

use crate::coding::Stored;
use crate::geometry::Size;
use crate::raster::PixelFormat;
use crate::raster::tile::{Pixels, Tile};

/// How much two tiles differ, and how much they would if they had nothing to do with each other.
#[derive(Default, Clone, Copy)]
pub(crate) struct Likeness {
    difference: f64,
    by_chance: f64,
}

impl Likeness {
    pub fn of(tiles: [&Stored; 2], size: Size, format: PixelFormat) -> Self {
        match tiles {
            [Stored::Dense(Tile::Many(a)), Stored::Dense(Tile::Many(b))] => Self::of_amounts(a, b),
            [Stored::Dense(Tile::Many(_)), _] | [_, Stored::Dense(Tile::Many(_))] => {
                Self { difference: size.area() as f64, by_chance: size.area() as f64 }
            }
            _ => Self::of_regions(tiles, size, format),
        }
    }

    /// Counts the pixels that differ, as Cohen's kappa does.
    fn of_regions(tiles: [&Stored; 2], size: Size, format: PixelFormat) -> Self {
        let (mut areas, mut difference) = (FxHashMap::<Vec<u8>, [u64; 2]>::default(), 0);
        Stored::tally_pairs(&tiles.map(Stored::clone), size, [format; 2], |values, area| {
            difference += if values[0] == values[1] { 0 } else { area };
            (0..2).for_each(|page| areas.entry(values[page].to_vec()).or_default()[page] += area);
        });
        let agreement: u64 = areas.values().map(|[a, b]| a * b).sum();
        Self { difference: difference as f64, by_chance: (size.area() - agreement / size.area()) as f64 }
    }

    /// Sets some samples' distances from those under them beside their distances from far ones.
    fn of_amounts(a: &Pixels, b: &Pixels) -> Self {
        /// A prime, so as not to keep in step with the rows or the bands.
        const STRIDE: usize = 61;
        let (sample, count) = (a.format.sample(), a.bytes.len() / a.format.sample().bytes());
        let value = |pixels: &Pixels, at: usize| {
            sample.value(sample.load(&pixels.bytes[at % count * sample.bytes()..])).to_f64()
        };
        let distance = |shift: usize| {
            let distances = (0..count).step_by(STRIDE).map(|at| (value(a, at + shift) - value(b, at)).abs());
            distances.filter(|distance| distance.is_finite()).sum::<f64>()
        };
        let (area, far) = (a.size.area() as f64, distance(a.size.area() as usize * 3 / 7 * a.format.bands()));
        Self { difference: area * (distance(0) / far).min(1.0), by_chance: area }
    }

    /// Street scenes with the sky above and the road below already differ by only half of what chance gives.
    pub fn is_close(self) -> bool {
        self.difference <= 0.3 * self.by_chance
    }
}

impl Sum for Likeness {
    fn sum<I: Iterator<Item = Self>>(tiles: I) -> Self {
        tiles.fold(Self::default(), |a, b| Self {
            difference: a.difference + b.difference,
            by_chance: a.by_chance + b.by_chance,
        })
    }
}
