//! The order in which the parts of a new file are made.

use crate::container::index::top_block;
use crate::geometry::{Block, Size};
use crate::raster::tile::TILE_LOG2;
use crate::tree::{Leaf, walk_leaves};

/// The largest blocks of tiles that `uniform` settles, and the other tiles with `None`, in the order they are written.
pub(super) fn plan(size: Size, uniform: &dyn Fn(Block) -> Option<bool>) -> Vec<Leaf<Option<bool>>> {
    let settle = |block: Block| Some(uniform(block)).filter(|value| value.is_some() || block.side_log2() <= TILE_LOG2);
    let mut leaves = Vec::from_iter(walk_leaves(size, settle));
    if let [only] = &mut leaves[..] {
        only.block = top_block(size);
    }
    leaves.sort_unstable_by_key(|leaf| (leaf.block.y(), leaf.block.x()));
    leaves
}
