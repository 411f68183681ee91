//! The walk over a pile's pages: repeats, stretches, and the questions for each other pixel.

use fearless_simd::Simd;

use super::candidates::{Candidate, Candidates};
use super::counters::{BREAK, BREAK_LENGTHS, NEW, REPEAT};
use super::question::{Asker, Question};
use super::scene::{Scene, Spot};
use crate::coding::model::{Coder, Counters, Priors};
use crate::geometry::Size;
use crate::raster::runs::{Run, Runs};

pub(super) struct PageCoder<S: Simd> {
    simd: S,
    asker: Asker<S>,
    counters: Counters,
    scene: Scene,
    candidates: Candidates,
    /// How many values are listed, and how many have appeared. The first counts from the start.
    count: u16,
    known: u16,
    was_new: bool,
}

impl<S: Simd> PageCoder<S> {
    #[inline(always)]
    pub fn new(simd: S, priors: &Priors, counters: Counters, pages: usize, size: Size, count: u16) -> Self {
        let (asker, scene) = (Asker::new(simd, priors, pages as u64 * size.area()), Scene::new(size, count));
        Self { simd, asker, counters, scene, candidates: Candidates::default(), count, known: 1, was_new: false }
    }

    /// `None` if there are over `most_edges`, or a listed value never appears.
    #[inline(always)]
    pub fn code_all<C: Coder>(
        mut self,
        coder: &mut C,
        source: &[Runs],
        count: usize,
        most_edges: usize,
    ) -> Option<Vec<Runs>> {
        let (mut pages, mut repeats, mut spare_edges) = (Vec::new(), 0, most_edges);
        for page in 0..count {
            let is_repeat = !C::DECODES && source[page] == self.scene.planes[1].runs;
            let is_repeat = self.counters.code(coder, REPEAT + repeats, is_repeat);
            repeats = repeats << 1 & 2 | usize::from(is_repeat);
            if !is_repeat {
                self.code_page(coder, source.get(page));
            }
            let runs = &self.scene.planes[1].runs;
            spare_edges = spare_edges.checked_sub(runs.edges())?;
            pages.push(runs.clone());
        }
        (self.known == self.count).then_some(pages)
    }

    #[inline(always)]
    fn code_page(&mut self, coder: &mut impl Coder, source: Option<&Runs>) {
        let (Size { width, height }, mut row) = (self.scene.size, Vec::new());
        let anything = [Run { end: width as u16, value: 0 }];
        self.scene.start_page();
        for y in 0..height {
            self.scene.planes[0].start_row(y as usize);
            row.clear();
            self.code_row(coder, y as usize, source.map_or(&anything, |runs| runs.row(y)), &mut row);
            self.scene.end_row(self.simd, y as usize, &row);
        }
        self.scene.end_page();
    }

    #[inline(always)]
    fn code_row(&mut self, coder: &mut impl Coder, y: usize, source: &[Run], row: &mut Vec<Run>) {
        let (width, start) = (self.scene.size.width as usize, self.scene.planes[0].place(0, y));
        let (mut x, mut run, mut is_broken) = (0, 0, false);
        while x < width {
            run += usize::from(usize::from(source[run].end) <= x);
            let (spot, truth) = (Spot { x, y, place: start + x }, source[run]);
            let west = self.scene.planes[0].at(spot.place, -1, 0);
            let (mut value, mut length) = (west, 1);
            if !is_broken && self.scene.is_flat(self.simd, spot, west) {
                (length, is_broken) = self.code_stretch(coder, spot, west, truth);
            } else {
                value = self.code_pixel(coder, spot, west, std::mem::take(&mut is_broken), truth.value);
            }
            self.scene.planes[0].fill(spot.place, length, value);
            x += length;
            match row.last_mut() {
                Some(last) if last.value == value => last.end = x as u16,
                _ if length == 0 => {}
                _ => row.push(Run { end: x as u16, value }),
            }
        }
    }

    /// How many pixels go on with `value`, and whether another value breaks the stretch there.
    #[inline(always)]
    fn code_stretch(&mut self, coder: &mut impl Coder, spot: Spot, value: u16, truth: Run) -> (usize, bool) {
        let stretch = self.scene.stretch(spot);
        let (length, most) = (stretch.length, stretch.length - 1);
        let kept = if truth.value == value { length.min(usize::from(truth.end) - spot.x) } else { 0 };
        let last = Spot { x: spot.x + most, place: spot.place + most, ..spot };
        if self.asker.ask(coder, &self.scene, (last, value), &mut Question::of_stretch(stretch), kept == length) {
            return (length, false);
        }
        let first = BREAK + (BREAK_LENGTHS - 1) * (BREAK_LENGTHS * stretch.ending as usize + length.ilog2() as usize);
        let rest = self.counters.code_number(coder, first, most as u32, most.saturating_sub(kept) as u32);
        (most - rest as usize, true)
    }

    #[inline(always)]
    fn code_pixel(&mut self, coder: &mut impl Coder, spot: Spot, west: u16, is_broken: bool, truth: u16) -> u16 {
        let mut question = Question::first(is_broken);
        if !is_broken && self.asker.ask(coder, &self.scene, (spot, west), &mut question, truth == west) {
            return west;
        } else if self.count == 2 {
            self.known = 2;
            return west ^ 1;
        }
        self.candidates.start(west);
        while let Some(candidate) = self.candidates.next(&self.scene, spot) {
            let (value, source, is_recent) = match candidate {
                Candidate::Nearby(value, source) => (value, source, false),
                Candidate::Recent(value, source) => (value, source, true),
                Candidate::New if self.code_is_new(coder, truth) => return self.candidates.remember(self.known - 1),
                Candidate::New => continue,
            };
            question.turn_to(source, is_recent, self.candidates.ruled_out.len());
            if self.asker.ask(coder, &self.scene, (spot, value), &mut question, truth == value) {
                return if is_recent { self.candidates.remember(value) } else { value };
            }
            self.candidates.ruled_out.push(value);
        }
        self.candidates.remember(coder.code_below(self.known.into(), truth.into()) as u16)
    }

    /// Whether a pixel has the first value that is not known, which then is.
    fn code_is_new(&mut self, coder: &mut impl Coder, truth: u16) -> bool {
        if self.known == self.count {
            return false;
        }
        let counter = NEW + 2 * usize::from(self.scene.depth > 0) + usize::from(self.was_new);
        self.was_new = self.counters.code(coder, counter, truth == self.known);
        self.known += u16::from(self.was_new);
        self.was_new
    }
}
