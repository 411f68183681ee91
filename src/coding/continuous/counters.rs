//! Where each kind of decision has its counters. The priors are stored in this order.

use crate::coding::model::TREE_COUNTERS;
use crate::raster::tile::TILE_LOG2;

/// The most bits of a sample that are predicted. Any below them are stored raw.
pub(super) const INTEGER_BITS: u32 = 26;
/// The most bits of a residual's bucket.
pub(super) const FAR_BITS: u32 = INTEGER_BITS + 1;
/// The patterns of holes around a sample.
pub(super) const PATTERNS: usize = 1 << 9;

/// Whether a leaf is like the one to the west, the one to the north, or the last.
pub(super) const LEAF_COUNTERS: usize = TREE_COUNTERS;
/// The bit length of a gap in a scale's table, in unary, after each of four lengths of the one before.
pub(super) const TABLE_COUNTERS: usize = LEAF_COUNTERS + 3;
/// Each pattern of holes nearby; whether a hole is like the last; and the bit lengths of one that is not.
pub(super) const HOLE_COUNTERS: usize = TABLE_COUNTERS + 4 * 8;
/// The bit lengths of a far bucket, then the half of each of seven buckets.
pub(super) const RESIDUAL_COUNTERS: usize = HOLE_COUNTERS + PATTERNS + 1 + 2 * TILE_LOG2 as usize;
pub(super) const COUNTERS: usize = RESIDUAL_COUNTERS + FAR_BITS as usize + 7;
