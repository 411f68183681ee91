//! Building a volume from the top down, asking only about cubes whose parent is mixed.

use std::convert::Infallible;

use super::Volume;
use super::layout::{BRICK_LOG2, BRICK_SIDE, Brick, child_cube, child_place, children_inside, node_log2, root_tier};
use crate::error::{Error, Result};
use crate::geometry::{Cube, VolumeSize};
use crate::mask::build::Content;
use crate::mask::node::{Cell, Node, each_bit};
use crate::mask::nodes::Nodes;

impl Volume {
    /// A volume with no voxel set.
    ///
    /// # Panics
    /// If a side is over [`VolumeSize::MAX_SIDE`].
    pub fn empty(size: VolumeSize) -> Self {
        let Ok(volume) = Self::build::<Infallible>(size, |_, _, _| Ok(Content::Uniform(false)));
        volume
    }

    /// A volume with every voxel set.
    ///
    /// # Panics
    /// If a side is over [`VolumeSize::MAX_SIDE`].
    pub fn full(size: VolumeSize) -> Self {
        !Self::empty(size)
    }

    /// The volume of the voxels (x, y, z) for which `is_set` holds. It is called once for each, in no stated order.
    ///
    /// # Panics
    /// If a side is over [`VolumeSize::MAX_SIDE`].
    pub fn from_fn(size: VolumeSize, mut is_set: impl FnMut(u32, u32, u32) -> bool) -> Self {
        let Ok(volume) = Self::build::<Infallible>(size, |cube, brick, _| {
            if let Some(part) = size.clip(cube).filter(|_| cube.side_log2() == BRICK_LOG2) {
                for (plane, z) in brick.iter_mut().zip(part.z..part.z + part.depth) {
                    for (row, y) in plane.iter_mut().zip(part.y..part.y + part.height) {
                        *row = (0..part.width).fold(0, |row, i| row | u16::from(is_set(part.x + i, y, z)) << (15 - i));
                    }
                }
            }
            Ok(Content::Detailed)
        });
        volume
    }

    /// The volume of these voxels, row by row and page by page, as an array of (pages, height, width) has them.
    ///
    /// # Errors
    /// If no volume has that size, or there is not one value for each voxel.
    pub fn from_bools(size: VolumeSize, voxels: &[bool]) -> Result<Self> {
        let (wanted, given) = (size.check()?.voxel_count(), voxels.len());
        if given as u64 != wanted {
            return Err(Error::invalid(format!("a {size} volume has {wanted} voxels, not {given}")));
        }
        let (width, height) = (size.width as usize, size.height as usize);
        Ok(Self::from_fn(size, |x, y, z| voxels[(z as usize * height + y as usize) * width + x as usize]))
    }

    /// Asks `classify` about the cubes of nodes that reach into the volume, in Morton order, from the root down to
    /// bricks, and tells it how many cells are stored so far. Bits of a brick outside the volume are ignored.
    pub(super) fn build<E>(
        size: VolumeSize,
        classify: impl FnMut(Cube, &mut Brick, usize) -> Result<Content, E>,
    ) -> Result<Self, E> {
        let fits = size.sides().iter().all(|&side| side <= VolumeSize::MAX_SIDE);
        assert!(fits, "a volume's side may be at most 2^20, and this is {size}");
        let tier = root_tier(size);
        let mut builder = Builder { size, nodes: Nodes::with_tiers(tier), classify, brick: [[0; _]; _] };
        if size.voxel_count() > 0 {
            let root = builder.node(tier, Cube::at([0; 3], node_log2(tier)))?;
            builder.nodes.root = root;
        }
        Ok(Self { size, nodes: builder.nodes })
    }
}

struct Builder<F> {
    size: VolumeSize,
    nodes: Nodes,
    classify: F,
    brick: Brick,
}

impl<E, F: FnMut(Cube, &mut Brick, usize) -> Result<Content, E>> Builder<F> {
    fn node(&mut self, tier: usize, cube: Cube) -> Result<Node, E> {
        let inside = if self.size.holds(cube) { u64::MAX } else { children_inside(cube, self.size) };
        if let Content::Uniform(value) = (self.classify)(cube, &mut self.brick, self.nodes.cells.len())? {
            return Ok(Node::uniform(inside, value));
        } else if tier == 0 {
            return Ok(self.cut_brick(cube, inside));
        }
        let mut node = Node::after(&self.nodes.tiers[tier - 1]);
        for bit in each_bit(inside) {
            let child = self.node(tier - 1, child_cube(cube, bit))?;
            node.mark(bit, child.any_set != 0, child.any_clear != 0);
            self.nodes.tiers[tier - 1].extend(child.is_mixed().then_some(child));
        }
        Ok(node)
    }

    /// Cuts the brick into cells.
    fn cut_brick(&mut self, cube: Cube, inside: u64) -> Node {
        if let Some(part) = self.size.clip(cube).filter(|_| !self.size.holds(cube)) {
            repeat_outwards(&mut self.brick, part.size());
        }
        let mut node = Node::after(&self.nodes.cells);
        for bit in each_bit(inside) {
            let [x, y, z] = child_place(bit).map(|place| 4 * place as usize);
            let rows = self.brick[z..z + 4].iter().flat_map(|plane| &plane[y..y + 4]);
            let cell = rows.fold(0, |cell, row| cell << 4 | Cell::from(row >> (12 - x) & 0xf));
            node.mark(bit, cell != 0, cell != Cell::MAX);
            self.nodes.cells.extend((node.mixed() & bit != 0).then_some(cell));
        }
        node
    }
}

/// Gives each voxel outside the `extent` the value of the nearest one inside.
fn repeat_outwards(brick: &mut Brick, extent: VolumeSize) {
    let [width, height, depth] = extent.sides().map(|side| side as usize);
    let outside = u16::MAX.unbounded_shr(extent.width);
    for plane in &mut brick[..depth] {
        for row in &mut plane[..height] {
            *row = if *row >> (BRICK_SIDE - width) & 1 == 1 { *row | outside } else { *row & !outside };
        }
        let last_row = plane[height - 1];
        plane[height..].fill(last_row);
    }
    let last_plane = brick[depth - 1];
    brick[depth..].fill(last_plane);
}
