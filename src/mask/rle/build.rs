//! From runs to a mask. Each block keeps the parts of the set runs that lie in it, and their area tells if it is uniform.

use super::{Rle, transpose};
use crate::error::Result;
use crate::geometry::Rect;
use crate::mask::{Content, Mask};
use crate::raster::Limits;
use crate::raster::bitmap::{BRICK_LOG2, BrickRows, leading_ones};

impl Rle {
    /// The mask, at a cost in the runs and the length of the outline.
    ///
    /// # Errors
    /// If it would take more memory than the limits allow.
    pub fn to_mask(&self, limits: Limits) -> Result<Mask> {
        // The parts of each block on the way down follow those of its parent, and end at `ends[side_log2]`.
        let mut parts = self.set_rectangles();
        let (mut ends, mut bricks) = ([0; u32::BITS as usize + 1], 0);
        ends[self.size.root().side_log2().max(BRICK_LOG2) as usize + 1] = parts.len();
        Mask::build(self.size, |block, rows| {
            let (tier, square) = (block.side_log2() as usize, Rect::from(block));
            let (start, end) = (ends[tier + 2], ends[tier + 1]);
            parts.truncate(end);
            let first = start + parts[start..].partition_point(|part| part.right() <= square.x);
            let last = start + parts[start..].partition_point(|part| part.x < square.right());
            let mut area = 0;
            for at in first..last {
                if let Some(part) = parts[at].intersection(square) {
                    area += part.size().area();
                    parts.push(part);
                }
            }
            ends[tier] = parts.len();
            limits.check_bytes("the mask", parts.len() as u64, size_of::<Rect>())?;
            if area == 0 || self.size.clip(block).is_some_and(|inside| inside.area() == area) {
                return Ok(Content::Uniform(area > 0));
            }
            if block.side_log2() == BRICK_LOG2 {
                bricks += 1;
                limits.check_bytes("the mask", bricks, size_of::<BrickRows>())?;
                rows.fill(0);
                for part in &parts[end..] {
                    let columns = &mut rows[(part.x - square.x) as usize..][..part.width as usize];
                    columns.iter_mut().for_each(|word| *word |= leading_ones(part.height) >> (part.y - square.y));
                }
                transpose(rows);
            }
            Ok(Content::Detailed)
        })
    }

    /// The set runs from the left, each as the end of a column, whole columns and the start of one.
    fn set_rectangles(&self) -> Vec<Rect> {
        let (height, mut parts) = (u64::from(self.size.height), Vec::with_capacity(2 * self.counts.len()));
        let mut at = 0;
        for &[clear, set] in self.counts.as_chunks().0 {
            at += clear;
            let end = at + set;
            while at < end {
                let (x, y, left) = (at / height, at % height, end - at);
                let (across, down) =
                    if y == 0 && left >= height { (left / height, height) } else { (1, left.min(height - y)) };
                parts.push(Rect::new(x as u32, y as u32, across as u32, down as u32));
                at += across * down;
            }
        }
        parts
    }
}
