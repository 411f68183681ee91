//! From a mask to runs. Strips of columns are halved until all that is mixed in them is bricks.

use super::{Rle, transpose};
use crate::error::Result;
use crate::geometry::Block;
use crate::mask::Mask;
use crate::raster::Limits;
use crate::raster::bitmap::{BRICK_LOG2, leading_ones};

impl Mask {
    /// The runs, as pycocotools would give them: only the first may be empty. The cost follows the length of the outline.
    ///
    /// # Errors
    /// If the mask has no pixels, or the runs would take more memory than the limits allow.
    pub fn to_rle(&self, limits: Limits) -> Result<Rle> {
        let side_log2 = self.size.check()?.root().side_log2().max(BRICK_LOG2);
        let mut scan = Scan { mask: self, limits, counts: Vec::new(), run_start: 0 };
        scan.strip(0, side_log2, &[(0, self.uniform_value(Block::at(0, 0, side_log2)))])?;
        scan.counts.push(self.size.area() - scan.run_start);
        Ok(Rle { size: self.size, counts: scan.counts })
    }
}

/// A part of a strip: its top row, and its value down to the next part, or `None` for a mixed block.
type Part = (u32, Option<bool>);

struct Scan<'a> {
    mask: &'a Mask,
    limits: Limits,
    counts: Vec<u64>,
    run_start: u64,
}

impl Scan<'_> {
    fn strip(&mut self, left: u32, side_log2: u32, parts: &[Part]) -> Result<()> {
        let size = self.mask.size;
        if let [(_, Some(value))] = *parts {
            self.reach(u64::from(left) * u64::from(size.height), value);
            return Ok(());
        }
        if side_log2 == BRICK_LOG2 {
            return self.columns(left, parts);
        }
        let (side_log2, mut halves) = (side_log2 - 1, Vec::with_capacity(2 * parts.len()));
        for x in [left, left + (1 << side_log2)].into_iter().filter(|&x| x < size.width) {
            halves.clear();
            for &(top, value) in parts {
                if value.is_some() {
                    halves.push((top, value));
                    continue;
                }
                let tops = [top, top + (1 << side_log2)].into_iter().filter(|&y| y < size.height);
                halves.extend(tops.map(|y| (y, self.mask.uniform_value(Block::at(x, y, side_log2)))));
            }
            halves.dedup_by(|next, part| part.1.is_some() && next.1 == part.1);
            self.strip(x, side_log2, &halves)?;
        }
        Ok(())
    }

    fn columns(&mut self, left: u32, parts: &[Part]) -> Result<()> {
        let size = self.mask.size;
        let mixed = parts.iter().filter(|part| part.1.is_none());
        let mut bricks = Vec::from_iter(mixed.map(|&(top, _)| self.mask.mixed_brick(Block::at(left, top, BRICK_LOG2))));
        bricks.iter_mut().for_each(transpose);
        for x in left..size.width.min(left + u64::BITS) {
            let mut words = bricks.iter().map(|columns| columns[(x - left) as usize]);
            for &(top, value) in parts {
                let start = u64::from(x) * u64::from(size.height) + u64::from(top);
                if let Some(value) = value {
                    self.reach(start, value);
                } else if let Some(word) = words.next() {
                    let above = word >> 1 | u64::from(self.is_set()) << 63;
                    let mut changes = (word ^ above) & leading_ones((size.height - top).min(u64::BITS));
                    while changes != 0 {
                        self.end_run(start + u64::from(changes.leading_zeros()));
                        changes ^= 1 << changes.ilog2();
                    }
                }
            }
        }
        self.limits.check_bytes("the runs", self.counts.len() as u64, size_of::<u64>()).map(drop)
    }

    fn is_set(&self) -> bool {
        self.counts.len() % 2 == 1
    }

    /// Notes that the pixel at `place` in column-major order has `value`.
    fn reach(&mut self, place: u64, value: bool) {
        if value != self.is_set() {
            self.end_run(place);
        }
    }

    fn end_run(&mut self, place: u64) {
        self.counts.push(place - std::mem::replace(&mut self.run_start, place));
    }
}
