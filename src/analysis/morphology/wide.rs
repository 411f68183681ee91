//! Dilation by a square wider than a brick, from the top down, in one pass for any radius.
//!
//! Each block of the result inherits a *gap*, the rectangle outside which it is known to be set, and the *sources*, the
//! blocks of the operand that may reach into the gap. A source straight above, below or beside the gap covers a whole
//! side of it, which its bounding box gives exactly. So only the few sources off the four corners are handed down.

use super::build_within;
use crate::error::Result;
use crate::geometry::{Block, Rect};
use crate::mask::{Content, Mask};
use crate::raster::Limits;
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE, BrickRows, leading_ones};

/// A block of the operand that has a set pixel.
struct Source {
    block: Block,
    /// The smallest rectangle around its set pixels.
    bounds: Rect,
    is_solid: bool,
    /// None for a brick or a solid block.
    quadrants: Vec<Source>,
}

impl Source {
    fn new(mask: &Mask, block: Block) -> Option<Self> {
        let (value, mut quadrants) = (mask.uniform_value(block), Vec::new());
        let bounds = match value {
            Some(false) => return None,
            Some(true) => Rect::from(block).intersection(mask.size().into()),
            None if block.side_log2() == BRICK_LOG2 => row_bounds(mask, block).reduce(Rect::hull),
            None => {
                quadrants.extend(block.quadrants_within(mask.size()).filter_map(|part| Self::new(mask, part)));
                quadrants.iter().map(|part| part.bounds).reduce(Rect::hull)
            }
        }?;
        Some(Self { block, bounds, is_solid: value.is_some(), quadrants })
    }

    /// Whether, within `gap`, the source dilates to just what its bounding box does.
    fn acts_as_box(&self, gap: Rect, radius: u32) -> bool {
        let Rect { x, y, width, height } = self.bounds;
        let all_reach = |start: u32, length: u32, low: u32, high: u32| {
            start + length <= low + radius + 1 && high <= start + radius + 1
        };
        self.is_solid
            || width <= 2 * radius + 1 && all_reach(y, height, gap.y, gap.bottom())
            || height <= 2 * radius + 1 && all_reach(x, width, gap.x, gap.right())
    }
}

/// For each row of a brick that has set pixels, the span from the first to the last.
fn row_bounds(mask: &Mask, brick: Block) -> impl Iterator<Item = Rect> {
    mask.clipped_brick(brick).into_iter().zip(brick.y()..).filter(|&(word, _)| word != 0).map(move |(word, y)| {
        Rect::new(brick.x() + word.leading_zeros(), y, BRICK_SIDE - word.leading_zeros() - word.trailing_zeros(), 1)
    })
}

fn grown(rect: Rect, radius: u32) -> Rect {
    let (x, y) = (rect.x.saturating_sub(radius), rect.y.saturating_sub(radius));
    Rect::new(x, y, rect.right() + radius - x, rect.bottom() + radius - y)
}

/// What is left of `gap` without `part`, which lies in it, if that is a rectangle. It may be empty.
fn trimmed(gap: Rect, part: Rect) -> Option<Rect> {
    let rest_from = |start: u32, end: u32, cut: u32, cut_end: u32| match (cut == start, cut_end == end) {
        (true, _) => Some(cut_end),
        (_, true) => Some(start),
        _ => None,
    };
    if part.height == gap.height {
        rest_from(gap.x, gap.right(), part.x, part.right()).map(|x| Rect { x, width: gap.width - part.width, ..gap })
    } else if part.width == gap.width {
        let y = rest_from(gap.y, gap.bottom(), part.y, part.bottom())?;
        Some(Rect { y, height: gap.height - part.height, ..gap })
    } else {
        None
    }
}

/// What is still open in a block of the result.
struct Open<'a> {
    gap: Rect,
    sources: Vec<&'a Source>,
}

impl Open<'_> {
    /// What is open in a part of the block, or `None` if all of that is set.
    fn within(&self, block: Block, radius: u32) -> Option<Self> {
        let mut gap = self.gap.intersection(block.into())?;
        let (mut pending, mut sources) = (self.sources.clone(), Vec::new());
        while let Some(source) = pending.pop() {
            let Some(part) = grown(source.bounds, radius).intersection(gap) else { continue };
            match trimmed(gap, part).filter(|_| source.acts_as_box(gap, radius)) {
                Some(rest) => gap = rest.intersection(gap)?,
                None if source.block.side() > block.side() && !source.is_solid => pending.extend(&source.quadrants),
                None => sources.push(source),
            }
        }
        Some(Self { gap, sources })
    }

    fn paint(&self, mask: &Mask, brick: Block, radius: u32) -> BrickRows {
        let word = |part: Rect| leading_ones(part.width) >> (part.x - brick.x());
        // A grown rectangle is taller than the brick, so it runs up to the top or down to the bottom.
        let (mut upwards, mut downwards): (BrickRows, BrickRows) = ([0; _], [0; _]);
        let mut add = |rect: Rect| match grown(rect, radius).intersection(brick.into()) {
            Some(part) if part.y == brick.y() => upwards[part.height as usize - 1] |= word(part),
            Some(part) => downwards[(part.y - brick.y()) as usize] |= word(part),
            None => {}
        };
        for source in &self.sources {
            match source.is_solid {
                true => add(source.bounds),
                false => row_bounds(mask, source.block).for_each(&mut add),
            }
        }
        let mut rows: BrickRows = [u64::MAX; _];
        rows[(self.gap.y - brick.y()) as usize..][..self.gap.height as usize].fill(!word(self.gap));
        let accumulate = |so_far: u64, (row, more): (&mut u64, u64)| {
            *row |= so_far | more;
            so_far | more
        };
        rows.iter_mut().zip(downwards).fold(0, accumulate);
        rows.iter_mut().zip(upwards).rev().fold(0, accumulate);
        rows
    }
}

/// The radius is at least half of a brick's side, and at most the longest side of an image.
pub(super) fn dilate(mask: &Mask, radius: u32, limits: Limits) -> Result<Mask> {
    let size = mask.size();
    let top = Block::at(0, 0, size.root().side_log2().max(BRICK_LOG2));
    let Some(root) = Source::new(mask, top) else { return Ok(mask.clone()) };
    // The state before the top block, and then that of each ancestor of the block in hand.
    let mut path = vec![Open { gap: size.into(), sources: vec![&root] }];
    build_within(size, limits, |block, rows| {
        let depth = (top.side_log2() - block.side_log2()) as usize;
        path.truncate(depth + 1);
        let Some(open) = path[depth].within(block, radius) else { return Content::Uniform(true) };
        if open.sources.is_empty() && size.clip(block) == Some(open.gap.size()) {
            return Content::Uniform(false);
        }
        if block.side_log2() == BRICK_LOG2 {
            *rows = open.paint(mask, block, radius);
        }
        path.push(open);
        Content::Detailed
    })
}
