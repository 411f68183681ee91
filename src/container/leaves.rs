//! The leaves of a file's tree, listed or counted without holding the image.

use std::io::{Read, Seek};

use super::Decoder;
use crate::error::Result;
use crate::geometry::Block;
use crate::mask::Foreground;
use crate::tree::{Leaf, LeafCount, tile_leaves};

/// The shape of a file's tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The number of maximal uniform blocks.
    pub leaves: u64,
    /// The levels from the root down to the smallest leaf; 0 for a uniform image.
    pub depth: u32,
    /// The number of tiles of 1024 x 1024 that hold more than one value.
    pub mixed_tiles: u64,
    /// The number of set pixels, if the image is a mask.
    pub area: Option<u64>,
}

impl<R: Read + Seek> Decoder<R> {
    /// Hands `visit` every maximal uniform block, in Morton order, with one tile in memory at a time.
    ///
    /// # Errors
    /// If a tile is damaged or `visit` fails.
    pub fn for_each_leaf(&mut self, mut visit: impl FnMut(Leaf) -> Result<()>) -> Result<()> {
        let size = self.info().size;
        for at in 0..self.layout.index.leaves.len() {
            let (block, entry) = self.layout.index.leaves[at];
            let tile = self.read_tile(block, entry)?;
            tile_leaves(&tile, self.within_root(block), size).try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// Counts the leaves, and a mask's set pixels. The cost follows the mixed tiles, not the area.
    ///
    /// # Errors
    /// If a tile is damaged, or there is a `foreground` that does not suit the image.
    pub fn statistics(&mut self, foreground: Option<&Foreground>) -> Result<Statistics> {
        let wants_area = foreground.is_some() || self.layout.census.values().is_some();
        // Without a foreground, the only fault is that three values turn out not to be a mask's.
        let polarity = match wants_area.then(|| self.polarity(foreground)) {
            Some(Err(error)) if foreground.is_some() => return Err(error),
            polarity => polarity.and_then(Result::ok),
        };
        let size = self.info().size;
        let mut parts = self.map_mixed_tiles(|place, tile| {
            let count = LeafCount::of_tile(&tile, place);
            let area =
                polarity.as_ref().zip(size.clip(place)).map(|(polarity, size)| polarity.bitmap(tile, size).area());
            (count, area.unwrap_or(0))
        })?;
        let mixed_tiles = parts.len() as u64;
        parts.extend(self.layout.index.uniform_blocks().map(|(block, value)| {
            let is_set = polarity.as_ref().is_some_and(|polarity| polarity.is_set(value));
            (LeafCount::of_leaf(block), u64::from(is_set) * self.layout.extent(block).area())
        }));
        let count = parts.iter().map(|part| part.0).fold(LeafCount::NONE, LeafCount::plus);
        Ok(Statistics {
            leaves: count.leaves,
            depth: size.root().side_log2().saturating_sub(count.smallest_log2),
            mixed_tiles,
            area: polarity.map(|_| parts.iter().map(|part| part.1).sum()),
        })
    }

    /// The index has no block smaller than a tile, even when the image's root is.
    fn within_root(&self, block: Block) -> Block {
        std::cmp::min_by_key(block, self.info().size.root(), |block| block.side())
    }
}
