//! How well one set of pixels matches another.

/// The three areas from which every score of a prediction against the truth follows.
///
/// Scores run from 0 to 1 and are never NaN. Two empty sets agree, and score 1 on all; if only one is empty, all are 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Overlap {
    /// The pixels set in the truth.
    pub truth: u64,
    /// The pixels set in the prediction.
    pub prediction: u64,
    /// The pixels set in both.
    pub intersection: u64,
}

impl Overlap {
    /// The pixels set in either.
    pub fn union(self) -> u64 {
        self.truth + self.prediction - self.intersection
    }

    /// Intersection over union, also known as the Jaccard index.
    pub fn iou(self) -> f64 {
        self.share(self.intersection, self.union())
    }

    /// Twice the intersection over the sum of the areas, also known as F1.
    pub fn dice(self) -> f64 {
        self.share(2 * self.intersection, self.truth + self.prediction)
    }

    /// The share of the prediction that is true.
    pub fn precision(self) -> f64 {
        self.share(self.intersection, self.prediction)
    }

    /// The share of the truth that is predicted.
    pub fn recall(self) -> f64 {
        self.share(self.intersection, self.truth)
    }

    fn share(self, part: u64, whole: u64) -> f64 {
        if self.union() == 0 { 1.0 } else { part as f64 / whole.max(1) as f64 }
    }

    /// Counts in `area` pixels that are set or clear in the truth, and in the prediction.
    pub(crate) fn count(&mut self, [is_true, is_predicted]: [bool; 2], area: u64) {
        self.truth += area * u64::from(is_true);
        self.prediction += area * u64::from(is_predicted);
        self.intersection += area * u64::from(is_true && is_predicted);
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        self.truth += other.truth;
        self.prediction += other.prediction;
        self.intersection += other.intersection;
    }
}
