//! Where each kind of decision has its counters. The priors are stored in this order.

use crate::coding::model::TREE_COUNTERS;

pub(super) const KIND_COUNTER: usize = TREE_COUNTERS;
pub(super) const LEAF_COUNTERS: usize = KIND_COUNTER + 1;
pub(super) const NEW_COUNTERS: usize = LEAF_COUNTERS + 2;
pub(super) const RANK_COUNTERS: usize = NEW_COUNTERS + 2 * 9;
pub(super) const COPIED_BREAK_COUNTERS: usize = RANK_COUNTERS + 9;
pub(super) const FOLLOW_COUNTERS: usize = COPIED_BREAK_COUNTERS + 2 * 2 * 5;
pub(super) const FOLLOW_BREAK_COUNTERS: usize = FOLLOW_COUNTERS + 4 * 4 * FOLLOW_CLASSES * 8;
pub(super) const RUN_COUNTERS: usize = FOLLOW_BREAK_COUNTERS + 2 * FOLLOW_CLASSES * FOLLOW_CLASSES;
pub(super) const BREAK_COUNTERS: usize = RUN_COUNTERS + RUN_KINDS * LENGTH_CLASSES * 3 * 4;
pub(super) const COUNTERS: usize = BREAK_COUNTERS + RUN_KINDS * LENGTH_CLASSES * LENGTH_CLASSES;

/// For each kind of tile: in the first row, up to an edge above, up to the end of a span, or along an edge above.
const RUN_KINDS: usize = 2 * 4;
/// The bit lengths of 1 to 1024.
pub(super) const LENGTH_CLASSES: usize = 11;

/// Up to 1, 2, 4, 8 and 16 pixels.
pub(super) const FOLLOW_CLASSES: usize = 5;
