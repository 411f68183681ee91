//! The squares of a quadtree. A block's corner is always a multiple of its side.

use super::{Size, morton_decode, morton_encode};

/// A square of a quadtree: its side is a power of two, and its top left pixel a multiple of that side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Block {
    x: u32,
    y: u32,
    side_log2: u32,
}

impl Block {
    /// The block of side 2^`side_log2` with its top left pixel at (`x`, `y`).
    ///
    /// `None` if no quadtree has that square: the corner is not a multiple of the side, or it lies beyond
    /// [`Size::MAX_SIDE`].
    pub fn new(x: u32, y: u32, side_log2: u32) -> Option<Self> {
        let fits = side_log2 <= Size::MAX_SIDE.ilog2() && x.max(y) < Size::MAX_SIDE;
        (fits && (x | y).trailing_zeros() >= side_log2).then_some(Self { x, y, side_log2 })
    }

    /// Like [`Block::new`], from the Morton code of the top left pixel.
    pub fn from_morton(code: u64, side_log2: u32) -> Option<Self> {
        let (x, y) = morton_decode(code);
        Self::new(x, y, side_log2)
    }

    /// The block of side 2^`side_log2` that holds pixel (`x`, `y`).
    #[inline]
    pub(crate) const fn at(x: u32, y: u32, side_log2: u32) -> Self {
        let corner = u32::MAX.unbounded_shl(side_log2);
        Self { x: x & corner, y: y & corner, side_log2 }
    }

    /// The column of the top left pixel.
    #[inline]
    pub const fn x(self) -> u32 {
        self.x
    }

    /// The row of the top left pixel.
    #[inline]
    pub const fn y(self) -> u32 {
        self.y
    }

    /// The side, in pixels.
    #[inline]
    pub const fn side(self) -> u32 {
        1 << self.side_log2
    }

    /// The base-2 logarithm of the side: 0 for a pixel.
    #[inline]
    pub const fn side_log2(self) -> u32 {
        self.side_log2
    }

    /// The Morton code of the top left pixel.
    #[inline]
    pub const fn morton(self) -> u64 {
        morton_encode(self.x, self.y)
    }

    /// The four quadrants in Morton order (NW, NE, SW, SE), or `None` for a single pixel.
    #[inline]
    pub fn quadrants(self) -> Option<[Block; 4]> {
        let side_log2 = self.side_log2.checked_sub(1)?;
        Some([0, 1, 2, 3].map(|q| Self {
            x: self.x | (q & 1) << side_log2,
            y: self.y | (q >> 1) << side_log2,
            side_log2,
        }))
    }

    /// The quadrants that reach into an image of `size`, in Morton order.
    #[inline]
    pub(crate) fn quadrants_within(self, size: Size) -> impl DoubleEndedIterator<Item = Block> {
        self.quadrants().into_iter().flatten().filter(move |part| part.x < size.width && part.y < size.height)
    }

    /// Whether pixel (`x`, `y`) lies in the block.
    #[inline]
    pub const fn contains(self, x: u32, y: u32) -> bool {
        ((x ^ self.x) | (y ^ self.y)) >> self.side_log2 == 0
    }
}

impl Size {
    /// The root of the quadtree: the smallest 2^k square that holds an image of this size.
    ///
    /// A side over [`Size::MAX_SIDE`] counts as that, since no block is larger.
    pub fn root(self) -> Block {
        let longest = self.width.max(self.height).clamp(1, Self::MAX_SIDE);
        Block::at(0, 0, u32::BITS - (longest - 1).leading_zeros())
    }

    /// The size of the part of `block` inside the image, if there is one.
    #[inline]
    pub fn clip(self, block: Block) -> Option<Size> {
        (block.x() < self.width && block.y() < self.height)
            .then(|| Size::new(block.side().min(self.width - block.x()), block.side().min(self.height - block.y())))
    }
}
