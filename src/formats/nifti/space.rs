//! Where a header says that the voxels lie. NIfTI's world is right, anterior and superior, as a stack's is.

use std::array;

use super::header::{Header, PIXDIM, QFORM, QFORM_CODE, SFORM, SFORM_CODE, UNITS};
use crate::raster::StackInfo;
use crate::raster::records::Unit;

/// The units of length, from the code 1 on, in the lowest three bits of their field.
const UNIT_NAMES: [&str; 3] = ["m", "mm", "um"];
/// The code of coordinates that are aligned to some other file's, which claims the least.
const ALIGNED: f64 = 2.0;

/// A stack that has the header's affine: the sform, or else the qform, or else the voxel's size.
pub(super) fn read(header: &Header) -> StackInfo {
    let unit = (header.get(UNITS, 0) as usize % 8).checked_sub(1).and_then(|code| Unit::named(UNIT_NAMES.get(code)?));
    let mut steps =
        [1, 2, 3].map(|axis| header.get(PIXDIM, axis).abs()).map(|step| if step > 0.0 { step } else { 1.0 });
    let mut info = StackInfo::default();
    if header.get(SFORM_CODE, 0) > 0.0 {
        info.place(array::from_fn(|row| array::from_fn(|column| header.get(SFORM, 4 * row + column))), unit);
    } else if header.get(QFORM_CODE, 0) > 0.0 {
        let turn = rotation(array::from_fn(|part| header.get(QFORM, part)));
        steps[2] *= if header.get(PIXDIM, 0) < 0.0 { -1.0 } else { 1.0 };
        let entry = |row: usize, column: usize| {
            steps.get(column).map_or_else(|| header.get(QFORM, 3 + row), |step| step * turn[row][column])
        };
        info.place(array::from_fn(|row| array::from_fn(|column| entry(row, column))), unit);
    } else if steps != [1.0; 3] || unit.is_some() {
        info.place(array::from_fn(|row| array::from_fn(|column| if row == column { steps[row] } else { 0.0 })), unit);
    }
    info
}

/// Gives the header the stack's affine, as an sform and, if it has no shear, as a qform too.
pub(super) fn write(header: &mut Header, stack: &StackInfo) {
    let old_code = [SFORM_CODE, QFORM_CODE].map(|field| header.get(field, 0)).into_iter().find(|&code| code > 0.0);
    // A unit that NIfTI lacks becomes millimetres.
    let own_unit = stack.own_unit().map(|symbol| UNIT_NAMES.iter().position(|name| *name == symbol));
    let affine = if own_unit == Some(None) { stack.affine } else { stack.affine_in_own_units() };
    let unit_code = own_unit.filter(|_| affine.is_some()).map_or(0, |place| place.map_or(2, |place| place + 1));
    header.set(UNITS, 0, &[(header.get(UNITS, 0) as usize & !7 | unit_code) as f64]);
    [SFORM_CODE, QFORM_CODE].into_iter().for_each(|field| header.set(field, 0, &[0.0]));
    let Some(affine) = affine else { return header.set(PIXDIM, 0, &[1.0; 4]) };
    header.set(SFORM_CODE, 0, &[old_code.unwrap_or(ALIGNED)]);
    header.set(SFORM, 0, affine.as_flattened());

    let steps = [0, 1, 2].map(|column| affine.iter().map(|row| row[column] * row[column]).sum::<f64>().sqrt());
    let mut turn: [[f64; 3]; 3] = affine.map(|row| array::from_fn(|column| row[column] / steps[column]));
    let minor =
        |at: usize| turn[1][(at + 1) % 3] * turn[2][(at + 2) % 3] - turn[1][(at + 2) % 3] * turn[2][(at + 1) % 3];
    let handedness = if (0..3).map(|at| turn[0][at] * minor(at)).sum::<f64>() < 0.0 { -1.0 } else { 1.0 };
    turn.iter_mut().for_each(|row| row[2] *= handedness);
    header.set(PIXDIM, 0, &[handedness, steps[0], steps[1], steps[2]]);
    let parts = quaternion(turn);
    if rotation(parts).as_flattened().iter().zip(turn.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-4) {
        header.set(QFORM_CODE, 0, &[old_code.unwrap_or(ALIGNED)]);
        header.set(QFORM, 0, &[parts, affine.map(|row| row[3])].concat());
    }
}

/// The rotation of the unit quaternion whose first part is not negative.
fn rotation([b, c, d]: [f64; 3]) -> [[f64; 3]; 3] {
    let rest = b * b + c * c + d * d;
    // What is left of 1 by the rounding of three floats is no angle.
    let (a, scale) = if 1.0 - rest < 1e-7 { (0.0, rest.sqrt()) } else { ((1.0 - rest).sqrt(), 1.0) };
    let [b, c, d] = [b, c, d].map(|part| part / scale);
    [
        [a * a + b * b - c * c - d * d, 2.0 * (b * c - a * d), 2.0 * (b * d + a * c)],
        [2.0 * (b * c + a * d), a * a + c * c - b * b - d * d, 2.0 * (c * d - a * b)],
        [2.0 * (b * d - a * c), 2.0 * (c * d + a * b), a * a + d * d - b * b - c * c],
    ]
}

/// The reverse of [`rotation`].
fn quaternion([[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]]: [[f64; 3]; 3]) -> [f64; 3] {
    // Each row is the quaternion times four of one of its parts. The largest part loses the least to rounding.
    let multiples = [
        [1.0 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
        [zy - yz, 1.0 + xx - yy - zz, xy + yx, xz + zx],
        [xz - zx, xy + yx, 1.0 - xx + yy - zz, yz + zy],
        [yx - xy, xz + zx, yz + zy, 1.0 - xx - yy + zz],
    ];
    let largest = (0..4).max_by(|&a, &b| multiples[a][a].total_cmp(&multiples[b][b])).unwrap_or(0);
    let [a, b, c, d] = multiples[largest];
    let length = (a * a + b * b + c * c + d * d).sqrt() * if a < 0.0 { -1.0 } else { 1.0 };
    [b, c, d].map(|part| part / length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_qform_gives_back_any_turned_or_mirrored_grid() {
        let mut random = fastrand::Rng::with_seed(1);
        for parts in [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.6, 0.8]]
            .into_iter()
            .chain((0..50).map(|_| [(); 3].map(|()| random.f64() - 0.5)))
        {
            for depth in [3.0, -3.0] {
                let affine = rotation(parts).map(|[x, y, z]| [0.5 * x, 2.0 * y, depth * z, 7.0]);
                let mut header = Header::blank(1 << 20);
                write(&mut header, &StackInfo { affine: Some(affine), ..StackInfo::default() });
                header.set(SFORM_CODE, 0, &[0.0]);
                let back = read(&header).affine.unwrap();
                assert!(
                    back.as_flattened().iter().zip(affine.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-9),
                    "{parts:?}"
                );
            }
        }
    }
}
