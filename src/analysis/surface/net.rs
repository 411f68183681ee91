//! Which triangles there are and which vertices they share, before the vertices have their places.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::cases;
use crate::analysis::Mesh;
use crate::error::{Error, Result};
use crate::mask::Volume;
use crate::raster::Limits;

/// About what a vertex takes at the peak: its crossing, its entry in the map, its place and its two triangles.
const VERTEX_BYTES: usize = 128;

/// The line from the centre of a set voxel to that of a clear one beside it, which may be outside the volume.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Crossing {
    pub set: [i32; 3],
    pub step: [i8; 3],
}

impl Crossing {
    pub fn clear(self) -> [i32; 3] {
        from_fn(|axis| self.set[axis] + i32::from(self.step[axis]))
    }

    /// The point that is `reach` of the way along.
    pub fn at(self, reach: f64) -> [f64; 3] {
        from_fn(|axis| f64::from(self.set[axis]) + reach * f64::from(self.step[axis]))
    }
}

pub(super) struct Net {
    /// One for each vertex.
    pub crossings: Vec<Crossing>,
    pub triangles: Vec<[u32; 3]>,
}

impl Net {
    pub fn around(volume: &Volume, limits: Limits) -> Result<Self> {
        let (mut net, mut numbers) = (Self { crossings: Vec::new(), triangles: Vec::new() }, FxHashMap::default());
        volume.for_each_mixed_corner(&mut |corner, voxels| {
            let mut vertex_on = |[set, clear]: cases::Edge| {
                let offset = |voxel: u8, axis: usize| (voxel >> axis & 1) as i8;
                let crossing = Crossing {
                    set: from_fn(|axis| corner[axis] as i32 - 1 + i32::from(offset(set, axis))),
                    step: from_fn(|axis| offset(clear, axis) - offset(set, axis)),
                };
                *numbers.entry(crossing).or_insert_with(|| {
                    net.crossings.push(crossing);
                    net.crossings.len() as u32 - 1
                })
            };
            net.triangles.extend(cases::triangles(voxels).iter().map(|triangle| triangle.map(&mut vertex_on)));
            if net.crossings.len() > i32::MAX as usize {
                return Err(Error::limit("the surface has more vertices than a mesh can number; split the volume"));
            }
            limits.check_bytes("the surface", net.crossings.len() as u64, VERTEX_BYTES).map(drop)
        })?;
        Ok(net)
    }

    /// `reaches` says how far along its crossing each vertex is, from 0 to 1.
    pub fn into_mesh(self, reaches: &[f64]) -> Mesh {
        let vertices = self.crossings.iter().zip(reaches).map(|(crossing, &reach)| crossing.at(reach));
        Mesh { vertices: vertices.collect(), triangles: self.triangles }
    }
}
