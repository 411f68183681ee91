//! The picture under the outlines: leaves of any pixel format, averaged into 8-bit RGB.

use super::scale::Scale;
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::raster::{Colour, ImageInfo, Look};
use crate::tree::Leaf;

/// What shows through transparent pixels, nodata and NaN: a blue that no grey can be taken for.
const BACKDROP: [f32; 3] = [176.0, 196.0, 222.0];

pub(super) struct Canvas<'a> {
    look: Look<'a>,
    scale: Scale,
    /// For each pixel of the reduced picture: red, green and blue times their share of it, and the sum of the shares.
    sums: Vec<[f32; 4]>,
    /// The lowest and the highest intensity that shows.
    range: [f32; 2],
}

impl<'a> Canvas<'a> {
    /// The sums, and the bytes that are made of them.
    pub const PIXEL_BYTES: usize = size_of::<[f32; 4]>() + 3;

    pub fn new(info: &'a ImageInfo, scale: Scale) -> Result<Self> {
        let sums = bytemuck::allocation::try_zeroed_vec(scale.reduced_size().area() as usize)
            .map_err(|()| Error::limit("there is not enough memory for the drawing; make it smaller"))?;
        Ok(Self { look: Look::new(info), scale, sums, range: [f32::INFINITY, f32::NEG_INFINITY] })
    }

    pub fn paint(&mut self, leaf: &Leaf) {
        let (pixel, size) = (leaf.value.as_bytes(), self.look.info().size);
        let (intensities, opacity) = (self.intensities(pixel), self.look.opacity(pixel).clamp(0.0, 1.0) as f32);
        if self.look.is_blank(pixel) || !(opacity > 0.0 && intensities.iter().all(|intensity| intensity.is_finite())) {
            return;
        }
        self.range =
            intensities.iter().fold(self.range, |[low, high], &intensity| [low.min(intensity), high.max(intensity)]);
        let rect = self.scale.reduced(leaf.block);
        let around = Block::at(leaf.block.x(), leaf.block.y(), self.scale.reduction_log2);
        let area = |block| size.clip(block).map_or(0.0, |extent| extent.area() as f32);
        let share = opacity * (area(leaf.block) / area(around)).min(1.0);
        let addend = [intensities[0], intensities[1], intensities[2], 1.0].map(|intensity| intensity * share);
        let width = self.scale.reduced_size().width as usize;
        for y in rect.y..rect.bottom() {
            for sums in &mut self.sums[y as usize * width + rect.x as usize..][..rect.width as usize] {
                *sums = std::array::from_fn(|band| sums[band] + addend[band]);
            }
        }
    }

    fn intensities(&self, pixel: &[u8]) -> [f32; 3] {
        let (look, full) = (&self.look, self.look.full());
        let shown = |band| look.shown(pixel, band).to_f64();
        [0, 1, 2].map(|band| match look.info().format.colour() {
            Colour::Cmyk => (full - shown(band)) * (full - shown(3)) / full,
            Colour::Grey => shown(0),
            _ => shown(if look.bands() < 3 { 0 } else { band }),
        } as f32)
    }

    /// The intensities to show as black and as white. Masks, ids and measurements seldom fill their type's range.
    fn black_and_white(&self) -> [f64; 2] {
        let ([low, high], full) = (self.range.map(f64::from), self.look.full());
        let is_colour = self.look.has_palette() || (self.look.bands() >= 3 && full == 255.0);
        if is_colour || low >= high { [0.0, full] } else { [low, high] }
    }

    pub fn finish(self) -> Vec<u8> {
        let [black, white] = self.black_and_white();
        let colour = |sums: &[f32; 4]| {
            let share = f64::from(sums[3]);
            [0, 1, 2].map(|band| {
                let intensity = ((f64::from(sums[band]) - black * share) / (white - black)).clamp(0.0, share);
                (255.0 * intensity + f64::from(BACKDROP[band]) * (1.0 - share)).round() as u8
            })
        };
        self.sums.iter().flat_map(colour).collect()
    }
}
