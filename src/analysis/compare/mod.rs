//! Two files side by side: as masks, as label maps or as pictures. The first is always the truth.

mod counts;
mod labels;
mod partners;
mod pictures;
mod scores;
mod stacks;

use std::io::{Read, Seek};

pub(crate) use counts::LabelCounts;
pub(crate) use partners::{pair_by_stem, stem};
pub use scores::{ClassOverlap, Confusion, LabelScores};

use crate::coding::Stored;
use crate::container::Decoder;
use crate::error::Result;
use crate::mask::{Foreground, Overlap};

impl<R: Read + Seek> Decoder<R> {
    /// How well `prediction` matches this mask. The cost follows the mixed tiles of both, and few are held at once.
    ///
    /// # Errors
    /// If one is not a mask, they differ in size or cover different ground, or a tile is damaged.
    pub fn compare_masks<S: Read + Seek>(
        &mut self,
        prediction: &mut Decoder<S>,
        foreground: Option<&Foreground>,
    ) -> Result<Overlap> {
        let [truth, predicted] = [self.polarity(foreground)?, prediction.polarity(foreground)?];
        let (formats, mut total) = ([self.info().format, prediction.info().format], Overlap::default());
        let count = |size, tiles| {
            let mut overlap = Overlap::default();
            Stored::tally_pairs(&tiles, size, formats, |[a, b], area| {
                overlap.count([a == truth.values[1].as_bytes(), b == predicted.values[1].as_bytes()], area);
            });
            overlap
        };
        self.for_each_pair(prediction, count, |part| {
            total.absorb(part);
            Ok(())
        })?;
        Ok(total)
    }
}
