//! Which pages go into one group. It depends on the pages alone, so the file does not depend on the threads.

use std::collections::BTreeMap;

use crate::coding::{self, Coded, Effort, MOST_SHEET_PIXELS, SHEET_LOG2, SheetPile, Stored};
use crate::container::stack::{CodedGroup, MOST_GROUP_PAGES};
use crate::geometry::{Block, Size};
use crate::raster::tile::{TILE_LOG2, TILE_SIDE};
use crate::raster::{Metadata, PageInfo};
use crate::tree::{Errors, Merger};

/// A group takes no more pages once its tiles take this much memory, which a reader must hold too.
const GROUP_BYTES: usize = 32 << 20;

/// A group whose piles are not coded yet.
pub(super) struct Gathered {
    pub coded: CodedGroup,
    pub merger: Option<Merger>,
    pub memory_bytes: usize,
    /// The first page's, without its extras.
    metadata: Metadata,
    /// Whether no tile has more than two values.
    is_two_valued: bool,
    /// In raster order, a tile of each page.
    piles: Vec<Vec<Stored>>,
}

impl Gathered {
    /// A group for pages like this one, with none yet.
    pub fn new(like: &PageInfo) -> Self {
        let piles = vec![Vec::new(); like.image.size.in_blocks(TILE_LOG2).area() as usize];
        let metadata = Metadata { extras: Vec::new(), ..like.image.metadata.clone() };
        Self { coded: CodedGroup::new(like), merger: None, memory_bytes: 0, metadata, is_two_valued: true, piles }
    }

    /// The side of the parts that are coded apart from one another: sheets where there may be glyphs, or else piles.
    fn part_log2(&self, effort: Effort) -> u32 {
        if effort == Effort::Best && self.merger.is_none() && self.is_two_valued { SHEET_LOG2 } else { TILE_LOG2 }
    }

    pub fn part_count(&self, effort: Effort) -> usize {
        self.coded.size.in_blocks(self.part_log2(effort)).area() as usize
    }

    /// Whether a page belongs with those before it.
    pub fn takes(&self, page: &PageInfo, tiles: &[Stored], effort: Effort) -> bool {
        let (image, ours, theirs) = (&page.image, &self.metadata, &page.image.metadata);
        // One merger serves a whole pile, so the values that it must not touch are the same in every page.
        let is_alike = (image.size, image.format) == (self.coded.size, self.coded.format)
            && (&ours.nodata, &ours.transparent) == (&theirs.nodata, &theirs.transparent)
            && page.name.is_none() == self.coded.names.is_empty();
        let has_room = (self.coded.pages as usize) < MOST_GROUP_PAGES
            && self.memory_bytes + tiles.iter().map(Stored::memory_bytes).sum::<usize>() <= GROUP_BYTES;
        // Named pages are read one by one, and a page that owes nothing to the last should not have to wait for it.
        // Other pages may share glyphs, as long as they fit in a sheet.
        let sheet_pixels = image.size.clip(Block::at(0, 0, SHEET_LOG2)).map_or(0, Size::area) * (self.coded.pages + 1);
        let may_differ =
            page.name.is_none() && (self.part_log2(effort) == TILE_LOG2 || sheet_pixels <= MOST_SHEET_PIXELS);
        is_alike && has_room && (may_differ || self.is_followed_by(tiles))
    }

    fn is_followed_by(&self, tiles: &[Stored]) -> bool {
        let pairs = self.piles.iter().zip(tiles).zip(blocks(self.coded.size));
        let likeness = pairs.filter_map(|((pile, tile), block)| {
            Some(coding::Likeness::of([pile.last()?, tile], self.coded.size.clip(block)?, self.coded.format))
        });
        likeness.sum::<coding::Likeness>().is_close()
    }

    pub fn add(&mut self, page: PageInfo, tiles: Vec<Stored>, merger: Option<Merger>) {
        self.memory_bytes += tiles.iter().map(Stored::memory_bytes).sum::<usize>();
        self.is_two_valued &= !tiles.iter().any(Stored::is_many_valued);
        self.piles.iter_mut().zip(tiles).for_each(|(pile, tile)| pile.push(tile));
        self.coded.add_page(page);
        self.merger = merger;
    }

    /// The piles of each part, in raster order.
    pub fn take_parts(&mut self, effort: Effort) -> impl Iterator<Item = Vec<SheetPile>> + use<> {
        let (log2, mut parts) = (self.part_log2(effort), BTreeMap::<_, Vec<_>>::new());
        for (block, tiles) in blocks(self.coded.size).zip(std::mem::take(&mut self.piles)) {
            parts.entry((block.y() >> log2, block.x() >> log2)).or_default().push(SheetPile {
                block,
                tiles,
                best: None,
            });
        }
        parts.into_values()
    }

    pub fn code(&self, part: Vec<SheetPile>, effort: Effort) -> Vec<(Block, Coded, Errors)> {
        let CodedGroup { size, format, .. } = self.coded;
        if self.part_log2(effort) == SHEET_LOG2 {
            let piles = coding::encode_sheet(part, size, format).into_iter();
            return piles.map(|(block, pile)| (block, pile, Errors::default())).collect();
        }
        let code = |SheetPile { block, tiles, .. }| {
            let (pile, errors) =
                coding::encode_pile(tiles, size.clip(block).unwrap_or(size), format, effort, self.merger.as_ref());
            (block, pile, errors)
        };
        part.into_iter().map(code).collect()
    }
}

/// The tiles of a page, in raster order.
fn blocks(size: Size) -> impl Iterator<Item = Block> {
    let corners = |side: u32| (0..side).step_by(TILE_SIDE as usize);
    corners(size.height).flat_map(move |y| corners(size.width).map(move |x| Block::at(x, y, TILE_LOG2)))
}
