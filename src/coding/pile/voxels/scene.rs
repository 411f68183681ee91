//! All that a decoder has seen of a page and of the two before, and where that is flat.

use fearless_simd::Simd;

use super::motion::Motion;
use super::plane::Plane;
use crate::geometry::Size;
use crate::raster::runs::Run;

/// Rows in which an edge may foretell a break: pages back, and rows down.
const FARTHER_ROWS: [(usize, isize); 8] = [(0, -3), (0, -6), (1, 2), (1, 4), (1, 8), (1, 16), (1, -4), (2, 0)];

pub(super) struct Scene {
    pub size: Size,
    /// By how many pages back they are. A page that repeats does not count.
    pub planes: [Plane; 3],
    /// How many of the two pages before exist.
    pub depth: usize,
    pub motion: Motion,
    /// For each value, whether the page before has it.
    pub was_there: Vec<bool>,
}

#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub x: usize,
    pub y: usize,
    /// As [`Plane::place`].
    pub place: usize,
}

/// The pixels from a flat spot on that are as flat, if they all go on with the value to their left.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub length: usize,
    pub ending: Ending,
    /// A bit for each of [`FARTHER_ROWS`] that is not flat with the rest.
    pub warnings: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Side,
    EdgeAbove,
    EdgeInPageBefore,
}

impl Scene {
    pub fn new(size: Size, values: u16) -> Self {
        let (planes, was_there) = ([(); 3].map(|()| Plane::blank(size)), vec![false; values.into()]);
        Self { size, planes, depth: 0, motion: Motion::none(size.width), was_there }
    }

    pub fn start_page(&mut self) {
        let [own, before, _] = &mut self.planes;
        own.start_page(before);
        self.motion = Motion::none(self.size.width);
        self.was_there.fill(false);
        before.runs.lengths().for_each(|(value, _)| self.was_there[usize::from(value)] = true);
    }

    #[inline(always)]
    pub fn end_row<S: Simd>(&mut self, simd: S, y: usize, runs: &[Run]) {
        let [own, before, _] = &mut self.planes;
        own.end_row(y, runs);
        if self.depth > 0 {
            self.motion.follow(simd, own, before, y);
        }
    }

    /// Makes the page the one before.
    pub fn end_page(&mut self) {
        self.planes[0].end_page();
        self.planes.rotate_right(1);
        self.depth = (self.depth + 1).min(2);
    }

    /// Whether two pixels to the left and three in each of two rows above are `value`, and the nine under the spot in the
    /// page before are alike.
    #[inline(always)]
    pub fn is_flat<S: Simd>(&self, simd: S, Spot { place, .. }: Spot, value: u16) -> bool {
        const MIDDLE_THREE: u64 = 7 << 6;
        let [own, before, _] = &self.planes;
        let (mut alike, under) = (MIDDLE_THREE, before.at(place, 0, 0));
        alike &= own.matches(simd, place, -1, value) & own.matches(simd, place, -2, value);
        for down in [-1, 0, 1] {
            alike &= before.matches(simd, place, down, under);
        }
        alike == MIDDLE_THREE && own.at(place, -2, 0) == value
    }

    /// The run that is so many pages `back` and rows `down` from a spot.
    #[inline(always)]
    fn run(&self, Spot { x, y, .. }: Spot, back: usize, down: isize) -> Run {
        let row = match y.checked_add_signed(down) {
            Some(y) => self.planes[back].runs.row((y as u32).min(self.size.height - 1)),
            None => self.planes[back.max(1)].runs.row(0),
        };
        row[row.partition_point(|run| usize::from(run.end) <= x)]
    }

    #[inline(always)]
    pub fn stretch(&self, spot: Spot) -> Stretch {
        let above = self.run(spot, 0, -1).end.min(self.run(spot, 0, -2).end);
        let edge = above.min(self.run(spot, 1, -1).end).min(self.run(spot, 1, 0).end).min(self.run(spot, 1, 1).end);
        let (end, ending) = match edge {
            _ if u32::from(edge) == self.size.width => (edge, Ending::Side),
            _ if edge == above => (edge - 1, Ending::EdgeAbove),
            _ => (edge - 1, Ending::EdgeInPageBefore),
        };
        let mut warnings = 0;
        for (back, down) in FARTHER_ROWS {
            let (run, flat) = (self.run(spot, back, down), self.planes[back.min(1)].at(spot.place, -1, 0));
            warnings = warnings << 1 | u8::from(run.end < end || run.value != flat);
        }
        Stretch { length: usize::from(end) - spot.x, ending, warnings }
    }
}
