//! The encoder's settings.

use crate::coding::Effort;
use crate::raster::Limits;

/// How to encode. The default is lossless, at [`Effort::Balanced`].
///
/// ```
/// let options = qtc::Options::default().effort(qtc::Effort::Best);
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Options {
    pub(super) effort: Effort,
    pub(super) limits: Limits,
}

impl Options {
    /// Trades time for size.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Bounds the band of rows that an [`Encoder`](crate::Encoder) may allocate.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}
