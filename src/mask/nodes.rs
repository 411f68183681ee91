//! The stored nodes of a mask or a volume, and their set operations: 64 children at a time, descending only where the
//! answer may be mixed. Nothing here knows where a child lies, so it serves two dimensions and three.

use smallvec::{SmallVec, smallvec};

use super::node::{Cell, Node, each_bit};
use super::operation::SetOperation;
use crate::simd::vectorized;

/// Unused room that is not worth a call to the allocator.
const SPARE_CELLS: usize = 1024;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Nodes {
    /// The only node that may be uniform. Its tier is `tiers.len()`.
    pub root: Node,
    /// The mixed nodes below the root, from those of one brick upwards.
    pub tiers: SmallVec<[Vec<Node>; 2]>,
    pub cells: Vec<Cell>,
}

impl Nodes {
    /// A root with no children yet, above so many tiers.
    pub fn with_tiers(count: usize) -> Self {
        Self { root: Node::default(), tiers: smallvec![Vec::new(); count], cells: Vec::new() }
    }

    /// A set operation with a tree of the same outline.
    pub fn combine(&self, operation: SetOperation, other: &Self) -> Self {
        let tiers = self.tiers.iter().zip(&other.tiers).map(|(a, b)| Vec::with_capacity(a.len() + b.len()));
        let cells = Vec::with_capacity(self.cells.len() + other.cells.len());
        let mut out = Self { root: Node::default(), tiers: tiers.collect(), cells };
        out.root = combine_nodes(operation, [self, other], self.tiers.len(), [self.root, other.root], &mut out);
        // Reserving for the worst case saves growing, but a small result should not keep that much.
        if out.cells.capacity() > 4 * out.cells.len() + SPARE_CELLS {
            out.cells.shrink_to_fit();
            out.tiers.iter_mut().for_each(Vec::shrink_to_fit);
        }
        out
    }

    pub fn invert(&mut self) {
        for node in self.tiers.iter_mut().flatten().chain([&mut self.root]) {
            std::mem::swap(&mut node.any_set, &mut node.any_clear);
        }
        self.cells.iter_mut().for_each(|cell| *cell = !*cell);
    }
}

/// One child of each of two nodes above the lowest tier. At least one is mixed, and lends the other its outline.
#[inline(always)]
pub(super) fn child_pair(trees: [&Nodes; 2], tier: usize, nodes: [Node; 2], bit: u64) -> [Node; 2] {
    let stored = |i: usize| (nodes[i].mixed() & bit != 0).then(|| trees[i].tiers[tier - 1][nodes[i].index(bit)]);
    let (a, b) = (stored(0), stored(1));
    let uniform = |i: usize| Node::uniform(a.or(b).map_or(0, Node::inside), nodes[i].any_set & bit != 0);
    [a.unwrap_or_else(|| uniform(0)), b.unwrap_or_else(|| uniform(1))]
}

fn combine_nodes(operation: SetOperation, trees: [&Nodes; 2], tier: usize, nodes: [Node; 2], out: &mut Nodes) -> Node {
    vectorized!(_simd => {
        if tier == 0 {
            return combine_bricks(operation, trees, nodes, &mut out.cells);
        }
        let (any_set, any_clear) = operation.possible(nodes[0], nodes[1]);
        let mut node = Node { any_set, any_clear, ..Node::after(&out.tiers[tier - 1]) };
        for bit in each_bit(node.mixed()) {
            let pair = child_pair(trees, tier, nodes, bit);
            // A copy of the inner loop for each operation keeps the choice out of it.
            let child = match (tier, operation) {
                (1, SetOperation::Union) => combine_bricks(SetOperation::Union, trees, pair, &mut out.cells),
                (1, SetOperation::Intersection) => combine_bricks(SetOperation::Intersection, trees, pair, &mut out.cells),
                (1, _) => combine_bricks(operation, trees, pair, &mut out.cells),
                _ => combine_nodes(operation, trees, tier - 1, pair, out),
            };
            if child.is_mixed() {
                out.tiers[tier - 1].push(child);
            } else {
                node.mark(bit, child.any_set != 0, child.any_clear != 0);
            }
        }
        node
    })
}

#[inline(always)]
fn combine_bricks(operation: SetOperation, trees: [&Nodes; 2], [a, b]: [Node; 2], out: &mut Vec<Cell>) -> Node {
    let (any_set, any_clear) = operation.possible(a, b);
    let mut node = Node { any_set, any_clear, ..Node::after(out) };
    let (a_cells, b_cells) = (trees[0].cells.as_slice(), trees[1].cells.as_slice());
    if !b.is_mixed() && node.mixed() != 0 {
        let other = if b.any_set == 0 { 0 } else { u64::MAX };
        out.extend(a.children(a_cells).iter().map(|&cell| operation.apply(cell, other)));
    } else if !a.is_mixed() && node.mixed() != 0 {
        let other = if a.any_set == 0 { 0 } else { u64::MAX };
        out.extend(b.children(b_cells).iter().map(|&cell| operation.apply(other, cell)));
    } else {
        for bit in each_bit(node.mixed()) {
            match operation.apply(a.cell(a_cells, bit), b.cell(b_cells, bit)) {
                0 => node.any_set ^= bit,
                u64::MAX => node.any_clear ^= bit,
                cell => out.push(cell),
            }
        }
    }
    node
}
