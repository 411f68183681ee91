//! The leaves of a file's tree, listed, counted or checked without holding the image.

use std::io::{Read, Seek};

use super::areas::Areas;
use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::{Block, Rect};
use crate::mask::Foreground;
use crate::raster::Pixel;
use crate::tree::{Leaf, LeafCount, tile_leaves};

/// The shape of a file's tree, and what its pixels add up to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The number of maximal uniform blocks.
    pub leaves: u64,
    /// The depth of the smallest leaf below the root; 0 for a uniform image.
    pub depth: u32,
    /// The number of tiles of 1024 x 1024 that hold more than one value.
    pub mixed_tiles: u64,
    /// The number of set pixels, if the image is a mask.
    pub area: Option<u64>,
    /// The smallest rectangle around the set pixels, if the image is a mask that has any.
    pub bounding_box: Option<Rect>,
    /// Each value and its number of pixels, from the lowest value, unless there are more than 4,096.
    pub values: Option<Vec<(Pixel, u64)>>,
}

impl<R: Read + Seek> Decoder<R> {
    /// Hands `visit` every maximal uniform block, in Morton order, with one tile in memory at a time.
    ///
    /// # Errors
    /// If a tile is damaged or `visit` fails.
    pub fn for_each_leaf(&mut self, mut visit: impl FnMut(Leaf) -> Result<()>) -> Result<()> {
        let size = self.info().size;
        for at in 0..self.layout.index.leaves.len() {
            let (block, _) = self.layout.index.leaves[at];
            let tile = self.read_tile(block)?.into_tile();
            tile_leaves(&tile, self.within_root(block), size).try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// Counts the leaves and the pixels of each value, and finds a mask's box. The cost follows the mixed tiles, not the area.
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
        let set = polarity.as_ref().map(|polarity| &polarity.values[1]);
        let (mut count, mut areas, mut bounds) = (LeafCount::NONE, Areas::new(), None);
        self.for_each_part(
            |block, size, tile| {
                let set_pixels = set.map(|set| tile.clone().select(size, |value| value == set.as_bytes()));
                let within = set_pixels.and_then(|bits| bits.into_mask().bounding_box());
                let placed = within.map(|rect| Rect { x: block.x() + rect.x, y: block.y() + rect.y, ..rect });
                let areas = Areas::of_tile(&tile, size);
                (LeafCount::of_tile(&tile.into_tile(), block), areas, placed)
            },
            |(leaves, values, rect)| {
                count = count.plus(leaves);
                areas.absorb(values);
                bounds = bounds.into_iter().chain(rect).reduce(Rect::hull);
                Ok(())
            },
        )?;
        let values = areas.into_list(self.info().format);
        let area_of = |set| values.iter().flatten().find(|(value, _)| value == set).map_or(0, |&(_, area)| area);
        Ok(Statistics {
            leaves: count.leaves,
            depth: self.info().size.root().side_log2().saturating_sub(count.smallest_log2),
            mixed_tiles: self.layout.index.records().count() as u64,
            area: set.map(area_of),
            bounding_box: bounds,
            values,
        })
    }

    /// Checks every checksum, and that every tile and preview decodes. The cost follows the mixed tiles, not the area.
    ///
    /// # Errors
    /// Names the first damaged tile.
    pub fn verify(&mut self) -> Result<()> {
        for section in self.layout.sections.clone() {
            let checked =
                self.open_section(section).and_then(|preview| preview.map(|mut file| file.verify_tiles()).transpose());
            checked.map_err(|error| self.blame(error))?;
        }
        self.verify_tiles()
    }

    fn verify_tiles(&mut self) -> Result<()> {
        self.map_mixed_tiles(|_, _| ()).map(drop)
    }

    /// The index has no block smaller than a tile, even when the image's root is.
    fn within_root(&self, block: Block) -> Block {
        std::cmp::min_by_key(block, self.info().size.root(), |block| block.side())
    }
}
