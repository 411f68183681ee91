//! Pictures, sample by sample, as they look: a palette stands for its colours, and grey for three equal ones.

use std::io::{Read, Seek};

use crate::coding::Stored;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::note::Remedy;
use crate::raster::{Colour, Look, Sample, SampleKind};
use crate::tree::{Errors, Loss};

impl<R: Read + Seek> Decoder<R> {
    /// How far `copy` is from this picture, by the rule of a lossy encoding's report. The cost follows the mixed tiles.
    ///
    /// Palette, grey and RGB pictures can be compared with one another, and one without alpha is opaque. A sample that
    /// is nodata or NaN in both is unchanged.
    ///
    /// # Errors
    /// If the pictures differ in size, ground, bands or unsigned depth, or a tile is damaged.
    pub fn compare_pictures<S: Read + Seek>(&mut self, copy: &mut Decoder<S>) -> Result<Loss> {
        let mut sum = PictureErrors::default();
        self.measure_errors(copy, &mut sum).map(|()| sum.loss())
    }

    /// Adds this pair of pictures to `sum`.
    pub(super) fn measure_errors<S: Read + Seek>(
        &mut self,
        copy: &mut Decoder<S>,
        sum: &mut PictureErrors,
    ) -> Result<()> {
        self.check_alignment(copy)?;
        let infos = [self.info().clone(), copy.info().clone()];
        let (looks, formats) = (infos.each_ref().map(Look::new), infos.each_ref().map(|info| info.format));
        let Some(bands) = common_bands(&looks) else {
            let ([first, second], [a, b]) = (self.names_with(copy), formats);
            let [a_full, b_full] = looks.each_ref().map(Look::full);
            let cause = format!("{first} is {a} (white is {a_full}) and {second} is {b} (white is {b_full})");
            if self.holds_ids()? && copy.holds_ids()? && formats[0].value_bands() == formats[1].value_bands() {
                return Err(Error::invalid(cause).or(Remedy::CompareLabels).or("convert one"));
            }
            let one_band = Remedy::ChooseBand { last: looks[0].bands().min(looks[1].bands()) as u32 - 1 };
            return Err(Error::invalid(cause)
                .or("convert one")
                .or(one_band)
                .or(Remedy::Binarize)
                .or(Remedy::CompareLabels));
        };
        let measure = |size, tiles: [Stored; 2]| {
            let mut errors = Errors::default();
            errors.survey_values(&infos[0], |visit| tiles[0].tally(size, |pixel, _| visit(pixel)));
            Stored::tally_pairs(&tiles, size, formats, |pixels, area| record(&mut errors, &looks, bands, pixels, area));
            errors
        };
        self.for_each_pair(copy, measure, |part| {
            sum.errors.add(part);
            Ok(())
        })?;
        sum.samples += infos[0].size.area() as f64 * (bands + usize::from(formats[0].has_alpha())) as f64;
        let peak = if looks[0].has_palette() { looks[0].full() } else { sum.errors.peak(&infos[0]) };
        // The peak of floats is their range, which already covers the pictures before.
        sum.peak = if formats[0].sample().kind() == SampleKind::Float { peak } else { peak.max(sum.peak) };
        Ok(())
    }
}

/// The errors of any number of pairs of pictures.
#[derive(Default)]
pub(super) struct PictureErrors {
    errors: Errors,
    samples: f64,
    peak: f64,
}

impl PictureErrors {
    pub fn loss(self) -> Loss {
        self.errors.loss_among(self.samples, self.peak)
    }
}

/// The number of bands to compare besides alpha, if the pictures have like ones on one scale.
fn common_bands(looks: &[Look<'_>; 2]) -> Option<usize> {
    let [a, b] = looks;
    let is_cmyk = looks.each_ref().map(|look| look.info().format.colour() == Colour::Cmyk);
    let are_alike = a.bands() == b.bands() || matches!([a.bands(), b.bands()], [1, 3] | [3, 1]);
    let share_a_scale = !(a.is_unsigned() && b.is_unsigned()) || a.full() == b.full();
    (are_alike && share_a_scale && is_cmyk[0] == is_cmyk[1]).then(|| a.bands().max(b.bands()))
}

fn record(errors: &mut Errors, looks: &[Look<'_>; 2], bands: usize, pixels: [&[u8]; 2], area: u64) {
    let mut add = |error: f64| errors.record(error, error * error * area as f64);
    for band in 0..bands {
        let samples = [0, 1].map(|side| looks[side].shown(pixels[side], band.min(looks[side].bands() - 1)));
        let is_missing = |side: usize| !looks[side].has_palette() && looks[side].is_missing(samples[side]);
        if !(is_missing(0) && is_missing(1)) {
            add(distance(samples[0], samples[1]));
        }
    }
    let [from, to] = [0, 1].map(|side| looks[side].opacity(pixels[side]) * looks[0].full());
    let whole = |intensity: f64| Sample::Float(if looks[0].is_unsigned() { intensity.round() } else { intensity });
    add(distance(whole(from), whole(to)));
}

/// Rounded only after the subtraction, and infinite where a NaN came or went.
fn distance(a: Sample, b: Sample) -> f64 {
    match (a, b) {
        _ if a.order(b).is_eq() => 0.0,
        (Sample::Float(_), _) | (_, Sample::Float(_)) => (a.to_f64() - b.to_f64()).abs().min(f64::INFINITY),
        _ => a.to_integer().zip(b.to_integer()).map_or(0.0, |(a, b)| a.abs_diff(b) as f64),
    }
}
