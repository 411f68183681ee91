//! What each kind of symbol is predicted from, and where its trained scores and prefix codes lie.

use super::edge::{CANDIDATES, Colour, Edge, NONE};
use super::symbols::Context;

/// Declares tables that follow one another, each as the number of its first row, and then the number of all rows.
macro_rules! tables {
    ($total:ident after $start:expr;) => {
        pub(in crate::coding) const $total: usize = $start;
    };
    ($total:ident after $start:expr; $name:ident: $rows:expr, $($rest:tt)*) => {
        const $name: usize = $start;
        tables!($total after $name + $rows; $($rest)*);
    };
}
pub(super) use tables;

tables!(TRAINED_ROWS after 0;
    FATE_BY_HISTORY: 1 << 12,
    FATE_BY_LONG_HISTORY: 1 << 11,
    FATE_BY_LEFT: COLOURS * 64 * 16,
    FATE_BY_RIGHT: COLOURS * 64 * 16,
    FAR_BY_LAST_MOVE: 2 * 36,
    FAR_BY_ROOM: 2 * 11 * 10,
    FAR_BY_OTHER_MOVES: 3 * 9 * 10,
    PLACE_BY_GAP: 8 * 21,
    PLACE_BY_RIGHT: 2 * COLOURS * 6 * 16,
    PLACE_BY_LEFT: 2 * COLOURS * 6 * 16,
    LENGTH_BY_ROOM: 2 * 21,
    LENGTH_BY_PLACE: COLOURS * 16,
    LENGTH_BY_LAST: COLOURS * 16,
    VALUE_BY_CANDIDATES: 2 << CANDIDATES,
    VALUE_BY_KNOWN: 2 * 12 * 10,
    BLANK_ROWS: 2 * 12,
    LISTED_BYTE: 1,
);

tables!(PREFIX_CONTEXTS after 0;
    FATE_CODES: 17,
    FAR_CODES: 3,
    PLACE_CODES: 6,
    LENGTH_CODE: 1,
    VALUE_CODES: 2,
    BLANK_CODE: 1,
    LISTED_CODE: 1,
);

/// The rows for the fates of edges, which come first.
pub(super) const FATE_ROWS: usize = FAR_BY_LAST_MOVE;

/// The number of [`Colour`]s.
const COLOURS: usize = 3;

/// Edges closer than this often belong to one stroke, and move together.
pub(super) const NEAR: i32 = 24;

/// How far a learned score moves, when what was thought impossible happens.
pub(super) const RATE: i16 = 350;

/// Mixes the facts of a learned context by numbers of its own. The high bits depend on all of them.
#[inline(always)]
pub(super) fn hash(table: u32, facts: u32) -> u32 {
    facts.wrapping_mul((2 * table + 1).wrapping_mul(0x9e37_79b1)).wrapping_add(table << 28)
}

#[inline(always)]
pub(super) fn pair(a: u16, b: u16) -> u32 {
    u32::from(a) << 12 ^ u32::from(b)
}

/// The number of bits in a distance; 0 for one below 1.
#[inline(always)]
pub(super) fn bit_length(distance: i32) -> usize {
    (32 - distance.max(0).leading_zeros()) as usize
}

/// A distance of 0 to 1024 in 21 classes, two for each bit.
#[inline(always)]
pub(super) fn half_octave(distance: i32) -> usize {
    let bits = bit_length(distance);
    if bits < 2 { bits } else { 2 * bits - 2 + (distance as usize >> (bits - 2) & 1) }
}

/// What a neighbouring edge last did, as 8 times one of seven classes: five of moves, from left to right, began a run, and ended one.
const TRENDS: [u8; 16] = [40, 40, 0, 0, 0, 0, 0, 8, 16, 24, 32, 32, 32, 32, 32, 48];
/// The least distances of the classes of a near neighbour after the first, and of a far one.
const NEAR_GAPS: [i32; 7] = [1, 2, 3, 4, 5, 8, 16];
const FAR_GAPS: [i32; 7] = [32, 48, 64, 96, 128, 256, 512];

/// The class of each distance, modulo 2048. That of a far one also has the bits of every trend, and so hides it.
static GAPS: [u8; 2048] = {
    let (mut gaps, mut distance) = ([0; _], 0);
    while distance <= 1024 {
        let (starts, first) = if distance < NEAR { (NEAR_GAPS, 0) } else { (FAR_GAPS, 56) };
        let mut class = 0;
        while class < 7 && starts[class] <= distance {
            class += 1;
        }
        gaps[distance as usize] = first + class as u8;
        distance += 1;
    }
    gaps
};

/// The highest class of distance after each symbol. New runs and ends come in groups, so they count as near at any.
const WIDEST_GAPS: [u8; 16] = [7, 7, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 7];

/// One of 64 classes of a neighbouring edge. A near one tells how an edge will move, and a far one how much room there
/// is for a new run.
#[inline(always)]
pub(super) fn neighbour(last_symbol: usize, distance: i32) -> usize {
    let gap = GAPS[distance as usize % GAPS.len()].min(WIDEST_GAPS[last_symbol % 16]);
    usize::from(TRENDS[last_symbol % 16] | gap) % 64
}

/// What becomes of an edge. `left` and `right` are the classes of its neighbours.
#[inline(always)]
pub(super) fn fate(edge: Edge, current: u16, left: usize, right: usize) -> Context<4, 3> {
    let (history, last) = (edge.history, edge.last_symbol());
    let [left_row, right_row] = [left, right].map(|neighbour| (edge.colour() * 16 + last) * 64 + neighbour);
    Context {
        prefix_code: FATE_CODES + if edge.value == NONE { 16 } else { last },
        trained: [
            FATE_BY_HISTORY + (history & 0xfff) as usize,
            FATE_BY_LONG_HISTORY + (hash(0, history << 12) >> 21) as usize,
            FATE_BY_RIGHT + right_row,
            FATE_BY_LEFT + left_row,
        ],
        learned: [
            // Boundaries between two classes have a character of their own, such as ragged or straight.
            (hash(1, pair(current, edge.value) << 4 | last as u32), 320),
            // A straight line repeats its steps, and a page repeats its letters.
            (hash(2, history << 4), 600),
            (hash(3, (left_row * 64 + right) as u32), 640),
        ],
    }
}

/// A move of more than five columns, with every distance counted in its direction.
#[derive(Clone, Copy)]
pub(super) struct Far {
    pub is_rightwards: bool,
    /// The edge's last two moves.
    pub moves: [i32; 2],
    /// The distance that the first symbols are centred on.
    pub expected: i32,
    /// The longest that the move can be.
    pub room: i32,
    /// How far the edge to the left has just moved, if it is near.
    pub neighbour_move: Option<i32>,
}

#[inline(always)]
pub(super) fn far(Far { is_rightwards, moves, expected, room, neighbour_move }: Far, history: u32) -> Context<3, 2> {
    let way = usize::from(is_rightwards);
    let last = match moves[0] {
        ..0 => 12 - bit_length(-moves[0]),
        last @ ..8 => 12 + last as usize,
        last => 14 + half_octave(last),
    };
    let steepness = usize::from(moves[0] > 5) + usize::from(moves[0] > 15);
    // A thin line moves by its own width, which is all the room that there is.
    let spare = ((room - expected).clamp(-4, 5) + 4) as usize;
    let older = ((moves[1] - expected).clamp(-4, 4) + 4) as usize;
    let neighbour = neighbour_move.map_or(9, |by| ((by - expected).clamp(-4, 4) + 4) as usize);
    let others = (steepness * 9 + older) * 10 + neighbour;
    Context {
        prefix_code: FAR_CODES + steepness,
        trained: [
            FAR_BY_LAST_MOVE + way * 36 + last,
            FAR_BY_ROOM + (way * 11 + bit_length(room)) * 10 + spare,
            FAR_BY_OTHER_MOVES + others,
        ],
        learned: [
            (hash(4, (others * 10 + spare) as u32), RATE),
            (hash(5, pair(moves[0] as u16, moves[1] as u16) << 8 | history >> 4 & 0xff), RATE),
        ],
    }
}

/// Where a new edge lies between the edge `left` of this row and the edge `right` of the row above.
#[inline(always)]
pub(super) fn place(left: Edge, right: Edge, at_sides: [bool; 2], colour: Colour, is_split: bool) -> Context<3, 2> {
    let (gap, kind) = (right.x - left.x, usize::from(is_split));
    let row = ((kind * COLOURS + colour as usize) * 6 + bit_length(gap) / 2) * 16;
    let sides = 2 * usize::from(at_sides[0]) + usize::from(at_sides[1]);
    Context {
        prefix_code: PLACE_CODES + bit_length(gap) / 2,
        trained: [
            PLACE_BY_GAP + (kind * 4 + sides) * 21 + half_octave(gap),
            PLACE_BY_RIGHT + row + right.last_symbol(),
            PLACE_BY_LEFT + row + left.last_symbol(),
        ],
        learned: [
            (hash(6, (row + bit_length(gap)) as u32), RATE),
            (hash(7, (bit_length(gap) as u32) << 16 | (left.history & 0xff) << 8 | right.history & 0xff), RATE),
        ],
    }
}

/// The start of a new run.
#[derive(Clone, Copy)]
pub(super) struct Birth {
    pub value: u16,
    pub colour: Colour,
    /// The symbol that gave its place.
    pub place: usize,
    /// The distance to the next edge of the row above, and whether that is the tile's side.
    pub room: i32,
    pub is_before_side: bool,
    /// The longest that it can be.
    pub longest: i32,
    /// The class of the length of the new run before it.
    pub last: usize,
}

/// The length of a new run.
#[inline(always)]
pub(super) fn length(Birth { value, colour, place, room, is_before_side, last, .. }: Birth) -> Context<3, 2> {
    let colour = colour as usize;
    Context {
        prefix_code: LENGTH_CODE,
        trained: [
            LENGTH_BY_ROOM + usize::from(is_before_side) * 21 + half_octave(room),
            LENGTH_BY_PLACE + colour * 16 + place,
            LENGTH_BY_LAST + colour * 16 + last,
        ],
        learned: [
            (hash(8, ((colour * 16 + place) * 16 + bit_length(room)) as u32), RATE),
            (hash(9, u32::from(value) << 4 | last as u32), RATE),
        ],
    }
}

/// A new run that needs a value.
#[derive(Clone, Copy)]
pub(super) struct Naming {
    /// The value to its left, and the one beyond the next edge of the row above.
    pub current: u16,
    pub above: u16,
    pub followers: [u16; 2],
    pub progress: usize,
    pub is_split: bool,
}

#[inline(always)]
pub(super) fn value(naming: Naming, useful: usize) -> Context<2, 3> {
    let Naming { current, above, followers, progress, is_split } = naming;
    let candidates = usize::from(is_split) << CANDIDATES | useful;
    Context {
        prefix_code: VALUE_CODES + usize::from(is_split),
        trained: [VALUE_BY_CANDIDATES + candidates, VALUE_BY_KNOWN + progress * 10 + usize::from(current.min(9))],
        learned: [
            (hash(10, candidates as u32), RATE),
            (hash(11, pair(current, above) << 1 | u32::from(is_split)), RATE),
            (hash(12, pair(followers[0], followers[1]) << 8 ^ u32::from(current)), RATE),
        ],
    }
}

/// How many of the remaining rows have no edge.
#[inline(always)]
pub(super) fn blank_rows(remaining: i32, is_top: bool) -> Context<1, 1> {
    let row = BLANK_ROWS + usize::from(is_top) * 12 + bit_length(remaining);
    Context { prefix_code: BLANK_CODE, trained: [row], learned: [(hash(13, 0), RATE)] }
}

/// One byte of a listed value. Most bytes of wide ids never change, and that is learned at once.
#[inline(always)]
pub(super) fn listed_byte(index: usize) -> Context<1, 1> {
    Context { prefix_code: LISTED_CODE, trained: [LISTED_BYTE], learned: [(hash(14, index as u32), 5 * RATE)] }
}
