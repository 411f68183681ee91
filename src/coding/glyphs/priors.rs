//! The priors of the three models.

use std::sync::LazyLock;

use super::{alone, guided, numbers};
use crate::coding::model::{Priors, Shape};

/// Those of the numbers, of guided pixels and of pixels alone.
pub(super) type AllPriors = [Priors; 3];

pub(in crate::coding) const SHAPES: [Shape; 3] = [numbers::SHAPE, guided::SHAPE, alone::SHAPE];

pub(super) static TRAINED: LazyLock<AllPriors> = LazyLock::new(|| {
    let files: [&[u8]; 3] = [
        include_bytes!("../priors/glyph-numbers.bin"),
        include_bytes!("../priors/glyph-guided.bin"),
        include_bytes!("../priors/glyph-alone.bin"),
    ];
    std::array::from_fn(|model| Priors::new(&SHAPES[model], files[model]))
});
