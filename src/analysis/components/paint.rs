//! From components back to pixels: masks of some of them, and the label map.

use std::convert::Infallible;
use std::io::Write;
use std::ops::Range;

use super::runs::RunFinder;
use super::{Components, Part};
use crate::analysis::forest::label_format;
use crate::coding::Stored;
use crate::container::census::Census;
use crate::error::Result;
use crate::geometry::{Block, Rect};
use crate::mask::{Content, Mask};
use crate::ops::{MaskForm, Options, Report, write_tiles};
use crate::raster::ImageInfo;
use crate::raster::bitmap::{BRICK_LOG2, leading_ones};
use crate::raster::tile::{Pixels, Tile};
use crate::raster::{Metadata, PixelFormat};

impl Components {
    /// The pixels of the component at `index` in [`Components::as_slice`], in a mask of the whole image's size.
    ///
    /// `None` if there are not that many. Costs the leaves within the component's bounding box.
    pub fn mask_of(&self, index: usize) -> Option<Mask> {
        Some(self.select(self.list.get(index)?.bounding_box, |label| label as usize == index + 1))
    }

    /// The pixels of all the components that [`Components::retain`] has left, at a cost in leaves.
    pub fn to_mask(&self) -> Mask {
        self.select(self.mask.size().into(), |label| label != 0)
    }

    /// Writes a `.qt` label map: 0 for the background, and the components from 1 up. The cost follows the mixed tiles.
    ///
    /// Samples are unsigned, of 8, 16 or 32 bits, the fewest that hold the labels. The georeferencing, resolution and
    /// orientation of `metadata` are kept.
    ///
    /// # Errors
    /// If the mask has no pixels, the options are lossy, or writing fails.
    pub fn write_labels(&self, out: impl Write, metadata: &Metadata, options: &Options) -> Result<Report> {
        let format = label_format(self.list.len());
        let info = ImageInfo { format, ..MaskForm::one_bit(metadata).info(self.mask.size()) };
        let tile_at = |block| Stored::of_tile(self.label_tile(block, format));
        write_tiles(&mut { out }, (&info, Census::new(format)), &self.mask, options, &tile_at)
    }

    /// The parts that lie in a block, or the one that it lies in.
    fn parts_of(&self, block: Block) -> Range<usize> {
        let end_of = |block: Block| block.morton() + u64::from(block.side()).pow(2);
        let start = self.parts.partition_point(|part| end_of(part.block) <= block.morton());
        start..self.parts.partition_point(|part| part.block.morton() < end_of(block))
    }

    fn labels_of(&self, parts: Range<usize>) -> &[u32] {
        let first_piece =
            |part: usize| self.parts.get(part).map_or(self.labels.len(), |part| part.first_piece as usize);
        &self.labels[first_piece(parts.start)..first_piece(parts.end)]
    }

    /// Hands `visit` rectangles that make up the set pixels of a part, with their labels.
    fn for_each_rect(&self, part: Part, finder: &mut RunFinder, mut visit: impl FnMut(Rect, u32)) {
        let (block, labels) = (part.block, &self.labels[part.first_piece as usize..]);
        if part.is_solid {
            return visit(block.into(), labels[0]);
        }
        for run in finder.find(&self.mask, block, self.connectivity) {
            let rect = Rect::new(block.x() + run.start, block.y() + run.y, run.end - run.start, 1);
            visit(rect, labels[run.piece as usize]);
        }
    }

    /// The pixels whose labels are wanted, all of which lie within `bounds`.
    fn select(&self, bounds: Rect, is_wanted: impl Fn(u32) -> bool) -> Mask {
        let mut finder = RunFinder::default();
        let Ok(mask) = Mask::build::<Infallible>(self.mask.size(), |block, rows| {
            let value = self.mask.uniform_value(block);
            if value == Some(false) || bounds.intersection(block.into()).is_none() {
                return Ok(Content::Uniform(false));
            }
            if value.is_none() && block.side_log2() > BRICK_LOG2 {
                return Ok(Content::Detailed);
            }
            let parts = self.parts_of(block);
            let any_wanted = self.labels_of(parts.clone()).iter().any(|&label| is_wanted(label));
            if value.is_some() || !any_wanted {
                return Ok(Content::Uniform(any_wanted));
            }
            rows.fill(0);
            self.for_each_rect(self.parts[parts.start], &mut finder, |run, label| {
                if is_wanted(label) {
                    rows[(run.y - block.y()) as usize] |= leading_ones(run.width) >> (run.x - block.x());
                }
            });
            Ok(Content::Detailed)
        });
        mask
    }

    /// The labels in a tile, or in a larger block over which the mask is uniform.
    fn label_tile(&self, block: Block, format: PixelFormat) -> Tile {
        let pixel = |label: u32| format.pixel_from_stored([u64::from(label)]);
        let parts = self.parts_of(block);
        let labels = self.labels_of(parts.clone());
        let first = labels.first().copied().unwrap_or(0);
        let inside = Rect::from(block).intersection(self.mask.size().into());
        let is_alike = labels.iter().all(|&label| label == first);
        let is_flat =
            first == 0 || self.parts[parts.start].is_solid && self.parts[parts.start].block.side() >= block.side();
        let Some(inside) = inside.filter(|_| !(is_alike && is_flat)) else { return Tile::Uniform(pixel(first)) };
        if is_alike {
            return Tile::from_bitmap(self.mask.bitmap(block), [0, first].map(pixel));
        }
        let (size, pixel_bytes, mut finder) = (inside.size(), format.pixel_bytes(), RunFinder::default());
        let mut bytes = vec![0; size.area() as usize * pixel_bytes];
        for &part in &self.parts[parts] {
            self.for_each_rect(part, &mut finder, |rect, label| {
                let Some(rect) = rect.intersection(inside) else { return };
                for y in rect.y..rect.bottom() {
                    let start = ((y - inside.y) * size.width + rect.x - inside.x) as usize;
                    fill(&mut bytes[start * pixel_bytes..][..rect.width as usize * pixel_bytes], label, pixel_bytes);
                }
            });
        }
        Tile::from_pixels(Pixels { size, format, bytes })
    }
}

fn fill(pixels: &mut [u8], label: u32, pixel_bytes: usize) {
    match pixel_bytes {
        1 => pixels.fill(label as u8),
        2 => pixels.as_chunks_mut().0.fill((label as u16).to_le_bytes()),
        _ => pixels.as_chunks_mut().0.fill(label.to_le_bytes()),
    }
}
