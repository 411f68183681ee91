//! Fits the prefix codes of the linear quadtree.

use rayon::prelude::*;

use super::prefix::{self, Counts};
use super::views;
use crate::coding::Stored;
use crate::mask::Mask;
use crate::mask::patterns::{CONTEXTS, PATTERNS, PatternCoder};
use crate::raster::Raster;
use crate::raster::tile::Tile;

const ENOUGH_PATTERNS: u64 = 1_000_000;

struct Counter(Counts);

impl PatternCoder for Counter {
    const DECODES: bool = false;

    fn code(&mut self, side_log2: u32, context: u8, pattern: u8) -> u8 {
        self.0[(side_log2.min(3) as usize - 1) * CONTEXTS + usize::from(context)][usize::from(pattern)] += 1;
        pattern
    }
}

pub(super) fn fit(images: &[Raster]) -> Option<Vec<u8>> {
    let count = |image| {
        let mut counter = Counter(vec![vec![0; PATTERNS]; 3 * CONTEXTS]);
        views::sample(image, |tile| {
            if let Stored::Dense(Tile::TwoValued(tile)) = tile {
                Mask::of_bitmap(&tile.ink).code_patterns(&mut counter);
            }
            counter.0.iter().flatten().sum::<u64>() < ENOUGH_PATTERNS
        });
        counter.0
    };
    prefix::fit(&images.par_iter().map(count).collect::<Vec<_>>(), |context, pattern| {
        let digits = [1, 3, 9, 27].map(|weight| pattern / weight % 3);
        digits != [0; 4] && digits != [1; 4] && !(context < CONTEXTS && digits.contains(&2))
    })
}
