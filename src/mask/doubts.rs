//! What a person should know of how a mask's values were read, where another reading may be the one that is meant.

use super::naming::is_nodata;
use super::polarity::Polarity;
use crate::note::{Note, Remedy};
use crate::raster::{ImageInfo, Look, Sample};

impl Polarity {
    /// The note that the nodata pixels of an image called `name` count as clear or as set, if it has any.
    pub fn nodata_note(&self, name: &str, info: &ImageInfo) -> Option<Note> {
        let nodata = info.metadata.nodata.as_deref()?.trim();
        let reading = match self.nodata_is_clear {
            true => "is taken as clear",
            false if self.is_guess && self.nodata_is_set(info) => "is the only value besides 0, and is taken as set",
            false => return None,
        };
        Some(Note::new(format_args!("{name}: nodata ({nodata}) {reading}")).or(Remedy::KeepNodata))
    }

    pub fn nodata_is_set(&self, info: &ImageInfo) -> bool {
        self.has[1] && is_nodata(info, &self.values[1])
    }

    /// The note that index 0, which is usually the background, counts as set because of its colour.
    pub fn palette_note(&self, name: &str, info: &ImageInfo) -> Option<Note> {
        let look = Look::new(info);
        let [clear, set] = self.values.each_ref().map(|value| info.format.sample().load(value.as_bytes()));
        let is_beside_nothing =
            self.has[0] && (look.opacity(self.values[0].as_bytes()) == 0.0 || is_nodata(info, &self.values[0]));
        (look.has_palette() && self.is_guess && self.has[1] && set == 0 && !is_beside_nothing).then(|| {
            let fact = format!("{name}: index 0 is taken as set for its light colour, but may be the background");
            Note::new(fact).or(Remedy::NameForeground { likely: Some(if self.has[0] { clear } else { 1 }.to_string()) })
        })
    }

    /// The note that two masks are set with different values, which may be two classes. White is no class.
    pub fn class_note(masks: [(&Self, &str, &ImageInfo); 2]) -> Option<Note> {
        let [first, second] = masks.map(|(polarity, name, info)| {
            let (look, set) = (Look::new(info), polarity.values[1].as_bytes());
            let samples = Vec::from_iter(look.samples(set));
            // The 1 of floats is as often a class as it is white, and 255 is white in any type.
            let is_white = (look.is_unsigned() && look.lightness(set) >= 1.0)
                || (!look.has_palette() && samples.iter().all(|sample| sample.to_f64() == 255.0));
            let colour = look.has_palette().then(|| [0, 1, 2].map(|band| look.shown(set, band)));
            (polarity.is_guess && polarity.has[1] && !is_white).then_some((name, samples, colour))
        });
        let ((first, a, a_colour), (second, b, b_colour)) = first.zip(second)?;
        let differ = a.len() == b.len() && Sample::order_all(a.iter().copied(), b.iter().copied()).is_ne();
        (differ && (a_colour.is_none() || a_colour != b_colour)).then(|| {
            let [a, b] = [a, b].map(|samples| Vec::from_iter(samples.iter().map(Sample::to_string)).join(":"));
            let fact = format!("{a} in {first} and {b} in {second} both count as set, but may be different classes");
            Note::new(fact).or(Remedy::CompareLabels)
        })
    }
}
