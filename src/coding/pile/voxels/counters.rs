//! Where each kind of decision has its counters. The priors are stored in this order.

/// The bit length of the number of values.
pub(super) const COUNT: usize = 0;
/// The bit length of a change in each of a value's first three bytes, and in the rest.
pub(super) const LISTED_BYTE: usize = COUNT + 15;
/// Whether a page repeats, by whether the two before it did.
pub(super) const REPEAT: usize = LISTED_BYTE + 4 * 8;
/// Whether a value that is not nearby is new: in the first page or a later one, and by whether the last such was.
pub(super) const NEW: usize = REPEAT + 4;
/// The bit length of a break's distance from the end of its stretch, for each bit length of the stretch and three
/// kinds of end.
pub(super) const BREAK: usize = NEW + 4;
/// A stretch has from 1 to 1024 pixels.
pub(super) const BREAK_LENGTHS: usize = 11;
pub(super) const COUNTERS: usize = BREAK + 3 * BREAK_LENGTHS * (BREAK_LENGTHS - 1);
