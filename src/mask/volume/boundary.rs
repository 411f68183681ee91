//! The points between voxels at which set ones meet clear ones. The walk enters only cubes that are mixed, or lie
//! against a cube of the other value.

use std::array::from_fn;

use super::Volume;
use super::layout::{BRICK_LOG2, BRICK_SIDE};
use crate::error::Result;
use crate::geometry::Cube;

impl Volume {
    /// Hands `visit` each corner whose eight voxels are not all alike, and a bit for each of them in Morton order.
    ///
    /// Corner (x, y, z) has voxel (x, y, z) as the last of its eight. Voxels outside the volume are clear.
    pub(crate) fn for_each_mixed_corner(&self, visit: &mut dyn FnMut([u32; 3], u8) -> Result<()>) -> Result<()> {
        // The corners reach one step further than the voxels.
        let mut pending = vec![Cube::at([0; 3], self.root_cube().side_log2() + 1)];
        while let Some(cube) = pending.pop() {
            let mut values =
                (0..8).map(|octant| before(cube, octant).map_or(Some(false), |near| self.padded_value(near)));
            if values.next().flatten().is_some_and(|first| values.all(|value| value == Some(first))) {
                continue;
            } else if cube.side_log2() > BRICK_LOG2 {
                let reaches = |part: &Cube| (0..3).all(|axis| part.corner()[axis] <= self.size.sides()[axis]);
                pending.extend(cube.octants().into_iter().rev().filter(reaches));
            } else {
                self.visit_brick(cube, visit)?;
            }
        }
        Ok(())
    }

    /// The value of any cube if it is uniform, where all outside the volume is clear.
    fn padded_value(&self, cube: Cube) -> Option<bool> {
        match self.size.clip(cube) {
            Some(_) => self.uniform_value(cube).filter(|&value| !value || self.size.holds(cube)),
            None => Some(false),
        }
    }

    fn visit_brick(&self, brick: Cube, visit: &mut dyn FnMut([u32; 3], u8) -> Result<()>) -> Result<()> {
        let [left, top, front] = brick.corner();
        let mut behind = before(brick, 0b100).map_or([0; _], |near| self.widened_plane(near, BRICK_SIDE as u32 - 1));
        for z in 0..BRICK_SIDE as u32 {
            let plane = self.widened_plane(brick, z);
            for y in 0..BRICK_SIDE {
                let rows = [behind[y], behind[y + 1], plane[y], plane[y + 1]];
                let (any, all) = rows.iter().fold((0, u32::MAX), |(any, all), row| (any | row, all & row));
                let mut mixed = ((any | any >> 1) & !(all & all >> 1)) as u16;
                while mixed != 0 {
                    let x = mixed.leading_zeros();
                    mixed ^= 0x8000 >> x;
                    let pair = |row: u32| (row >> (16 - x) & 1 | (row >> (15 - x) & 1) << 1) as u8;
                    let voxels = rows.into_iter().rev().fold(0, |voxels, row| voxels << 2 | pair(row));
                    visit([left + x, top + y as u32, front + z], voxels)?;
                }
            }
            behind = plane;
        }
        Ok(())
    }

    /// A page of a brick, after the row above it, and with the column to its left in bit 16.
    fn widened_plane(&self, brick: Cube, z: u32) -> [u32; BRICK_SIDE + 1] {
        let [own, left, above, both] =
            from_fn(|octant| before(brick, octant).map_or([0; _], |near| self.plane(near, z)));
        let join = |left: u16, right: u16| u32::from(left & 1) << 16 | u32::from(right);
        from_fn(|y| match y.checked_sub(1) {
            Some(y) => join(left[y], own[y]),
            None => join(both[BRICK_SIDE - 1], above[BRICK_SIDE - 1]),
        })
    }
}

/// The cube of the same size that lies a step back along each axis that has a bit in `axes`.
fn before(cube: Cube, axes: usize) -> Option<Cube> {
    let [x, y, z] = from_fn(|axis| cube.corner()[axis].checked_sub(cube.side() * (axes as u32 >> axis & 1)));
    Some(Cube::at([x?, y?, z?], cube.side_log2()))
}
