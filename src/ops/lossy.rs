//! What a lossy encoder learns of its image as the strips go by, so that ids are not taken for amounts.
//!
//! A strip is judged with all those above it and none below, so the answer does not depend on how many come at once.

use crate::coding::Coded;
use crate::geometry::Block;
use crate::note::{Note, Remedy};
use crate::raster::tile::Window;
use crate::raster::{Colour, ImageInfo, Pixel};
use crate::threads::on_all_cores;
use crate::tree::{Criterion, Loss, Meaning, Merging, Resampling, Survey};

#[derive(Default)]
pub(super) struct Watch {
    survey: Survey,
    /// The value of the first uniform tile that was written.
    first_written: Option<Pixel>,
    has_written_two_values: bool,
}

impl Watch {
    /// Takes in whole strips of tiles, and says for each tile whether its forced leaves take the majority.
    pub fn judge(&mut self, windows: &[(Block, Window<'_>)], merging: Merging, info: &ImageInfo) -> Vec<bool> {
        let survey = |(_, window): &(Block, Window<'_>)| {
            Survey::of_tile(&window.to_tile(), window.size(), info.format, Survey::GLANCE)
        };
        let (mut surveys, mut votes) = (on_all_cores(windows.iter().collect(), survey).into_iter(), Vec::new());
        for strip in windows.chunk_by(|a, b| a.0.y() == b.0.y()) {
            surveys.by_ref().take(strip.len()).for_each(|tile| self.survey.absorb(tile));
            votes.resize(votes.len() + strip.len(), self.forced_rule(merging, info) == Resampling::Majority);
        }
        votes
    }

    pub fn forced_rule(&self, merging: Merging, info: &ImageInfo) -> Resampling {
        let votes = match merging.criterion {
            _ if info.format.colour() == Colour::Palette => true,
            Some(criterion) => criterion == Criterion::Majority,
            None => self.survey.meaning(info) != Meaning::Amounts,
        };
        if votes { Resampling::Majority } else { Resampling::Mean }
    }

    pub fn record(&mut self, written: &Coded) {
        self.has_written_two_values |= match written {
            Coded::Uniform(value) => self.first_written.get_or_insert_with(|| value.clone()) != value,
            Coded::Mixed(_) => true,
        };
    }

    /// The warning that a threshold has erased a mask or a label map, or has changed its ids as if they were amounts.
    pub fn note(&self, merging: Merging, info: &ImageInfo, loss: Loss) -> Option<Note> {
        if merging.threshold == 0.0 || loss.max_error == 0.0 || self.survey.meaning(info) != Meaning::Ids {
            return None;
        }
        let takes_majority = merging.criterion == Some(Criterion::Majority) || info.format.colour() == Colour::Palette;
        let fact = match self.has_written_two_values {
            false => "every region is erased, and the image is left with one value",
            true if merging.criterion.is_some() || takes_majority => return None,
            true => "the values seem to be ids, and the threshold changes them as if they were amounts",
        };
        let remedy = if takes_majority { "allow less loss".into() } else { Remedy::MergeByMajority };
        Some(Note::new(fact).or(remedy))
    }
}
