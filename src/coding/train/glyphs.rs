//! Fits the three models of glyphs to pages as they are read, since text is not mirrored.

use rayon::prelude::*;

use super::record::{Examples, Recorder};
use super::{network, to_bytes};
use crate::coding::glyphs::train::{SHAPES, code};
use crate::coding::model::Mixing;
use crate::raster::Raster;

const STEPS: usize = 24_000;
/// Slight, since most answers are all but sure.
const ACTIVITY_DECAY: f32 = 0.00005;

/// The bytes of the priors of one model; `None` if no image has glyphs.
pub(super) fn fit<const MODEL: usize>(images: &[Raster]) -> Option<Vec<u8>> {
    let Mixing::Network(shape) = SHAPES[MODEL].mixing else { return None };
    let record = |image| {
        let mut recorder = Recorder::new(&SHAPES[MODEL]);
        code(&mut recorder, image);
        (recorder.decisions() > 0).then_some(recorder)
    };
    let recorders = Some(images.par_iter().filter_map(record).collect::<Vec<_>>()).filter(|all| !all.is_empty())?;
    Some(to_bytes(&network::fit(&shape, &Examples::new(recorders), STEPS, ACTIVITY_DECAY)))
}
