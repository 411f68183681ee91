//! What a comparison of label maps finds.

use crate::mask::Overlap;
use crate::raster::Sample;

/// How well a predicted label map matches the true one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LabelScores {
    /// The classes that either map has outside the ignored pixels, from the lowest.
    pub classes: Vec<ClassOverlap>,
    /// The entries of the confusion matrix that are not zero, by true class and then by predicted class.
    pub confusion: Vec<Confusion>,
    /// The number of pixels that were left out.
    pub ignored: u64,
}

/// One class of a [`LabelScores`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ClassOverlap {
    /// Its samples without alpha, or its palette index.
    pub value: Vec<Sample>,
    /// Its pixels in the truth, in the prediction and in both.
    pub overlap: Overlap,
}

/// The pixels of one true class that were taken for one class. Both are places in [`LabelScores::classes`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confusion {
    /// The true class.
    pub truth: usize,
    /// The predicted class; `None` where the prediction has an ignored value, nodata or NaN.
    pub prediction: Option<usize>,
    /// The number of pixels.
    pub area: u64,
}

impl LabelScores {
    /// The mean of the classes' IoU; 1 if every pixel was ignored.
    pub fn mean_iou(&self) -> f64 {
        let sum: f64 = self.classes.iter().map(|class| class.overlap.iou()).sum();
        if self.classes.is_empty() { 1.0 } else { sum / self.classes.len() as f64 }
    }

    /// The share of the pixels not ignored that have the right class; 1 if there are none.
    pub fn accuracy(&self) -> f64 {
        let mut all = Overlap::default();
        self.classes.iter().for_each(|class| all.absorb(class.overlap));
        all.recall()
    }
}
