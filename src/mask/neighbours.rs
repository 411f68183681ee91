//! What lies at a place in a mask, and next to it: leaves for callers, and whole bricks for word-wide filters.

use super::Mask;
use crate::geometry::{Block, Direction};
use crate::raster::bitmap::{BrickRows, fill_word, leading_ones};
use crate::tree::{Leaf, adjacent_leaves};

impl Mask {
    /// The leaf that holds pixel (`x`, `y`), or `None` outside the image. Costs a few descents of the tree.
    pub fn leaf_at(&self, x: u32, y: u32) -> Option<Leaf<bool>> {
        self.size.clip(Block::at(x, y, 0))?;
        // Every block within a uniform one is uniform, so the largest can be found by halving.
        let (mut uniform_log2, mut mixed_log2) = (0, self.size.root().side_log2() + 1);
        while uniform_log2 + 1 < mixed_log2 {
            let middle = uniform_log2.midpoint(mixed_log2);
            match self.uniform_value(Block::at(x, y, middle)) {
                Some(_) => uniform_log2 = middle,
                None => mixed_log2 = middle,
            }
        }
        Some(Leaf { block: Block::at(x, y, uniform_log2), value: self.get(x, y) })
    }

    /// The leaves that touch one side of `block`, from the top or the left, or the leaf at one of its corners.
    ///
    /// A larger leaf may lie both along a side and at a corner. Each leaf costs a [`Mask::leaf_at`].
    ///
    /// ```
    /// use qtc::{Direction, Mask};
    ///
    /// let mask = Mask::from_fn(8, 8, |x, y| (x, y) == (4, 0));
    /// let leaf = mask.leaf_at(0, 0).unwrap();
    /// let east = mask.neighbours(leaf.block, Direction::East).map(|leaf| (leaf.block.side(), leaf.value));
    /// assert_eq!(Vec::from_iter(east), [(1, true), (1, false), (2, false)]);
    /// ```
    pub fn neighbours(&self, block: Block, direction: Direction) -> impl Iterator<Item = Leaf<bool>> + '_ {
        adjacent_leaves(block, direction, |x, y| self.leaf_at(x, y))
    }

    /// Whether those blocks next to `block` that reach into the image have `value` throughout.
    pub(crate) fn is_surrounded(&self, block: Block, directions: &[Direction], value: bool) -> bool {
        let around = directions.iter().filter_map(|&direction| block.neighbour(direction));
        around.filter(|&other| self.size.clip(other).is_some()).all(|other| self.uniform_value(other) == Some(value))
    }

    /// The pixels of any brick. Those outside the image are clear.
    pub(crate) fn clipped_brick(&self, brick: Block) -> BrickRows {
        let Some(extent) = self.size.clip(brick) else { return [0; _] };
        let mut rows = self.uniform_value(brick).map_or_else(|| self.mixed_brick(brick), |value| [fill_word(value); _]);
        rows.iter_mut().for_each(|row| *row &= leading_ones(extent.width));
        rows[extent.height as usize..].fill(0);
        rows
    }

    /// The pixels of the brick next to `brick`.
    pub(crate) fn brick_beside(&self, brick: Block, direction: Direction) -> BrickRows {
        brick.neighbour(direction).map_or([0; _], |other| self.clipped_brick(other))
    }

    /// The memory that the mixed cells take, which is most of a mask's.
    pub(crate) fn cell_bytes(&self) -> usize {
        size_of_val(&self.nodes.cells[..])
    }
}
