//! Codes each row's edges against those of the row above.
//!
//! Every step moves on in one of the two rows, and a decoder refuses an edge that does not lie to the right of the
//! last, so even a damaged stream takes a few steps for each pixel at most.

use super::contexts::{self, Birth, Far, NEAR};
use super::edge::NONE;
use super::edge::{BIRTH, END, Edge, FAR_LEFT, FAR_RIGHT, LONGEST_STEP, SPLIT, STAY};
use super::symbols::{Classes, Symbols};
use super::values::Numbering;
use crate::raster::runs::{Run, Runs};

/// A far move is within this many columns of the expected one, or else in a class.
const FAR_SLACK: i32 = 2;
const FAR_NEARBY: usize = 2 * FAR_SLACK as usize + 1;
const FAR_MOVES: Classes<11> = Classes([6, 11, 13, 16, 20, 26, 34, 50, 82, 146, 274]);
/// A new edge's distance from the nearer end of its gap. The last class is the whole middle of a wide gap.
const PLACES: Classes<8> = Classes([0, 1, 2, 4, 8, 16, 32, 64]);
const MIDDLE: usize = 7;
/// The classes from the right end have the symbols from this one down, so that the symbols run from left to right.
const RIGHTMOST: usize = 15;
const LENGTHS: Classes<16> = Classes([1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 22, 32, 48, 80, 160, 320]);
/// How many rows repeat one that has no edge, unless all the rest do.
const BLANKS: Classes<11> = Classes([0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512]);
const ALL_BLANK: usize = 15;

/// Codes the rows of a tile. A decoder passes a source with no rows, and gets them unless the stream is damaged.
#[inline(always)]
pub(super) fn code<C: Symbols>(symbols: &mut C, source: &Runs, numbering: Numbering) -> Option<Runs> {
    let (size, width) = (source.size(), source.size().width as i32);
    let mut out = Runs::with_capacity(size, if C::DECODES { 16 * size.height as usize } else { 0 });
    // Both sides, an edge between any two pixels, and one to look at beyond the right side.
    let mut rows = vec![Edge::default(); 2 * (width as usize + 2)];
    let (mut above, edges) = rows.split_at_mut(width as usize + 2);
    let mut row = Row { edges, count: 1, free: 0, width, numbering, truth: Truth::new(&[]), births: 0, last_length: 0 };
    row.edges[0] = Edge::left_side(0);
    let mut y = 0;
    while y < size.height {
        if row.count == 1 {
            let blank = [Run { end: width as u16, value: row.edges[0].value }];
            let rows = symbols.apart(
                #[inline(always)]
                |symbols| code_blank_rows(symbols, source, y, blank),
            )?;
            if C::DECODES {
                (0..rows).for_each(|_| out.push_row(blank));
            }
            y += rows;
            if y == size.height {
                break;
            }
        }
        std::mem::swap(&mut above, &mut row.edges);
        let above = &mut above[..row.count + 2];
        let side = Edge::right_side(width, row.numbering.colour(above[row.count - 1].value), row.births);
        above[row.count..].fill(side);
        row.code(symbols, above, Truth::new(if C::DECODES { &[] } else { source.row(y) }))?;
        if C::DECODES {
            row.edges[row.count].x = width;
            let edges = row.edges[..=row.count].windows(2);
            out.push_row(edges.map(|pair| Run { end: pair[1].x as u16, value: pair[0].value }));
        }
        y += 1;
    }
    row.numbering.is_complete().then_some(out)
}

/// Codes how many rows from `y` on are `blank`.
#[inline(always)]
fn code_blank_rows<C: Symbols>(symbols: &mut C, source: &Runs, y: u32, blank: [Run; 1]) -> Option<u32> {
    let remaining = (source.size().height - y) as i32;
    let rows = (y..source.size().height).take_while(|&y| !C::DECODES && source.row(y) == blank).count() as i32;
    let class = if rows == remaining { ALL_BLANK } else { BLANKS.of(rows) };
    match symbols.symbol(contexts::blank_rows(remaining, y == 0), class) {
        ALL_BLANK => Some(remaining as u32),
        class => BLANKS.code_member(symbols, class, remaining - 1, rows).map(|rows| rows as u32),
    }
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
struct Row<'a> {
    /// Starts with the left side. The value of the last one is the *current* value.
    edges: &'a mut [Edge],
    count: usize,
    /// The first column in which the next edge may lie.
    free: i32,
    width: i32,
    numbering: Numbering,
    truth: Truth<'a>,
    /// See [`Edge::right_side`].
    births: u32,
    /// The symbol of the last new run's length.
    last_length: usize,
}

impl<'a> Row<'a> {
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
                symbol = symbols.symbol(contexts::fate(edge, current, left, right), fate);
                let moved = edge.moved(symbol, symbol as i32 - STAY as i32);
                if (FAR_LEFT + 1..FAR_RIGHT).contains(&symbol) && x < moved.x && moved.x < self.width {
                    *self.edges.get_mut(count)? = moved;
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
        let (current, is_split, is_side) = (left.value, symbol == SPLIT, edge.value == NONE);
        let colour = self.numbering.colour(current);
        let previous = self.count.checked_sub(2).map_or(NONE, |previous| self.edges[previous].value);
        let value =
            self.numbering.code(symbols, current, [edge.value, before.value, previous], is_split, truth.value(0))?;

        // The edge lies from `first` to `last`, and is counted from the nearer of them; at a tie, from the first.
        let (first, last) = (self.free, edge.x - 1);
        let (from_left, from_right) = (truth.x - first, last - truth.x);
        let class = PLACES.of(from_left.min(from_right));
        let place = if from_right < from_left && class != MIDDLE { RIGHTMOST - class } else { class };
        let context = contexts::place(left, edge, [self.count == 1, is_side], colour, is_split);
        let place = symbols.symbol(context, place);
        let (class, is_from_right) = (place.min(RIGHTMOST - place), place > MIDDLE);
        let most = if place == MIDDLE {
            last - first - PLACES.0[MIDDLE]
        } else {
            (last - first - i32::from(is_from_right)) >> 1
        };
        let distance = PLACES.code_member(symbols, class, most, if is_from_right { from_right } else { from_left })?;
        let x = if is_from_right { last - distance } else { first + distance };
        self.truth.advance::<C>();
        if is_split {
            return self.push(Edge::new(x, value, colour, (SPLIT << 4 | SPLIT) as u32));
        }

        let length = truth.end() - x;
        let birth = Birth { value, colour, place, room: edge.x - x, is_before_side: is_side };
        self.last_length = symbols.symbol(contexts::length(birth, self.last_length), LENGTHS.of(length));
        let length = LENGTHS.code_member(symbols, self.last_length, self.width - 1 - x, length)?;
        // A wide run goes on widening, so each history starts with the run's length and which of its edges this is.
        let history = (self.last_length as u32 / 2) << 4;
        self.truth.advance::<C>();
        self.push(Edge::new(x, value, colour, history | BIRTH as u32))?;
        self.push(Edge::new(x + length, current, self.numbering.colour(value), history | END as u32))
    }

    /// Codes a move of more than [`LONGEST_STEP`] columns. `next` follows the edge in the row above.
    #[inline(always)]
    fn code_far_move(&mut self, symbols: &mut impl Symbols, edge: Edge, next: Edge, symbol: usize) -> Option<()> {
        let (left, is_rightwards) = (self.edges[self.count - 1], symbol == FAR_RIGHT);
        let way = if is_rightwards { 1 } else { -1 };
        let room = if is_rightwards { next.x.min(self.width - 1) - edge.x } else { edge.x - self.free };
        let moves = edge.moves().map(|by| by * way);
        let expected = moves[0].max(LONGEST_STEP + 1 + FAR_SLACK);
        let neighbour_move = (edge.x - left.x + left.moves()[0] < NEAR).then(|| left.moves()[0] * way);
        let context = contexts::far(Far { is_rightwards, moves, expected, room, neighbour_move }, edge.history);
        let distance = (self.truth.x - edge.x) * way;
        let class = match distance - expected {
            off if off.abs() <= FAR_SLACK => (off + FAR_SLACK) as usize,
            _ => FAR_NEARBY + FAR_MOVES.of(distance),
        };
        let distance = match symbols.symbol(context, class) {
            nearby @ ..FAR_NEARBY => expected + nearby as i32 - FAR_SLACK,
            class => FAR_MOVES.code_member(symbols, class - FAR_NEARBY, room, distance)?,
        };
        self.push(edge.moved(symbol, distance * way))
    }
}
