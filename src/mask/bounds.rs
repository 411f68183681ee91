//! Between masks and rectangles.

use std::convert::Infallible;

use super::Mask;
use super::build::Content;
use super::node::{Node, cell_bits, child_block, each_bit, node_log2};
use crate::geometry::{Block, Rect, Size};
use crate::raster::bitmap::{BRICK_LOG2, leading_ones};

impl Mask {
    /// The mask that is set within `rect`, at a cost in the rectangle's perimeter.
    ///
    /// # Panics
    /// If a side is over [`Size::MAX_SIDE`].
    pub fn from_rect(width: u32, height: u32, rect: Rect) -> Self {
        let size = Size::new(width, height);
        let Ok(mask) = Self::build::<Infallible>(size, |block, rows| {
            let inside = Rect::from(block).intersection(size.into());
            let Some(part) = inside.and_then(|inside| inside.intersection(rect)) else {
                return Ok(Content::Uniform(false));
            };
            if Some(part) == inside {
                return Ok(Content::Uniform(true));
            }
            if block.side_log2() == BRICK_LOG2 {
                rows.fill(0);
                rows[(part.y - block.y()) as usize..][..part.height as usize]
                    .fill(leading_ones(part.width) >> (part.x - block.x()));
            }
            Ok(Content::Detailed)
        });
        mask
    }

    /// The smallest rectangle around the set pixels, or `None` if there are none. Costs at most the leaves.
    pub fn bounding_box(&self) -> Option<Rect> {
        let (tier, mut bounds) = (self.nodes.tiers.len(), None);
        self.widen(&mut bounds, tier, self.nodes.root, Block::at(0, 0, node_log2(tier)));
        bounds
    }

    fn widen(&self, bounds: &mut Option<Rect>, tier: usize, node: Node, block: Block) {
        for bit in each_bit(node.any_set) {
            let child = child_block(block, bit);
            let Some(mut part) = Rect::from(child).intersection(self.size.into()) else { continue };
            if bounds.is_some_and(|known| known.hull(part) == known) {
                continue;
            }
            if node.mixed() & bit != 0 && tier > 0 {
                self.widen(bounds, tier - 1, self.nodes.tiers[tier - 1][node.index(bit)], child);
                continue;
            }
            if tier == 0 {
                let cell = node.cell(&self.nodes.cells, bit) & cell_bits(child, self.size);
                let columns = cell.to_be_bytes().into_iter().fold(0, |all, row| all | row);
                let (left, top) = (columns.leading_zeros(), cell.leading_zeros() / 8);
                let (right, bottom) = (8 - columns.trailing_zeros(), 8 - cell.trailing_zeros() / 8);
                part = Rect::new(part.x + left, part.y + top, right - left, bottom - top);
            }
            *bounds = Some(bounds.map_or(part, |known| known.hull(part)));
        }
    }
}
