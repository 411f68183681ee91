//! The edges of a page that has been coded, and what became of each.

use super::super::edge::{END, Edge, NONE, SPLIT, STAY};

/// An edge as the next page sees it.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub(super) struct Mark {
    pub x: i16,
    /// The value to its right.
    pub value: u16,
    /// Its last four symbols.
    pub history: u16,
    /// Its last symbol in the next row, plus [`Mark::CROWDED`] if new edges come just before it there.
    pub fate: u8,
}

impl Mark {
    pub const CROWDED: u8 = 16;

    #[inline(always)]
    fn of(edge: &Edge) -> Self {
        Self { x: edge.x as i16, value: edge.value, history: edge.history as u16, fate: END as u8 }
    }

    #[inline(always)]
    fn side(x: i32) -> Self {
        Self { x: x as i16, value: NONE, history: STAY as u16, fate: STAY as u8 }
    }

    /// In how many rows above it the edge lay, up to 2.
    #[inline(always)]
    pub fn age(self) -> usize {
        let is_old = |rows: u16| usize::from((self.history >> (4 * rows) & 15).wrapping_sub(SPLIT as u16 + 1) <= 12);
        is_old(0) + (is_old(0) & is_old(1))
    }
}

/// The marks before a row's left side, and from its right side on, so that a search needs no bounds.
const MARGIN: usize = 2;

#[derive(Default)]
pub(super) struct Page {
    pub marks: Vec<Mark>,
    /// Where each row's left side is. Rows that repeat one with no edge share it.
    starts: Vec<u32>,
}

impl Page {
    /// Forgets every row.
    pub fn clear(&mut self, width: i32) {
        self.starts.clear();
        self.marks.clear();
        self.marks.extend([Mark::side(width); MARGIN]);
    }

    /// Adds `count` rows with these edges, of which the last is the right side.
    #[inline(always)]
    pub fn add_rows(&mut self, edges: &[Edge], count: u32) {
        let Some((side, edges)) = edges.split_last() else { return };
        self.starts.extend(std::iter::repeat_n(self.marks.len() as u32, count as usize));
        self.marks.extend(edges.iter().map(Mark::of));
        self.marks.extend([Mark::side(side.x); MARGIN]);
    }

    /// Where a row's left side is. The last row stands for any below it.
    #[inline(always)]
    pub fn start_of(&self, y: u32) -> usize {
        self.starts[(y as usize).min(self.starts.len() - 1)] as usize
    }

    /// How many rows from `y` on have no edge.
    #[inline(always)]
    pub fn blank_rows(&self, y: u32) -> i32 {
        let is_blank = |&&start: &&u32| self.marks[start as usize + 1].value == NONE;
        self.starts[y as usize..].iter().take_while(is_blank).count() as i32
    }
}
