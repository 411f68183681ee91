//! A glyph's pixels, a word for each row.

use std::ops::Range;

use crate::geometry::Size;

/// The leftmost pixel is in the highest bit, and the bits past the width are zero.
pub(super) type Row = u128;

/// The largest frame. A row has bits to spare, so that the pixels around any one can be shifted into a byte.
pub(super) const MOST_WIDTH: u32 = 124;
pub(super) const MOST_HEIGHT: u32 = 252;
/// What a class's frame adds to each side of its first member, for later ones to spread into.
pub(super) const MARGIN: u32 = 2;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Shape {
    pub width: u32,
    pub rows: Vec<Row>,
}

/// A shape with the place of its top left corner on a page.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Placed {
    pub x: i32,
    pub y: i32,
    pub shape: Shape,
}

impl Placed {
    pub fn right(&self) -> i32 {
        self.x + self.shape.width as i32
    }

    /// Some columns, each of which has a pixel, in their own bounding box.
    pub fn columns(&self, Range { start, end }: Range<u32>) -> Self {
        let cut = self.shape.rows.iter().map(|row| row << start & first_pixels(end - start));
        let above = cut.clone().take_while(|&row| row == 0).count();
        let below = cut.clone().rev().take_while(|&row| row == 0).count();
        let rows = cut.take(self.shape.rows.len() - below).skip(above).collect();
        Self { x: self.x + start as i32, y: self.y + above as i32, shape: Shape { width: end - start, rows } }
    }

    pub fn bottom(&self) -> i32 {
        self.y + self.shape.rows.len() as i32
    }
}

impl Shape {
    pub fn size(&self) -> Size {
        Size::new(self.width, self.rows.len() as u32)
    }

    /// The number of sides that its pixels share with the background.
    pub fn perimeter(&self) -> u32 {
        let tops = self.rows.iter().zip([&0].into_iter().chain(&self.rows)).map(|(row, above)| row & !above);
        2 * tops.zip(&self.rows).map(|(top, row)| top.count_ones() + (row & !(row >> 1)).count_ones()).sum::<u32>()
    }

    /// The columns before which a cut would part the fewest pixels, fewest first. They leave room for a letter each side.
    pub fn thin_columns(&self) -> Vec<u32> {
        let (height, mut ink) = (self.rows.len() as u32, [0; Row::BITS as usize]);
        for row in &self.rows {
            // A cut is weighed by the pixels on its two sides, and more where they touch.
            for (x, ink) in (0..self.width).zip(&mut ink) {
                *ink += [0, 1, 1, 3][(row >> 1 << x >> (Row::BITS - 2)) as usize];
            }
        }
        let is_thin = |&x: &u32| {
            let (own, near) = (ink[x as usize], &ink[x as usize - 2..][..5]);
            2 * own <= 3 * height
                && near[..2].iter().all(|&other| own < other)
                && near[2..].iter().all(|&other| own <= other)
        };
        let least_width = (height / 5).max(3);
        let mut columns = Vec::from_iter((least_width..(self.width + 1).saturating_sub(least_width)).filter(is_thin));
        columns.sort_by_key(|&x| ink[x as usize]);
        columns
    }

    /// The shape in a frame of `size`, with its corner at `[x, y]`. The frame must hold it.
    pub fn framed(&self, size: Size, [x, y]: [u32; 2]) -> Self {
        let mut rows = vec![0; size.height as usize];
        rows[y as usize..].iter_mut().zip(&self.rows).for_each(|(framed, row)| *framed = row >> x);
        Self { width: size.width, rows }
    }
}

/// The first `count` pixels of a row.
pub(super) fn first_pixels(count: u32) -> Row {
    !Row::MAX.unbounded_shr(count)
}

/// A row moved to the right, or to the left by a negative distance.
#[inline(always)]
pub(super) fn moved(row: Row, distance: i32) -> Row {
    if distance < 0 { row.unbounded_shl(distance.unsigned_abs()) } else { row.unbounded_shr(distance as u32) }
}

/// The pixels that are set, or beside one that is.
#[inline(always)]
pub(super) fn widened(row: Row) -> Row {
    row | row << 1 | row >> 1
}

/// The pixels that are set along with both of those beside them.
#[inline(always)]
pub(super) fn narrowed(row: Row) -> Row {
    row & row << 1 & row >> 1
}

/// Some rows, with a word of each about a column that only moves right. Shifting a whole row costs several times as much.
pub(super) struct Nearby<const ROWS: usize> {
    rows: [Row; ROWS],
    /// From three to the left of this column on.
    words: [u64; ROWS],
    start: u32,
}

impl<const ROWS: usize> Nearby<ROWS> {
    #[inline(always)]
    pub fn new(rows: [Row; ROWS]) -> Self {
        Self { rows, words: rows.map(|row| (row >> 67) as u64), start: 0 }
    }

    #[inline(always)]
    pub fn advance(&mut self, x: u32) {
        if x - self.start > 56 {
            (self.words, self.start) = (self.rows.map(|row| (row >> 3 << x >> 64) as u64), x);
        }
    }

    /// A row's pixels from three to the left of column `x` to four to its right, once it has advanced there.
    #[inline(always)]
    pub fn around(&self, row: usize, x: u32) -> u8 {
        (self.words[row] << (x - self.start) >> 56) as u8
    }
}
