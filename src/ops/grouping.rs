//! Which pages go into one group. It depends on the pages alone, so the file does not depend on the threads.

use crate::coding::{self, Stored};
use crate::container::stack::{CodedGroup, MOST_GROUP_PAGES};
use crate::geometry::{Block, Size};
use crate::raster::tile::{TILE_LOG2, TILE_SIDE};
use crate::raster::{Metadata, PageInfo};
use crate::tree::Merger;

/// A group takes no more pages once its tiles take this much memory, which a reader must hold too.
const GROUP_BYTES: usize = 32 << 20;

/// A group whose piles are not coded yet.
pub(super) struct Gathered {
    pub coded: CodedGroup,
    pub merger: Option<Merger>,
    pub memory_bytes: usize,
    /// The first page's, without its extras.
    metadata: Metadata,
    /// In raster order, a tile of each page.
    piles: Vec<Vec<Stored>>,
}

impl Gathered {
    /// A group for pages like this one, with none yet.
    pub fn new(like: &PageInfo) -> Self {
        let piles = vec![Vec::new(); like.image.size.in_blocks(TILE_LOG2).area() as usize];
        let metadata = Metadata { extras: Vec::new(), ..like.image.metadata.clone() };
        Self { coded: CodedGroup::new(like), merger: None, memory_bytes: 0, metadata, piles }
    }

    pub fn pile_count(&self) -> usize {
        self.piles.len()
    }

    /// Whether a page belongs with those before it.
    pub fn takes(&self, page: &PageInfo, tiles: &[Stored]) -> bool {
        let (image, ours, theirs) = (&page.image, &self.metadata, &page.image.metadata);
        // One merger serves a whole pile, so the values that it must not touch are the same in every page.
        let is_alike = (image.size, image.format) == (self.coded.size, self.coded.format)
            && (&ours.nodata, &ours.transparent) == (&theirs.nodata, &theirs.transparent)
            && page.name.is_none() == self.coded.names.is_empty();
        let has_room = (self.coded.pages as usize) < MOST_GROUP_PAGES
            && self.memory_bytes + tiles.iter().map(Stored::memory_bytes).sum::<usize>() <= GROUP_BYTES;
        // Named pages are read one by one, and a page that owes nothing to the last should not have to wait for it.
        is_alike && has_room && (page.name.is_none() || self.is_followed_by(tiles))
    }

    fn is_followed_by(&self, tiles: &[Stored]) -> bool {
        let pairs = self.piles.iter().zip(tiles).zip(extents(self.coded.size));
        let likeness = pairs.filter_map(|((pile, tile), size)| {
            Some(coding::Likeness::of([pile.last()?, tile], size, self.coded.format))
        });
        likeness.sum::<coding::Likeness>().is_close()
    }

    pub fn add(&mut self, page: PageInfo, tiles: Vec<Stored>, merger: Option<Merger>) {
        self.memory_bytes += tiles.iter().map(Stored::memory_bytes).sum::<usize>();
        self.piles.iter_mut().zip(tiles).for_each(|(pile, tile)| pile.push(tile));
        self.coded.add_page(page);
        self.merger = merger;
    }

    /// Each pile, and the size of its tiles.
    pub fn take_piles(&mut self) -> impl Iterator<Item = (Size, Vec<Stored>)> + use<> {
        extents(self.coded.size).zip(std::mem::take(&mut self.piles))
    }
}

/// The sizes of an image's tiles, in raster order.
fn extents(size: Size) -> impl Iterator<Item = Size> {
    let corners = |side: u32| (0..side).step_by(TILE_SIDE as usize);
    corners(size.height)
        .flat_map(move |y| corners(size.width).filter_map(move |x| size.clip(Block::at(x, y, TILE_LOG2))))
}
