//! Between a pile's tiles, which each number their values, and [`Layers`], in which they share the numbers.

use rustc_hash::FxHashMap;

use crate::coding::bytes::check_depth;
use crate::coding::{Bits, Stored};
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::runs::{Labels, Layers, Runs};
use crate::raster::tile::Tile;
use crate::raster::{Pixel, PixelFormat};

const UNSEEN: u16 = u16::MAX;

/// `None` if a tile has too many edges to be held as runs, or the pile has one value or too many.
pub(in crate::coding) fn join(tiles: &[Stored], size: Size, format: PixelFormat) -> Option<Layers> {
    let (mut values, mut numbers, mut pages) = (Vec::new(), FxHashMap::default(), Vec::new());
    for tile in tiles {
        let (own, mut runs) = (tile.values(), tile.to_runs(size).into_owned());
        if own.is_empty() || numbers.len() + own.len() > Labels::MOST_VALUES {
            return None;
        }
        let mut shared = vec![UNSEEN; own.len()];
        runs.renumber(|number| {
            let (value, shared) = (own[usize::from(number)], &mut shared[usize::from(number)]);
            if *shared == UNSEEN {
                let next = numbers.len() as u16;
                *shared = *numbers.entry(value).or_insert(next);
                values.extend_from_slice(if *shared == next { value } else { &[] });
            }
            *shared
        });
        pages.push(runs);
    }
    (numbers.len() > 1).then_some(Layers { values, pixel_bytes: format.pixel_bytes(), pages })
}

/// The tiles of layers that a decoder gave, whose numbers are all listed.
pub(super) fn split(layers: Layers, format: PixelFormat) -> Result<Vec<Stored>> {
    check_depth(format, &layers.values)?;
    let values = Vec::from_iter(layers.values.chunks_exact(layers.pixel_bytes));
    let mut sorted = values.clone();
    sorted.sort_unstable();
    if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(Error::damaged("a pile lists one value twice"));
    }
    let tile_of = |mut runs: Runs| {
        let (mut numbers, mut own) = (vec![UNSEEN; values.len()], Vec::new());
        runs.renumber(|shared| {
            let number = &mut numbers[usize::from(shared)];
            if *number == UNSEEN {
                *number = own.len() as u16;
                own.push(values[usize::from(shared)]);
            }
            *number
        });
        match own[..] {
            [only] => Stored::Dense(Tile::Uniform(Pixel::from_bytes(only))),
            [zero, one] => Stored::TwoValued([zero, one].map(Pixel::from_bytes), Bits::Runs(runs)),
            _ => Stored::Labels(Labels { format, values: own.concat(), runs }),
        }
    };
    Ok(layers.pages.into_iter().map(tile_of).collect())
}
