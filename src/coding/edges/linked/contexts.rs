//! What each kind of symbol is predicted from, given the page before.
//!
//! Where that page is of no help, places, lengths and far moves have the contexts of a tile on its own, so the tables
//! here lie before and after those.

use super::super::contexts::{FATE_ROWS, Naming, PREFIX_CONTEXTS, RATE, TRAINED_ROWS, bit_length, hash, pair, tables};
use super::super::edge::{FAR_LEFT, FAR_RIGHT, NONE};
use super::super::guide::{Gap, Leap, Turn};
use super::super::symbols::Context;
use super::near::{CLASSES, Near, ROOMS};
use super::page::Mark;

tables!(FIRST_ROWS after 0;
    FATE_BY_HISTORY: 1 << 12,
    FATE_BY_LEAD: LEADS * LAGS,
    FATE_BY_PARTNER: 5 * 16 * 32,
    FATE_BY_LEFT: 32 * 64,
    FATE_BY_RIGHT: 16 * 64,
    FAR_BY_ROOM: ROOMS,
    FAR_BY_PARTNER: LAGS * 3 * 11,
    FAR_BY_LAST_MOVE: CLASSES * 11,
    PLACE_BY_ROOM: 2 * ROOMS,
    PLACE_BY_OFFER: 2 * ORIGINS * 11,
    PLACE_BY_LAGS: 2 * LAGS * LAGS,
    LENGTH_BY_ROOM: CLASSES * CLASSES,
    LENGTH_BY_OFFER: ORIGINS * 11,
    LENGTH_BY_LAG: CLASSES * 11,
    VALUE_BY_CANDIDATES: 2 << 8,
);
const _: () = assert!(FIRST_ROWS <= FATE_ROWS);

tables!(LINKED_ROWS after TRAINED_ROWS;
    VALUE_BY_AGREEMENT: 2 * 3 * 32,
    VALUE_BY_KNOWN: 24,
    BLANK_ROWS: 2 * ROOMS,
    REPEAT: 2,
);

tables!(LINKED_CODES after PREFIX_CONTEXTS;
    FATE_CODES: 13 * 5 + 2,
    FAR_CODE: 1,
    PLACE_CODES: 8,
    LENGTH_CODES: 7,
    VALUE_CODES: 4,
    BLANK_CODE: 1,
    REPEAT_CODE: 1,
);

const LEADS: usize = 20;
const LAGS: usize = 12;
const ORIGINS: usize = 9;

/// What the page before has where an edge is about to move.
#[derive(Clone, Copy)]
pub(super) struct Sight {
    /// The start of the run under the edge if that has the edge's value, or else its end.
    pub partner: Mark,
    /// 2 if it has the edge's value to its right, plus 1 if it has the same to its left.
    pub likeness: usize,
    /// How many marks before it are no edge's partner, up to 3.
    pub spare: usize,
}

/// A run of the page before that a new run is expected to be like.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    /// Which of the three rows has it, times 3, plus its age.
    pub origin: usize,
    pub start: i32,
    pub end: i32,
}

/// The class of each number modulo `N`: `middle`, plus or less how many of the `starts` its size reaches.
const fn signed_classes<const N: usize>(middle: u8, starts: &[usize]) -> [u8; N] {
    let (mut classes, mut size, mut reached) = ([middle; N], 1, 0);
    while size < N / 2 {
        reached += (reached < starts.len() && starts[reached] <= size) as usize;
        (classes[size], classes[N - size]) = (middle + reached as u8, middle - reached as u8);
        size += 1;
    }
    classes[N / 2] = 2 * middle + 1;
    classes
}

/// The class of how far a partner lies to the right of an edge of the row above. The last is for none.
#[inline(always)]
fn lead_class(lead: i32) -> usize {
    static CLASSES: [u8; 2048] = signed_classes(9, &[1, 2, 3, 4, 5, 6, 9, 17, 33]);
    CLASSES[lead as usize % CLASSES.len()].into()
}

/// The class of an edge's lag. The last is for none.
#[inline(always)]
fn lag_class(lag: i8) -> usize {
    static CLASSES: [u8; 256] = signed_classes(5, &[1, 2, 3, 5, 10]);
    CLASSES[usize::from(lag as u8)].into()
}

#[inline(always)]
pub(super) fn fate(Turn { edge, current, left, right, .. }: Turn, sight: Sight) -> Context<5, 3> {
    /// For each class of lag: far left or none, just left, level, just right, and far right.
    const SIDES: [u8; 16] = [0, 0, 0, 0, 1, 2, 3, 4, 4, 4, 4, 0, 0, 0, 0, 0];
    let (partner, last, lag) = (sight.partner, edge.last_symbol(), lag_class(edge.lag));
    let lead = if sight.likeness > 1 { lead_class(i32::from(partner.x) - edge.x) } else { LEADS - 1 };
    let (motion, side, is_side) = (lead * LAGS + lag, usize::from(SIDES[lag % 16]), edge.value == NONE);
    let course = (side * 16 + usize::from(partner.history & 15)) * 32 + usize::from(partner.fate & 31);
    let spare = (sight.likeness * 4 + sight.spare) * 2 + usize::from(is_side);
    let code = match lead {
        _ if is_side => 66,
        3..16 => (lead - 3) * 5 + side,
        _ => 65,
    };
    Context {
        prefix_code: FATE_CODES + code,
        trained: [
            FATE_BY_HISTORY + (edge.history & 0xfff) as usize,
            FATE_BY_LEAD + motion,
            FATE_BY_PARTNER + course,
            FATE_BY_RIGHT + last * 64 + right,
            FATE_BY_LEFT + spare * 64 + left,
        ],
        learned: [
            (hash(1, pair(current, edge.value) << 4 | last as u32), 250),
            (hash(2, edge.history << 12), 400),
            (hash(3, (motion * 32 + spare) as u32), 300),
        ],
    }
}

#[inline(always)]
pub(super) fn far(near: Near, Leap { edge, way, .. }: Leap, partner: Mark) -> Context<3, 2> {
    let far = if way > 0 { FAR_RIGHT } else { FAR_LEFT };
    let [now, next] = [partner.history, partner.fate.into()].map(|symbols| usize::from(symbols & 15) == far);
    let course = lag_class(edge.lag.wrapping_mul(way as i8)) * 3 + if now { 0 } else { 1 + usize::from(next) };
    let size = bit_length(near.guess);
    Context {
        prefix_code: FAR_CODE,
        trained: [
            FAR_BY_ROOM + near.room(),
            FAR_BY_PARTNER + course * 11 + size,
            FAR_BY_LAST_MOVE + near.class_of(edge.moves()[0] * way) * 11 + size,
        ],
        learned: [(hash(15, course as u32), RATE), (hash(16, near.room() as u32), RATE)],
    }
}

#[inline(always)]
pub(super) fn place(near: Near, gap: Gap, offer: Offer) -> Context<3, 2> {
    let kind = usize::from(gap.is_split);
    let room = kind * ROOMS + near.room();
    let run = (kind * ORIGINS + offer.origin) * 11 + bit_length(offer.end - offer.start - 1);
    let lags = (kind * LAGS + lag_class(gap.left.lag)) * LAGS + lag_class(gap.right.lag);
    Context {
        prefix_code: PLACE_CODES + near.room() % 8,
        trained: [PLACE_BY_ROOM + room, PLACE_BY_OFFER + run, PLACE_BY_LAGS + lags],
        learned: [(hash(17, room as u32), RATE), (hash(18, run as u32), RATE)],
    }
}

/// The length of a new run that starts `lag` to the left of its offer, and `room` before the next edge.
#[inline(always)]
pub(super) fn length(near: Near, room: i32, offer: Offer, lag: i32) -> Context<3, 2> {
    let (shortest, size) = (near.class_of(1), bit_length(near.guess));
    let (room, lag) = (shortest * CLASSES + near.class_of(room), near.class_of(near.guess + lag) * 11 + size);
    Context {
        prefix_code: LENGTH_CODES + shortest.min(6),
        trained: [LENGTH_BY_ROOM + room, LENGTH_BY_OFFER + offer.origin * 11 + size, LENGTH_BY_LAG + lag],
        learned: [(hash(19, room as u32), RATE), (hash(20, (lag * ORIGINS + offer.origin) as u32), RATE)],
    }
}

/// The value of a new run, given those that this row and the next offer, and the `age` of the first.
#[inline(always)]
pub(super) fn value(naming: Naming, useful: usize, age: usize, [here, next]: [u16; 2]) -> Context<3, 2> {
    let Naming { current, above, followers: [follower, _], progress, is_split } = naming;
    let (kind, candidates) = (usize::from(is_split), usize::from(is_split) << 8 | useful);
    let agreements = [here == follower, here == above, follower == above, here == next, next == above];
    let agreement = agreements.into_iter().fold(kind * 3 + age, |bits, agrees| 2 * bits + usize::from(agrees));
    let situation = 2 * kind + usize::from(age > 0);
    Context {
        prefix_code: VALUE_CODES + 2 * kind + (useful >> 1 & 1),
        trained: [VALUE_BY_CANDIDATES + candidates, VALUE_BY_AGREEMENT + agreement, VALUE_BY_KNOWN + progress],
        learned: [(hash(21, candidates as u32), RATE), (hash(22, pair(current, above) << 2 | situation as u32), RATE)],
    }
}

#[inline(always)]
pub(super) fn blank_rows(near: Near, is_top: bool) -> Context<1, 1> {
    let row = usize::from(is_top) * ROOMS + near.room();
    Context { prefix_code: BLANK_CODE, trained: [BLANK_ROWS + row], learned: [(hash(23, row as u32), RATE)] }
}

/// Whether a page is the same as the one before.
#[inline(always)]
pub(super) fn repeat(has_repeated: bool) -> Context<1, 1> {
    let row = usize::from(has_repeated);
    Context { prefix_code: REPEAT_CODE, trained: [REPEAT + row], learned: [(hash(24, row as u32), 5 * RATE)] }
}
