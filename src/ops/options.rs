//! The encoder's settings.

use crate::coding::Effort;
use crate::raster::Limits;
use crate::tree::{Criterion, Merging};

/// How to encode. The default is lossless, at [`Effort::Balanced`].
///
/// ```
/// let options = qtc::Options::default().effort(qtc::Effort::Best);
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Options {
    pub(super) effort: Effort,
    pub(crate) limits: Limits,
    pub(super) merging: Merging,
    pub(super) is_progressive: bool,
}

impl Options {
    /// Whether anything is asked for that may change a sample.
    pub(crate) fn may_lose(&self) -> bool {
        self.merging != Merging::default()
    }

    /// Trades time for size.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Merges blocks that are homogeneous to within `threshold`, by the [`Criterion`]. Zero is lossless.
    ///
    /// It is in the image's own sample units, or in percent for [`Criterion::Majority`]. No block larger than a tile
    /// of 1024 x 1024 is merged this way. Palette indices, nodata, NaN and a transparent value are never averaged.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { merging: Merging { threshold, ..self.merging }, ..self }
    }

    /// Says when a block is homogeneous, and what value it takes.
    ///
    /// Without one, the threshold is a [`Criterion::Range`], and the leaves that [`Options::min_block`] and
    /// [`Options::max_depth`] force take the majority in a mask or a label map, and otherwise the mean.
    pub fn criterion(self, criterion: Criterion) -> Self {
        Self { merging: Merging { criterion: Some(criterion), ..self.merging }, ..self }
    }

    /// Makes every block of this side, a power of two, a leaf. That voids the threshold's bound.
    pub fn min_block(self, side: u32) -> Self {
        Self { merging: Merging { min_block: Some(side), ..self.merging }, ..self }
    }

    /// Makes every block at this depth below the root a leaf. That voids the threshold's bound.
    pub fn max_depth(self, depth: u32) -> Self {
        Self { merging: Merging { max_depth: Some(depth), ..self.merging }, ..self }
    }

    /// Stores coarse levels ahead of the tiles, so that the start of the file gives a preview (see
    /// [`Salvage`](crate::Salvage)) and [reading those levels](crate::View::level) decodes no tile.
    ///
    /// Nothing is written until the last row has come: the coded tiles wait in memory, or past 8 MiB in a temporary
    /// file, and are decoded once.
    pub fn progressive(self, is_progressive: bool) -> Self {
        Self { is_progressive, ..self }
    }

    /// Bounds the strip of rows that an [`Encoder`](crate::Encoder) may allocate.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}
