//! The encoder's choices: which shapes of a sheet become glyphs, in what order, and against which classes.

use super::matching::{Match, Matcher};
use super::plane::Plane;
use super::script::{Budget, Glyph, Line, Origin, Segment};
use super::shape::Placed;
use super::{find, lines};
use crate::raster::tile::TILE_SIDE;
use crate::simd::vectorized;

/// Bounds the memory of a sheet's shapes. Small print all over a sheet has half as many.
const MOST_ROWS: usize = 1 << 21;
/// The unlikeness up to which a glyph joins a class.
const MOST_FOR_A_MEMBER: u32 = 44;

pub(super) fn plan(pages: &[Plane]) -> Vec<Segment> {
    vectorized!(_simd => {
        let size = pages[0].size();
        let mut strips = vec![vec![Vec::new(); pages.len()]; size.height.div_ceil(TILE_SIDE) as usize];
        for (number, page) in pages.iter().enumerate() {
            for line in lines::gather(find::shapes(page, MOST_ROWS / pages.len()), size.height) {
                let top = line.iter().map(|shape| shape.y).min().unwrap_or(0);
                strips[top as usize / TILE_SIDE as usize][number].push(line);
            }
        }
        let mut planner = Planner { matcher: Matcher::default(), budget: Budget::new(size, pages.len()), is_used: Vec::new() };
        let mut segments = Vec::new();
        for (strip, pages) in (0..).zip(strips) {
            let mut segment = Segment { strip, pages: Vec::new() };
            for lines in pages {
                let mut planned = Vec::new();
                for line in lines {
                    let (baseline, mut glyphs) = (lines::baseline(&line), Vec::new());
                    for shape in line {
                        planner.add(shape, &mut glyphs);
                    }
                    planned.push(Line { baseline, glyphs });
                }
                segment.pages.push(planned);
            }
            segments.push(segment);
        }
        planner.prune(&mut segments);
        segments
    })
}

struct Planner {
    matcher: Matcher,
    budget: Budget,
    /// For each class, whether any glyph is coded against it.
    is_used: Vec<bool>,
}

impl Planner {
    #[inline(always)]
    fn add(&mut self, placed: Placed, line: &mut Vec<Glyph>) {
        let best = self.matcher.best(&placed.shape);
        let is_new = best.is_none_or(|best| best.unlikeness > MOST_FOR_A_MEMBER);
        match if is_new { self.split(&placed) } else { None } {
            Some(parts) => parts.into_iter().for_each(|(part, best)| self.push(part, best, line)),
            None => self.push(placed, best, line),
        }
    }

    /// Letters that touch, cut apart at a thin column, if enough of what that gives is like some class.
    #[inline(always)]
    fn split(&self, placed: &Placed) -> Option<[(Placed, Option<Match>); 2]> {
        const MOST_CUTS: usize = 3;
        /// In 64ths of a pixel of outline. Any stroke is like some class, so a small saving is no sign of a letter.
        const LEAST_SAVING: u32 = 5000;
        let (mut best, mut most) = (None, LEAST_SAVING);
        if 64 * placed.shape.perimeter() < LEAST_SAVING {
            return None;
        }
        for column in placed.shape.thin_columns().into_iter().take(MOST_CUTS) {
            let (mut parts, mut saving) =
                ([0..column, column..placed.shape.width].map(|side| (placed.columns(side), None)), 0);
            for (part, found) in &mut parts {
                *found = self.matcher.best(&part.shape);
                saving += found.map_or(0, |found| 64 - found.unlikeness) * part.shape.perimeter();
            }
            if saving > most {
                (best, most) = (Some(parts), saving);
            }
        }
        best
    }

    #[inline(always)]
    fn push(&mut self, placed: Placed, best: Option<Match>, line: &mut Vec<Glyph>) {
        let fit =
            best.filter(|best| best.unlikeness <= MOST_FOR_A_MEMBER).and_then(|best| Some((best.class, best.fit?)));
        if !self.budget.take_frame(fit.map_or(placed.shape.size(), |(_, (frame, _))| frame)) {
            return;
        }
        best.into_iter().for_each(|best| self.is_used[best.class as usize] = true);
        line.push(if let Some((class, (frame, corner))) = fit {
            let shape = placed.shape.framed(frame, corner);
            self.matcher.join(class, &placed.shape, corner, &shape);
            let frame = Placed { x: placed.x - corner[0] as i32, y: placed.y - corner[1] as i32, shape };
            Glyph { frame, origin: Origin::Member(class), founds: false }
        } else {
            let founds = self.budget.take_class(placed.shape.size());
            if founds {
                self.matcher.found(&placed.shape);
                self.is_used.push(false);
            }
            Glyph { frame: placed, origin: best.map_or(Origin::Fresh, |best| Origin::Like(best.class)), founds }
        });
    }

    /// Drops the classes that nothing uses, and the lines that the budget left empty.
    fn prune(&self, segments: &mut Vec<Segment>) {
        let numbers = Vec::from_iter(
            self.is_used.iter().scan(0, |next, &is_used| Some(std::mem::replace(next, *next + u32::from(is_used)))),
        );
        let mut is_used = self.is_used.iter();
        for lines in segments.iter_mut().flat_map(|segment| &mut segment.pages) {
            for Line { glyphs: line, .. } in lines.iter_mut() {
                for glyph in line.iter_mut() {
                    glyph.founds = glyph.founds && is_used.next() == Some(&true);
                    if let Origin::Like(class) | Origin::Member(class) = &mut glyph.origin {
                        *class = numbers[*class as usize];
                    }
                }
            }
            lines.retain(|line| !line.glyphs.is_empty());
        }
        segments.retain(|segment| segment.pages.iter().any(|lines| !lines.is_empty()));
    }
}
