//! A set of values, as a user writes it.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::raster::Sample;

/// Some of an image's values. Add them to `Selection::default()`, which has none, or parse a list with commas between.
///
/// | item | holds |
/// | --- | --- |
/// | `7`, `-3`, `0.25` | That sample, or that palette index |
/// | `3..5`, `100..`, `..-0.5`, `..` | A range with both of its ends, but never nodata or NaN |
/// | `255:0:0`, `200..:..50:..50` | A number or a range for each band; alpha may be left out |
/// | `#ff0000` | That colour, in an RGB or a palette image |
/// | `nan` | NaN |
/// | `nodata` | The image's nodata value, and NaN |
///
/// For a float image, numbers are first rounded to its sample type, so `0.1` finds the 32-bit 0.1.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Selection(pub(super) Vec<(String, Item)>);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Item {
    Bands(Vec<Test>),
    Colour([u8; 3]),
    Nodata,
}

/// What one sample must be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Test {
    Equal(Sample),
    Within(Sample, Sample),
}

impl Selection {
    /// Adds a sample, or a palette index.
    #[must_use]
    pub fn value(self, value: impl Into<Sample>) -> Self {
        self.pixel([value])
    }

    /// Adds a pixel, with a sample for each band. Alpha may be left out.
    #[must_use]
    pub fn pixel(self, samples: impl IntoIterator<Item = impl Into<Sample>>) -> Self {
        let samples = Vec::from_iter(samples.into_iter().map(Into::into));
        let text = Vec::from_iter(samples.iter().map(Sample::to_string)).join(":");
        self.with(text, Item::Bands(samples.into_iter().map(Test::Equal).collect()))
    }

    /// Adds a range of samples, which never holds nodata or NaN.
    #[must_use]
    pub fn range<T: Into<Sample>>(self, range: RangeInclusive<T>) -> Self {
        let [low, high] = <[T; 2]>::from(range.into_inner()).map(Into::into);
        self.with(format!("{low}..{high}"), Item::Bands(vec![Test::Within(low, high)]))
    }

    /// Adds a colour of an RGB or a palette image, from 0 to 255 in each band whatever the image's depth.
    #[must_use]
    pub fn colour(self, [red, green, blue]: [u8; 3]) -> Self {
        self.with(format!("#{red:02x}{green:02x}{blue:02x}"), Item::Colour([red, green, blue]))
    }

    /// Adds the image's nodata value, and NaN.
    #[must_use]
    pub fn nodata(self) -> Self {
        self.with("nodata".into(), Item::Nodata)
    }

    fn with(mut self, text: String, item: Item) -> Self {
        self.0.push((text, item));
        self
    }
}

impl<T: Into<Sample>> FromIterator<T> for Selection {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        values.into_iter().fold(Self::default(), Self::value)
    }
}

impl FromStr for Selection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.split(',').map(str::trim).map(|text| Ok((text.into(), parse_item(text)?))).collect::<Result<_>>().map(Self)
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(|(text, _)| text.as_str())).join(","))
    }
}

fn parse_item(text: &str) -> Result<Item> {
    if text.eq_ignore_ascii_case("nodata") {
        return Ok(Item::Nodata);
    }
    let Some(digits) = text.strip_prefix('#') else {
        return text.split(':').map(parse_test).collect::<Result<_>>().map(Item::Bands);
    };
    let is_colour = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    match u32::from_str_radix(digits, 16).map(u32::to_be_bytes) {
        Ok([_, colour @ ..]) if is_colour => Ok(Item::Colour(colour)),
        _ => Err(Error::invalid(format!("{text:?} is not a colour; give six hexadecimal digits, such as #ff8000"))),
    }
}

fn parse_test(text: &str) -> Result<Test> {
    let refusal = || {
        Error::invalid(format!(
            "{text:?} is not a value; give numbers and ranges such as 1,3..5,100.., a colour such as 255:0:0, or nodata"
        ))
    };
    let Some((low, high)) = text.split_once("..") else { return text.parse().map(Test::Equal).map_err(|_| refusal()) };
    let end = |text: &str, open: f64| match text.trim() {
        "" => Ok(Sample::Float(open)),
        text => text.parse().ok().filter(|end: &Sample| !end.to_f64().is_nan()).ok_or_else(refusal),
    };
    // Three dots could be a slip for two, or be followed by a fraction.
    if high.starts_with('.') {
        return Err(refusal());
    }
    let (low, high) = (end(low, f64::NEG_INFINITY)?, end(high, f64::INFINITY)?);
    match low.order(high).is_le() {
        true => Ok(Test::Within(low, high)),
        false => Err(Error::invalid(format!("the range {text} is empty; put the lower end first"))),
    }
}
