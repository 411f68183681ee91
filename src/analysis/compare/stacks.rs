//! Two stacks side by side, page by page. Counts and errors are summed over all voxels before any score is taken.

use std::io::{Empty, Read, Seek};

use super::counts::LabelCounts;
use super::pictures::PictureErrors;
use super::scores::LabelScores;
use crate::analysis::select::Selection;
use crate::container::{Decoder, StackDecoder};
use crate::error::Result;
use crate::mask::{Foreground, Overlap};
use crate::note::Note;
use crate::ops::{MaskReading, add_notes};
use crate::tree::Loss;

/// Each gives its answer, and what a person should know of how the stacks were matched and read.
///
/// If all the pages of both have names, they pair by stem, which is the name without its extension, and each needs a
/// partner of its size. Otherwise they pair by number, and the stacks must [line up](StackDecoder::check_alignment).
impl<R: Read + Seek> StackDecoder<R> {
    /// Like [`Decoder::compare_masks`], over all voxels. Which value is set is decided once for each stack.
    ///
    /// # Errors
    /// If one is not a mask or is damaged, or their pages do not pair.
    pub fn compare_masks<S: Read + Seek>(
        &mut self,
        prediction: &mut StackDecoder<S>,
        foreground: Option<&Foreground>,
    ) -> Result<(Overlap, Vec<Note>)> {
        let ((partners, mut notes), mut total) = (self.partners(prediction)?, Overlap::default());
        let (mut ours, mut theirs) = (MaskReading::new(self)?, MaskReading::new(prediction)?);
        for (number, partner) in partners.into_iter().enumerate() {
            let mut truth = ours.noted_page(self, number, foreground)?;
            let mut other = theirs.noted_page(prediction, partner, foreground)?;
            add_notes(&mut notes, truth.check_alignment(&other)?.into_iter().map(Note::new));
            total.absorb(truth.compare_masks(&mut other, foreground)?);
            if foreground.is_none() {
                add_notes(&mut notes, truth.class_note(&mut other)?);
            }
        }
        Ok((total, [notes, ours.take_notes(self), theirs.take_notes(prediction)].concat()))
    }

    /// Like [`Decoder::compare_labels`], over all voxels: a score for each organ of a scan.
    ///
    /// # Errors
    /// If the pages do not pair, and as for [`Decoder::compare_labels`].
    pub fn compare_labels<S: Read + Seek>(
        &mut self,
        prediction: &mut StackDecoder<S>,
        ignore: Option<&Selection>,
    ) -> Result<(LabelScores, Vec<Note>)> {
        let mut counts = LabelCounts::default();
        let notes =
            self.for_each_page_pair(prediction, |truth, other| truth.count_labels(other, ignore, &mut counts))?;
        Ok((counts.into_scores(), notes))
    }

    /// Like [`Decoder::compare_pictures`], over all voxels.
    ///
    /// # Errors
    /// If the pages do not pair, and as for [`Decoder::compare_pictures`].
    pub fn compare_pictures<S: Read + Seek>(&mut self, copy: &mut StackDecoder<S>) -> Result<(Loss, Vec<Note>)> {
        let mut sum = PictureErrors::default();
        let notes = self.for_each_page_pair(copy, |original, copy| original.measure_errors(copy, &mut sum))?;
        Ok((sum.loss(), notes))
    }

    pub(crate) fn for_each_page_pair<S: Read + Seek>(
        &mut self,
        other: &mut StackDecoder<S>,
        mut visit: impl FnMut(&mut Decoder<Empty>, &mut Decoder<Empty>) -> Result<()>,
    ) -> Result<Vec<Note>> {
        let (partners, mut notes) = self.partners(other)?;
        for (number, partner) in partners.into_iter().enumerate() {
            let (mut ours, mut theirs) = (self.page_to_match(number)?, other.page_to_match(partner)?);
            add_notes(&mut notes, ours.check_alignment(&theirs)?.into_iter().map(Note::new));
            visit(&mut ours, &mut theirs)?;
        }
        Ok(notes)
    }
}
