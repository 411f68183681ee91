//! Makes up the value that a uniform mask lacks.

use super::naming::is_nodata;
use crate::error::Result;
use crate::raster::{Colour, ImageInfo, Pixel, Sample};

pub(super) struct Maker<'a> {
    pub info: &'a ImageInfo,
    pub taken: &'a [Pixel],
    pub new_colour: Option<(usize, [u16; 4])>,
}

impl Maker<'_> {
    /// A pixel with these samples ahead of an opaque alpha.
    fn opaque(&self, samples: impl Iterator<Item = Sample>) -> Result<Pixel> {
        let mut samples = Vec::from_iter(samples);
        if self.info.format.has_alpha() && samples.len() == self.info.format.colour_bands() {
            samples.push(self.info.full_scale());
        }
        self.info.format.pixel(&samples)
    }

    pub fn named(&self, samples: &[Sample]) -> Result<Pixel> {
        match *samples {
            [one] => self.opaque(std::iter::repeat_n(one, self.info.format.value_bands())),
            _ => self.opaque(samples.iter().copied()),
        }
    }

    /// White or black, or the nearest thing that the image does not use already.
    pub fn extreme(&mut self, is_white: bool) -> Pixel {
        let (info, format) = (self.info, self.info.format);
        let is_free = |value: &Pixel| {
            let is_hidden = is_nodata(info, value) || info.metadata.transparent.as_ref() == Some(value);
            !(self.taken.contains(value) || (is_white && is_hidden))
        };
        let intensity = |intensity: Sample| self.named(&[intensity]).ok();
        if format.colour() == Colour::Palette {
            let palette = &info.metadata.palette;
            let colour = if is_white { [u16::MAX; 4] } else { [0, 0, 0, u16::MAX] };
            let fits = |index: &usize| palette[*index] == colour || (!is_white && palette[*index][3] == 0);
            // Failing an entry of that colour, a new one; failing room for that, one that no pixel uses.
            let indices = (0..palette.len()).filter(fits).chain([palette.len()]).chain((0..palette.len()).rev());
            let free = indices.filter_map(|i| Some((i, intensity(Sample::Unsigned(i as u64)).filter(is_free)?))).next();
            if let Some((index, value)) = free {
                self.new_colour = (index == palette.len() || !fits(&index)).then_some((index, colour));
                return value;
            }
        }
        let [zero, one, full] = [Sample::Unsigned(0), Sample::Unsigned(1), info.full_scale()];
        let intensities =
            if is_white != (format.colour() == Colour::Cmyk) { [full, one, zero] } else { [zero, one, full] };
        let candidates = Vec::from_iter(intensities.into_iter().filter_map(intensity));
        let unused = || candidates.iter().find(|value| !self.taken.contains(value));
        candidates.iter().find(|value| is_free(value)).or_else(unused).cloned().unwrap_or_else(|| format.zero())
    }
}
