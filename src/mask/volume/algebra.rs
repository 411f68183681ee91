//! The set operations of volumes, and the counts that follow from one walk over two.

use super::Volume;
use super::layout::{STEP_LOG2, cell_bits, child_cube};
use crate::error::{Error, Result};
use crate::geometry::{Cube, VolumeSize};
use crate::mask::node::{Node, each_bit};
use crate::mask::nodes::{Nodes, child_pair};
use crate::mask::{Overlap, SetOperation};
use crate::simd::vectorized;

impl Volume {
    /// The voxels set in either volume, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn union(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::Union, other)
    }

    /// The voxels set in both volumes, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn intersection(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::Intersection, other)
    }

    /// The voxels set in this volume and not in `other`, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn difference(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::Difference, other)
    }

    /// The voxels set in just one of the volumes, at a cost in the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn symmetric_difference(&self, other: &Self) -> Result<Self> {
        self.combine(SetOperation::SymmetricDifference, other)
    }

    /// The voxels that are not set, at a cost in leaves.
    #[must_use]
    pub fn complement(&self) -> Self {
        !self.clone()
    }

    /// The number of set voxels, at a cost in leaves.
    pub fn voxel_count(&self) -> u64 {
        self.count_with(self).truth
    }

    /// How well `prediction` matches this volume, from one walk that builds nothing. Costs the leaves of both.
    ///
    /// ```
    /// use qtc::{Volume, VolumeSize};
    ///
    /// let [truth, prediction] = [8, 2].map(|end| Volume::from_fn(VolumeSize::new(5, 5, 10), |_, _, z| z < end));
    /// let overlap = truth.overlap(&prediction)?;
    /// assert_eq!((overlap.intersection, overlap.dice()), (50, 0.4));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn overlap(&self, prediction: &Self) -> Result<Overlap> {
        self.check_same_size(prediction).map(|()| self.count_with(prediction))
    }

    /// Whether every voxel set here is set in `other`. Costs the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn is_subset(&self, other: &Self) -> Result<bool> {
        self.overlap(other).map(|overlap| overlap.intersection == overlap.truth)
    }

    /// Whether no voxel is set in both volumes. Costs the leaves of both.
    ///
    /// # Errors
    /// If the sizes differ.
    pub fn is_disjoint(&self, other: &Self) -> Result<bool> {
        self.overlap(other).map(|overlap| overlap.intersection == 0)
    }

    fn combine(&self, operation: SetOperation, other: &Self) -> Result<Self> {
        self.check_same_size(other)?;
        Ok(Self { size: self.size, nodes: self.nodes.combine(operation, &other.nodes) })
    }

    fn check_same_size(&self, other: &Self) -> Result<()> {
        let (a, b) = (self.size, other.size);
        if a != b {
            return Err(Error::invalid(format!("the volumes are {a} and {b}; crop or pad them to the same size")));
        }
        Ok(())
    }

    fn count_with(&self, other: &Self) -> Overlap {
        let trees = [&self.nodes, &other.nodes];
        count(trees, self.size, self.nodes.tiers.len(), trees.map(|tree| tree.root), self.root_cube())
    }
}

fn count(trees: [&Nodes; 2], size: VolumeSize, tier: usize, nodes: [Node; 2], cube: Cube) -> Overlap {
    vectorized!(_simd => {
        let ([a, b], is_whole) = (nodes, size.holds(cube));
        let mixed = a.mixed() | b.mixed();
        let voxels = |full: u64| children_voxels(cube, full & !mixed, size);
        let mut total =
            Overlap { truth: voxels(a.full()), prediction: voxels(b.full()), intersection: voxels(a.full() & b.full()) };
        for bit in each_bit(mixed) {
            total.absorb(if tier > 0 {
                count(trees, size, tier - 1, child_pair(trees, tier, nodes, bit), child_cube(cube, bit))
            } else {
                let inside = if is_whole { u64::MAX } else { cell_bits(child_cube(cube, bit), size) };
                let (a, b) = (a.cell(&trees[0].cells, bit) & inside, b.cell(&trees[1].cells, bit) & inside);
                let voxels = |cell: u64| cell.count_ones().into();
                Overlap { truth: voxels(a), prediction: voxels(b), intersection: voxels(a & b) }
            });
        }
        total
    })
}

/// The voxels inside the volume of those children of a node's cube that are in `bits`.
#[inline(always)]
fn children_voxels(cube: Cube, bits: u64, size: VolumeSize) -> u64 {
    if size.holds(cube) {
        u64::from(bits.count_ones()) << (3 * (cube.side_log2() - STEP_LOG2))
    } else {
        each_bit(bits).filter_map(|bit| size.clip(child_cube(cube, bit))).map(|part| part.size().voxel_count()).sum()
    }
}
