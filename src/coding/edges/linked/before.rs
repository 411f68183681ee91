//! The page before as a guide.
//!
//! An edge's *partner* is the edge of the same row there that parts the same values next to it. The edges there that
//! no edge here has taken for its partner, and those a few rows on, tell where new ones will come and with what value.

use super::super::contexts::{Birth, Naming};
use super::super::edge::{Colour, Edge, LONGEST_STEP, NO_PARTNER, NONE, SPLIT};
use super::super::guide::{Alone, Gap, Guide, LENGTHS, Leap, Turn};
use super::super::symbols::Symbols;
use super::super::values::Numbering;
use super::contexts::{self, Offer, Sight};
use super::near::Near;
use super::page::{Mark, Page};
use crate::geometry::Size;

/// A shape that grows from page to page starts higher up, so these rows further down are searched too.
const ROWS_AHEAD: [u32; 2] = [1, 4];
/// Stands where there is no mark. The first is before any row.
const NO_MARK: usize = 0;

pub(super) struct PageBefore {
    before: Page,
    current: Page,
    width: i32,
    /// The mark of the run under the edge in turn.
    under: usize,
    /// The partner of the edge in turn, and the furthest one in this row so far.
    partner: usize,
    taken: usize,
    /// In each of the rows ahead, the first mark that does not lie left of the last gap.
    ahead: [usize; 2],
    /// In this row and those ahead, a mark that a new edge may be like, and its value if it lies in the gap.
    offers: [(usize, u16); 3],
    /// The offer that has the last new edge's value, and how far it lies to the right of that edge.
    accepted: Option<(Offer, i32)>,
}

impl PageBefore {
    /// Starts with a blank page.
    pub fn new(size: Size) -> Self {
        let (mut current, width) = (Page::default(), size.width as i32);
        current.clear(width);
        current.add_rows(&[Edge::left_side(0), Edge::right_side(width, Colour::Label, 0)], size.height);
        let (before, under, partner, taken, ahead, offers, accepted) = Default::default();
        Self { before, current, width, under, partner, taken, ahead, offers, accepted }
    }

    /// Starts the next page, and gives the first value of the last.
    pub fn turn_page(&mut self) -> u16 {
        std::mem::swap(&mut self.before, &mut self.current);
        self.current.clear(self.width);
        self.before.marks[self.before.start_of(0)].value
    }

    #[inline(always)]
    fn look(&mut self, Turn { edge, current, .. }: Turn) -> Sight {
        let (marks, x) = (&self.before.marks[..], edge.x.min(self.width - 1) as i16);
        // The first two steps are taken without a branch, which would be hard to predict.
        let mut under = self.under + marks[self.under + 1..][..2].iter().filter(|mark| mark.x <= x).count();
        while marks[under + 1].x <= x {
            under += 1;
        }
        let found = under + usize::from(marks[under].value != edge.value);
        let partner = marks[found];
        let likeness = 2 * usize::from(partner.value == edge.value) + usize::from(marks[found - 1].value == current);
        (self.under, self.partner) = (under, if likeness > 0 { found } else { NO_MARK });
        Sight { partner, likeness, spare: found.saturating_sub(self.taken + 1).min(3) }
    }

    #[inline(always)]
    fn find_offers(&mut self, gap: Gap) {
        let (marks, first, last) = (&self.before.marks[..], gap.first - 1, (gap.right.x + 1).min(self.width - 1));
        for ahead in &mut self.ahead {
            while i32::from(marks[*ahead].x) < first {
                *ahead += 1;
            }
        }
        // The right side may have been taken, and a row has only one mark after that.
        let spare = self.taken + usize::from(marks[self.taken].value != NONE);
        for (offer, at) in self.offers.iter_mut().zip([spare, self.ahead[0], self.ahead[1]]) {
            let at = at + usize::from(marks[at].value == gap.left.value);
            *offer = (at, if i32::from(marks[at].x) <= last { marks[at].value } else { NONE });
        }
    }
}

impl Guide for PageBefore {
    #[inline(always)]
    fn blank_rows(&mut self, symbols: &mut impl Symbols, y: u32, remaining: i32, rows: i32) -> Option<i32> {
        let near = Near::new(0, self.before.blank_rows(y), remaining);
        Some(near.code(symbols, contexts::blank_rows(near, y == 0), rows)?.1)
    }

    #[inline(always)]
    fn start_row(&mut self, y: u32) {
        self.under = self.before.start_of(y);
        self.taken = self.under;
        self.ahead = ROWS_AHEAD.map(|rows| self.before.start_of(y + rows) + 1);
    }

    #[inline(always)]
    fn end_rows(&mut self, edges: &[Edge], count: u32) {
        self.current.add_rows(edges, count);
    }

    #[inline(always)]
    fn fate(&mut self, symbols: &mut impl Symbols, turn: Turn, symbol: usize) -> usize {
        let symbol = symbols.symbol(contexts::fate(turn, self.look(turn)), symbol);
        let above = self.current.marks.len() - 1 - turn.following;
        let fate = &mut self.current.marks[above].fate;
        *fate = if symbol <= SPLIT { Mark::CROWDED } else { *fate & Mark::CROWDED | symbol as u8 };
        symbol
    }

    #[inline(always)]
    fn link(&mut self, mut edge: Edge) -> Edge {
        let partner = std::mem::replace(&mut self.partner, NO_MARK);
        let lag = (i32::from(self.before.marks[partner].x) - edge.x).clamp(-127, 127) as i8;
        self.taken = self.taken.max(partner);
        edge.lag = if partner == NO_MARK { NO_PARTNER } else { lag };
        edge
    }

    #[inline(always)]
    fn value(&mut self, symbols: &mut impl Symbols, numbering: &mut Numbering, gap: Gap, value: u16) -> Option<u16> {
        let (current, [above, before, previous]) = (gap.left.value, gap.nearby);
        self.find_offers(gap);
        let Some(followers) = numbering.followers(current) else { return Some(current ^ 1) };
        let [here, next, later] = self.offers.map(|(_, value)| value);
        let candidates = [above, here, next, later, before, previous, followers[0], followers[1]];
        let naming = Naming { current, above, followers, progress: numbering.progress(), is_split: gap.is_split };
        let age = self.before.marks[self.offers[0].0].age();
        numbering.code(symbols, current, candidates, |useful| contexts::value(naming, useful, age, [here, next]), value)
    }

    #[inline(always)]
    fn place(&mut self, symbols: &mut impl Symbols, gap: Gap, value: u16, x: i32) -> Option<(usize, i32)> {
        let Some(row) = self.offers.iter().position(|&(_, offered)| offered == value) else {
            (self.partner, self.accepted) = (NO_MARK, None);
            return Alone.place(symbols, gap, value, x);
        };
        let at = self.offers[row].0;
        let [start, end] = [at, at + 1].map(|at| self.before.marks[at]);
        let offer = Offer { origin: 3 * row + start.age(), start: start.x.into(), end: end.x.into() };
        let near = Near::new(gap.first, offer.start, gap.right.x - 1);
        let (place, x) = near.code(symbols, contexts::place(near, gap, offer), x)?;
        (self.partner, self.accepted) = (if row == 0 { at } else { NO_MARK }, Some((offer, offer.start - x)));
        Some((place, x))
    }

    #[inline(always)]
    fn length(&mut self, symbols: &mut impl Symbols, birth: Birth, length: i32) -> Option<(usize, i32)> {
        let Some((offer, lag)) = self.accepted else { return Alone.length(symbols, birth, length) };
        let near = Near::new(1, offer.end - offer.start + lag, birth.longest);
        let (_, length) = near.code(symbols, contexts::length(near, birth.room, offer, lag), length)?;
        Some((LENGTHS.of(length), length))
    }

    #[inline(always)]
    fn far_move(&mut self, symbols: &mut impl Symbols, leap: Leap, distance: i32) -> Option<i32> {
        let partner = self.before.marks[self.partner];
        let guess = (i32::from(partner.x) - leap.edge.x) * leap.way;
        if self.partner == NO_MARK || guess <= LONGEST_STEP {
            return Alone.far_move(symbols, leap, distance);
        }
        let near = Near::new(LONGEST_STEP + 1, guess, leap.room);
        Some(near.code(symbols, contexts::far(near, leap, partner), distance)?.1)
    }
}
