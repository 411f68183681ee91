//! A square patch of the screen, each of whose cells has the mean colour of a block of pixels.

mod reduce;
pub(super) mod tree;

use std::io::{Read, Seek};
use std::sync::Arc;
use std::time::Instant;

use super::colours::{Paint, Painter, to_rgba};
use super::layers::{Batches, Fetched, Layers};
use super::plan::Plan;
use super::subject::Subject;
use crate::container::index::Entry;
use crate::error::{Error, Result};
use crate::geometry::{Block, Rect, Size};
use crate::threads::on_all_cores;

/// The base 2 logarithm of the number of cells along a patch.
pub const PATCH_LOG2: u32 = 8;
const SIDE: usize = 1 << PATCH_LOG2;
/// Diagonal stripes of these mark damage.
const STRIPES: [[u8; 4]; 2] = [[255, 0, 170, 255], [40, 0, 30, 255]];
/// So few tiles are decoded sooner than a draft could be asked for again.
const FEW_TILES: usize = 4;

/// Which patch is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    /// A cell is 2 to this power pixels wide.
    pub level: u32,
    /// In patches, from the left.
    pub column: u32,
    /// In patches, from the top.
    pub row: u32,
}

impl Place {
    /// The level at which one patch holds the whole image.
    pub(super) fn top_level(size: Size) -> u32 {
        size.root().side_log2().saturating_sub(PATCH_LOG2)
    }

    /// The patch's pixels inside the image.
    fn area(self, plan: &Plan) -> Result<Rect> {
        let (Self { level, column, row }, size) = (self, plan.info.size);
        let patches = (level <= Self::top_level(size)).then(|| size.in_blocks(level + PATCH_LOG2));
        if !patches.is_some_and(|patches| column < patches.width && row < patches.height) {
            return Err(Error::invalid(format!("the image has no patch at {column},{row} of level {level}")));
        }
        let side_log2 = level + PATCH_LOG2;
        Ok(plan.inside(Block::at(column << side_log2, row << side_log2, side_log2)))
    }

    /// Each cell that a part of the patch touches: its position in the patch, and how many of its pixels are touched.
    fn cells(self, part: Rect) -> impl Iterator<Item = (usize, f32)> {
        let spans = move |start: u32, end: u32| {
            (start >> self.level..=(end - 1) >> self.level).map(move |cell| {
                let length = end.min((cell + 1) << self.level) - start.max(cell << self.level);
                (cell as usize % SIDE, length as f32)
            })
        };
        spans(part.y, part.y + part.height).flat_map(move |(row, height)| {
            spans(part.x, part.x + part.width).map(move |(column, width)| (row * SIDE + column, width * height))
        })
    }
}

/// What is known of a patch so far.
#[derive(Debug)]
pub struct Patch {
    /// Row by row. Those outside the image are zero.
    pub cells: Vec<u8>,
    /// How many tiles are only guessed at.
    pub tiles_left: usize,
    /// Why a part of the patch cannot be shown.
    pub damage: Option<String>,
}

pub(super) struct Drawing {
    place: Place,
    area: Rect,
    sums: Vec<[f32; 4]>,
    pending: Vec<Block>,
    is_damaged: Vec<bool>,
    damage: Option<Arc<str>>,
}

impl Drawing {
    /// Draws all that the index gives.
    pub fn new(plan: &Plan, place: Place, painter: &Painter<'_>) -> Result<Self> {
        let (area, sums, is_damaged) = (place.area(plan)?, vec![[0.0; 4]; SIDE * SIDE], vec![false; SIDE * SIDE]);
        let mut drawing = Self { place, area, sums, pending: Vec::new(), is_damaged, damage: None };
        for (block, entry) in plan.index.leaves_within(area, plan.info.size) {
            match entry {
                Entry::Uniform(value) => {
                    let paint = painter.paint(plan.index.values[value as usize].as_bytes());
                    fill(&mut drawing.sums, place, area.intersection(block.into()), paint);
                }
                Entry::Mixed(_) => drawing.pending.push(block),
            }
        }
        plan.missing.iter().for_each(|&part| drawing.mark(part, || super::plan::LOST.into()));
        Ok(drawing)
    }

    pub fn is_short(&self) -> bool {
        self.pending.len() <= FEW_TILES
    }

    pub fn advance<R: Read + Seek>(
        &mut self,
        layers: &mut Layers<R>,
        subject: Subject,
        painter: &Painter<'_>,
        deadline: Instant,
    ) -> Result<()> {
        let (plan, area, level) = (layers.plan(subject)?, self.area, self.place.level);
        for count in Batches::until(deadline) {
            let blocks = self.pending.split_off(self.pending.len().saturating_sub(count));
            if blocks.is_empty() {
                break;
            }
            let tiles = Vec::from_iter(blocks.iter().copied().zip(layers.fetch(subject, &blocks)?));
            let reduced = on_all_cores(tiles, |(block, tile): (Block, Fetched)| {
                let part = area.intersection(block.into()).unwrap_or(area);
                let within = Rect::new(part.x - block.x(), part.y - block.y(), part.width, part.height);
                (part, tile.map(|tile| reduce::sums(&tile.stored, plan.extent(block), within, level, painter)))
            });
            for (part, sums) in reduced {
                match sums {
                    Ok(sums) => self.place.cells(part).zip(sums).for_each(|((cell, _), sum)| {
                        self.sums[cell] = std::array::from_fn(|band| self.sums[cell][band] + sum[band] as f32);
                    }),
                    Err(cause) => self.mark(part, || cause),
                }
            }
        }
        Ok(())
    }

    fn mark(&mut self, part: Rect, cause: impl FnOnce() -> Arc<str>) {
        if let Some(part) = part.intersection(self.area) {
            self.place.cells(part).for_each(|(cell, _)| self.is_damaged[cell] = true);
            self.damage.get_or_insert_with(cause);
        }
    }

    /// The tiles that are left are drawn in `guess`.
    pub fn to_patch(&self, guess: Paint) -> Patch {
        let (mut sums, mut cells) = (self.sums.clone(), vec![[0; 4]; SIDE * SIDE]);
        self.pending.iter().for_each(|&block| fill(&mut sums, self.place, self.area.intersection(block.into()), guess));
        self.place.cells(self.area).for_each(|(cell, area)| {
            let stripe = (cell / SIDE + cell % SIDE) / 4 % 2;
            cells[cell] = if self.is_damaged[cell] { STRIPES[stripe] } else { to_rgba(sums[cell], area) };
        });
        let damage = self.damage.as_deref().map(str::to_owned);
        Patch { cells: cells.into_flattened(), tiles_left: self.pending.len(), damage }
    }
}

fn fill(sums: &mut [[f32; 4]], place: Place, part: Option<Rect>, paint: Paint) {
    part.into_iter().flat_map(|part| place.cells(part)).for_each(|(cell, area)| {
        sums[cell] = std::array::from_fn(|band| sums[cell][band] + f32::from(paint[band]) * area);
    });
}
