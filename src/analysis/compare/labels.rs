//! Label maps, class by class. Classes are numbers, so the two may store them in different types.

use std::io::{Read, Seek};

use rustc_hash::FxHashMap;

use super::counts::LabelCounts;
use super::scores::LabelScores;
use crate::analysis::class::Class;
use crate::analysis::select::{Matcher, Selection};
use crate::coding::Stored;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::geometry::Size;
use crate::raster::{Look, Pixel};

/// More pairs of values than this in one tile are a photograph's, and would take hundreds of megabytes.
const MOST_PAIRS_IN_TILE: usize = 1 << 17;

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
    pub(crate) fn count_labels<S: Read + Seek>(
        &mut self,
        prediction: &mut Decoder<S>,
        ignore: Option<&Selection>,
        counts: &mut LabelCounts,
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
                counts.add(class_of(0, &truth), class_of(1, &predicted), area);
            }
            counts.check(limits)
        })
    }
}
