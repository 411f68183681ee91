//! A patch whose cells give the size of the leaf that each lies in.

use std::io::{Read, Seek};

use super::{Patch, Place, SIDE};
use crate::container::index::{Entry, Index};
use crate::error::Result;
use crate::geometry::Block;
use crate::threads::{on_all_cores, tiles_per_batch};
use crate::tree::tile_leaves;
use crate::viewer::layers::{Fetched, Layers};
use crate::viewer::subject::Subject;

/// Of a cell with more leaves than one, or with none that can be read.
const SPLIT: u8 = u8::MAX;
/// From this level up a tile is at most 16 cells wide. Its leaves would be too small to outline, so none is decoded.
const COARSE_LEVEL: u32 = 6;

pub(crate) fn draw<R: Read + Seek>(
    layers: &mut Layers<R>,
    subject: Subject,
    index: &Index,
    place: Place,
) -> Result<Patch> {
    let plan = layers.plan(subject)?;
    let (area, size, mut cells) = (place.area(&plan)?, plan.info.size, vec![0; SIDE * SIDE]);
    let mut set = |part: crate::geometry::Rect, value: u8| {
        area.intersection(part)
            .into_iter()
            .flat_map(|part| place.cells(part))
            .for_each(|(cell, _)| cells[cell] = value);
    };
    set(area, SPLIT);
    let (mut leaves, mut mixed) = (Vec::new(), Vec::new());
    for (block, entry) in index.leaves_within(area, size) {
        match entry {
            Entry::Uniform(_) => leaves.push(block),
            Entry::Mixed(_) if place.level < COARSE_LEVEL => mixed.push(block),
            Entry::Mixed(_) => {}
        }
    }
    let is_shown = |leaf: &Block| leaf.side_log2() >= place.level && area.intersection((*leaf).into()).is_some();
    for blocks in mixed.chunks(tiles_per_batch()) {
        let tiles = Vec::from_iter(blocks.iter().copied().zip(layers.fetch(subject, blocks)?));
        let found = on_all_cores(tiles, |(block, tile): (Block, Fetched)| match tile {
            Ok(tile) => {
                tile_leaves(&tile.stored.to_tile(), block, size).map(|leaf| leaf.block).filter(is_shown).collect()
            }
            Err(_) => Vec::new(),
        });
        leaves.extend(found.into_iter().flatten());
    }
    for leaf in leaves.into_iter().filter(is_shown) {
        set(leaf.into(), leaf.side_log2().min(size.root().side_log2()) as u8);
    }
    plan.missing.iter().for_each(|&part| set(part, SPLIT));
    Ok(Patch { cells, tiles_left: 0, damage: None })
}
