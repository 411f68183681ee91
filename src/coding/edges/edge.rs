//! An edge, and what can become of it from one row to the next.

/// Stands where there is no value.
pub(super) const NONE: u16 = u16::MAX;
/// How many values are likely enough for a new run to have symbols of their own.
pub(super) const CANDIDATES: usize = 5;

// The symbols for an edge of the row above, from left to right. Between the far moves lie those of -5 to 5 columns.
/// A new run comes before the edge, and then the current value resumes.
pub(super) const BIRTH: usize = 0;
/// A new edge comes before the edge.
pub(super) const SPLIT: usize = 1;
pub(super) const FAR_LEFT: usize = 2;
pub(super) const STAY: usize = 8;
pub(super) const FAR_RIGHT: usize = 14;
/// The edge does not go on.
pub(super) const END: usize = 15;

/// The longest move that has a symbol of its own.
pub(super) const LONGEST_STEP: i32 = 5;

pub(super) const NO_PARTNER: i8 = i8::MIN;

/// What lay to the left of an edge when it was made.
#[derive(Debug, Clone, Copy, Default)]
#[repr(u8)]
pub(super) enum Colour {
    #[default]
    Background,
    Ink,
    Label,
}

/// A place in a row where the value changes. The tile's two sides count as edges too.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(16))]
pub(super) struct Edge {
    /// The first column to its right.
    pub x: i32,
    /// Its last eight symbols, four bits each, with the latest lowest.
    pub history: u32,
    /// The value to its right.
    pub value: u16,
    colour: Colour,
    /// How far its partner in the page before lies to its right, or [`NO_PARTNER`].
    pub lag: i8,
    /// Its last two moves, sixteen bits each, with the latest lowest.
    moves: u32,
}

impl Edge {
    #[inline(always)]
    pub fn new(x: i32, value: u16, colour: Colour, history: u32) -> Self {
        Self { x, history, value, colour, lag: NO_PARTNER, moves: 0 }
    }

    #[inline(always)]
    pub fn left_side(value: u16) -> Self {
        Self::new(0, value, Colour::Background, SPLIT as u32)
    }

    /// `births` has the number of new runs in each of the last rows, up to 2, in the form of a history.
    #[inline(always)]
    pub fn right_side(width: i32, colour: Colour, births: u32) -> Self {
        Self::new(width, NONE, colour, births << 4 | SPLIT as u32)
    }

    #[inline(always)]
    pub fn last_symbol(self) -> usize {
        self.history as usize & 15
    }

    #[inline(always)]
    pub fn colour(self) -> usize {
        self.colour as usize
    }

    /// Its last move, and the one before.
    #[inline(always)]
    pub fn moves(self) -> [i32; 2] {
        [self.moves as i16, (self.moves >> 16) as i16].map(i32::from)
    }

    /// The edge in the next row.
    #[inline(always)]
    pub fn moved(self, symbol: usize, by: i32) -> Self {
        let history = self.history << 4 | symbol as u32;
        Self { x: self.x + by, history, moves: self.moves << 16 | u32::from(by as u16), ..self }
    }
}
