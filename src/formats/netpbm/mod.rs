//! Netpbm: P1 to P7 in, P4 to P7 out. In a PBM a 1 is black; in every other kind, and in our rows, 0 is.

mod header;
mod read;
mod write;

pub(super) use read::open;
pub(super) use write::start;

use super::packing::clear_padding;

/// Turns raw PBM rows into ours, or ours into PBM's.
fn invert_bits(rows: &mut [u8], width: u32) {
    rows.iter_mut().for_each(|byte| *byte = !*byte);
    clear_padding(rows, width);
}
