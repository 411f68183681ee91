//! The connected pieces of one brick, from the runs of its rows.

use super::Connectivity;
use crate::analysis::forest::Forest;
use crate::geometry::Block;
use crate::mask::Mask;

/// Set pixels side by side, placed within their brick.
#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    pub y: u32,
    pub start: u32,
    pub end: u32,
    /// Pieces are counted from 0, in the order of their first runs.
    pub piece: u32,
}

/// Room that is used again for each brick.
#[derive(Default)]
pub(super) struct RunFinder {
    runs: Vec<Run>,
    forest: Forest,
}

impl RunFinder {
    /// The runs of a brick, in raster order.
    pub fn find(&mut self, mask: &Mask, brick: Block, connectivity: Connectivity) -> &[Run] {
        let (Self { runs, forest }, slack) = (self, connectivity.slack());
        runs.clear();
        forest.clear();
        let mut row_start = 0;
        for (y, word) in (0..).zip(mask.clipped_brick(brick)) {
            let mut above = std::mem::replace(&mut row_start, runs.len());
            // From the lowest bit, so that each step clears one with a single instruction.
            let word = word.reverse_bits();
            let (mut starts, mut lasts) = (word & !(word << 1), word & !(word >> 1));
            while starts != 0 {
                let (start, end) = (starts.trailing_zeros(), lasts.trailing_zeros() + 1);
                (starts, lasts) = (starts & (starts - 1), lasts & (lasts - 1));
                while above < row_start && runs[above].end + slack <= start {
                    above += 1;
                }
                let mut touching = runs[above..row_start].iter().take_while(|run| run.start < end + slack);
                let piece = touching.next().map_or_else(|| forest.add(), |run| run.piece);
                touching.for_each(|run| forest.join(piece, run.piece));
                runs.push(Run { y, start, end, piece });
            }
        }
        let numbers = forest.number();
        runs.iter_mut().for_each(|run| run.piece = numbers[run.piece as usize]);
        runs
    }
}
