//! How to make a mask of an image that is not one, in terms of the values that it has.

use crate::note::Remedy;
use crate::raster::{ImageInfo, Look, Pixel, Sample, SampleKind};
use crate::tree::FEW_VALUES;

/// The advice to select some of these `values`, which are ids. Nodata and a background of zero are never proposed.
///
/// Classes are proposed where there are any. Otherwise the lightest values are, which in a robot's map are the free space.
pub(crate) fn select_ids<'a>(info: &ImageInfo, values: impl Iterator<Item = &'a Pixel>) -> Remedy {
    /// ROS takes a cell for free from 80 % of white, and writes unknown ones just below that.
    const LEAST_FREE: f64 = 0.9;
    let (look, all) = (Look::new(info), Vec::from_iter(values));
    let values = sorted(&look, all.iter().copied());
    let mut proposed = Vec::from_iter(values.iter().copied().filter(|value| is_class(&look, value)));
    if all.len() >= FEW_VALUES && !proposed.is_empty() && info.format.sample().kind() != SampleKind::Float {
        // There may be more than were listed.
        let last = values.last().map(|value| text(&look, value)).filter(|last| IGNORED.contains(&last.as_str()));
        let end = last.and_then(|last| last.parse::<u32>().ok()).map_or(String::new(), |last| (last - 1).to_string());
        return Remedy::Select { likely: Some(format!("1..{end}")) };
    }
    if proposed.len() == values.len() {
        // With no zero, the lowest class may be the background.
        proposed.drain(..proposed.len().min(1));
    }
    if proposed.is_empty() {
        let lightness = |value: &Pixel| look.lightness(value.as_bytes());
        let lightest = values.iter().map(|value| lightness(value)).fold(f64::NEG_INFINITY, f64::max);
        proposed.extend(values.iter().copied().filter(|value| lightness(value) >= lightest.min(LEAST_FREE)));
        proposed.drain(..usize::from(proposed.len() == values.len() && values.len() > 1));
    }
    let texts = Vec::from_iter(proposed.into_iter().map(|value| text(&look, value)));
    Remedy::Select { likely: (!texts.is_empty()).then(|| texts.join(",")) }
}

/// The ids that usually mean "ignore".
const IGNORED: [&str; 2] = ["255", "65535"];

/// Whether a value seems to be the number of a class, and not a grey that was chosen to be seen.
fn is_class(look: &Look<'_>, value: &Pixel) -> bool {
    const DARKEST_GREY: f64 = 100.0;
    let format = look.info().format;
    let may_be_grey = !look.has_palette() && format.sample().bits() <= 8;
    let is_number = |number: f64| number > 0.0 && (number < DARKEST_GREY || !may_be_grey);
    format.value_bands() == 1
        && look.samples(value.as_bytes()).all(|sample| is_number(sample.to_f64()))
        && !IGNORED.contains(&text(look, value).as_str())
}

/// The advice to select a range that starts at one of these `values`, which are amounts.
pub(crate) fn select_amounts<'a>(info: &ImageInfo, values: impl Iterator<Item = &'a Pixel>) -> Remedy {
    let look = Look::new(info);
    let values = sorted(&look, values);
    let is_zero = |value: &&Pixel| look.samples(value.as_bytes()).all(|sample| sample.to_f64() == 0.0);
    let start = values.get(if values.first().is_some_and(is_zero) { 1 } else { values.len() / 2 });
    let start = start.filter(|_| look.bands() == 1);
    Remedy::Select { likely: start.map(|value| format!("{}..", text(&look, value))) }
}

/// The values that are neither nodata nor transparent, from the lowest.
fn sorted<'a>(look: &Look<'_>, values: impl Iterator<Item = &'a Pixel>) -> Vec<&'a Pixel> {
    let is_shown = |value: &&Pixel| !look.is_blank(value.as_bytes()) && look.opacity(value.as_bytes()) != 0.0;
    let mut values = Vec::from_iter(values.filter(is_shown));
    values.sort_by(|a, b| Sample::order_all(look.samples(a.as_bytes()), look.samples(b.as_bytes())));
    values
}

/// A value as a selection reads it.
fn text(look: &Look<'_>, value: &Pixel) -> String {
    Vec::from_iter(look.samples(value.as_bytes()).map(|sample| sample.to_string())).join(":")
}
