//! Sizes and boxes of voxels, and the blocks of an octree.

use std::array::from_fn;
use std::fmt;

use super::{Block, Size};
use crate::error::{Error, Result};

/// A width, a height and a depth, in voxels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct VolumeSize {
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Pages.
    pub depth: u32,
}

impl VolumeSize {
    /// The longest side that a [`Volume`](crate::Volume) may have: 2^20, so that sums of voxels fit in 64 bits.
    pub const MAX_SIDE: u32 = 1 << 20;

    /// `width` columns by `height` rows by `depth` pages.
    pub const fn new(width: u32, height: u32, depth: u32) -> Self {
        Self { width, height, depth }
    }

    /// The size of one page.
    pub const fn page(self) -> Size {
        Size::new(self.width, self.height)
    }

    /// The number of voxels, or `u64::MAX` if that is less.
    pub const fn voxel_count(self) -> u64 {
        self.page().area().saturating_mul(self.depth as u64)
    }

    /// The smallest cube at the origin that covers the volume.
    pub fn root(self) -> Cube {
        let longest = self.width.max(self.height).max(self.depth).min(Self::MAX_SIDE);
        Cube::at([0; 3], longest.next_power_of_two().ilog2())
    }

    /// The part of a cube that lies inside the volume, if any does.
    #[inline]
    pub fn clip(self, cube: Cube) -> Option<Cuboid> {
        let [width, height, depth] =
            from_fn(|axis| self.sides()[axis].saturating_sub(cube.corner[axis]).min(cube.side()));
        let [x, y, z] = cube.corner;
        (width.min(height).min(depth) > 0).then_some(Cuboid { x, y, z, width, height, depth })
    }

    /// Whether all of a cube lies inside the volume.
    #[inline]
    pub(crate) fn holds(self, cube: Cube) -> bool {
        (0..3).all(|axis| cube.corner[axis] + cube.side() <= self.sides()[axis])
    }

    #[inline]
    pub(crate) const fn sides(self) -> [u32; 3] {
        [self.width, self.height, self.depth]
    }

    /// Refuses a size that no volume may have.
    pub(crate) fn check(self) -> Result<Self> {
        if self.voxel_count() == 0 {
            Err(Error::invalid(format!("the volume is {self}; it needs at least one voxel")))
        } else if self.sides().iter().any(|&side| side > Self::MAX_SIDE) {
            Err(Error::limit(format!("the volume is {self}, and a side may be at most 2^20 voxels; split it")))
        } else {
            Ok(self)
        }
    }
}

impl fmt::Display for VolumeSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} x {} x {}", self.width, self.height, self.depth)
    }
}

/// A box of voxels, such as a bounding box. As text it is `X,Y,Z,W,H,D`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cuboid {
    /// The first column.
    pub x: u32,
    /// The first row.
    pub y: u32,
    /// The first page.
    pub z: u32,
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Pages.
    pub depth: u32,
}

impl Cuboid {
    /// `width` by `height` by `depth` voxels, from (`x`, `y`, `z`).
    pub const fn new(x: u32, y: u32, z: u32, width: u32, height: u32, depth: u32) -> Self {
        Self { x, y, z, width, height, depth }
    }

    /// Width, height and depth.
    pub const fn size(self) -> VolumeSize {
        VolumeSize::new(self.width, self.height, self.depth)
    }

    /// The smallest box around both.
    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        let (x, y, z) = (self.x.min(other.x), self.y.min(other.y), self.z.min(other.z));
        let width = (self.x + self.width).max(other.x + other.width) - x;
        let height = (self.y + self.height).max(other.y + other.height) - y;
        Self { x, y, z, width, height, depth: (self.z + self.depth).max(other.z + other.depth) - z }
    }
}

impl fmt::Display for Cuboid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},{},{},{},{}", self.x, self.y, self.z, self.width, self.height, self.depth)
    }
}

/// A block of the octree. Its side is a power of two, and its corner lies at multiples of that.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cube {
    corner: [u32; 3],
    side_log2: u32,
}

impl Cube {
    /// The cube of side 2^`side_log2` around a voxel.
    #[inline]
    pub(crate) fn at(voxel: [u32; 3], side_log2: u32) -> Self {
        Self { corner: voxel.map(|place| place >> side_log2 << side_log2), side_log2 }
    }

    /// The column, row and page of its first voxel.
    #[inline]
    pub const fn corner(self) -> [u32; 3] {
        self.corner
    }

    /// The voxels along a side.
    #[inline]
    pub const fn side(self) -> u32 {
        1 << self.side_log2
    }

    /// The side, as a power of two.
    #[inline]
    pub const fn side_log2(self) -> u32 {
        self.side_log2
    }

    /// The position of its first voxel along the Z-order curve. Of every three bits, x has the lowest and z the highest.
    pub fn morton(self) -> u64 {
        let spread = |place: u32| (0..21).fold(0, |code, bit| code | u64::from(place >> bit & 1) << (3 * bit));
        spread(self.corner[0]) | spread(self.corner[1]) << 1 | spread(self.corner[2]) << 2
    }

    /// The eight halves of a cube of several voxels, in Morton order.
    pub(crate) fn octants(self) -> [Self; 8] {
        let side_log2 = self.side_log2 - 1;
        let corner_of = |octant: usize| from_fn(|axis| self.corner[axis] + ((octant as u32 >> axis & 1) << side_log2));
        from_fn(|octant| Self { corner: corner_of(octant), side_log2 })
    }

    /// What it covers of each page.
    pub(crate) fn footprint(self) -> Block {
        Block::at(self.corner[0], self.corner[1], self.side_log2)
    }
}
