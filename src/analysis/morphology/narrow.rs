//! Dilation by a square narrower than a brick: shifts of the words of each brick and of the eight around it.

use super::build_within;
use crate::error::Result;
use crate::geometry::{Block, Direction};
use crate::mask::{Content, Mask};
use crate::raster::Limits;
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, BrickRows};

/// The pixels on either side of a brick's row that fit with it in a `u128`.
const MARGIN: u32 = BRICK_SIDE / 2;
pub(super) const MOST_RADIUS: u32 = MARGIN - 1;

pub(super) fn dilate(mask: &Mask, radius: u32, limits: Limits) -> Result<Mask> {
    build_within(mask.size(), limits, |block, rows| match mask.uniform_value(block) {
        Some(value) if value || mask.is_surrounded(block, &Direction::ALL, false) => Content::Uniform(value),
        _ => {
            if block.side_log2() == BRICK_LOG2 {
                *rows = dilate_brick(mask, block, radius);
            }
            Content::Detailed
        }
    })
}

fn dilate_brick(mask: &Mask, brick: Block, radius: u32) -> BrickRows {
    const SIDE: usize = BRICK_SIDE as usize;
    let (reach, mut lines, mut count) = (radius as usize, [0u128; 2 * SIDE], 0);
    let (above, below) = (brick.neighbour(Direction::North), brick.neighbour(Direction::South));
    for (middle, rows) in [(above, SIDE - reach..SIDE), (Some(brick), 0..SIDE), (below, 0..reach)] {
        if let Some(middle) = middle {
            let (west, east) = (mask.brick_beside(middle, Direction::West), mask.brick_beside(middle, Direction::East));
            let centre = mask.clipped_brick(middle);
            for (line, y) in lines[count..].iter_mut().zip(rows.clone()) {
                let [west, centre, east] = [west[y], centre[y], east[y]].map(u128::from);
                *line = west << (BRICK_SIDE + MARGIN) | centre << MARGIN | east >> MARGIN;
            }
        }
        count += rows.len();
    }
    // Each pixel takes in those below it and to its right, a span that doubles until it is the square's side.
    let mut span = 1;
    while span <= 2 * reach {
        let step = span.min(2 * reach + 1 - span);
        count -= step;
        for y in 0..count {
            let line = lines[y] | lines[y + step];
            lines[y] = line | line << step;
        }
        span += step;
    }
    std::array::from_fn(|y| (lines[y] >> (MARGIN + radius)) as u64)
}
