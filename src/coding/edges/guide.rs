//! What predicts a tile's edges: by default only its own rows, and in a pile the page before too.

use super::contexts::{self, Birth, Far, NEAR, Naming};
use super::edge::{CANDIDATES, Colour, Edge, FAR_RIGHT, LONGEST_STEP, NONE};
use super::symbols::{Classes, Symbols};
use super::values::Numbering;

/// A far move is within this many columns of the expected one, or else in a class.
const FAR_SLACK: i32 = 2;
const FAR_NEARBY: usize = 2 * FAR_SLACK as usize + 1;
const FAR_MOVES: Classes<11> = Classes([6, 11, 13, 16, 20, 26, 34, 50, 82, 146, 274]);
/// A new edge's distance from the nearer end of its gap. The last class is the whole middle of a wide gap.
const PLACES: Classes<8> = Classes([0, 1, 2, 4, 8, 16, 32, 64]);
const MIDDLE: usize = 7;
/// The classes from the right end have the symbols from this one down, so that the symbols run from left to right.
const RIGHTMOST: usize = 15;
pub(super) const LENGTHS: Classes<16> = Classes([1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 22, 32, 48, 80, 160, 320]);
/// How many rows repeat one that has no edge, unless all the rest do.
const BLANKS: Classes<11> = Classes([0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512]);
const ALL_BLANK: usize = 15;

/// An edge of the row above, whose fate is to be coded.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub edge: Edge,
    /// How many edges follow it, with the right side counted twice.
    pub following: usize,
    /// The value to the right of the row's last edge.
    pub current: u16,
    /// The classes of its neighbours.
    pub left: usize,
    pub right: usize,
}

/// Where a new edge can lie: after the edge `left` of this row, and before the edge `right` of the row above.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub left: Edge,
    pub right: Edge,
    /// Its first column.
    pub first: i32,
    pub is_at_left_side: bool,
    pub colour: Colour,
    pub is_split: bool,
    /// Three values of the runs around it.
    pub nearby: [u16; 3],
}

/// An edge that moves by more than [`LONGEST_STEP`] columns.
#[derive(Clone, Copy)]
pub(super) struct Leap {
    pub edge: Edge,
    /// The row's last edge.
    pub left: Edge,
    /// 1 or -1.
    pub way: i32,
    /// The longest that the move can be.
    pub room: i32,
}

impl Leap {
    #[inline(always)]
    pub fn way_of(symbol: usize) -> i32 {
        if symbol == FAR_RIGHT { 1 } else { -1 }
    }
}

/// Codes each fact of a row. Each method is given the truth, which a decoder ignores, and gives it.
pub(super) trait Guide {
    /// How many of the `remaining` rows, from `y` on, repeat one that has no edge.
    #[inline(always)]
    fn blank_rows(&mut self, symbols: &mut impl Symbols, y: u32, remaining: i32, rows: i32) -> Option<i32> {
        let class = if rows == remaining { ALL_BLANK } else { BLANKS.of(rows) };
        match symbols.symbol(contexts::blank_rows(remaining, y == 0), class) {
            ALL_BLANK => Some(remaining),
            class => BLANKS.code_member(symbols, class, remaining - 1, rows),
        }
    }

    #[inline(always)]
    fn start_row(&mut self, _y: u32) {}

    /// The next `count` rows have these edges, of which the first is the left side and the last the right.
    #[inline(always)]
    fn end_rows(&mut self, _edges: &[Edge], _count: u32) {}

    #[inline(always)]
    fn fate(&mut self, symbols: &mut impl Symbols, turn: Turn, symbol: usize) -> usize {
        symbols.symbol(contexts::fate(turn.edge, turn.current, turn.left, turn.right), symbol)
    }

    /// Gives back the edge that was coded last, with what the guide keeps in it for the next row.
    #[inline(always)]
    fn link(&mut self, edge: Edge) -> Edge {
        edge
    }

    #[inline(always)]
    fn value(&mut self, symbols: &mut impl Symbols, numbering: &mut Numbering, gap: Gap, value: u16) -> Option<u16> {
        let (current, [above, before, previous]) = (gap.left.value, gap.nearby);
        let Some(followers) = numbering.followers(current) else { return Some(current ^ 1) };
        let naming = Naming { current, above, followers, progress: numbering.progress(), is_split: gap.is_split };
        let candidates: [u16; CANDIDATES] = [above, before, previous, followers[0], followers[1]];
        numbering.code(symbols, current, candidates, |useful| contexts::value(naming, useful), value)
    }

    /// The symbol for a new edge's place, and its column.
    #[inline(always)]
    fn place(&mut self, symbols: &mut impl Symbols, gap: Gap, _value: u16, x: i32) -> Option<(usize, i32)> {
        // The edge is counted from the nearer end of the gap; at a tie, from the first.
        let (first, last) = (gap.first, gap.right.x - 1);
        let (from_left, from_right) = (x - first, last - x);
        let class = PLACES.of(from_left.min(from_right));
        let place = if from_right < from_left && class != MIDDLE { RIGHTMOST - class } else { class };
        let at_sides = [gap.is_at_left_side, gap.right.value == NONE];
        let place = symbols.symbol(contexts::place(gap.left, gap.right, at_sides, gap.colour, gap.is_split), place);
        let (class, is_from_right) = (place.min(RIGHTMOST - place), place > MIDDLE);
        let most = if place == MIDDLE {
            last - first - PLACES.0[MIDDLE]
        } else {
            (last - first - i32::from(is_from_right)) >> 1
        };
        let distance = PLACES.code_member(symbols, class, most, if is_from_right { from_right } else { from_left })?;
        Some((place, if is_from_right { last - distance } else { first + distance }))
    }

    /// The class of a new run's length, and the length.
    #[inline(always)]
    fn length(&mut self, symbols: &mut impl Symbols, birth: Birth, length: i32) -> Option<(usize, i32)> {
        let class = symbols.symbol(contexts::length(birth), LENGTHS.of(length));
        Some((class, LENGTHS.code_member(symbols, class, birth.longest, length)?))
    }

    #[inline(always)]
    fn far_move(&mut self, symbols: &mut impl Symbols, leap: Leap, distance: i32) -> Option<i32> {
        let Leap { edge, left, way, room } = leap;
        let moves = edge.moves().map(|by| by * way);
        let expected = moves[0].max(LONGEST_STEP + 1 + FAR_SLACK);
        let neighbour_move = (edge.x - left.x + left.moves()[0] < NEAR).then(|| left.moves()[0] * way);
        let far = Far { is_rightwards: way > 0, moves, expected, room, neighbour_move };
        let class = match distance - expected {
            off if off.abs() <= FAR_SLACK => (off + FAR_SLACK) as usize,
            _ => FAR_NEARBY + FAR_MOVES.of(distance),
        };
        match symbols.symbol(contexts::far(far, edge.history), class) {
            nearby @ ..FAR_NEARBY => Some(expected + nearby as i32 - FAR_SLACK),
            class => FAR_MOVES.code_member(symbols, class - FAR_NEARBY, room, distance),
        }
    }
}

/// A tile on its own.
pub(super) struct Alone;

impl Guide for Alone {}
