//! Where a mask's vertices lie. Halfway between voxels they would cut off every corner, and leave a lone voxel a sixth of
//! its volume and a thin vessel half. So all those of a shell move by the same amount, until it holds what its voxels do.

use std::array::from_fn;

use super::net::Net;
use crate::analysis::forest::Forest;

/// A lone voxel needs the most, (3/4)^(1/3) = 0.91, and a lone hole as much the other way.
const REACHES: [f64; 2] = [0.05, 0.95];

/// One connected part of a surface. Volumes are negative around a hollow.
#[derive(Clone)]
struct Shell {
    /// Volumes are measured from here, so that a small shell far from the origin loses no digits.
    origin: [f64; 3],
    voxels: f64,
    /// What it encloses, by powers of its vertices' reach.
    enclosed: [f64; 4],
}

impl Shell {
    fn reach(&self) -> f64 {
        let enclosed = |reach: f64| self.enclosed.iter().rev().fold(0.0, |sum, factor| sum * reach + factor);
        let [mut low, mut high] = REACHES;
        for _ in 0..32 {
            let middle = f64::midpoint(low, high);
            *(if enclosed(middle) < self.voxels { &mut low } else { &mut high }) = middle;
        }
        low
    }
}

/// How far along its crossing each vertex lies.
pub(super) fn reaches(net: &Net) -> Vec<f64> {
    let mut forest = Forest::default();
    net.crossings.iter().for_each(|_| _ = forest.add());
    net.triangles.iter().for_each(|&[a, b, c]| [b, c].into_iter().for_each(|other| forest.join(a, other)));
    let (numbers, mut shells) = (forest.number(), Vec::<Shell>::new());
    for (crossing, &number) in net.crossings.iter().zip(numbers) {
        if number as usize == shells.len() {
            shells.push(Shell { origin: crossing.at(0.0), voxels: 0.0, enclosed: [0.0; 4] });
        }
        // Each run of voxels along a row is as long as from the face where it starts to that where it ends.
        let shell = &mut shells[number as usize];
        shell.voxels += f64::from(crossing.step[0]) * (crossing.at(0.5)[0] - shell.origin[0]);
    }
    for triangle in &net.triangles {
        let shell = &mut shells[numbers[triangle[0] as usize] as usize];
        let crossings = triangle.map(|vertex| net.crossings[vertex as usize]);
        let starts = crossings.map(|crossing| from_fn(|axis| f64::from(crossing.set[axis]) - shell.origin[axis]));
        let steps = crossings.map(|crossing| crossing.step.map(f64::from));
        // The tetrahedron to the origin is linear in each vertex, which is its start and so much of its step.
        for moved in 0..8u32 {
            let rows = from_fn(|vertex| if moved >> vertex & 1 == 1 { steps[vertex] } else { starts[vertex] });
            shell.enclosed[moved.count_ones() as usize] += determinant(rows) / 6.0;
        }
    }
    let reaches = Vec::from_iter(shells.iter().map(Shell::reach));
    numbers.iter().map(|&number| reaches[number as usize]).collect()
}

pub(super) fn determinant([a, b, c]: [[f64; 3]; 3]) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])
}
