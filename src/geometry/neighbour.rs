//! The blocks next to a block, found by adding to its Morton code without taking the code apart.

use super::Block;

/// A side or a corner of a block. North is towards row 0, and west towards column 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Above.
    North,
    /// Above and to the right.
    NorthEast,
    /// To the right.
    East,
    /// Below and to the right.
    SouthEast,
    /// Below.
    South,
    /// Below and to the left.
    SouthWest,
    /// To the left.
    West,
    /// Above and to the left.
    NorthWest,
}

impl Direction {
    /// The sides and the corners, clockwise from north.
    pub const ALL: [Self; 8] = {
        use Direction::*;
        [North, NorthEast, East, SouthEast, South, SouthWest, West, NorthWest]
    };

    /// The four sides, clockwise from north.
    pub(crate) const SIDES: [Self; 4] = [Self::North, Self::East, Self::South, Self::West];

    /// The step in x and in y, each -1, 0 or 1.
    pub const fn offset(self) -> (i32, i32) {
        [(0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1)][self as usize]
    }

    /// The way back.
    #[must_use]
    pub const fn opposite(self) -> Self {
        Self::ALL[(self as usize + 4) % 8]
    }
}

impl Block {
    /// The block of the same side that touches this one in `direction`, in constant time.
    ///
    /// `None` if it would lie before row or column 0, or beyond [`Size::MAX_SIDE`](super::Size::MAX_SIDE).
    ///
    /// ```
    /// use qtc::{Block, Direction};
    ///
    /// let block = Block::new(4, 0, 2).unwrap();
    /// assert_eq!(block.neighbour(Direction::SouthEast), Block::new(8, 4, 2));
    /// assert_eq!(block.neighbour(Direction::North), None);
    /// ```
    #[inline]
    pub fn neighbour(self, direction: Direction) -> Option<Block> {
        const X_BITS: u64 = 0x5555_5555_5555_5555;
        let (code, (across, down)) = (self.morton(), direction.offset());
        // Ones in the other axis's bits pass a carry on, and zeros there pass a borrow.
        let moved = |bits: u64, unit: u64, step: i32| match step {
            1 => (code | !bits).wrapping_add(unit) & bits,
            -1 => (code & bits).wrapping_sub(unit) & bits,
            _ => code & bits,
        };
        let unit = 1 << (2 * self.side_log2());
        Block::from_morton(moved(X_BITS, unit, across) | moved(!X_BITS, unit << 1, down), self.side_log2())
    }
}
