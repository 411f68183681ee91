//! 2:1 balance: leaves that share an edge differ in side by at most a factor of two.

use rustc_hash::FxHashSet;

use super::{Leaf, walk_leaves};
use crate::geometry::{Block, Direction, Size};

/// The shape of a tree that stays balanced as it is split, with no more branches than that takes.
pub(crate) struct BalancedTree {
    size: Size,
    branches: FxHashSet<Block>,
}

impl BalancedTree {
    /// A tree that is one leaf.
    pub fn new(size: Size) -> Self {
        Self { size, branches: FxHashSet::default() }
    }

    pub fn branch_count(&self) -> usize {
        self.branches.len()
    }

    pub fn is_branch(&self, block: Block) -> bool {
        self.branches.contains(&block)
    }

    pub fn is_leaf(&self, block: Block) -> bool {
        !self.is_branch(block) && self.parent(block).is_none_or(|parent| self.is_branch(parent))
    }

    fn parent(&self, block: Block) -> Option<Block> {
        (block != self.size.root()).then(|| Block::at(block.x(), block.y(), block.side_log2() + 1))
    }

    /// The blocks of the same side that share an edge with `block` and reach into the image.
    pub fn beside(&self, block: Block) -> impl Iterator<Item = Block> + use<> {
        let (size, blocks) = (self.size, Direction::SIDES.into_iter().filter_map(move |side| block.neighbour(side)));
        blocks.filter(move |&other| size.clip(other).is_some())
    }

    /// Splits `block` and whatever must follow, and tells `on_split` of each new branch. Each call within is for a larger block.
    pub fn split(&mut self, block: Block, on_split: &mut impl FnMut(Block)) {
        if !self.branches.insert(block) {
            return;
        }
        on_split(block);
        // Its quadrants may touch nothing larger than itself, so it and the blocks beside it must be in the tree.
        for needed in self.beside(block).chain([block]) {
            if let Some(parent) = self.parent(needed) {
                self.split(parent, on_split);
            }
        }
    }

    /// In Morton order.
    pub fn leaves(&self) -> impl Iterator<Item = Block> {
        walk_leaves(self.size, |block| (!self.is_branch(block)).then_some(())).map(|leaf| leaf.block)
    }
}

/// The least balanced refinement of the tree whose leaves, in Morton order, `leaves` gives each time.
pub(crate) fn balanced_leaves<V: Clone, I: Iterator<Item = Leaf<V>>>(
    size: Size,
    leaves: impl Fn() -> I,
) -> impl Iterator<Item = Leaf<V>> {
    let mut tree = BalancedTree::new(size);
    for leaf in leaves() {
        if let Some(parent) = tree.parent(leaf.block) {
            tree.split(parent, &mut |_| ());
        }
    }
    let mut originals = leaves().peekable();
    walk_leaves(size, move |block| {
        while originals.next_if(|leaf| !leaf.block.contains(block.x(), block.y())).is_some() {}
        originals.peek().filter(|_| !tree.is_branch(block)).map(|leaf| leaf.value.clone())
    })
}
