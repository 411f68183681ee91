//! Between a volume and the masks of its pages.

use std::borrow::Borrow;
use std::convert::Infallible;

use super::Volume;
use super::layout::{BRICK_LOG2, BRICK_SIDE, Plane};
use crate::error::{Error, Result};
use crate::geometry::{Block, Cube, Size, VolumeSize};
use crate::mask::Mask;
use crate::mask::algebra::check_same_size;
use crate::mask::build::Content;
use crate::mask::node::{Cell, each_bit};
use crate::raster::{Limits, bitmap};

impl Volume {
    /// The volume whose pages are these masks, at a cost in its leaves and theirs.
    ///
    /// ```
    /// use qtc::{Limits, Mask, Volume};
    ///
    /// let pages = [10, 20, 30].map(|edge| Mask::from_fn(50, 2, |x, _| x < edge));
    /// let volume = Volume::from_masks(&pages, Limits::default())?;
    /// assert_eq!((volume.voxel_count(), volume.slice(1)), (120, Some(pages[1].clone())));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the masks differ in size, no volume has that size, or it would take more memory than the limits allow, as it
    /// may where a vast page differs from the next throughout.
    pub fn from_masks(pages: &[impl Borrow<Mask>], limits: Limits) -> Result<Self> {
        let pages = Vec::from_iter(pages.iter().map(Borrow::borrow));
        let first = pages.first().ok_or_else(|| Error::invalid("a volume needs at least one page"))?;
        let Size { width, height } = first.size;
        pages.iter().try_for_each(|page| check_same_size(first.size, page.size))?;
        let size = VolumeSize::new(width, height, u32::try_from(pages.len()).unwrap_or(u32::MAX)).check()?;
        Self::build(size, |cube, brick, cells| {
            limits.check_bytes("the volume", cells as u64, size_of::<Cell>())?;
            let (block, pages) =
                (cube.footprint(), pages[cube.corner()[2] as usize..].iter().take(cube.side() as usize));
            let mut values = pages.clone().map(|page| page.uniform_value(block));
            if let Some(value) = values.next().flatten().filter(|&first| values.all(|value| value == Some(first))) {
                return Ok(Content::Uniform(value));
            } else if cube.side_log2() == BRICK_LOG2 {
                brick.iter_mut().zip(pages).for_each(|(plane, page)| *plane = plane_of(page, block));
            }
            Ok(Content::Detailed)
        })
    }

    /// Page `z` as a mask, or `None` past the last. Costs the mixed nodes that the page passes through.
    pub fn slice(&self, z: u32) -> Option<Mask> {
        (z < self.size.depth).then(|| {
            let Ok(mask) = Mask::build::<Infallible>(self.size.page(), |block, rows| {
                if let Some(value) = self.uniform_value(Cube::at([block.x(), block.y(), z], block.side_log2())) {
                    return Ok(Content::Uniform(value));
                } else if block.side_log2() == bitmap::BRICK_LOG2 {
                    for (y, lines) in (block.y()..).step_by(BRICK_SIDE).zip(rows.as_chunks_mut::<BRICK_SIDE>().0) {
                        for x in (block.x()..block.x() + block.side()).step_by(BRICK_SIDE) {
                            let plane = self.plane(Cube::at([x, y, z], BRICK_LOG2), z % BRICK_SIDE as u32);
                            lines.iter_mut().zip(plane).for_each(|(line, row)| *line = *line << 16 | u64::from(row));
                        }
                    }
                }
                Ok(Content::Detailed)
            });
            mask
        })
    }

    /// The voxels as [`Volume::from_bools`] takes them.
    ///
    /// # Errors
    /// If they would take more memory than the limits allow.
    pub fn to_bools(&self, limits: Limits) -> Result<Vec<bool>> {
        let mut voxels = vec![false; limits.check_bytes("the volume", self.size.voxel_count(), 1)?];
        let (width, height) = (self.size.width as usize, self.size.height as usize);
        for part in self.leaves().filter(|leaf| leaf.value).filter_map(|leaf| self.size.clip(leaf.cube)) {
            for (z, y) in
                (part.z..part.z + part.depth).flat_map(|z| (part.y..part.y + part.height).map(move |y| (z, y)))
            {
                voxels[(z as usize * height + y as usize) * width + part.x as usize..][..part.width as usize]
                    .fill(true);
            }
        }
        Ok(voxels)
    }
}

/// The pixels of a block that has a brick's side, which are four of the mask's cells.
fn plane_of(page: &Mask, block: Block) -> Plane {
    if let Some(value) = page.uniform_value(block) {
        return [bitmap::fill_word(value) as u16; _];
    }
    let ((node, bits), mut rows): (_, Plane) = (page.locate(block), [0; _]);
    for (quadrant, bit) in each_bit(bits).enumerate() {
        for (row, byte) in rows[quadrant / 2 * 8..].iter_mut().zip(node.cell(&page.nodes.cells, bit).to_be_bytes()) {
            *row = *row << 8 | u16::from(byte);
        }
    }
    rows
}
