//! What the rich model for piles learns from: pieces of each stack, mirrored, turned and cut along each axis.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::record::{Examples, Recorder};
use super::{STEPS, counter_logits, network, to_bytes};
use crate::coding::model::{Mixing, Priors};
use crate::coding::pile::voxels::{SHAPE, code};
use crate::geometry::Size;
use crate::raster::Raster;
use crate::raster::runs::{Labels, Layers, Run, Runs};
use crate::raster::tile::Window;

/// Slight, since most answers are all but sure.
const ACTIVITY_DECAY: f32 = 0.00005;
const ENOUGH_DECISIONS: usize = 2 << 20;
const MOST_PIECES: usize = 100;
/// A piece takes no more pages once it has this many edges, so that a stack is seen in many views.
const ENOUGH_EDGES: usize = 30_000;
const MOST_SIDE: usize = 400;
const MOST_PAGES: usize = 32;

/// The first tile of each page of a stack.
struct Voxels {
    /// Pages, rows and columns.
    sides: [usize; 3],
    pixel_bytes: usize,
    bytes: Vec<u8>,
}

/// The bytes of the priors, given the pages of each stack; `None` if none has labels.
pub(super) fn fit(stacks: &[Vec<Raster>]) -> Option<Vec<u8>> {
    let (Mixing::Network(shape), untrained) = (SHAPE.mixing, Priors::new(&SHAPE, &[])) else { return None };
    let record = |pages: &Vec<Raster>| {
        let (voxels, mut recorder, mut dice) = (Voxels::of(pages)?, Recorder::new(&SHAPE), fastrand::Rng::with_seed(1));
        for _ in 0..MOST_PIECES {
            if let Some(piece) = (recorder.decisions() < ENOUGH_DECISIONS).then(|| voxels.piece(&mut dice)).flatten() {
                code(&mut recorder, &untrained, &piece, piece.pages.len(), piece.pages[0].size());
            }
        }
        (recorder.decisions() > 0).then_some(recorder)
    };
    let recorders = Some(stacks.par_iter().filter_map(record).collect::<Vec<_>>()).filter(|all| !all.is_empty())?;
    let counters = counter_logits(&recorders, SHAPE.counters);
    Some(to_bytes(&[counters, network::fit(&shape, &Examples::new(recorders), STEPS, ACTIVITY_DECAY)].concat()))
}

impl Voxels {
    /// Pages that are unlike the first are left out.
    fn of(pages: &[Raster]) -> Option<Self> {
        let first = pages.first()?;
        let (size, format) = (first.size(), first.format());
        let tiles = pages.iter().filter(|page| (page.size(), page.format()) == (size, format)).map(|page| {
            let window = Window::new(page.as_bytes(), size.width, format, 0, 0);
            window.to_tile().to_pixels(window.size(), format)
        });
        let tiles = Vec::from_iter(tiles);
        let sides = [tiles.len(), tiles[0].size.height as usize, tiles[0].size.width as usize];
        Some(Self {
            sides,
            pixel_bytes: format.pixel_bytes(),
            bytes: tiles.into_iter().flat_map(|tile| tile.bytes).collect(),
        })
    }

    /// Some pages at random, unless they have one value or too many. One piece in five is the mask of one value.
    fn piece(&self, dice: &mut fastrand::Rng) -> Option<Layers> {
        let mut axes = [0, 1, 2];
        // Most stacks are stored along their coarsest axis, so that is seen most.
        let first_shuffled = usize::from(dice.u8(..3) > 0);
        dice.shuffle(&mut axes[first_shuffled..]);
        let strides = [self.sides[1] * self.sides[2], self.sides[2], 1];
        // Leaving out pages makes thick slices and quick movement.
        let page_step = [1, 1, 1, 1, 2, 3][dice.usize(..6)];
        let [pages, rows, columns] =
            [(0, MOST_PAGES * page_step), (1, MOST_SIDE), (2, MOST_SIDE)].map(|(axis, most)| {
                let (side, stride) = (self.sides[axes[axis]], strides[axes[axis]] * self.pixel_bytes);
                let start = dice.usize(..=side.saturating_sub(most));
                let offsets = (start..side.min(start + most)).map(|at| at * stride);
                if dice.bool() { Vec::from_iter(offsets) } else { Vec::from_iter(offsets.rev()) }
            });
        let size = Size::new(columns.len() as u32, rows.len() as u32);
        let mut layers = Layers { values: Vec::new(), pixel_bytes: self.pixel_bytes, pages: Vec::new() };
        let mut numbers = FxHashMap::default();
        for page in pages.into_iter().step_by(page_step) {
            let mut runs = Runs::with_capacity(size, 0);
            for row in &rows {
                let pixel = |column: &usize| &self.bytes[page + row + column..][..self.pixel_bytes];
                let mut end = 0;
                runs.push_row(columns.chunk_by(|a, b| pixel(a) == pixel(b)).map(|run| {
                    let next = numbers.len() as u16;
                    let value = *numbers.entry(pixel(&run[0])).or_insert(next);
                    layers.values.extend_from_slice(if value == next { pixel(&run[0]) } else { &[] });
                    end += run.len() as u16;
                    Run { end, value }
                }));
            }
            layers.pages.push(runs);
            if layers.edges() >= ENOUGH_EDGES {
                break;
            }
        }
        if !(2..=Labels::MOST_VALUES).contains(&numbers.len()) {
            return None;
        } else if dice.u8(..5) > 0 {
            return Some(layers);
        }
        let chosen = dice.u16(1..numbers.len() as u16);
        let pages = layers.pages.iter().map(|runs| runs.map(|value| u16::from(value == chosen))).collect();
        Some(Layers { values: vec![0, 1], pixel_bytes: 1, pages })
    }
}
