//! Adding a leaf, and mending the shape above it.

use std::mem;

use smallvec::SmallVec;

use super::Insertion;
use super::arena::{Arena, Id, Node, opposite, quadrant};
use super::record::Record;

impl<T> Arena<T> {
    pub fn insert(&mut self, record: Record<T>, insertion: Insertion) {
        let point = record.point;
        let mut path: SmallVec<[Id; 64]> = self.path(point).collect();
        let Some(&last) = path.last() else {
            self.root = Some(self.occupy(record));
            return;
        };
        if self.point(last) == point {
            return self[last].record.absorb(record);
        }
        let leaf = self.occupy(record);
        self[last].link_towards(point, Some(leaf));
        path.push(leaf);
        match (insertion, &path[..]) {
            (Insertion::Rebuilding, _) if is_too_deep(path.len() - 1, self.count()) => self.rebuild_above(&path),
            (Insertion::LeafBalanced, &[.., top, middle, _]) => self.balance_leaf(top, middle, leaf),
            _ => {}
        }
    }

    /// Rebuilds the lowest subtree on a path that is too deep for its size. It is lopsided, which takes insertions in
    /// proportion to that size, so they pay for the work.
    fn rebuild_above(&mut self, path: &[Id]) {
        let mut ids = Vec::new();
        for (depth, &id) in path.iter().enumerate().rev() {
            for child in self[id].children().filter(|child| path.get(depth + 1) != Some(child)) {
                self.gather(child, &mut ids);
            }
            ids.push(id);
            if is_too_deep(path.len() - 1 - depth, ids.len()) {
                ids.reverse();
                return self.optimize(&ids);
            }
        }
    }

    /// If the three make a bare chain, puts the one that lies between the others on top.
    fn balance_leaf(&mut self, top: Id, middle: Id, leaf: Id) {
        if self[top].is_fork() || self[middle].is_fork() {
            return;
        }
        let [a, b, c] = [top, middle, leaf].map(|id| self.point(id));
        let between = if quadrant(b, c) == opposite(quadrant(a, b)) { leaf } else { middle };
        let raised = mem::take(&mut self[between].record);
        self[between].record = mem::replace(&mut self[top], Node::leaf(raised)).record;
        self[middle].children = [None; 4];
        for id in [middle, leaf] {
            let point = self.point(id);
            let parent = self[top].towards(point).unwrap_or(top);
            self[parent].link_towards(point, Some(id));
        }
    }
}

/// Whether `depth` is over 2 log₂ `count`: twice what the optimized tree needs, and more than random points reach.
fn is_too_deep(depth: usize, count: usize) -> bool {
    depth > (count as u64).pow(2).ilog2() as usize
}
