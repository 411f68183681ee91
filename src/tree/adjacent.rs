//! The leaves that touch a block, in any tree that can find the leaf of a pixel.

use super::Leaf;
use crate::geometry::{Block, Direction};

/// The leaves along one side of `block`, or the one at a corner. `leaf_at` gives `None` outside the image.
pub(crate) fn adjacent_leaves<V>(
    block: Block,
    direction: Direction,
    leaf_at: impl Fn(u32, u32) -> Option<Leaf<V>>,
) -> impl Iterator<Item = Leaf<V>> {
    let (across, down) = direction.offset();
    let facing = |start: u32, step: i32| if step < 0 { start + block.side() - 1 } else { start };
    let beside = block.neighbour(direction);
    let mut next = beside.map(|beside| (facing(beside.x(), across), facing(beside.y(), down)));
    std::iter::from_fn(move || {
        let (x, y) = next.take().filter(|&(x, y)| beside.is_some_and(|beside| beside.contains(x, y)))?;
        let leaf = leaf_at(x, y)?;
        next = match (across, down) {
            (0, _) => Some((leaf.block.x() + leaf.block.side(), y)),
            (_, 0) => Some((x, leaf.block.y() + leaf.block.side())),
            _ => None,
        };
        Some(leaf)
    })
}
