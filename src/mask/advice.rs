//! How to make a mask of an image that is not one, in terms of the values that it has.

use crate::note::Remedy;
use crate::raster::{ImageInfo, Look, Pixel, Sample};

/// The advice to select some of these `values`, which are ids. Nodata and a background of zero are never proposed.
///
/// Small numbers are classes, beside which a large one such as 255 means "ignore". Without any, the lightest value is
/// proposed, which in a robot's map is the free space.
pub(crate) fn select_ids<'a>(info: &ImageInfo, values: impl Iterator<Item = &'a Pixel>) -> Remedy {
    const LARGEST_CLASS: f64 = 99.0;
    let look = Look::new(info);
    let values = sorted(&look, values);
    let is_class = |value: &&Pixel| {
        look.info().format.value_bands() == 1
            && look.samples(value.as_bytes()).all(|sample| sample.to_f64() > 0.0 && sample.to_f64() <= LARGEST_CLASS)
    };
    let mut proposed = Vec::from_iter(values.iter().copied().filter(is_class));
    if proposed.len() == values.len() {
        proposed.drain(..proposed.len().min(1));
    }
    if proposed.is_empty() {
        let lightness = |value: &&Pixel| look.lightness(value.as_bytes());
        proposed.extend(values.iter().copied().max_by(|a, b| lightness(a).total_cmp(&lightness(b))));
    }
    let texts = Vec::from_iter(proposed.into_iter().map(|value| text(&look, value)));
    Remedy::Select { likely: (!texts.is_empty()).then(|| texts.join(",")) }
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
