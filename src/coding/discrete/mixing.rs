//! What the mixer is told when a pixel is asked about a candidate.

use fearless_simd::Simd;

use crate::coding::model::Input::{Bits, Estimate};
use crate::coding::model::{Coder, Input, Learning, Mixer, Priors};

/// For each kind of tile, a set of weights for each of the first three questions and one for the rest.
pub(super) const SETS: usize = 2 * 4;

/// The lean model takes this many of the [`INPUTS`], and the rich one all.
pub(super) const LEAN_INPUTS: usize = 11;

/// What each byte of [`Evidence::to_inputs`] is.
pub(super) const INPUTS: [Input; 22] = [
    Bits, Bits, Bits, Bits, Bits, Bits, Bits, Estimate, Estimate, Estimate, Estimate, Estimate, Bits, Bits, Bits, Bits,
    Bits, Bits, Estimate, Estimate, Estimate, Estimate,
];

/// All that speaks for or against a candidate.
pub(super) struct Evidence {
    /// Which nearby pixels have its value, as the rows of an [`Around`](super::repeats::Around): the shape of its region.
    pub nearby: [u8; 4],
    /// Which neighbours have a value that is ruled out, and so no longer speak against it.
    pub rejected: u8,
    /// Which guesses and copies are still in the running, and which of them it is.
    pub predictions: u8,
    /// Which neighbours equal each other: whether this is an edge, text or noise.
    pub structure: u8,
    /// How far the copy can be trusted, and how it stands to the candidate.
    pub copy: u8,
    /// How far its colour is from the plane through the neighbours', which tells in gradients.
    pub distance: u8,
    /// How the same question turned out before in this tile, in two contexts.
    pub history: [u8; 2],
    /// The same in five more, for the rich model.
    pub more_history: [u8; 5],
    /// Which pixels further off have its value, for the rich model: a thin region may come back there.
    pub far: [u8; 6],
}

impl Evidence {
    /// In the order that the priors were trained in.
    #[inline(always)]
    pub fn to_inputs(&self) -> [u8; INPUTS.len()] {
        let Self { nearby: n, rejected, predictions, structure, copy, distance, history: h, more_history: m, far: f } =
            *self;
        [
            n[0],
            n[1],
            n[2],
            n[3],
            rejected,
            predictions,
            structure,
            copy,
            distance,
            h[0],
            h[1],
            m[4],
            f[0],
            f[1],
            f[2],
            f[3],
            f[4],
            f[5],
            m[0],
            m[1],
            m[2],
            m[3],
        ]
    }
}

/// A mixer for the first of some inputs.
pub(in crate::coding) trait Judge<S: Simd> {
    fn new(simd: S, priors: &Priors) -> Self;
    fn judge<const ALL: usize>(
        &mut self,
        coder: &mut impl Coder,
        learning: Learning,
        inputs: &[u8; ALL],
        set: usize,
        bit: bool,
    ) -> bool;
}

impl<S: Simd, const INPUTS: usize, const VECTORS: usize> Judge<S> for Mixer<S, INPUTS, VECTORS> {
    fn new(simd: S, priors: &Priors) -> Self {
        Self::new(simd, priors)
    }

    #[inline(always)]
    fn judge<const ALL: usize>(
        &mut self,
        coder: &mut impl Coder,
        learning: Learning,
        inputs: &[u8; ALL],
        set: usize,
        bit: bool,
    ) -> bool {
        self.code(coder, learning, inputs.first_chunk().unwrap_or(&[0; _]), set, bit)
    }
}
