//! The mask of a mixed tile as a linear quadtree: a *pattern* for each mixed block, tier by tier in Morton order.
//!
//! That is the order in which a [`Mask`] keeps its nodes, so they are read and written in place. A pattern has a digit
//! in base 3 for each quadrant, the first lowest: 0 clear, 1 set, 2 mixed. A quadrant outside the tile repeats the digit
//! of the one to its left, or else of the one above; within a cell, the pixels outside repeat the nearest one inside.

use super::Mask;
use super::node::{Cell, Node, STEP_LOG2, cell_bits, child_block, children_inside, each_bit, node_log2, root_tier};
use super::nodes::Nodes;
use crate::geometry::{Block, Size};
use crate::raster::bitmap::fill_word;

pub(crate) const PATTERNS: usize = 81;
/// A block's context is 27 times its quadrant, plus the other three digits of its parent's pattern. The root's is 0.
pub(crate) const CONTEXTS: usize = 4 * 27;

const SET: usize = 1;
const MIXED: usize = 2;

/// Either end of a stream of patterns.
pub(crate) trait PatternCoder {
    /// Whether the patterns come from the stream, so that those passed in mean nothing.
    const DECODES: bool;

    /// Codes the pattern of a block of side 2^`side_log2`, and gives it. It is neither all clear nor all set, and has
    /// no mixed pixel.
    fn code(&mut self, side_log2: u32, context: u8, pattern: u8) -> u8;
}

/// A mixed block that waits for its pattern: from the lowest byte up, its context, how far it is shifted in its node or
/// cell, and which of those it lies in.
type Pending = u32;

/// What a pattern means for blocks of one size.
#[derive(Clone, Copy)]
struct Meaning {
    /// The bits of the set quadrants, for a block that is not shifted.
    set: u64,
    /// What to add to the block to make each mixed quadrant.
    mixed: [Pending; 4],
    mixed_count: usize,
}

/// One of the three quadtree tiers in a node or a cell.
struct Step {
    /// The bits of each quadrant of a block that is not shifted.
    quadrants: [u64; 4],
    meanings: [Meaning; PATTERNS],
}

const fn digit(pattern: usize, quadrant: usize) -> usize {
    pattern / [1, 3, 9, 27][quadrant] % 3
}

impl Step {
    const fn new(quadrants: [u64; 4], shifts: [u32; 4]) -> Self {
        let (mut meanings, mut pattern) = ([Meaning { set: 0, mixed: [0; 4], mixed_count: 0 }; PATTERNS], 0);
        while pattern < PATTERNS {
            let (meaning, mut quadrant, mut weight) = (&mut meanings[pattern], 0, 1);
            while quadrant < 4 {
                if digit(pattern, quadrant) == SET {
                    meaning.set |= quadrants[quadrant];
                } else if digit(pattern, quadrant) == MIXED {
                    let context = 27 * quadrant + pattern / (3 * weight) * weight + pattern % weight;
                    meaning.mixed[meaning.mixed_count] = shifts[quadrant] << 8 | context as u32;
                    meaning.mixed_count += 1;
                }
                (quadrant, weight) = (quadrant + 1, 3 * weight);
            }
            pattern += 1;
        }
        Self { quadrants, meanings }
    }

    /// For quadrants of `count` children of a node, which are shifted left.
    const fn in_node(count: u32) -> Self {
        let first = u64::MAX >> (64 - count);
        Self::new([first, first << count, first << (2 * count), first << (3 * count)], [0, count, 2 * count, 3 * count])
    }

    /// For quadrants of `side` pixels of a cell, which are shifted right.
    const fn in_cell(side: u32) -> Self {
        let first = ((!(0xff >> side) & 0xff) * 0x0101_0101_0101_0101) & !(u64::MAX >> (8 * side));
        Self::new([first, first >> side, first >> (8 * side), first >> (9 * side)], [0, side, 8 * side, 9 * side])
    }
}

/// From the smallest blocks up.
static NODE_STEPS: [Step; 3] = [Step::in_node(1), Step::in_node(4), Step::in_node(16)];
static CELL_STEPS: [Step; 3] = [Step::in_cell(1), Step::in_cell(2), Step::in_cell(4)];

impl Mask {
    /// Codes a mixed mask no larger than a tile, and gives it. A decoder passes an empty mask of the right size, and
    /// gets `None` if the patterns break the rule for what lies outside.
    #[inline(always)]
    pub(crate) fn code_patterns<C: PatternCoder>(&self, coder: &mut C) -> Option<Self> {
        let (size, top) = (self.size, root_tier(self.size));
        let mut out = Self { size, nodes: Nodes::with_tiers(top) };
        let mut side_log2 = size.root().side_log2().max(STEP_LOG2 + 1);
        let (mut pending, mut blocks) = (vec![0], vec![Block::at(0, 0, node_log2(top))]);
        let mut ragged_cells = Vec::new();
        for tier in (0..=top).rev() {
            let source = self.nodes.tiers.get(tier).map_or(std::slice::from_ref(&self.nodes.root), Vec::as_slice);
            let inside = Vec::from_iter(blocks.iter().map(|&block| children_inside(block, size)));
            let mut nodes = vec![Node::default(); blocks.len()];
            while side_log2 > node_log2(tier) - STEP_LOG2 {
                pending = code_in_nodes(coder, side_log2, &pending, source, &inside, &mut nodes)?;
                side_log2 -= 1;
            }
            // So far a node has only its set children. The blocks that still wait are its mixed ones.
            nodes.iter_mut().zip(&inside).for_each(|(node, inside)| node.any_clear = inside & !node.any_set);
            for (number, block) in (0..).zip(&mut pending) {
                nodes[(*block >> 16) as usize].any_set |= 1 << (*block >> 8 & 63);
                *block = number << 16 | *block & 0xff;
            }
            let (mut first, mut children) = (0, Vec::new());
            for (node, &block) in nodes.iter_mut().zip(&blocks) {
                node.first = first;
                first += node.mixed().count_ones();
                let mixed = each_bit(node.mixed()).map(|bit| child_block(block, bit));
                if tier > 0 {
                    children.extend(mixed);
                } else if C::DECODES && size.clip(block) != Some(Size::new(block.side(), block.side())) {
                    ragged_cells.extend((node.first as usize..).zip(mixed));
                }
            }
            match out.nodes.tiers.get_mut(tier) {
                Some(kept) => *kept = nodes,
                None => out.nodes.root = nodes[0],
            }
            blocks = children;
        }
        out.nodes.cells = vec![0; pending.len()];
        pending = code_in_cells::<3, C>(coder, &pending, &self.nodes.cells, &mut out.nodes.cells);
        pending = code_in_cells::<2, C>(coder, &pending, &self.nodes.cells, &mut out.nodes.cells);
        code_in_cells::<1, C>(coder, &pending, &self.nodes.cells, &mut out.nodes.cells);
        ragged_cells
            .into_iter()
            .all(|(index, block)| repeats_outside(out.nodes.cells[index], block, size))
            .then_some(out)
    }
}

/// Codes the pending blocks of one size above the cells, marks their set quadrants, and gives their mixed ones.
#[inline(always)]
fn code_in_nodes<C: PatternCoder>(
    coder: &mut C,
    side_log2: u32,
    pending: &[Pending],
    source: &[Node],
    inside: &[u64],
    nodes: &mut [Node],
) -> Option<Vec<Pending>> {
    let step = &NODE_STEPS[((side_log2 - 1) % STEP_LOG2) as usize];
    let (mut next, mut count) = (vec![0; 4 * pending.len()], 0);
    for &block in pending {
        let (index, shift) = ((block >> 16) as usize, block >> 8 & 63);
        let is_inside = step.quadrants.map(|bits| inside[index] >> shift & bits != 0);
        let mut pattern = 0;
        if !C::DECODES {
            pattern = pattern_of(step, source[index].any_set >> shift, source[index].any_clear >> shift);
            pattern = if is_inside[3] { pattern } else { repeat_inside(pattern, is_inside) };
        }
        pattern = coder.code(side_log2, block as u8, pattern as u8).into();
        let mut meaning = step.meanings[pattern];
        if !is_inside[3] {
            if pattern != repeat_inside(pattern, is_inside) {
                return None;
            }
            let mixed = step.meanings[pattern].mixed.into_iter().take(meaning.mixed_count);
            meaning.mixed_count = 0;
            for quadrant in mixed.filter(|quadrant| is_inside[usize::from(*quadrant as u8) / 27]) {
                meaning.mixed[meaning.mixed_count] = quadrant;
                meaning.mixed_count += 1;
            }
        }
        nodes[index].any_set |= meaning.set << shift & inside[index];
        push_mixed(&mut next, &mut count, block, &meaning);
    }
    next.truncate(count);
    Some(next)
}

/// Like [`code_in_nodes`], for the blocks of side 2^`SIDE_LOG2` in cells.
#[inline(always)]
fn code_in_cells<const SIDE_LOG2: u32, C: PatternCoder>(
    coder: &mut C,
    pending: &[Pending],
    source: &[Cell],
    cells: &mut [Cell],
) -> Vec<Pending> {
    let step = &CELL_STEPS[SIDE_LOG2 as usize - 1];
    let (mut next, mut count) = (vec![0; if SIDE_LOG2 > 1 { 4 * pending.len() } else { 0 }], 0);
    for &block in pending {
        let (index, shift) = ((block >> 16) as usize, block >> 8 & 63);
        let pattern = if C::DECODES { 0 } else { pattern_of(step, source[index] << shift, !source[index] << shift) };
        let meaning = &step.meanings[usize::from(coder.code(SIDE_LOG2, block as u8, pattern as u8))];
        if C::DECODES {
            cells[index] |= meaning.set >> shift;
        }
        if SIDE_LOG2 > 1 {
            push_mixed(&mut next, &mut count, block, meaning);
        }
    }
    next.truncate(count);
    next
}

/// Writes all four places and keeps only the mixed quadrants, so that no branch depends on the pattern.
#[inline(always)]
fn push_mixed(next: &mut [Pending], count: &mut usize, block: Pending, meaning: &Meaning) {
    next[*count..*count + 4].copy_from_slice(&meaning.mixed.map(|quadrant| (block & !0xff) + quadrant));
    *count += meaning.mixed_count;
}

#[inline(always)]
fn pattern_of(step: &Step, any_set: u64, any_clear: u64) -> usize {
    step.quadrants.iter().rfold(0, |pattern, bits| {
        3 * pattern + (usize::from(any_set & bits != 0) << usize::from(any_clear & bits != 0))
    })
}

/// The pattern in which the quadrants outside the tile repeat those inside.
fn repeat_inside(pattern: usize, is_inside: [bool; 4]) -> usize {
    let kept = usize::from(is_inside[1]) | usize::from(is_inside[2]) << 1;
    (0..4).rfold(0, |repeated, quadrant| 3 * repeated + digit(pattern, quadrant & kept))
}

/// Whether each pixel of a cell that lies outside the tile equals the one to its left, or else the one above.
fn repeats_outside(cell: Cell, block: Block, size: Size) -> bool {
    let inside = cell_bits(block, size);
    let rows_inside = u64::from_be_bytes(inside.to_be_bytes().map(|row| fill_word(row != 0) as u8));
    (cell ^ cell >> 1) & rows_inside & !inside == 0 && (cell ^ cell >> 8) & !rows_inside == 0
}
