//! Where each kind of decision has its counters. The priors are stored in this order.

use crate::coding::model::TREE_COUNTERS;

pub(super) const LEAF_COUNTERS: usize = TREE_COUNTERS;
pub(super) const RUN_COUNTERS: usize = LEAF_COUNTERS + 3 * 3;
pub(super) const BREAK_COUNTERS: usize = RUN_COUNTERS + RUN_KINDS * LENGTH_CLASSES * 3 * 2;
/// A set of contexts may add its own after these.
pub(super) const SHARED_COUNTERS: usize = BREAK_COUNTERS + RUN_KINDS * LENGTH_CLASSES * LENGTH_CLASSES;

/// Each colour, in the first row, up to an edge in the rows above, or up to the end of a span.
const RUN_KINDS: usize = 2 * 3;
/// The bit lengths of 1 to 1024.
pub(super) const LENGTH_CLASSES: usize = 11;
