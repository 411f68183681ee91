//! Whether a tile's values are names or colours.

use rustc_hash::FxHashSet;

use crate::raster::PixelFormat;
use crate::raster::runs::Labels;
use crate::raster::tile::Pixels;

/// The encoder's choice, the first decision of a tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::coding) enum Kind {
    /// Values mean nothing as numbers. One that no neighbour has is most often one that the tile has used lately.
    Labels,
    /// Values blend at edges, and small patterns recur.
    Colours,
}

/// Land cover has short runs too, but one band of few classes.
const MOST_CLASSES: usize = 32;

impl Kind {
    /// Judges from every eighth row. Text, blended edges and pixel art show as many very short runs.
    pub fn of(pixels: &Pixels) -> Self {
        let pixel_bytes = pixels.format.pixel_bytes();
        let (mut values, mut runs, mut short_runs) = (FxHashSet::default(), 0, 0);
        for mut rest in pixels.bytes.chunks_exact(pixels.row_bytes()).step_by(8) {
            while !rest.is_empty() {
                let same_bytes = rest.iter().zip(&rest[pixel_bytes..]).take_while(|(a, b)| a == b).count();
                let length = same_bytes / pixel_bytes + 1;
                (runs, short_runs) = (runs + 1, short_runs + usize::from(length <= 2));
                if values.len() <= MOST_CLASSES {
                    values.insert(&rest[..pixel_bytes]);
                }
                rest = &rest[length * pixel_bytes..];
            }
        }
        Self::judge(pixels.format, values.len(), runs, short_runs)
    }

    /// The same judgement, from all of a tile's runs.
    pub fn of_runs(labels: &Labels) -> Self {
        let count = |(runs, short_runs), (_, length)| (runs + 1, short_runs + usize::from(length <= 2));
        let (runs, short_runs) = labels.runs.lengths().fold((0, 0), count);
        Self::judge(labels.format, labels.values().len(), runs, short_runs)
    }

    fn judge(format: PixelFormat, values: usize, runs: usize, short_runs: usize) -> Self {
        let is_classes = values <= MOST_CLASSES && format.bands() == 1;
        if is_classes || 5 * short_runs < 2 * runs { Self::Labels } else { Self::Colours }
    }
}
