//! A selection as it applies to one image.

use super::selection::{Item, Selection, Test};
use crate::error::{Error, Result};
use crate::note::Remedy;
use crate::raster::{Colour, ImageInfo, Look, Sample, SampleKind};

pub(crate) struct Matcher<'a> {
    look: Look<'a>,
    rules: Vec<Rule>,
    /// The answer for each pixel, where a pixel is one byte; otherwise empty.
    table: Vec<bool>,
}

enum Rule {
    /// A test for each of the first samples.
    Stored(Vec<Test>),
    /// Tests of a palette entry's red, green and blue.
    Shown(Vec<Test>),
    Blank,
}

impl<'a> Matcher<'a> {
    pub fn new(selection: &Selection, info: &'a ImageInfo) -> Result<Self> {
        let look = Look::new(info);
        let rules = selection.0.iter().map(|(text, item)| Rule::new(item, &look).ok_or_else(|| unsuited(text, info)));
        let mut matcher = Self { rules: rules.collect::<Result<_>>()?, look, table: Vec::new() };
        if info.format.pixel_bytes() == 1 {
            matcher.table = (0..=u8::MAX).map(|byte| matcher.matches(&[byte])).collect();
        }
        Ok(matcher)
    }

    pub fn matches(&self, pixel: &[u8]) -> bool {
        if let Some(&answer) = self.table.get(usize::from(pixel[0])) {
            return answer;
        }
        let (format, is_blank) = (self.look.info().format, self.look.is_blank(pixel));
        let passes = |test: &Test, sample: Sample| match *test {
            Test::Equal(value) => value.order(sample).is_eq(),
            Test::Within(low, high) => !is_blank && low.order(sample).is_le() && sample.order(high).is_le(),
        };
        self.rules.iter().any(|rule| match rule {
            Rule::Stored(tests) => {
                tests.iter().zip(format.stored(pixel)).all(|(test, stored)| passes(test, format.sample().value(stored)))
            }
            Rule::Shown(tests) => {
                tests.iter().enumerate().all(|(band, test)| passes(test, self.look.shown(pixel, band)))
            }
            Rule::Blank => is_blank,
        })
    }
}

impl Rule {
    /// `None` if the item does not suit the image's bands.
    fn new(item: &Item, look: &Look<'_>) -> Option<Self> {
        let (format, sample) = (look.info().format, look.info().format.sample());
        let is_float = sample.kind() == SampleKind::Float;
        let tests = match item {
            Item::Nodata => return Some(Self::Blank),
            Item::Bands(tests) => tests.clone(),
            Item::Colour(_) if !matches!(format.colour(), Colour::Rgb | Colour::Palette) => return None,
            Item::Colour(intensities) => {
                let scaled = intensities.iter().map(|&intensity| f64::from(intensity) * look.full() / 255.0);
                scaled
                    .map(|intensity| Test::Equal(Sample::Float(if is_float { intensity } else { intensity.round() })))
                    .collect()
            }
        };
        if look.has_palette() && tests.len() == 3 {
            return Some(Self::Shown(tests));
        }
        let round = |value| sample.stored(value).filter(|_| is_float).map_or(value, |stored| sample.value(stored));
        let rounded = tests.iter().map(|test| match *test {
            Test::Equal(value) => Test::Equal(round(value)),
            Test::Within(low, high) => Test::Within(round(low), round(high)),
        });
        (format.value_bands()..=format.bands()).contains(&tests.len()).then(|| Self::Stored(rounded.collect()))
    }
}

/// The error for an item of a selection that does not suit the image's bands.
fn unsuited(text: &str, info: &ImageInfo) -> Error {
    let error = Error::invalid(format!("{text} is not a value of this {} image", info.format));
    match (info.format.colour(), info.format.value_bands()) {
        (Colour::Palette, _) => error.or("give indices, or colours such as 255:0:0"),
        (_, 1) => error.or("give numbers or ranges, such as 1,3..5"),
        (_, bands) => error
            .or(&*format!("give each value as {bands} samples, such as 255{}", ":0".repeat(bands - 1)))
            .or(Remedy::ChooseBand { last: info.format.bands() as u32 - 1 }),
    }
}
