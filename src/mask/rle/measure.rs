//! What the runs tell by themselves, for masks that are measured a few times and so would not repay a tree.

use super::Rle;
use crate::error::Result;
use crate::geometry::Rect;
use crate::mask::algebra::check_same_size;

impl Rle {
    /// The number of set pixels, at a cost in the runs.
    pub fn area(&self) -> u64 {
        self.counts.as_chunks().0.iter().map(|[_, set]| set).sum()
    }

    /// The smallest rectangle around the set pixels, if there are any, at a cost in the runs.
    pub fn bounding_box(&self) -> Option<Rect> {
        let (height, mut runs) = (u64::from(self.size.height), self.set_runs().filter(|[start, end]| start < end));
        let [first, mut last] = runs.next()?;
        let mut column_start = first - first % height;
        let (mut top, mut bottom) = (first - column_start, last - column_start);
        for [start, end] in runs {
            // Most runs are in the next column, which needs no division.
            column_start += if start - column_start >= height { height } else { 0 };
            if start - column_start >= height {
                column_start = start - start % height;
            }
            (top, bottom, last) = (top.min(start - column_start), bottom.max(end - column_start), end);
        }
        // A run that goes on into another column has both the last row and the first.
        let (top, bottom) = if bottom > height { (0, height) } else { (top, bottom) };
        let (left, right) = (first / height, last.div_ceil(height));
        Some(Rect::new(left as u32, top as u32, (right - left) as u32, (bottom - top) as u32))
    }

    /// The number of pixels that are set in both, at a cost in the runs of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn intersection_area(&self, other: &Self) -> Result<u64> {
        check_same_size(self.size, other.size)?;
        let (mut theirs, mut their_run, mut shared) = (other.set_runs(), [0, 0], 0);
        for [start, end] in self.set_runs() {
            loop {
                shared += end.min(their_run[1]).saturating_sub(start.max(their_run[0]));
                if their_run[1] > end {
                    break;
                }
                let Some(next) = theirs.next() else { return Ok(shared) };
                their_run = next;
            }
        }
        Ok(shared)
    }

    /// Where each set run starts and ends, in column-major order.
    fn set_runs(&self) -> impl Iterator<Item = [u64; 2]> {
        let mut end = 0;
        self.counts.as_chunks().0.iter().map(move |[clear, set]| {
            end += clear + set;
            [end - set, end]
        })
    }
}
