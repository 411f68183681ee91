//! What the model for continuous values learns from: each tile exactly, and within two bounds.

use super::record::Recorder;
use super::{ACTIVITY_DECAY, Model, STEPS};
use crate::coding::continuous::{Profile, code};
use crate::coding::model::Priors;
use crate::raster::tile::Tile;
use crate::tree::Allowance;

pub(super) const fn model<M: Profile>() -> Model {
    Model { shape: M::SHAPE, activity_decay: ACTIVITY_DECAY, steps: STEPS, code: record::<M> }
}

fn record<M: Profile>(recorder: &mut Recorder, priors: &Priors, tile: &Tile) {
    let Tile::Many(pixels) = tile else { return };
    for bound in [0.0, 2.0, 8.0] {
        code::<M, _>(recorder, priors, pixels, &Allowance { bound, ..Allowance::default() }, &mut []);
    }
}
