//! Where a header says that the voxels lie. Most are left, posterior and superior, where a stack is right and anterior.

use std::array;

use super::header::{Header, to_bytes};
use crate::raster::StackInfo;
use crate::raster::records::Unit;

/// Every field that places the voxels.
const FIELDS: [&str; 9] = [
    "space",
    "space dimension",
    "space directions",
    "space origin",
    "space units",
    "spacings",
    "units",
    "axis mins",
    "axis maxs",
];

/// A stack that has the header's affine. Its first axis in space is `first`.
pub(super) fn read(header: &Header, first: usize) -> StackInfo {
    let space = header.word("space").replace([' ', '-'], "");
    let signs = match space.strip_suffix("time").unwrap_or(&space) {
        "rightanteriorsuperior" | "ras" | "rast" => Some([1.0; 3]),
        "leftanteriorsuperior" | "las" | "last" => Some([-1.0, 1.0, 1.0]),
        "leftposteriorsuperior" | "lps" | "lpst" => Some([-1.0, -1.0, 1.0]),
        _ => None,
    };
    let item = |name, place: usize| header.items(name).get(place).copied();
    let unit_of = |name, place| {
        let text = item(name, place)?.trim_matches('"');
        // Its bytes may be UTF-8 or Latin-1.
        Some(Unit::named(&String::from_utf8_lossy(&Vec::from_iter(to_bytes(text)))).or(Unit::named(text)))
    };
    let number = |name, axis: usize| item(name, first + axis)?.parse().ok().filter(|number: &f64| number.is_finite());
    let along = |axis: usize, length: f64| array::from_fn(|row| if row == axis { length } else { 0.0 });

    let steps = [0, 1, 2].map(|axis| vector(item("space directions", first + axis)?));
    let (columns, unit): ([[f64; 3]; 4], _) = if let [Some(across), Some(down), deep] = steps {
        let origin = header.field("space origin").and_then(vector).unwrap_or_default();
        // A patient's space is in millimetres unless it says otherwise.
        let unit = unit_of("space units", 0).unwrap_or(signs.and(Unit::named("mm")));
        ([across, down, deep.unwrap_or_else(|| normal(across, down)), origin], unit)
    } else if (0..3).any(|axis| number("spacings", axis).is_some()) {
        let [across, down, deep] = [0, 1, 2].map(|axis| number("spacings", axis).unwrap_or(1.0));
        // A sample that stands for a cell lies in the middle of it.
        let is_cell = |axis: usize| item("centers", first + axis).or(item("centerings", first + axis)) == Some("cell");
        let start = |axis: usize, step: f64| {
            number("axis mins", axis).map_or(0.0, |least| least + if is_cell(axis) { step / 2.0 } else { 0.0 })
        };
        let origin = [start(0, across), start(1, down), start(2, deep)];
        ([along(0, across), along(1, down), along(2, deep), origin], unit_of("units", first).flatten())
    } else {
        return StackInfo::default();
    };
    let (mut info, signs) = (StackInfo::default(), signs.unwrap_or([1.0; 3]));
    info.place(array::from_fn(|row| columns.map(|column| signs[row] * column[row])), unit);
    info
}

/// Gives a header the stack's affine, and no other. Of its `axes`, the first in space is `first`.
pub(super) fn write(header: &mut Header, stack: &StackInfo, first: usize, axes: usize) {
    header.remove(&FIELDS);
    let Some(affine) = stack.affine_in_own_units() else { return };
    let column = |column: usize| {
        let [left, back, up] = [-affine[0][column], -affine[1][column], affine[2][column]].map(|number| number + 0.0);
        format!("({left},{back},{up})")
    };
    let steps = (0..axes).map(|axis| axis.checked_sub(first).filter(|&axis| axis < 3).map_or("none".into(), column));
    header.set("space", "left-posterior-superior");
    header.set("space directions", Vec::from_iter(steps).join(" "));
    header.set("space origin", column(3));
    if let Some(unit) = stack.own_unit() {
        // Only ASCII is the same in every reader.
        let unit = if unit.is_ascii() { unit } else { "angstrom" };
        header.set("space units", format_args!(r#""{unit}" "{unit}" "{unit}""#));
    }
}

/// The first three parts of `(x,y,z)`, with zero for any that it lacks.
fn vector(text: &str) -> Option<[f64; 3]> {
    let parts = text.strip_prefix('(')?.strip_suffix(')')?.split(',').map(|part| part.trim().parse().ok());
    let parts = parts.collect::<Option<Vec<f64>>>().filter(|parts| parts.iter().all(|part| part.is_finite()))?;
    Some(array::from_fn(|at| parts.get(at).copied().unwrap_or(0.0)))
}

/// The step of length 1 out of a plane.
fn normal(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    let normal: [f64; 3] = array::from_fn(|at| a[(at + 1) % 3] * b[(at + 2) % 3] - a[(at + 2) % 3] * b[(at + 1) % 3]);
    let length = normal.iter().map(|part| part * part).sum::<f64>().sqrt();
    normal.map(|part| part / length)
}
