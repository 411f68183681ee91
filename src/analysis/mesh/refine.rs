//! The balanced quadtree of the squares between pixel centres, split until each leaf can be filled with triangles.
//!
//! Balance leaves at most one more vertex on a leaf's side, in its middle. Both sides use it, so there is no crack.

use super::fill::{Ring, fill};
use super::heights::{Heights, Triangle};
use crate::error::Result;
use crate::geometry::{Block, Centre, Direction, Size};
use crate::raster::Limits;
use crate::tree::BalancedTree;

pub(super) fn for_each_triangle(
    heights: &Heights,
    limits: Limits,
    visit: impl FnMut(Triangle) -> Result<()>,
) -> Result<()> {
    let squares = Size::new(heights.size.width - 1, heights.size.height - 1);
    let (mut tree, mut pending) = (BalancedTree::new(squares), vec![squares.root()]);
    while let Some(block) = pending.pop() {
        if block.side() > 1 && tree.is_leaf(block) && triangles(heights, &tree, block).is_none() {
            limits.check_bytes("the mesh", tree.branch_count() as u64, 2 * size_of::<Block>())?;
            let mut branches = Vec::new();
            tree.split(block, &mut |branch| branches.push(branch));
            // A leaf beside a new branch has gained a vertex, and may no longer fit.
            pending.extend(
                branches.iter().flat_map(|&branch| tree.beside(branch).chain(branch.quadrants_within(squares))),
            );
        }
    }
    tree.leaves().flat_map(|leaf| triangles(heights, &tree, leaf).unwrap_or_default()).try_for_each(visit)
}

/// The triangles of a leaf, or `None` if it must be split.
fn triangles(heights: &Heights, tree: &BalancedTree, leaf: Block) -> Option<Ring<Triangle>> {
    let mut ring = ring(heights.size, tree, leaf);
    if heights.is_void(ring[0], *ring.iter().max()?) {
        return Some(Ring::new());
    }
    if leaf.side() == 1 {
        ring.retain(|corner| !heights.at(*corner).is_nan());
        if ring.len() < 3 {
            return Some(Ring::new());
        }
    }
    let places = fill(&ring, |triangle| leaf.side() == 1 || heights.fits(triangle))?;
    Some(places.into_iter().map(|places| places.map(|place| ring[place])).collect())
}

/// The vertices around the part of a leaf inside the image, from its top left corner.
fn ring(size: Size, tree: &BalancedTree, leaf: Block) -> Ring<Centre> {
    let at = |across: u32, down: u32| {
        let (x, y) = (leaf.x() + across * leaf.side() / 2, leaf.y() + down * leaf.side() / 2);
        Centre::of_pixel(x.min(size.width - 1), y.min(size.height - 1))
    };
    let (corners, middles) = ([at(0, 0), at(2, 0), at(2, 2), at(0, 2)], [at(1, 0), at(2, 1), at(1, 2), at(0, 1)]);
    let mut ring = Ring::new();
    for ((corner, middle), side) in corners.into_iter().zip(middles).zip(Direction::SIDES) {
        ring.push(corner);
        if !corners.contains(&middle) && leaf.neighbour(side).is_some_and(|beside| tree.is_branch(beside)) {
            ring.push(middle);
        }
    }
    ring
}
