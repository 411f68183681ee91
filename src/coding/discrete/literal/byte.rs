//! One byte of a literal, and the interface of the two ways to code it.

use fearless_simd::Simd;

use super::forecast::Forecast;
use crate::coding::model::{Coder, Priors};

/// The pixels that predict a literal: W, N, NE, NW, WW, NN, and the copy or else the last literal.
pub(in crate::coding::discrete) type Neighbours = [u32; 7];

/// One byte of a literal, and all that is known before it is coded.
pub(in crate::coding) struct Byte {
    /// How many bytes of the pixel came before.
    pub(super) turn: usize,
    pub(super) is_last: bool,
    pub(super) has_neighbours: bool,
    pub(super) neighbours: Neighbours,
    /// A bit for each neighbour that has had all of the pixel's bytes so far.
    pub(super) alike: u8,
    /// A hash of those bytes.
    pub(super) prefix: u32,
    /// The byte before, less the centre of its forecast.
    pub(super) error: i32,
    pub(super) forecast: Forecast,
}

impl Byte {
    #[inline(always)]
    pub(super) fn facts(&self) -> u8 {
        const WEST_NORTH_NORTH_EAST_AND_COPY: u8 = 0b100_0111;
        self.alike & WEST_NORTH_NORTH_EAST_AND_COPY
            | u8::from(self.is_last) << 3
            | u8::from(!self.has_neighbours) << 4
            | u8::from(self.error == 0) << 5
    }
}

pub(in crate::coding) trait Speller<S: Simd> {
    /// `slots` is the size of its table of hashed contexts.
    fn new(simd: S, priors: &Priors, slots: u32) -> Self;
    fn spell(&mut self, coder: &mut impl Coder, byte: &Byte, value: i32) -> i32;
    fn finish(&self, _coder: &mut impl Coder) {}
}

#[inline(always)]
pub(super) fn mix(a: u32, b: u32) -> u32 {
    (a.wrapping_mul(0x9e37_79b1).rotate_left(13) ^ b).wrapping_mul(0x85eb_ca6b)
}
