//! The order of the questions: runs, then candidates, then recent values, then a literal.

mod pixels;
mod runs;

use std::ops::Range;

use fearless_simd::Simd;
use smallvec::SmallVec;

use super::Kind;
use super::candidate::Candidates;
use super::canvas::{Canvas, MARGIN};
use super::counters::{LEAF_COUNTERS, NEW_COUNTERS, RANK_COUNTERS};
use super::labels::Labels;
use super::literal::{Literals, Neighbours, Speller};
use super::profile::Profile;
use super::repeats::{Copies, Guesses};
use crate::coding::model::{Coder, Counters, Priors};

/// How many values that no neighbour had are remembered, and how many of those are tried as candidates.
const MOST_RECENT: usize = 256;
const RECENT_CANDIDATES: usize = 4;

pub(super) struct Rows<'a, M: Profile, S: Simd> {
    simd: S,
    kind: Kind,
    canvas: &'a mut Canvas,
    /// The lean model has one of these two, by the kind of tile; the rich one only the second.
    labels: Option<Labels<S>>,
    candidates: Option<Candidates<M, S>>,
    literals: Literals<S, M::Speller<S>>,
    guesses: Guesses,
    copies: Copies,
    /// The latest first.
    recent: Vec<u32>,
    /// For each column, from one left of the tile, whether its last pixel was a literal unlike its neighbours.
    was_literal: Vec<bool>,
    /// How many runs broke in this row, and in the one above.
    breaks: [u32; 2],
}

impl<'a, M: Profile, S: Simd> Rows<'a, M, S> {
    pub fn new(simd: S, priors: [&Priors; 3], kind: Kind, canvas: &'a mut Canvas) -> Self {
        let (size, format) = (canvas.size, canvas.codebook.format());
        // The pixels for each slot of a table, by the kind of tile. Labels make no guesses and few literals.
        let slots = |labels: u32, colours: u32| {
            let slots = 1024 + size.area() as u32 / if kind == Kind::Labels { labels } else { colours };
            if M::IS_RICH { 4 * slots } else { slots }
        };
        let is_plain = !M::IS_RICH && kind == Kind::Labels;
        Self {
            simd,
            kind,
            labels: is_plain.then(|| Labels::new(simd, priors[2])),
            candidates: (!is_plain)
                .then(|| Candidates::new(simd, priors[0], kind, slots(64, if M::IS_RICH { 8 } else { 32 }))),
            literals: Literals::new(simd, priors[1], format, slots(u32::MAX, 4)),
            guesses: Guesses::new(slots(u32::MAX, if M::IS_RICH { 8 } else { 16 })),
            copies: Copies::new(if is_plain { 0 } else { slots(64, 16) }, size.width),
            recent: Vec::new(),
            was_literal: vec![false; size.width as usize + MARGIN],
            breaks: [0; 2],
            canvas,
        }
    }

    /// `uniform` gives the spans of the row that a decoder has to fill in.
    #[inline(always)]
    pub fn start_row(&mut self, y: u32, uniform: impl Iterator<Item = (Range<u32>, u32)>) {
        self.breaks = [0, self.breaks[0]];
        self.canvas.start_row(y);
        for (columns, key) in uniform {
            let places = self.canvas.places(columns, y);
            self.canvas.keys[places].fill(key);
        }
    }

    pub fn end_row(&mut self, y: u32) {
        self.canvas.end_row(y);
    }

    pub fn finish(&self, coder: &mut impl Coder) {
        self.literals.speller.finish(coder);
    }

    pub fn code_leaf(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        [west, north]: [Option<u32>; 2],
        key: u32,
    ) -> u32 {
        for (i, nearby) in [west, north.filter(|_| north != west)].into_iter().enumerate() {
            if let Some(nearby) = nearby.filter(|&nearby| counters.code(coder, LEAF_COUNTERS + i, key == nearby)) {
                return nearby;
            }
        }
        self.code_alone(coder, counters, |recent| [west, north].contains(&Some(recent)), key)
    }

    /// Codes a key that has no neighbourhood: as one of the recent ones, or as a literal.
    fn code_alone(
        &mut self,
        coder: &mut impl Coder,
        counters: &mut Counters,
        is_rejected: impl Fn(u32) -> bool,
        key: u32,
    ) -> u32 {
        let choices: SmallVec<[u32; 32]> = self.recent.iter().copied().filter(|&recent| !is_rejected(recent)).collect();
        let key = if is_recent(coder, counters, 1, &choices, key) {
            code_rank(coder, counters, &choices, key)
        } else {
            self.code_literal(coder, None, key)
        };
        self.remember(key)
    }

    /// Apart from the loop over pixels, which it would crowd out of the registers.
    #[inline(never)]
    fn code_literal(&mut self, coder: &mut impl Coder, neighbours: Option<Neighbours>, key: u32) -> u32 {
        self.simd.vectorize(
            #[inline(always)]
            || self.literals.code(coder, &mut self.canvas.codebook, neighbours, key),
        )
    }

    fn remember(&mut self, key: u32) -> u32 {
        self.recent.retain(|&recent| recent != key);
        self.recent.truncate(MOST_RECENT - 1);
        self.recent.insert(0, key);
        key
    }

    #[inline(always)]
    pub fn code_span<C: Coder>(
        &mut self,
        coder: &mut C,
        counters: &mut Counters,
        y: u32,
        Range { start: mut x, end }: Range<u32>,
    ) {
        while x < end {
            let place = self.canvas.place(x, y);
            let west = self.canvas.keys[place - 1];
            let mut rejected = None;
            if let Some((length, kind)) = self.run_at(x, y, end) {
                let kept = self.code_run(coder, counters, x, place, length, kind);
                if C::DECODES {
                    self.canvas.keys[place..][..kept as usize].fill(west);
                }
                x += kept;
                if kept == length {
                    continue;
                }
                rejected = Some(west);
            } else if !M::IS_RICH && self.kind == Kind::Colours {
                let (followed, refused) = self.follow_copy(coder, counters, x, place, end);
                x += followed;
                if followed > 0 && refused.is_none() {
                    continue;
                }
                rejected = refused;
            }
            let place = self.canvas.place(x, y);
            let key = self.canvas.keys[place];
            self.canvas.keys[place] = match y {
                0 if self.kind == Kind::Colours && x > 0 => self.code_literal(coder, Some([west; _]), key),
                0 => self.code_alone(coder, counters, |recent| rejected == Some(recent), key),
                _ if !M::IS_RICH && self.kind == Kind::Labels => self.code_label(coder, counters, place, rejected),
                _ => self.code_pixel(coder, counters, x, place, rejected),
            };
            x += 1;
        }
    }
}

/// Codes whether `key` is among `choices`.
fn is_recent(coder: &mut impl Coder, counters: &mut Counters, context: usize, choices: &[u32], key: u32) -> bool {
    !choices.is_empty()
        && counters.code(coder, NEW_COUNTERS + 9 * context + choices.len().ilog2() as usize, choices.contains(&key))
}

/// Codes which of `choices` is `key`.
fn code_rank(coder: &mut impl Coder, counters: &mut Counters, choices: &[u32], key: u32) -> u32 {
    let rank = choices.iter().position(|&choice| choice == key).unwrap_or(0);
    choices[counters.code_number(coder, RANK_COUNTERS, choices.len() as u32 - 1, rank as u32) as usize]
}
