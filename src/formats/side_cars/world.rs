//! World files: six numbers that place the centre of the first pixel and give the steps across and down.

use crate::geometry::Transform;

/// GDAL takes a comma for a decimal point too, and passes over blank lines and whatever follows the sixth number.
pub(super) fn parse(text: &str) -> Option<Transform> {
    let numbers = text.lines().filter_map(|line| line.split_whitespace().next()).take(6);
    let numbers: Vec<f64> = numbers.map(|number| number.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    let [a, d, b, e, x, y] = numbers.try_into().ok()?;
    Transform::new([a, b, x - (a + b) / 2.0, d, e, y - (d + e) / 2.0]).ok()
}

pub(super) fn text(transform: &Transform) -> String {
    let ([a, b, _, d, e, _], [x, y]) = (transform.coefficients(), transform.to_map([0.5, 0.5]));
    [a, d, b, e, x, y].map(|number| format!("{number:?}\n")).concat()
}
