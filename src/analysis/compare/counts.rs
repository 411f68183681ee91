//! How many pixels of each true class were taken for each class, over any number of label maps.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::scores::{ClassOverlap, Confusion, LabelScores};
use crate::analysis::class::{CLASS_BYTES, Class};
use crate::error::Result;
use crate::mask::Overlap;
use crate::raster::Limits;

/// About what a pair of classes takes in a map and then in a list.
const PAIR_BYTES: usize = 96;

#[derive(Default)]
pub(crate) struct LabelCounts {
    /// Each class, numbered in the order in which they were met.
    numbers: BTreeMap<Class, usize>,
    /// By the true class and the predicted one, which is `None` for an ignored value.
    areas: FxHashMap<(usize, Option<usize>), u64>,
    ignored: u64,
}

impl LabelCounts {
    /// Counts in `area` pixels. `None` is an ignored value.
    pub(super) fn add(&mut self, truth: Option<Class>, predicted: Option<Class>, area: u64) {
        match truth {
            Some(truth) => {
                let pair = (self.number(truth), predicted.map(|class| self.number(class)));
                *self.areas.entry(pair).or_default() += area;
            }
            None => self.ignored += area,
        }
    }

    fn number(&mut self, class: Class) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(class).or_insert(next)
    }

    pub fn absorb(&mut self, other: Self) {
        let mut ours = vec![0; other.numbers.len()];
        other.numbers.into_iter().for_each(|(class, theirs)| ours[theirs] = self.number(class));
        for ((truth, predicted), area) in other.areas {
            *self.areas.entry((ours[truth], predicted.map(|class| ours[class]))).or_default() += area;
        }
        self.ignored += other.ignored;
    }

    pub fn check(&self, limits: Limits) -> Result<()> {
        limits.check_bytes("the classes", self.numbers.len() as u64, CLASS_BYTES)?;
        limits.check_bytes("the pairs of classes", self.areas.len() as u64, PAIR_BYTES).map(drop)
    }

    pub fn into_scores(self) -> LabelScores {
        let (mut ranks, mut classes) = (vec![0; self.numbers.len()], Vec::new());
        for (Class(value), number) in self.numbers {
            ranks[number] = classes.len();
            classes.push(ClassOverlap { value, overlap: Overlap::default() });
        }
        let mut confusion = Vec::from_iter(self.areas.into_iter().map(|((truth, predicted), area)| Confusion {
            truth: ranks[truth],
            prediction: predicted.map(|class| ranks[class]),
            area,
        }));
        confusion.sort_unstable_by_key(|entry| (entry.truth, entry.prediction));
        for &Confusion { truth, prediction, area } in &confusion {
            classes[truth].overlap.count([true, prediction == Some(truth)], area);
            if let Some(wrong) = prediction.filter(|&class| class != truth) {
                classes[wrong].overlap.count([false, true], area);
            }
        }
        LabelScores { classes, confusion, ignored: self.ignored }
    }
}
