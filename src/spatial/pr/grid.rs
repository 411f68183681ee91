//! The one grid that every PR tree divides: cells whose sides are powers of two, with a corner at the origin.
//!
//! A coordinate is read as a sign and a whole number of least subnormals, 2,098 bits long, and a *rank* is a place in
//! that number. Finding a cell is then a matter of bits: it never rounds or overflows, and needs no bounds.

use super::Split;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The rank above the top bit of `f64::MAX`.
pub(super) const SIGN_RANK: u32 = 2098;
/// The most ranks that one Morton key holds.
pub(super) const KEY_RANKS: u32 = 24;

/// The magnitude of a coordinate: digits, and the rank of the lowest.
#[inline]
fn magnitude(coordinate: f64) -> (u64, u32) {
    let bits = coordinate.abs().to_bits();
    // Subnormals have the scale of the least exponent, but not its leading one.
    let rank = ((bits >> FRACTION_BITS) as u32).saturating_sub(1);
    (bits - (u64::from(rank) << FRACTION_BITS), rank)
}

/// The highest rank at which two coordinates differ.
#[inline]
fn parting_rank(a: f64, b: f64) -> Option<u32> {
    let [(digits_a, rank_a), (digits_b, rank_b)] = [magnitude(a), magnitude(b)];
    if (a < 0.0) != (b < 0.0) {
        Some(SIGN_RANK)
    } else if rank_a != rank_b {
        Some(rank_a.max(rank_b) + FRACTION_BITS)
    } else {
        Some(rank_a + (digits_a ^ digits_b).checked_ilog2()?)
    }
}

/// The division of a cell into its children. That of a larger cell is the greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cut {
    pub rank: u32,
    /// A bintree takes the axes of a rank one by one, last first. A quadtree leaves this at 0.
    axis: u32,
}

impl Cut {
    /// The cut that parts two points, unless they are the same.
    #[inline]
    pub fn between<const D: usize>(a: [f64; D], b: [f64; D], split: Split) -> Option<Self> {
        let on_axis = |axis: usize| {
            let rank = parting_rank(a[axis], b[axis])?;
            Some(Self { rank, axis: if split == Split::OneAxis { axis as u32 } else { 0 } })
        };
        (0..D).map(on_axis).max().flatten()
    }
}

/// A point's place in Morton order within a cell: its bits at `ranks` ranks from `top` down, with axes interleaved.
#[inline]
pub(super) fn morton_key<const D: usize>(point: [f64; D], top: u32, ranks: u32) -> u64 {
    let spread = const { &spread_bytes(D) };
    (0..D).fold(0, |key, axis| {
        let (digits, rank) = magnitude(point[axis]);
        let shift = (rank + ranks) as i32 - (top + 1) as i32;
        let bits = match top {
            SIGN_RANK => u64::from(point[axis] < 0.0),
            _ if shift < 0 => digits.unbounded_shr(shift.unsigned_abs()),
            _ => digits.unbounded_shl(shift.unsigned_abs()),
        } & ((1 << ranks) - 1);
        let byte = |place: u32| spread[usize::from((bits >> place) as u8)].unbounded_shl(place * D as u32);
        (0..KEY_RANKS / 8).fold(key, |key, index| key | byte(8 * index) << axis)
    })
}

/// Every byte, with its bits moved `stride` places apart.
const fn spread_bytes(stride: usize) -> [u64; 256] {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < table.len() {
        table[byte] = table[byte / 2] << stride | (byte % 2) as u64;
        byte += 1;
    }
    table
}
