//! Joins the masks of tiles into one, by copying their nodes.

use super::Mask;
use super::node::{Node, child_bits, child_block, children_inside, each_bit, node_log2, root_tier};
use super::nodes::Nodes;
use crate::error::Result;
use crate::geometry::{Block, Size, morton_decode};
use crate::raster::tile::{TILE_LOG2, TILE_SIDE};

/// A node of this tier spans 4 x 4 tiles, and a tile is 2 x 2 of its children.
const TILE_TIER: usize = 2;

impl Mask {
    /// Builds a mask tile by tile, in Morton order. `uniform` may settle a block of tiles; `tile` gets the place and
    /// the size of each other one.
    pub(crate) fn from_tiles(
        size: Size,
        mut uniform: impl FnMut(Block) -> Option<bool>,
        mut tile: impl FnMut(Block, Size) -> Result<Self>,
    ) -> Result<Self> {
        if size.root().side_log2() <= TILE_LOG2 {
            let place = Block::at(0, 0, TILE_LOG2);
            return uniform(place).map_or_else(|| tile(place, size), |value| Ok(Self::filled(size, value)));
        }
        let tier = root_tier(size);
        let mut mask = Self { size, nodes: Nodes::with_tiers(tier) };
        mask.nodes.root = mask.graft_node(tier, Block::at(0, 0, node_log2(tier)), &mut uniform, &mut tile)?;
        Ok(mask)
    }

    /// A mask in which every pixel has one value.
    pub(crate) fn filled(Size { width, height }: Size, value: bool) -> Self {
        if value { Self::full(width, height) } else { Self::empty(width, height) }
    }

    fn graft_node(
        &mut self,
        tier: usize,
        block: Block,
        uniform: &mut dyn FnMut(Block) -> Option<bool>,
        tile: &mut dyn FnMut(Block, Size) -> Result<Self>,
    ) -> Result<Node> {
        let (mut node, inside) = (Node::after(&self.nodes.tiers[tier - 1]), children_inside(block, self.size));
        if tier == TILE_TIER {
            for (column, row) in (0..16).map(morton_decode) {
                let place = Block::at(block.x() + column * TILE_SIDE, block.y() + row * TILE_SIDE, TILE_LOG2);
                let Some(extent) = self.size.clip(place) else { continue };
                let bits = child_bits(place, node_log2(TILE_TIER - 1));
                if let Some(value) = uniform(place) {
                    node.mark(bits & inside, value, !value);
                    continue;
                }
                let root = self.append(tile(place, extent)?);
                node.any_set |= root.any_set << bits.trailing_zeros();
                node.any_clear |= root.any_clear << bits.trailing_zeros();
            }
            return Ok(node);
        }
        for bit in each_bit(inside) {
            let block = child_block(block, bit);
            if let Some(value) = uniform(block) {
                node.mark(bit, value, !value);
                continue;
            }
            let child = self.graft_node(tier - 1, block, uniform, tile)?;
            node.mark(bit, child.any_set != 0, child.any_clear != 0);
            self.nodes.tiers[tier - 1].extend(child.is_mixed().then_some(child));
        }
        Ok(node)
    }

    /// Adds all that lies under the root of a tile's mask, and gives that root as a node of [`TILE_TIER`].
    fn append(&mut self, mut tile: Self) -> Node {
        while tile.nodes.tiers.len() < TILE_TIER {
            let child = std::mem::take(&mut tile.nodes.root);
            tile.nodes.root.mark(1, child.any_set != 0, child.any_clear != 0);
            tile.nodes.tiers.push(Vec::from_iter(child.is_mixed().then_some(child)));
        }
        let offsets = [Node::after(&self.nodes.cells).first, Node::after(&self.nodes.tiers[0]).first];
        for ((tier, nodes), offset) in self.nodes.tiers.iter_mut().zip(tile.nodes.tiers).zip(offsets) {
            tier.extend(nodes.into_iter().map(|node| Node { first: node.first + offset, ..node }));
        }
        self.nodes.cells.extend(tile.nodes.cells);
        tile.nodes.root
    }
}
