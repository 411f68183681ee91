//! Codes each row's edges against those of the row above.
//!
//! Every step moves on in one of the two rows, and a decoder refuses an edge that does not lie to the right of the
//! last, so even a damaged stream takes a few steps for each pixel at most.

use super::contexts::{self, Birth};
use super::edge::{BIRTH, END, Edge, FAR_LEFT, FAR_RIGHT, NONE, SPLIT, STAY};
use super::guide::{Gap, Guide, Leap, Turn};
use super::symbols::Symbols;
use super::values::Numbering;
use crate::raster::runs::{Run, Runs};

/// Codes the rows of a tile, as if a row of the value `first` lay above them.
///
/// A decoder passes a source with no rows, and gets them unless the stream is damaged.
#[inline(always)]
pub(super) fn code<C: Symbols>(
    symbols: &mut C,
    guide: &mut impl Guide,
    source: &Runs,
    numbering: &mut Numbering,
    first: u16,
) -> Option<Runs> {
    let (size, width) = (source.size(), source.size().width as i32);
    let mut out = Runs::with_capacity(size, if C::DECODES { 16 * size.height as usize } else { 0 });
    // Both sides, an edge between any two pixels, and one to look at beyond the right side.
    let mut rows = vec![Edge::default(); 2 * (width as usize + 2)];
    let (mut above, edges) = rows.split_at_mut(width as usize + 2);
    let truth = Truth::new(&[]);
    let mut row = Row { edges, count: 1, free: 0, width, numbering, guide, truth, births: 0, last_length: 0 };
    row.edges[0] = Edge::left_side(first);
    let mut y = 0;
    while y < size.height {
        if row.count == 1 {
            let blank = [Run { end: width as u16, value: row.edges[0].value }];
            let rows = symbols.apart(
                #[inline(always)]
                |symbols| {
                    let rows = (y..size.height).take_while(|&y| !C::DECODES && source.row(y) == blank).count();
                    row.guide.blank_rows(symbols, y, (size.height - y) as i32, rows as i32)
                },
            )? as u32;
            if C::DECODES {
                (0..rows).for_each(|_| out.push_row(blank));
            }
            row.edges[1].x = width;
            row.guide.end_rows(&row.edges[..2], rows);
            y += rows;
            if y == size.height {
                break;
            }
        }
        std::mem::swap(&mut above, &mut row.edges);
        let above = &mut above[..row.count + 2];
        let side = Edge::right_side(width, row.numbering.colour(above[row.count - 1].value), row.births);
        above[row.count..].fill(side);
        row.guide.start_row(y);
        row.code(symbols, above, Truth::new(if C::DECODES { &[] } else { source.row(y) }))?;
        row.edges[row.count].x = width;
        row.guide.end_rows(&row.edges[..=row.count], 1);
        if C::DECODES {
            let edges = row.edges[..=row.count].windows(2);
            out.push_row(edges.map(|pair| Run { end: pair[1].x as u16, value: pair[0].value }));
        }
        y += 1;
    }
    Some(out)
}

/// The part of a row that an encoder has yet to code. A decoder's is empty.
#[derive(Clone, Copy)]
struct Truth<'a> {
    /// Where the first of the runs starts.
    x: i32,
    runs: &'a [Run],
}

impl<'a> Truth<'a> {
    #[inline(always)]
    fn new(runs: &'a [Run]) -> Self {
        Self { x: 0, runs }
    }

    #[inline(always)]
    fn value(self, ahead: usize) -> u16 {
        self.runs.get(ahead).map_or(NONE, |run| run.value)
    }

    #[inline(always)]
    fn end(self) -> i32 {
        self.runs.first().map_or(self.x, |run| run.end.into())
    }

    #[inline(always)]
    fn advance<C: Symbols>(&mut self) {
        if !C::DECODES {
            *self = Self { x: self.end(), runs: self.runs.get(1..).unwrap_or_default() };
        }
    }

    /// The symbol for an edge of the row above. It goes on if the next run has its value and touches its run.
    #[inline(always)]
    fn fate_of(self, edge: Edge, next: Edge, current: u16) -> usize {
        if self.value(0) == edge.value && self.x <= next.x && self.end() >= edge.x {
            (STAY as i32 + self.x - edge.x).clamp(FAR_LEFT as i32, FAR_RIGHT as i32) as usize
        } else if self.x >= edge.x {
            END
        } else if self.value(1) == current {
            BIRTH
        } else {
            SPLIT
        }
    }
}

/// The row being coded, and what carries over from row to row.
struct Row<'a, G> {
    /// Starts with the left side. The value of the last one is the *current* value.
    edges: &'a mut [Edge],
    count: usize,
    /// The first column in which the next edge may lie.
    free: i32,
    width: i32,
    numbering: &'a mut Numbering,
    guide: &'a mut G,
    truth: Truth<'a>,
    /// See [`Edge::right_side`].
    births: u32,
    /// The symbol of the last new run's length.
    last_length: usize,
}

impl<'a, G: Guide> Row<'a, G> {
    /// Codes a row. `above` has both sides, and the right one twice.
    #[inline(always)]
    fn code<C: Symbols>(&mut self, symbols: &mut C, mut above: &[Edge], truth: Truth<'a>) -> Option<()> {
        (self.edges[0], self.count, self.free, self.truth) = (above[0], 1, 0, truth);
        self.births <<= 4;
        if truth.value(0) == above[0].value {
            self.truth.advance::<C>();
        }
        let mut symbol = STAY;
        loop {
            symbol = self.code_steps(symbols, &mut above, symbol)?;
            let &[before, edge, next] = above.first_chunk()?;
            match symbol {
                STAY if edge.value == NONE => return Some(()),
                BIRTH | SPLIT => {
                    self.births += u32::from(self.births & 15 < 2);
                    symbols.apart(
                        #[inline(always)]
                        |symbols| self.code_new_edges(symbols, [before, edge], symbol),
                    )?;
                    continue;
                }
                FAR_LEFT | FAR_RIGHT => {
                    symbols.apart(
                        #[inline(always)]
                        |symbols| self.code_far_move(symbols, edge, next, symbol),
                    )?;
                }
                step => self.push(edge.moved(step, step as i32 - STAY as i32))?,
            }
            self.truth.advance::<C>();
            above = &above[1..];
        }
    }

    /// The inner loop: codes edges that end or move a little within the row, and gives the first other symbol.
    ///
    /// `above` starts with the edge before the one in question, and is left so.
    #[inline(always)]
    fn code_steps<C: Symbols>(&mut self, symbols: &mut C, above: &mut &[Edge], mut symbol: usize) -> Option<usize> {
        let (mut count, mut truth) = (self.count, self.truth);
        let Edge { mut x, value: mut current, .. } = self.edges[count - 1];
        loop {
            let &[_, edge, next] = above.first_chunk()?;
            // An edge that would change nothing ends without a symbol.
            if edge.value != current {
                let left = contexts::neighbour(symbol, edge.x - x);
                let right = contexts::neighbour(next.last_symbol(), next.x - edge.x);
                let fate = if C::DECODES { 0 } else { truth.fate_of(edge, next, current) };
                let turn = Turn { edge, following: above.len() - 2, current, left, right };
                symbol = self.guide.fate(symbols, turn, fate);
                let moved = edge.moved(symbol, symbol as i32 - STAY as i32);
                if (FAR_LEFT + 1..FAR_RIGHT).contains(&symbol) && x < moved.x && moved.x < self.width {
                    *self.edges.get_mut(count)? = self.guide.link(moved);
                    (count, x, current) = (count + 1, moved.x, moved.value);
                    truth.advance::<C>();
                } else if symbol != END {
                    break;
                }
            }
            *above = &above[1..];
        }
        (self.count, self.truth) = (count, truth);
        self.free = if count > 1 { x + 1 } else { self.free };
        Some(symbol)
    }

    /// Adds an edge, unless it is out of place. One in column 0 only gives the row's first value.
    #[inline(always)]
    fn push(&mut self, edge: Edge) -> Option<()> {
        if edge.x < self.free || edge.x >= self.width {
            return None;
        }
        let edge = self.guide.link(edge);
        if edge.x == 0 {
            self.edges[0].value = edge.value;
        } else {
            self.edges[self.count] = edge;
            self.count += 1;
        }
        self.free = edge.x + 1;
        Some(())
    }

    /// Codes a birth or a split that comes before `edge`, which follows `before` in the row above.
    #[inline(always)]
    fn code_new_edges<C: Symbols>(&mut self, symbols: &mut C, [before, edge]: [Edge; 2], symbol: usize) -> Option<()> {
        let (left, truth) = (self.edges[self.count - 1], self.truth);
        let (current, is_split) = (left.value, symbol == SPLIT);
        let colour = self.numbering.colour(current);
        let previous = self.count.checked_sub(2).map_or(NONE, |previous| self.edges[previous].value);
        let (nearby, is_at_left_side) = ([edge.value, before.value, previous], self.count == 1);
        let gap = Gap { left, right: edge, first: self.free, is_at_left_side, colour, is_split, nearby };
        let value = self.guide.value(symbols, self.numbering, gap, truth.value(0))?;
        let (place, x) = self.guide.place(symbols, gap, value, truth.x)?;
        self.truth.advance::<C>();
        if is_split {
            return self.push(Edge::new(x, value, colour, (SPLIT << 4 | SPLIT) as u32));
        }

        let (room, is_before_side, longest) = (edge.x - x, edge.value == NONE, self.width - 1 - x);
        let birth = Birth { value, colour, place, room, is_before_side, longest, last: self.last_length };
        let (class, length) = self.guide.length(symbols, birth, truth.end() - x)?;
        self.last_length = class;
        // A wide run goes on widening, so each history starts with the run's length and which of its edges this is.
        let history = (class as u32 / 2) << 4;
        self.truth.advance::<C>();
        self.push(Edge::new(x, value, colour, history | BIRTH as u32))?;
        self.push(Edge::new(x + length, current, self.numbering.colour(value), history | END as u32))
    }

    /// Codes a far move. `next` follows the edge in the row above.
    #[inline(always)]
    fn code_far_move(&mut self, symbols: &mut impl Symbols, edge: Edge, next: Edge, symbol: usize) -> Option<()> {
        let (left, way) = (self.edges[self.count - 1], Leap::way_of(symbol));
        let room = if way > 0 { next.x.min(self.width - 1) - edge.x } else { edge.x - self.free };
        let distance = self.guide.far_move(symbols, Leap { edge, left, way, room }, (self.truth.x - edge.x) * way)?;
        self.push(edge.moved(symbol, distance * way))
    }
}
