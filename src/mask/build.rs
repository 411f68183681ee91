//! Building a mask from the top down, asking only about blocks whose parent is mixed.

use std::convert::Infallible;

use super::Mask;
use super::node::{Node, STEP_LOG2, child_bits, each_bit, node_log2, root_tier};
use super::nodes::Nodes;
use crate::geometry::{Block, Size, morton_encode};
use crate::raster::bitmap::{BRICK_LOG2, BrickRows, fill_word, leading_ones, transpose_bytes};

/// What a classifier knows of a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Uniform(bool),
    /// Perhaps mixed. A block larger than a brick is split; for a brick, the classifier has written the rows.
    Detailed,
}

impl Mask {
    /// A mask with no pixel set.
    ///
    /// # Panics
    /// If a side is over [`Size::MAX_SIDE`].
    pub fn empty(width: u32, height: u32) -> Self {
        let Ok(mask) = Self::build::<Infallible>(Size::new(width, height), |_, _| Ok(Content::Uniform(false)));
        mask
    }

    /// A mask with every pixel set.
    ///
    /// # Panics
    /// If a side is over [`Size::MAX_SIDE`].
    pub fn full(width: u32, height: u32) -> Self {
        !Self::empty(width, height)
    }

    /// The mask of the pixels (x, y) for which `is_set` holds. It is called once for each, in no stated order.
    ///
    /// # Panics
    /// If a side is over [`Size::MAX_SIDE`].
    pub fn from_fn(width: u32, height: u32, mut is_set: impl FnMut(u32, u32) -> bool) -> Self {
        Self::from_words(Size::new(width, height), |left, y, count| {
            (0..count).fold(0, |word, i| word | u64::from(is_set(left + i, y)) << (63 - i))
        })
    }

    /// The mask for which `word(x, y, count)` gives up to 64 pixels from (x, y) rightwards, from the highest bit down.
    pub(super) fn from_words(size: Size, mut word: impl FnMut(u32, u32, u32) -> u64) -> Self {
        let Ok(mask) = Self::build::<Infallible>(size, |block, rows| {
            if let Some(extent) = size.clip(block).filter(|_| block.side_log2() == BRICK_LOG2) {
                for (row, y) in rows.iter_mut().zip(block.y()..block.y() + extent.height) {
                    *row = word(block.x(), y, extent.width);
                }
            }
            Ok(Content::Detailed)
        });
        mask
    }

    /// Asks `classify` about blocks that reach into the image, in Morton order, from the root down to bricks.
    ///
    /// An image smaller than a brick is asked about as one. Bits of the rows outside the image are ignored.
    pub(crate) fn build<E>(
        size: Size,
        classify: impl FnMut(Block, &mut BrickRows) -> Result<Content, E>,
    ) -> Result<Self, E> {
        assert!(size.width.max(size.height) <= Size::MAX_SIDE, "a mask's side may be at most 2^30, and this is {size}");
        let root_log2 = size.root().side_log2().max(BRICK_LOG2);
        let root_tier = root_tier(size);
        let mask = Self { size, nodes: Nodes::with_tiers(root_tier) };
        let mut builder = Builder { mask, classify, rows: [0; _] };
        if size.area() > 0 {
            let block = Block::at(0, 0, root_log2);
            let content = builder.classify(block)?;
            builder.mask.nodes.root = builder.node(root_tier, block, content)?;
        }
        Ok(builder.mask)
    }
}

struct Builder<F> {
    mask: Mask,
    classify: F,
    rows: BrickRows,
}

impl<E, F: FnMut(Block, &mut BrickRows) -> Result<Content, E>> Builder<F> {
    fn classify(&mut self, block: Block) -> Result<Content, E> {
        (self.classify)(block, &mut self.rows)
    }

    /// The node of `block`, which is smaller than its tier's side only at the root.
    fn node(&mut self, tier: usize, block: Block, content: Content) -> Result<Node, E> {
        if tier > 0 {
            let mut node = Node::after(&self.mask.nodes.tiers[tier - 1]);
            self.fill(&mut node, tier, block, content)?;
            return Ok(node);
        }
        if let Content::Uniform(value) = content {
            self.rows.fill(fill_word(value));
        }
        Ok(self.mask.size.clip(block).map_or_else(Node::default, |extent| self.brick(extent)))
    }

    /// Adds the children of `node` that lie in `block`.
    fn fill(&mut self, node: &mut Node, tier: usize, block: Block, content: Content) -> Result<(), E> {
        let (size, child_log2) = (self.mask.size, node_log2(tier - 1));
        let is_child = block.side_log2() == child_log2;
        match content {
            Content::Uniform(value) if is_child || size.clip(block) == Some(Size::new(block.side(), block.side())) => {
                node.mark(child_bits(block, child_log2), value, !value);
            }
            Content::Detailed if is_child => {
                let child = self.node(tier - 1, block, content)?;
                node.mark(child_bits(block, child_log2), child.any_set != 0, child.any_clear != 0);
                self.mask.nodes.tiers[tier - 1].extend(child.is_mixed().then_some(child));
            }
            _ => {
                for part in block.quadrants_within(size) {
                    let content = if content == Content::Detailed { self.classify(part)? } else { content };
                    self.fill(node, tier, part, content)?;
                }
            }
        }
        Ok(())
    }

    /// Cuts the rows into cells.
    fn brick(&mut self, extent: Size) -> Node {
        let (inside, height) = (leading_ones(extent.width), extent.height as usize);
        for row in &mut self.rows[..height] {
            *row = *row & inside | fill_word(*row >> (64 - extent.width) & 1 == 1) & !inside;
        }
        let last_row = self.rows[height - 1];
        self.rows[height..].fill(last_row);

        let mut node = Node::after(&self.mask.nodes.cells);
        let mut cells = [0; 64];
        let Size { width: across, height: down } = extent.in_blocks(STEP_LOG2);
        for (row, lines) in (0..down).zip(self.rows.as_chunks::<8>().0) {
            let row_code = morton_encode(0, row);
            for (column, cell) in (0..8).zip(transpose_bytes(*lines)) {
                let (code, is_inside) = (row_code | morton_encode(column, 0), column < across);
                node.any_set |= u64::from(is_inside & (cell != 0)) << code;
                node.any_clear |= u64::from(is_inside & (cell != u64::MAX)) << code;
                cells[code as usize] = cell;
            }
        }
        self.mask.nodes.cells.extend(each_bit(node.mixed()).map(|bit| cells[bit.trailing_zeros() as usize]));
        node
    }
}
