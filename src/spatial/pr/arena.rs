//! Where a PR tree's nodes live. The root is the first, and siblings lie side by side.

use std::ops::Range;
use std::slice;

use crate::spatial::Bounds;
use crate::spatial::walk::Nodes;

pub(super) const ROOT: usize = 0;

pub(super) type Entry<T, const D: usize> = ([f64; D], T);

#[derive(Debug, Clone)]
pub(super) struct Node<T, const D: usize> {
    /// The least box around the node's points. It prunes better than the cell, which is the least one around it.
    pub bounds: Bounds<D>,
    pub content: Content<T, D>,
}

#[derive(Debug, Clone)]
pub(super) enum Content<T, const D: usize> {
    Leaf(Vec<Entry<T, D>>),
    /// The slots of two or more children.
    Branch(Range<usize>),
}

impl<T, const D: usize> Node<T, D> {
    /// What an unused slot holds.
    const VACANT: Self = Self { bounds: Bounds::NOWHERE, content: Content::Leaf(Vec::new()) };

    pub fn leaf(entries: Vec<Entry<T, D>>) -> Self {
        Self { bounds: Bounds::around(entries.iter().map(|entry| entry.0)), content: Content::Leaf(entries) }
    }

    /// Whether all the node's points coincide.
    pub fn is_one_place(&self) -> bool {
        self.bounds.min == self.bounds.max
    }

    #[inline]
    pub fn children(&self) -> Range<usize> {
        match &self.content {
            Content::Leaf(_) => 0..0,
            Content::Branch(children) => children.clone(),
        }
    }

    #[inline]
    pub fn entries(&self) -> &[Entry<T, D>] {
        match &self.content {
            Content::Leaf(entries) => entries,
            Content::Branch(_) => &[],
        }
    }

    pub fn into_entries(self) -> Vec<Entry<T, D>> {
        match self.content {
            Content::Leaf(entries) => entries,
            Content::Branch(_) => Vec::new(),
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Arena<T, const D: usize> {
    pub nodes: Vec<Node<T, D>>,
    /// The first slots of the vacant runs, by their length.
    vacant: Vec<Vec<usize>>,
}

impl<T, const D: usize> Arena<T, D> {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), vacant: Vec::new() }
    }

    /// A run of vacant slots.
    pub fn allocate(&mut self, count: usize) -> Range<usize> {
        let first = self.vacant.get_mut(count).and_then(Vec::pop).unwrap_or_else(|| {
            self.nodes.extend((0..count).map(|_| Node::VACANT));
            self.nodes.len() - count
        });
        first..first + count
    }

    /// Gives back a run whose nodes have all been taken.
    pub fn release(&mut self, slots: Range<usize>) {
        self.vacant.resize_with(self.vacant.len().max(slots.len() + 1), Vec::new);
        self.vacant[slots.len()].push(slots.start);
    }

    pub fn take(&mut self, slot: usize) -> Node<T, D> {
        std::mem::replace(&mut self.nodes[slot], Node::VACANT)
    }

    /// Puts a branch over these children in a slot.
    pub fn set_branch(&mut self, slot: usize, children: Range<usize>) {
        let boxes = self.nodes[children.clone()].iter().map(|child| child.bounds);
        let bounds = boxes.fold(Bounds::NOWHERE, |all, bounds| all.union(&bounds));
        self.nodes[slot] = Node { bounds, content: Content::Branch(children) };
    }

    /// Moves the nodes in some slots, and perhaps one more, to a new run, as the children of a branch in `slot`.
    pub fn regroup(&mut self, slot: usize, kept: impl Iterator<Item = usize> + Clone, added: Option<Node<T, D>>) {
        let children = self.allocate(kept.clone().count() + usize::from(added.is_some()));
        kept.zip(children.clone()).for_each(|(from, to)| self.nodes.swap(from, to));
        if let Some(added) = added {
            self.nodes[children.end - 1] = added;
        }
        self.set_branch(slot, children);
    }
}

impl<'a, T, const D: usize> Nodes for &'a Arena<T, D> {
    type Node = &'a Node<T, D>;
    type Item = ([f64; D], &'a T);
    type Items = Items<'a, T, D>;

    fn root(self) -> Option<Self::Node> {
        self.nodes.get(ROOT)
    }

    #[inline]
    fn for_each_child(self, node: Self::Node, take: impl FnMut(Self::Node)) {
        self.nodes[node.children()].iter().for_each(take);
    }

    #[inline]
    fn items(self, node: Self::Node) -> Self::Items {
        Items(node.entries().iter())
    }
}

/// The points of a leaf, with their values borrowed.
pub(super) struct Items<'a, T, const D: usize>(slice::Iter<'a, Entry<T, D>>);

impl<'a, T, const D: usize> Iterator for Items<'a, T, D> {
    type Item = ([f64; D], &'a T);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(|(point, value)| (*point, value))
    }
}
