//! The sums of one tile, from its runs.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::sums::Sums;
use crate::coding::Stored;
use crate::geometry::{Cuboid, Rect, Size};
use crate::raster::PixelArea;
use crate::raster::tile::Tile;

/// The bytes of a value, and those of its zone, which are none without zones.
pub(super) type Pair<'a> = [&'a [u8]; 2];

/// Like a `Run`, for a tile in which every pixel may have a value of its own.
#[derive(Clone, Copy)]
struct WideRun {
    end: u32,
    number: u32,
}

/// A tile's runs in raster order, and what their numbers stand for.
pub(super) struct Numbered<'a> {
    runs: Vec<WideRun>,
    pairs: Vec<Pair<'a>>,
}

/// The number of `key`, which is the next one if it is new.
fn number_of<K: Hash + Eq>(numbers: &mut FxHashMap<K, u32>, key: K, on_new: impl FnOnce()) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(key).or_insert_with(|| {
        on_new();
        next
    })
}

impl<'a> Numbered<'a> {
    pub fn of(tile: &'a Stored, size: Size) -> Self {
        let (mut runs, mut pairs) = (Vec::new(), Vec::new());
        if let Stored::Dense(Tile::Many(pixels)) = tile {
            let mut numbers = FxHashMap::default();
            for row in pixels.bytes.chunks_exact(pixels.row_bytes()) {
                let (mut row, mut end) = (row.chunks_exact(pixels.format.pixel_bytes()).peekable(), 0);
                while let Some(pixel) = row.next() {
                    end += 1 + std::iter::from_fn(|| row.next_if_eq(&pixel)).count() as u32;
                    runs.push(WideRun { end, number: number_of(&mut numbers, pixel, || pairs.push([pixel, &[]])) });
                }
            }
        } else {
            let narrow = tile.to_runs(size);
            runs.reserve(narrow.edges() + size.height as usize);
            for y in 0..size.height {
                runs.extend(narrow.row(y).iter().map(|run| WideRun { end: run.end.into(), number: run.value.into() }));
            }
            pairs.extend(tile.values().into_iter().map(|value| [value, &[]]));
        }
        Self { runs, pairs }
    }

    /// The runs in which neither this tile nor its zones change.
    pub fn within(&self, zones: &Self) -> Self {
        let (mut runs, mut pairs, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        let (mut ours, mut theirs) = (0, 0);
        // Every row ends at the same column in both, so the rows need no loop of their own.
        while let (Some(a), Some(b)) = (self.runs.get(ours), zones.runs.get(theirs)) {
            let pair = [self.pairs[a.number as usize][0], zones.pairs[b.number as usize][0]];
            let (end, number) = (a.end.min(b.end), number_of(&mut numbers, (a.number, b.number), || pairs.push(pair)));
            runs.push(WideRun { end, number });
            ours += usize::from(a.end == end);
            theirs += usize::from(b.end == end);
        }
        Self { runs, pairs }
    }

    /// The sums of each pair that has a pixel, where the tile lies at `place` on page `z`.
    pub fn sums(self, place: Rect, z: u32, pixel_area: Option<&PixelArea>) -> impl Iterator<Item = (Pair<'a>, Sums)> {
        let mut all = vec![TileSums::NONE; self.pairs.len()];
        let steps_in = |y: u32| pixel_area.map_or(0, |pixel| pixel.steps(place.y + y..place.y + y + 1));
        let (mut start, mut y, mut steps) = (0, 0, steps_in(0));
        for &WideRun { end, number } in &self.runs {
            let (sums, length) = (&mut all[number as usize], end - start);
            sums.area += length;
            sums.doubled_x += (start + end - 1) * length;
            sums.y += y * length;
            (sums.left, sums.right) = (sums.left.min(start), sums.right.max(end));
            (sums.top, sums.last_row) = (sums.top.min(y), y);
            if steps != 0 {
                sums.ground += steps * u128::from(length);
            }
            start = end;
            if end == place.width {
                (start, y, steps) = (0, y + 1, steps_in(y + 1));
            }
        }
        let present = self.pairs.into_iter().zip(all).filter(|(_, sums)| sums.area > 0);
        present.map(move |(pair, sums)| (pair, sums.placed(place, z)))
    }
}

/// From the tile's own corner, so that 32 bits hold them: there are 2^20 pixels, in columns and rows below 2^10.
#[derive(Clone, Copy)]
struct TileSums {
    area: u32,
    doubled_x: u32,
    y: u32,
    left: u32,
    right: u32,
    top: u32,
    last_row: u32,
    ground: u128,
}

impl TileSums {
    const NONE: Self =
        Self { area: 0, doubled_x: 0, y: 0, left: u32::MAX, right: 0, top: u32::MAX, last_row: 0, ground: 0 };

    fn placed(self, place: Rect, z: u32) -> Sums {
        let Self { area, left, top, ground, .. } = self;
        let from = |corner: u32, doubled: u32| 2 * u128::from(corner) * u128::from(area) + u128::from(doubled);
        Sums {
            area: area.into(),
            doubled: [from(place.x, self.doubled_x), from(place.y, 2 * self.y), from(z, 0)],
            ground,
            bounds: Cuboid::new(place.x + left, place.y + top, z, self.right - left, self.last_row + 1 - top, 1),
        }
    }
}
