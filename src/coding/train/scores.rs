//! Fits the scores for choices: a tile is coded, and the scores move part of the way to where it left them.

use super::record::Recorder;
use super::{Model, to_bytes, views};
use crate::coding::model::Priors;
use crate::raster::Raster;

/// A tile teaches as much as many batches do.
const STEPS_A_TILE: usize = 12;
const FIRST_SHARE: f32 = 0.4;

/// A priors file, or `None` if no tile of any image has a choice to make.
pub(super) fn fit(model: &Model, count: usize, images: &[Raster], steps: usize) -> Option<Vec<u8>> {
    let (mut dice, mut scores, rounds) = (fastrand::Rng::with_seed(1), vec![0.0f32; count], steps / STEPS_A_TILE);
    let file = |scores: &[f32]| to_bytes(&Vec::from_iter(scores.iter().map(|score| score.round() as i16)));
    for (round, image) in images.iter().cycle().take(rounds).enumerate() {
        let mut recorder = Recorder::new(&model.shape);
        if let Some(tile) = views::any_tile(image, &mut dice) {
            (model.code)(&mut recorder, &Priors::new(&model.shape, &file(&scores)), &tile);
        }
        let share = FIRST_SHARE * (1.0 - round as f32 / rounds as f32);
        scores.iter_mut().zip(recorder.scores).for_each(|(score, end)| *score += share * (f32::from(end) - *score));
    }
    scores.iter().any(|&score| score != 0.0).then(|| file(&scores))
}
