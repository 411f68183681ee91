//! The upright stretches of every region's boundary.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::raster::Limits;

/// What a wall costs by the time that it is two points of a polygon, at the most.
const WALL_BYTES: usize = 128;
/// What a value costs in the table of labels and in the result, and then each of its samples.
const LABEL_BYTES: usize = 256;
const SAMPLE_BYTES: usize = 48;

/// A boundary along the left side of column `x`, from row `top` to the row before `bottom`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Wall {
    pub label: u32,
    pub x: u32,
    pub top: u32,
    pub bottom: u32,
    /// Whether the region is to the right.
    pub opens: bool,
}

/// Takes leaves in Morton order, which crosses each row from left to right.
pub(super) struct WallFinder {
    size: Size,
    limits: Limits,
    /// The label that the rows from each key to the next had last.
    front: BTreeMap<u32, Option<u32>>,
    walls: Vec<Wall>,
    label_bytes: u64,
    /// How much memory the system was last seen to have for the outline.
    assured_bytes: usize,
}

impl WallFinder {
    pub fn new(size: Size, limits: Limits) -> Self {
        Self { size, limits, front: BTreeMap::from([(0, None)]), walls: Vec::new(), label_bytes: 0, assured_bytes: 0 }
    }

    /// Counts the memory of one more value.
    pub fn count_label(&mut self, bands: usize) {
        self.label_bytes += (LABEL_BYTES + bands * SAMPLE_BYTES) as u64;
    }

    /// What the outline would take if it ended here, if the limits allow that.
    fn bytes(&self) -> Result<usize> {
        self.limits.check_bytes("the outline", self.walls.len() as u64 * WALL_BYTES as u64 + self.label_bytes, 1)
    }

    /// Adds the next leaf. One with no label is not outlined.
    pub fn add(&mut self, leaf: Block, label: Option<u32>) -> Result<()> {
        let mut bottom = self.size.height.min(leaf.y() + leaf.side());
        // The leaf above has cut the front at this one's top.
        while let Some((&top, west)) = self.front.range_mut(leaf.y()..bottom).next_back() {
            let west = std::mem::replace(west, label);
            if bottom == leaf.y() + leaf.side() {
                self.front.entry(bottom).or_insert(west);
            }
            self.divide(leaf.x(), top, bottom, [west, label]);
            if top == leaf.y() {
                break;
            }
            self.front.remove(&top);
            bottom = top;
        }
        let bytes = self.bytes()?;
        // The walls and the labels take under half of their final cost, so they fit until the next look.
        if bytes / 3 > self.assured_bytes / 2 {
            self.assured_bytes = assure(bytes)?;
        }
        Ok(())
    }

    fn divide(&mut self, x: u32, top: u32, bottom: u32, [west, east]: [Option<u32>; 2]) {
        if west != east && top < bottom {
            self.walls.extend(west.map(|label| Wall { label, x, top, bottom, opens: false }));
            self.walls.extend(east.map(|label| Wall { label, x, top, bottom, opens: true }));
        }
    }

    /// The walls in order, each as long as it can be.
    pub fn finish(mut self) -> Result<Vec<Wall>> {
        let mut bottom = self.size.height;
        while let Some((top, west)) = self.front.pop_last() {
            self.divide(self.size.width, top, bottom, [west, None]);
            bottom = top;
        }
        self.walls.sort_unstable();
        self.walls.dedup_by(|next, wall| {
            let goes_on = (next.label, next.x, next.top, next.opens) == (wall.label, wall.x, wall.bottom, wall.opens);
            if goes_on {
                wall.bottom = next.bottom;
            }
            goes_on
        });
        self.walls.shrink_to_fit();
        assure(self.bytes()?)?;
        Ok(self.walls)
    }
}

/// Asks the system for `bytes` and gives them back. Polygons are many small allocations, and one of those that failed
/// would end the process.
fn assure(bytes: usize) -> Result<usize> {
    /// Less is not worth asking about.
    const LEAST_BYTES: usize = 1 << 20;
    let mut room = Vec::<u8>::new();
    if bytes >= LEAST_BYTES && room.try_reserve_exact(bytes).is_err() {
        let cause = format!("there is not enough memory for the outline, which takes {bytes} bytes or more");
        return Err(Error::limit(cause).or("outline a part of the image"));
    }
    // An allocation that nothing uses may be optimised away.
    std::hint::black_box(&mut room);
    Ok(bytes)
}
