//! Palette images as they come out of a decoder.

use crate::error::Result;
use crate::formats::packing::pack_bits;
use crate::formats::source::Opened;
use crate::formats::whole::from_rows;
use crate::geometry::Size;
use crate::raster::{Colour, ImageInfo, PixelFormat, SampleKind, SampleType, zeroed};

pub(super) const BLACK: [u8; 4] = [0, 0, 0, u8::MAX];

/// The greys from black to white in `steps` steps, which must divide 255.
pub(super) fn ramp(steps: u8) -> Vec<[u8; 4]> {
    (0..=steps).map(|step| step * (u8::MAX / steps)).map(|grey| [grey, grey, grey, u8::MAX]).collect()
}

pub(super) fn widen(palette: &[[u8; 4]]) -> Vec<[u16; 4]> {
    palette.iter().map(|colour| colour.map(|intensity| 257 * u16::from(intensity))).collect()
}

/// An image from its indices, which take a byte each up to a depth of 8 `bits` and two beyond. A palette that is the
/// depth's own greys is how these formats store a grey image, and gives one.
pub(super) fn open(size: Size, bits: u32, mut palette: Vec<[u8; 4]>, mut indices: Vec<u8>) -> Result<Opened<'static>> {
    size.check()?;
    let highest = PixelFormat::grey(SampleType::new(SampleKind::Unsigned, bits)?).stored(&indices).max().unwrap_or(0);
    let lacks_colours = highest as usize >= palette.len();
    palette.resize(palette.len().max(highest as usize + 1), BLACK);
    let bits = bits.max(u64::BITS - highest.leading_zeros()).next_power_of_two();
    let sample = SampleType::new(SampleKind::Unsigned, bits)?;
    let mut info = ImageInfo::new(size.width, size.height, PixelFormat::grey(sample));
    if bits > 8 || palette != ramp(sample.bit_mask() as u8) {
        info.format = PixelFormat::new(sample, Colour::Palette, 1, false)?;
        info.metadata.palette = widen(&palette);
    }
    if bits == 1 {
        let mut rows = zeroed(info.row_bytes() * size.height as usize)?;
        let pairs = indices.chunks_exact(size.width as usize).zip(rows.chunks_exact_mut(info.row_bytes()));
        pairs.for_each(|(indices, row)| pack_bits(indices, row));
        indices = rows;
    }
    let mut opened = from_rows(info, indices)?;
    if lacks_colours {
        opened.losses.push(format!("the palette ends before index {highest}; the missing colours are black"));
    }
    Ok(opened)
}
