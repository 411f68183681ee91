//! Where a node's children and a cell's voxels lie.

use std::array::from_fn;

use crate::geometry::{Cube, VolumeSize};
use crate::mask::node::Cell;
use crate::raster::bitmap::leading_ones;

/// The octree tiers in a node, and in a cell.
pub(super) const STEP_LOG2: u32 = 2;
/// A lowest node is a brick.
pub(super) const BRICK_LOG2: u32 = 2 * STEP_LOG2;
pub(super) const BRICK_SIDE: usize = 1 << BRICK_LOG2;

/// The rows of one page of a brick, with the leftmost voxel in the highest bit.
pub(super) type Plane = [u16; BRICK_SIDE];
pub(super) type Brick = [Plane; BRICK_SIDE];

/// The side of the nodes of a tier, as a power of two.
#[inline(always)]
pub(super) const fn node_log2(tier: usize) -> u32 {
    BRICK_LOG2 + STEP_LOG2 * tier as u32
}

/// The tier of the root of a volume of `size`.
pub(super) fn root_tier(size: VolumeSize) -> usize {
    size.root().side_log2().saturating_sub(BRICK_LOG2).div_ceil(STEP_LOG2) as usize
}

/// The Morton code of the child at this place in a node, from 0 to 3 along each axis.
#[inline(always)]
pub(super) fn child_code(place: [u32; 3]) -> u32 {
    let [x, y, z] = place.map(|along| along & 1 | (along & 2) << 2);
    x | y << 1 | z << 2
}

/// The place in its node of the child that has this bit.
#[inline(always)]
pub(super) fn child_place(bit: u64) -> [u32; 3] {
    let code = bit.trailing_zeros();
    from_fn(|axis| code >> axis & 1 | code >> (axis + 2) & 2)
}

/// The child of a node's cube that has this bit.
#[inline(always)]
pub(super) fn child_cube(parent: Cube, bit: u64) -> Cube {
    let (place, log2) = (child_place(bit), parent.side_log2() - STEP_LOG2);
    Cube::at(from_fn(|axis| parent.corner()[axis] + (place[axis] << log2)), log2)
}

/// The bits of the children that `cube` covers or lies in, in a node around it whose children's side is 2^`child_log2`.
#[inline(always)]
pub(super) fn child_bits(cube: Cube, child_log2: u32) -> u64 {
    let count = 1 << (3 * cube.side_log2().saturating_sub(child_log2));
    u64::MAX >> (64 - count) << child_code(cube.corner().map(|place| place >> child_log2 & 3))
}

/// The children of a node's cube that reach into a volume of `size`.
pub(super) fn children_inside(cube: Cube, size: VolumeSize) -> u64 {
    let Some(part) = size.clip(cube) else { return 0 };
    let counts = part.size().sides().map(|side| side.div_ceil(cube.side() >> STEP_LOG2));
    let repeat =
        |bits: u64, axis: usize| (0..counts[axis]).fold(0, |all, at| all | bits << (child_code([at, 0, 0]) << axis));
    (0..3).fold(1, repeat)
}

/// The voxels of its cell that a cube no larger than one has inside a volume of `size`.
#[inline(always)]
pub(super) fn cell_bits(cube: Cube, size: VolumeSize) -> Cell {
    size.clip(cube).map_or(0, |part| {
        let columns = (leading_ones(part.width) >> (60 + part.x % 4)) * 0x1111_1111_1111_1111;
        let rows = (leading_ones(4 * part.height) >> (48 + 4 * (part.y % 4))) * 0x0001_0001_0001_0001;
        columns & rows & leading_ones(16 * part.depth) >> (16 * (part.z % 4))
    })
}
