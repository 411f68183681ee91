//! The records that place an image, for a window or a level of it.

use super::RPC;
use super::follow::Fate;
use crate::geometry::Rect;
use crate::raster::{Extra, Resolution, ResolutionUnit};

/// Rational polynomial coefficients are this many numbers: two errors, five offsets, five scales and four polynomials.
const RPC_NUMBERS: usize = 92;
// The line's and the sample's places among them.
const RPC_OFFSETS: [usize; 2] = [2, 3];
const RPC_SCALES: [usize; 2] = [7, 8];

pub(crate) fn rpc_numbers(data: &[u8]) -> Option<Vec<f64>> {
    (data.len() == 8 * RPC_NUMBERS).then(|| data.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
}

/// `resolution` is that of the whole image.
pub(super) fn reframe(extra: &Extra, area: Rect, level: u32, resolution: Option<Resolution>) -> Fate {
    let scale = f64::from(1u32 << level);
    let corner = [area.x, area.y].map(|start| f64::from(start) * scale);
    let data = match extra.name.as_str() {
        RPC => rpc(&extra.data, corner, scale),
        "png:sCAL" => pixel_size(&extra.data, scale),
        "png:oFFs" => png_offset(&extra.data, corner, scale, resolution),
        "tiff:286" => resolution.and_then(|resolution| tiff_position(&extra.data, corner[0], resolution.x)),
        "tiff:287" => resolution.and_then(|resolution| tiff_position(&extra.data, corner[1], resolution.y)),
        _ => return Fate::Kept,
    };
    data.map_or(Fate::Lost, Fate::Rewritten)
}

fn rpc(data: &[u8], [left, top]: [f64; 2], scale: f64) -> Option<Vec<u8>> {
    let mut numbers = rpc_numbers(data)?;
    for ((offset, step), start) in RPC_OFFSETS.into_iter().zip(RPC_SCALES).zip([top, left]) {
        // Whole coordinates are the centres of pixels.
        numbers[offset] = (numbers[offset] + 0.5 - start) / scale - 0.5;
        numbers[step] /= scale;
    }
    Some(numbers.into_iter().flat_map(f64::to_le_bytes).collect())
}

/// A unit, then a pixel's width and height as text with a zero between them.
fn pixel_size(data: &[u8], scale: f64) -> Option<Vec<u8>> {
    let (&unit, text) = data.split_first()?;
    let (width, height) = str::from_utf8(text).ok()?.split_once('\0')?;
    let [width, height] = [width.parse::<f64>().ok()? * scale, height.parse::<f64>().ok()? * scale];
    Some(if scale == 1.0 { data.to_vec() } else { [&[unit], format!("{width}\0{height}").as_bytes()].concat() })
}

/// The left and top edges on a page, and then their unit: 0 for pixels, or 1 for micrometres.
fn png_offset(data: &[u8], corner: [f64; 2], scale: f64, resolution: Option<Resolution>) -> Option<Vec<u8>> {
    let (&[left, top], &[unit]) = data.as_chunks::<4>() else { return None };
    let per_metre = resolution.filter(|resolution| resolution.unit == ResolutionUnit::Metre);
    let moved = |edge: [u8; 4], axis: usize| {
        let edge = f64::from(i32::from_be_bytes(edge));
        let place = match unit {
            0 => (edge + corner[axis]) / scale,
            _ => edge + 1e6 * length_of(corner[axis], per_metre.map(|found| [found.x, found.y][axis])?),
        };
        i32::try_from(place.round() as i64).ok().map(i32::to_be_bytes)
    };
    Some([&moved(left, 0)?[..], &moved(top, 1)?, &[unit]].concat())
}

/// The type of a fraction, then an edge's distance from the page's, in the resolution's unit.
fn tiff_position(data: &[u8], start: f64, density: [u32; 2]) -> Option<Vec<u8>> {
    const STEPS_PER_UNIT: u32 = 100_000;
    let (kind @ [5, 0], fraction) = data.split_first_chunk()? else { return None };
    let (&[above, below], []) = fraction.as_chunks::<4>() else { return None };
    let place = f64::from(u32::from_le_bytes(above)) / f64::from(u32::from_le_bytes(below)) + length_of(start, density);
    let steps = u32::try_from((place * f64::from(STEPS_PER_UNIT)).round() as i64).ok()?;
    Some([&kind[..], &steps.to_le_bytes(), &STEPS_PER_UNIT.to_le_bytes()].concat())
}

fn length_of(pixels: f64, [per_length, units]: [u32; 2]) -> f64 {
    pixels * f64::from(units) / f64::from(per_length)
}
