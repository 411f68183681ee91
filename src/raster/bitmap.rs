//! One bit for each pixel of a tile, kept as bricks of 64 x 64 so that uniform ones cost nothing.
//!
//! A brick is mixed only if its part inside the tile holds both values, and its bits outside the tile are zero.

use crate::geometry::Size;
use crate::simd::vectorized;

pub(crate) const BRICK_LOG2: u32 = 6;
pub(crate) const BRICK_SIDE: u32 = 1 << BRICK_LOG2;

/// A word for each row of a brick, with the leftmost pixel in the highest bit.
pub(crate) type BrickRows = [u64; BRICK_SIDE as usize];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Brick<'a> {
    Uniform(bool),
    Mixed(&'a BrickRows),
}

impl Brick<'_> {
    /// The pixels. A uniform brick's value goes on outside the tile.
    pub fn rows(self) -> BrickRows {
        match self {
            Self::Uniform(value) => [fill_word(value); _],
            Self::Mixed(rows) => *rows,
        }
    }
}

#[derive(Debug, Clone, Copy)]
enum Slot {
    Uniform(bool),
    Mixed(u16),
}

#[derive(Debug, Clone)]
pub(crate) struct Bitmap {
    size: Size,
    /// One for each brick, in raster order.
    slots: Vec<Slot>,
    mixed: Vec<BrickRows>,
}

impl Bitmap {
    /// A uniform bitmap, at most a tile in size.
    pub fn filled(size: Size, value: bool) -> Self {
        Self { size, slots: vec![Slot::Uniform(value); size.in_blocks(BRICK_LOG2).area() as usize], mixed: Vec::new() }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// The memory that the mixed bricks take, with the room that is kept for more.
    pub fn memory_bytes(&self) -> usize {
        self.mixed.capacity() * size_of::<BrickRows>()
    }

    /// The number of bricks across and down.
    pub fn bricks(&self) -> Size {
        self.size.in_blocks(BRICK_LOG2)
    }

    /// The column and row of every brick, in raster order.
    pub fn places(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let Size { width, height } = self.bricks();
        (0..height).flat_map(move |row| (0..width).map(move |column| (column, row)))
    }

    /// The size of the part of a brick inside the tile.
    #[inline]
    pub fn extent(&self, column: u32, row: u32) -> Size {
        let inside = |side: u32, place: u32| (side - place * BRICK_SIDE).min(BRICK_SIDE);
        Size::new(inside(self.size.width, column), inside(self.size.height, row))
    }

    #[inline]
    fn slot_index(&self, column: u32, row: u32) -> usize {
        (row * self.bricks().width + column) as usize
    }

    #[inline]
    fn resolve(&self, slot: Slot) -> Brick<'_> {
        match slot {
            Slot::Uniform(value) => Brick::Uniform(value),
            Slot::Mixed(index) => Brick::Mixed(&self.mixed[usize::from(index)]),
        }
    }

    #[inline]
    pub fn brick(&self, column: u32, row: u32) -> Brick<'_> {
        self.resolve(self.slots[self.slot_index(column, row)])
    }

    #[inline]
    pub fn fill_brick(&mut self, column: u32, row: u32, value: bool) {
        let index = self.slot_index(column, row);
        self.slots[index] = Slot::Uniform(value);
    }

    /// Sets a brick's pixels. Bits outside the tile are ignored, and a uniform brick is recognised.
    #[inline(always)]
    pub fn set_brick(&mut self, column: u32, row: u32, rows: &BrickRows) {
        let extent = self.extent(column, row);
        let (inside, height) = (leading_ones(extent.width), extent.height as usize);
        let (any, all) = rows[..height].iter().fold((0, u64::MAX), |(any, all), word| (any | word, all & word));
        if any & inside == 0 || all & inside == inside {
            return self.fill_brick(column, row, any & inside != 0);
        }
        let index = self.slot_index(column, row);
        self.slots[index] = Slot::Mixed(self.mixed.len() as u16);
        // Growing by doubling would copy, and touch twice the memory.
        self.mixed.reserve_exact(self.slots.len().saturating_sub(self.mixed.len()));
        self.mixed.push(*rows);
        if let Some(kept) = self.mixed.last_mut().filter(|_| extent.area() < u64::from(BRICK_SIDE * BRICK_SIDE)) {
            kept[height..].fill(0);
            kept.iter_mut().for_each(|word| *word &= inside);
        }
    }

    /// Row `y`, a word for each brick. The last word's bits outside the tile are unspecified.
    #[inline]
    pub fn row_words(&self, y: u32) -> impl Iterator<Item = u64> + '_ {
        let slots = &self.slots[self.slot_index(0, y / BRICK_SIDE)..][..self.bricks().width as usize];
        slots.iter().map(move |&slot| match self.resolve(slot) {
            Brick::Uniform(value) => fill_word(value),
            Brick::Mixed(rows) => rows[(y % BRICK_SIDE) as usize],
        })
    }

    pub fn get(&self, x: u32, y: u32) -> bool {
        match self.brick(x / BRICK_SIDE, y / BRICK_SIDE) {
            Brick::Uniform(value) => value,
            Brick::Mixed(rows) => rows[(y % BRICK_SIDE) as usize] << (x % BRICK_SIDE) >> 63 == 1,
        }
    }

    /// The value of every pixel, if they all have the same.
    pub fn uniform(&self) -> Option<bool> {
        let first = self.get(0, 0);
        self.slots.iter().all(|slot| matches!(slot, Slot::Uniform(value) if *value == first)).then_some(first)
    }

    /// The number of ones.
    pub fn area(&self) -> u64 {
        let area = |(column, row)| match self.brick(column, row) {
            Brick::Uniform(value) => u64::from(value) * self.extent(column, row).area(),
            Brick::Mixed(rows) => count_ones(rows).into(),
        };
        self.places().map(area).sum()
    }

    /// The number of places where both have a one. They are of one size.
    pub fn common_area(&self, other: &Self) -> u64 {
        let area = |(column, row)| match [self, other].map(|bits| bits.brick(column, row)) {
            [Brick::Uniform(false), _] | [_, Brick::Uniform(false)] => 0,
            [Brick::Uniform(true), Brick::Uniform(true)] => self.extent(column, row).area(),
            bricks => {
                let [a, b] = bricks.map(Brick::rows);
                count_ones(&std::array::from_fn(|y| a[y] & b[y])).into()
            }
        };
        self.places().map(area).sum()
    }

    pub fn invert(&mut self) {
        for (index, (column, row)) in self.places().enumerate() {
            let extent = self.extent(column, row);
            match &mut self.slots[index] {
                Slot::Uniform(value) => *value = !*value,
                Slot::Mixed(at) => {
                    let rows = &mut self.mixed[usize::from(*at)][..extent.height as usize];
                    rows.iter_mut().for_each(|word| *word ^= leading_ones(extent.width));
                }
            }
        }
    }
}

impl PartialEq for Bitmap {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size
            && self.places().all(|(column, row)| self.brick(column, row) == other.brick(column, row))
    }
}

/// A word with `value` in every bit.
#[inline(always)]
pub(crate) const fn fill_word(value: bool) -> u64 {
    (value as u64).wrapping_neg()
}

/// A word whose highest `count` bits, 0 to 64, are set.
#[inline(always)]
pub(crate) const fn leading_ones(count: u32) -> u64 {
    !u64::MAX.unbounded_shr(count)
}

fn count_ones(rows: &BrickRows) -> u32 {
    vectorized!(_simd => {
        rows.iter().map(|word| word.count_ones()).sum()
    })
}

/// Turns eight rows of a brick into the eight cells of 8 x 8 that they make, and back.
#[inline(always)]
pub(crate) fn transpose_bytes(mut words: [u64; 8]) -> [u64; 8] {
    for (step, low_halves) in [(4, 0x0000_0000_ffff_ffff), (2, 0x0000_ffff_0000_ffff), (1, 0x00ff_00ff_00ff_00ff)] {
        for upper in (0..8).filter(|i| i & step == 0) {
            let change = (words[upper] ^ words[upper + step] >> (8 * step)) & low_halves;
            words[upper] ^= change;
            words[upper + step] ^= change << (8 * step);
        }
    }
    words
}
