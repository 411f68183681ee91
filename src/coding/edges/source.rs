//! What an encoder is given.

use super::modelled::Learning;
use crate::raster::runs::{Labels, Runs};

/// The runs of a tile, and the pixels that their numbers stand for unless it is two-valued.
#[derive(Clone, Copy)]
pub(in crate::coding) struct Source<'a> {
    pub runs: &'a Runs,
    pub values: &'a [u8],
    /// 0 in a two-valued tile, whose values are not part of the stream.
    pub pixel_bytes: usize,
}

impl<'a> Source<'a> {
    pub fn two_valued(runs: &'a Runs) -> Self {
        Self { runs, values: &[], pixel_bytes: 0 }
    }

    pub fn labels(labels: &'a Labels) -> Self {
        Self { runs: &labels.runs, values: &labels.values, pixel_bytes: labels.format.pixel_bytes() }
    }

    pub fn learning(self) -> Learning {
        Learning::new(self.runs.edges(), self.pixel_bytes == 0)
    }
}
