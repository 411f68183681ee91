//! Finds the connected shapes of a page that may be letters.

use std::collections::VecDeque;
use std::ops::Range;

use super::plane::Plane;
use super::shape::{MARGIN, MOST_HEIGHT, MOST_WIDTH, Placed, Shape, first_pixels};
use crate::raster::bitmap::{BRICK_LOG2, BRICK_SIDE};

/// A brick in which more shapes than this start is halftone or noise, whose dots predict one another better than a
/// class can. This bounds the number of shapes too.
const MOST_SHAPES_A_BRICK: u32 = 20;
/// So is one in which shapes too large for a glyph have more runs than this.
const MOST_LARGE_RUNS_A_BRICK: u32 = 150;

/// Each shape in its own bounding box, until they have `most_rows` rows together.
pub(super) fn shapes(page: &Plane, mut most_rows: usize) -> Vec<Placed> {
    let (size, grid) = (page.size(), page.size().in_blocks(BRICK_LOG2));
    let brick = |x: u32, y: u32| (y / BRICK_SIDE * grid.width + x / BRICK_SIDE) as usize;
    let (mut starts, mut large_runs) = (vec![0; grid.area() as usize], vec![0; grid.area() as usize]);
    let mut flood = Flood { rest: page.clone(), queue: VecDeque::new(), runs: Vec::new() };
    let mut found = Vec::new();
    for y in 0..size.height {
        let mut from = 0;
        while let Some(x) = flood.rest.first_set(y, from..size.width) {
            from = x;
            let Some(shape) = flood.take(x, y, |x, y| large_runs[brick(x, y)] += 1) else { continue };
            let home = brick(x, y);
            starts[home] += 1;
            if starts[home] <= MOST_SHAPES_A_BRICK && shape.shape.rows.len() <= most_rows {
                most_rows -= shape.shape.rows.len();
                found.push((home, shape));
            }
        }
    }
    let is_text = |home: usize| starts[home] <= MOST_SHAPES_A_BRICK && large_runs[home] <= MOST_LARGE_RUNS_A_BRICK;
    found.into_iter().filter_map(|(home, shape)| is_text(home).then_some(shape)).collect()
}

/// A search breadth first, whose queue stays short even in a page of noise.
struct Flood {
    /// The pixels that no shape has taken.
    rest: Plane,
    queue: VecDeque<(u32, Range<u32>)>,
    runs: Vec<(u32, Range<u32>)>,
}

impl Flood {
    /// Takes the 8-connected shape whose first pixel this is. One that is too large only tells where its runs start.
    fn take(&mut self, x: u32, top: u32, mut count_large: impl FnMut(u32, u32)) -> Option<Placed> {
        let (mut left, mut right, mut bottom, mut fits) = (x, x, top, true);
        self.runs.clear();
        self.queue.push_back((top, self.rest.take_run(x, top)));
        while let Some((y, run)) = self.queue.pop_front() {
            for beside in [y.wrapping_sub(1), y + 1] {
                let mut columns = run.start.saturating_sub(1)..run.end + 1;
                while beside < self.rest.size().height
                    && let Some(x) = self.rest.first_set(beside, columns.clone())
                {
                    let next = self.rest.take_run(x, beside);
                    columns.start = next.end;
                    self.queue.push_back((beside, next));
                }
            }
            (left, right, bottom) = (left.min(run.start), right.max(run.end), bottom.max(y + 1));
            fits = right - left <= MOST_WIDTH - 2 * MARGIN && bottom - top <= MOST_HEIGHT - 2 * MARGIN;
            self.runs.push((y, run));
            if !fits {
                self.runs.drain(..).for_each(|(y, run)| count_large(run.start, y));
            }
        }
        fits.then(|| {
            let mut rows = vec![0; (bottom - top) as usize];
            for (y, run) in &self.runs {
                rows[(y - top) as usize] |= first_pixels(run.end - run.start) >> (run.start - left);
            }
            Placed { x: left as i32, y: top as i32, shape: Shape { width: right - left, rows } }
        })
    }
}
