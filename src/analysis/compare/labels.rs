//! Label maps, class by class. Classes are numbers, so the two may store them in different types.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use rustc_hash::FxHashMap;

use crate::analysis::class::{CLASS_BYTES, Class};
use crate::analysis::select::{Matcher, Selection};
use crate::coding::Stored;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::mask::Overlap;
use crate::raster::{Look, Pixel, Sample};

/// More pairs of values than this in one tile are a photograph's, and would take hundreds of megabytes.
const MOST_PAIRS_IN_TILE: usize = 1 << 17;

/// How well a predicted label map matches the true one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LabelScores {
    /// The classes that either map has outside the ignored pixels, from the lowest.
    pub classes: Vec<ClassOverlap>,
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

impl<R: Read + Seek> Decoder<R> {
    /// How well `prediction` matches this label map. The cost follows the mixed tiles of both.
    ///
    /// Pixels are left out where this map has nodata, NaN or a value in `ignore`. Where only the prediction has one,
    /// the true class is missed, and no other is charged.
    ///
    /// # Errors
    /// If the maps differ in size, ground or number of bands, `ignore` does not suit them, a tile is damaged, or there
    /// are far too many values for labels.
    pub fn compare_labels<S: Read + Seek>(
        &mut self,
        prediction: &mut Decoder<S>,
        ignore: Option<&Selection>,
    ) -> Result<LabelScores> {
        let mut counts = LabelCounts::default();
        self.count_labels(prediction, ignore, &mut counts).map(|()| counts.into_scores())
    }

    /// Adds this pair of maps to `counts`.
    pub(super) fn count_labels<S: Read + Seek>(
        &mut self,
        prediction: &mut Decoder<S>,
        ignore: Option<&Selection>,
        LabelCounts { classes, ignored }: &mut LabelCounts,
    ) -> Result<()> {
        self.check_alignment(prediction)?;
        let (infos, limits) = ([self.info().clone(), prediction.info().clone()], self.limits());
        let ([first, second], formats) = (self.names_with(prediction), infos.each_ref().map(|info| info.format));
        if formats[0].value_bands() != formats[1].value_bands() {
            let [a, b] = formats;
            return Err(Error::invalid(format!("{first} is {a} and {second} is {b}; save their labels in one way")));
        }
        let matcher = |side: usize| ignore.map(|ignore| Matcher::new(ignore, &infos[side])).transpose();
        let ignored_in = [matcher(0).map_err(|e| self.blame(e))?, matcher(1).map_err(|e| prediction.blame(e))?];
        let looks = infos.each_ref().map(Look::new);
        let class_of = |side: usize, pixel: &Pixel| {
            let (look, pixel) = (&looks[side], pixel.as_bytes());
            let is_ignored = look.is_blank(pixel) || ignored_in[side].as_ref().is_some_and(|set| set.matches(pixel));
            (!is_ignored).then(|| Class(look.samples(pixel).collect()))
        };

        let count_pairs = |size: Size, tiles: [Stored; 2]| {
            let mut pairs = FxHashMap::<[Pixel; 2], u64>::default();
            Stored::tally_pairs(&tiles, size, formats, |pair, area| {
                if pairs.len() <= MOST_PAIRS_IN_TILE {
                    *pairs.entry(pair.map(Pixel::from_bytes)).or_default() += area;
                }
            });
            (pairs.len() <= MOST_PAIRS_IN_TILE).then_some(pairs)
        };
        self.for_each_pair(prediction, count_pairs, |pairs| {
            let too_many = || format!("{first} and {second} have too many values for labels; compare them as pictures");
            for ([truth, predicted], area) in pairs.ok_or_else(|| Error::limit(too_many()))? {
                let Some(truth) = class_of(0, &truth) else {
                    *ignored += area;
                    continue;
                };
                let predicted = class_of(1, &predicted);
                let is_right = predicted.as_ref() == Some(&truth);
                classes.entry(truth).or_default().count([true, is_right], area);
                if let Some(wrong) = predicted.filter(|_| !is_right) {
                    classes.entry(wrong).or_default().count([false, true], area);
                }
            }
            limits.check_bytes("the classes", classes.len() as u64, CLASS_BYTES).map(drop)
        })
    }
}

/// The counts of any number of pairs of maps.
#[derive(Default)]
pub(super) struct LabelCounts {
    classes: BTreeMap<Class, Overlap>,
    ignored: u64,
}

impl LabelCounts {
    pub fn into_scores(self) -> LabelScores {
        let classes = self.classes.into_iter().map(|(Class(value), overlap)| ClassOverlap { value, overlap });
        LabelScores { classes: classes.collect(), ignored: self.ignored }
    }
}
