//! Insertion and removal. Both leave the very tree that loading the same points would give.

use std::iter::once;

use smallvec::SmallVec;

use super::PrTree;
use super::arena::{Arena, Content, Entry, Node, ROOT};
use super::grid::Cut;
use crate::spatial::{Bounds, Region};

impl<T, const D: usize> PrTree<T, D> {
    /// Adds a finite point.
    pub(super) fn add(&mut self, entry: Entry<T, D>) {
        self.len += 1;
        if self.arena.nodes.is_empty() {
            return self.arena.nodes.push(Node::leaf(vec![entry]));
        }
        let (point, capacity, mut slot) = (entry.0, self.options.bucket_capacity, ROOT);
        loop {
            let node = &self.arena.nodes[slot];
            let (children, grown) = (node.children(), node.bounds.union(&Bounds::of_point(point)));
            // A leaf with more than its capacity is a pile of copies, whose cell is no larger than their point.
            let has_cell = !children.is_empty() || node.entries().len() > capacity;
            if has_cell && grown != node.bounds && self.cut(&grown) != self.cut(&node.bounds) {
                return self.arena.regroup(slot, once(slot), Some(Node::leaf(vec![entry])));
            }
            let node = &mut self.arena.nodes[slot];
            node.bounds = grown;
            if let Content::Leaf(entries) = &mut node.content {
                entries.push(entry);
                if entries.len() > capacity && !node.is_one_place() {
                    let entries = self.arena.take(slot).into_entries();
                    self.load(slot, entries.into_iter().map(|(point, value)| (point, Some(value))).collect());
                }
                return;
            }
            let Some(child) = self.child_around(slot, point).or_else(|| self.child_beside(slot, point)) else {
                self.arena.regroup(slot, children.clone(), Some(Node::leaf(vec![entry])));
                return self.arena.release(children);
            };
            slot = child;
        }
    }

    /// Removes one value at a point that `matches` accepts.
    pub(super) fn remove_where(&mut self, point: [f64; D], matches: impl Fn(&T) -> bool) -> Option<T> {
        let (mut slot, mut ancestors) = (ROOT, SmallVec::<[usize; 32]>::new());
        let (entries, was_one_place) = loop {
            let was_one_place = self.arena.nodes.get(slot)?.is_one_place();
            if let Content::Leaf(entries) = &mut self.arena.nodes[slot].content {
                break (entries, was_one_place);
            }
            ancestors.push(slot);
            slot = self.child_around(slot, point)?;
        };
        let index = entries.iter().position(|entry| matches(&entry.1) && entry.0 == point)?;
        let (_, value) = entries.swap_remove(index);
        if entries.is_empty() || !was_one_place {
            self.arena.nodes[slot] = Node::leaf(std::mem::take(entries));
        }
        ancestors.into_iter().rev().for_each(|branch| self.shrink(branch));
        self.len -= 1;
        if self.len == 0 {
            self.arena = Arena::new();
        }
        Some(value)
    }

    /// Puts a branch right after one of its points has gone.
    fn shrink(&mut self, slot: usize) {
        let (nodes, children) = (&self.arena.nodes, self.arena.nodes[slot].children());
        let leaf_len = |child: usize| nodes[child].children().is_empty().then(|| nodes[child].entries().len());
        let len_of_leaves: Option<usize> = children.clone().map(leaf_len).sum();
        let emptied = children.clone().find(|&child| leaf_len(child) == Some(0));
        let mut kept = children.clone().filter(|&child| Some(child) != emptied);
        if len_of_leaves.is_some_and(|len| len <= self.options.bucket_capacity) {
            let entries = children.clone().flat_map(|child| self.arena.take(child).into_entries()).collect();
            self.arena.nodes[slot] = Node::leaf(entries);
        } else if emptied.is_none() {
            return self.arena.set_branch(slot, children);
        } else if children.len() > 2 {
            self.arena.regroup(slot, kept, None);
        } else if let Some(only) = kept.next() {
            self.arena.nodes[slot] = self.arena.take(only);
        }
        self.arena.release(children);
    }

    /// The child whose box holds a point.
    fn child_around(&self, slot: usize, point: [f64; D]) -> Option<usize> {
        self.arena.nodes[slot].children().find(|&child| self.arena.nodes[child].bounds.contains(point))
    }

    /// The child on the same side of its parent's cut as a point.
    fn child_beside(&self, slot: usize, point: [f64; D]) -> Option<usize> {
        let (nodes, cut) = (&self.arena.nodes, self.cut(&self.arena.nodes[slot].bounds));
        nodes[slot].children().find(|&child| Cut::between(point, nodes[child].bounds.min, self.options.split) < cut)
    }
}
