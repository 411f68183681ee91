//! Questions about one volume that build nothing.

use super::layout::{Plane, STEP_LOG2, cell_bits, child_bits, child_code, child_cube, node_log2};
use super::{Volume, VolumeLeaf};
use crate::geometry::{Cube, Cuboid, VolumeSize};
use crate::mask::node::{Cell, Node, each_bit};

impl Volume {
    /// Width, height and depth.
    pub fn size(&self) -> VolumeSize {
        self.size
    }

    /// Whether voxel (`x`, `y`, `z`) is set; none outside the volume is. Costs a step for every two tiers of the tree.
    pub fn get(&self, x: u32, y: u32, z: u32) -> bool {
        let voxel = Cube::at([x, y, z], 0);
        self.size.clip(voxel).is_some() && self.uniform_value(voxel) == Some(true)
    }

    /// Whether no voxel is set, in constant time.
    pub fn is_empty(&self) -> bool {
        self.nodes.root.any_set == 0
    }

    /// The number of nodes that are stored: the root, the mixed nodes of 64 children, and the mixed words of 4 x 4 x 4
    /// voxels. A word takes 8 bytes and any other node 24.
    #[doc(hidden)]
    pub fn node_count(&self) -> usize {
        1 + self.nodes.tiers.iter().map(Vec::len).sum::<usize>() + self.nodes.cells.len()
    }

    /// The maximal uniform cubes, set and clear, in Morton order.
    ///
    /// ```
    /// let speck = qtc::Volume::from_fn(qtc::VolumeSize::new(4, 4, 4), |x, y, z| [x, y, z] == [0, 0, 0]);
    /// assert_eq!(Vec::from_iter(speck.leaves().map(|leaf| leaf.cube.side())), [[1; 8], [2; 8]].concat()[..15]);
    /// ```
    pub fn leaves(&self) -> impl Iterator<Item = VolumeLeaf> + '_ {
        let mut pending = Vec::from_iter((self.size.voxel_count() > 0).then(|| self.size.root()));
        std::iter::from_fn(move || {
            loop {
                let cube = pending.pop()?;
                match self.uniform_value(cube) {
                    Some(value) => return Some(VolumeLeaf { cube, value }),
                    None => pending.extend(cube.octants().iter().rev().filter(|&&part| self.size.clip(part).is_some())),
                }
            }
        })
    }

    /// The smallest box around the set voxels, or `None` if there are none. Costs at most the leaves.
    pub fn bounding_box(&self) -> Option<Cuboid> {
        let mut bounds = None;
        self.widen(&mut bounds, self.nodes.tiers.len(), self.nodes.root, self.root_cube());
        bounds
    }

    fn widen(&self, bounds: &mut Option<Cuboid>, tier: usize, node: Node, cube: Cube) {
        for bit in each_bit(node.any_set) {
            let child = child_cube(cube, bit);
            let Some(mut part) = self.size.clip(child) else { continue };
            if bounds.is_some_and(|known| known.hull(part) == known) {
                continue;
            } else if tier == 0 {
                part = cell_bounds(node.cell(&self.nodes.cells, bit) & cell_bits(child, self.size), child);
            } else if node.mixed() & bit != 0 {
                self.widen(bounds, tier - 1, self.nodes.tiers[tier - 1][node.index(bit)], child);
                continue;
            }
            *bounds = Some(bounds.map_or(part, |known| known.hull(part)));
        }
    }

    /// The cube of the root node, which may be larger than the octree's root.
    pub(super) fn root_cube(&self) -> Cube {
        Cube::at([0; 3], node_log2(self.nodes.tiers.len()))
    }

    /// The lowest stored node around a cube, and the bits of its children that the cube touches.
    fn locate(&self, cube: Cube) -> (Node, u64) {
        let mut node = self.nodes.root;
        for (tier, below) in self.nodes.tiers.iter().enumerate().rev() {
            let bits = child_bits(cube, node_log2(tier));
            if cube.side_log2() > node_log2(tier) || node.mixed() & bits == 0 {
                return (node, bits);
            }
            node = below[node.index(bits)];
        }
        (node, child_bits(cube, STEP_LOG2))
    }

    /// The value of a cube that reaches into the volume, if it is uniform there. It may be larger than the root.
    pub(super) fn uniform_value(&self, cube: Cube) -> Option<bool> {
        let cube = Cube::at(cube.corner(), cube.side_log2().min(self.root_cube().side_log2()));
        let (node, bits) = self.locate(cube);
        let (any_set, any_clear) = if cube.side_log2() < STEP_LOG2 {
            let (cell, voxels) = (node.cell(&self.nodes.cells, bits), cell_bits(cube, self.size));
            (cell & voxels != 0, !cell & voxels != 0)
        } else {
            (node.any_set & bits != 0, node.any_clear & bits != 0)
        };
        (any_set != any_clear).then_some(any_set)
    }

    /// Page `z` of a brick, counted within it. Voxels outside the volume are clear.
    pub(super) fn plane(&self, brick: Cube, z: u32) -> Plane {
        let mut rows: Plane = [0; _];
        let Some(part) = self.size.clip(brick).filter(|part| z < part.depth) else { return rows };
        match self.uniform_value(brick) {
            Some(false) => return rows,
            Some(true) => rows.fill(u16::MAX),
            None => {
                let (node, _) = self.locate(brick);
                for (down, lines) in (0..).zip(rows.as_chunks_mut::<4>().0) {
                    for across in 0..4 {
                        let cell = node.cell(&self.nodes.cells, 1 << child_code([across, down, z / 4]));
                        let square = (cell >> (48 - 16 * (z % 4))) as u16;
                        (0..4).for_each(|y| lines[y] |= (square << (4 * y) & 0xf000) >> (4 * across));
                    }
                }
            }
        }
        rows[part.height as usize..].fill(0);
        rows.map(|row| row & !u16::MAX.unbounded_shr(part.width))
    }
}

/// The box around the ones of a cell, which has some.
fn cell_bounds(cell: Cell, cube: Cube) -> Cuboid {
    let square = (cell | cell >> 16 | cell >> 32 | cell >> 48) as u16;
    let row = (square | square << 4 | square << 8 | square << 12) & 0xf000;
    let first = [row.leading_zeros(), square.leading_zeros() / 4, cell.leading_zeros() / 16];
    let end = [16 - row.trailing_zeros(), 4 - square.trailing_zeros() / 4, 4 - cell.trailing_zeros() / 16];
    let [x, y, z] = cube.corner();
    Cuboid::new(x + first[0], y + first[1], z + first[2], end[0] - first[0], end[1] - first[1], end[2] - first[2])
}
