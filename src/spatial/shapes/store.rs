//! The tree that rectangles and segments share: it splits crowded leaves, and grows to take in any shape.
//!
//! A shape is listed in every node where its [`Shape::children`] lead and stop. No node is empty but a root.

use std::{iter, mem, slice};

use slab::Slab;
use smallvec::SmallVec;

use super::cell::{self, Child, Cut};
use crate::spatial::walk::{self, Nodes};
use crate::spatial::{Bounds, Found, Region, Relation};

/// How many different shapes make a leaf split.
const CROWD: usize = 16;

pub(super) type Children = SmallVec<[Child; 4]>;

pub(super) trait Shape: Copy + PartialEq {
    fn bounds(&self) -> Bounds;

    /// The children that take the shape, each smaller than the cell. With none, it stays in the cell.
    fn children(&self, cut: &Cut) -> Children;
}

/// Shapes with values. An *entry* is the key of one in `entries`.
#[derive(Debug, Clone)]
pub(super) struct Store<S, T> {
    pub entries: Slab<(S, T)>,
    nodes: Slab<Node>,
    root: Place,
    /// No split makes a cell smaller than this.
    resolution: f64,
}

#[derive(Debug, Clone)]
struct Node {
    /// The box of all that is in or under the node, within its cell. Queries prune by this, and need no cells.
    bounds: Bounds,
    /// Where the cell is cut, unless this is a leaf.
    middle: Option<[f64; 2]>,
    children: SmallVec<[(Child, usize); 4]>,
    entries: Vec<usize>,
}

/// A node and its cell.
type Place = (usize, Bounds);

impl Node {
    fn empty() -> Self {
        Self { bounds: Bounds::NOWHERE, middle: None, children: SmallVec::new(), entries: Vec::new() }
    }

    fn child(&self, child: Child) -> Option<usize> {
        self.children.iter().find(|(which, _)| *which == child).map(|&(_, node)| node)
    }

    /// The children that a shape goes on to, and their cells.
    fn route<S: Shape>(&self, cell: Bounds, shape: &S) -> SmallVec<[(Child, Bounds); 4]> {
        let Some(cut) = self.middle.map(|middle| Cut { cell, middle }) else { return SmallVec::new() };
        shape.children(&cut).into_iter().map(|child| (child, cut.child(child))).collect()
    }
}

impl<S: Shape, T> Store<S, T> {
    pub fn new(entries: Vec<(S, T)>, resolution: f64) -> Self {
        let bounds = entries.iter().fold(Bounds::NOWHERE, |all, (shape, _)| all.union(&shape.bounds()));
        let root = Node { bounds, entries: (0..entries.len()).collect(), ..Node::empty() };
        let cell = if entries.is_empty() { Bounds::NOWHERE } else { cell::square_around(&bounds) };
        let entries = entries.into_iter().enumerate().collect();
        let mut store = Self { entries, nodes: Slab::from_iter([(0, root)]), root: (0, cell), resolution };
        store.split(vec![store.root]);
        store
    }

    pub fn insert(&mut self, shape: S, value: T) {
        self.grow(&shape.bounds());
        let entry = self.entries.insert((shape, value));
        let mut fuller = Vec::new();
        self.place(entry, self.root, |place, count| {
            // Looking only when a list has doubled keeps a leaf of copies, which never splits, cheap to add to.
            if count >= CROWD && count.is_power_of_two() {
                fuller.push(place);
            }
        });
        self.split(fuller);
    }

    fn grow(&mut self, target: &Bounds) {
        while !cell::owns(&self.root.1, target) {
            let (root, cell) = self.root;
            let Node { bounds, middle, .. } = self.nodes[root];
            self.root = if middle.is_none() {
                (root, cell::square_around(&bounds.union(target)))
            } else {
                let (cut, child) = Cut::above(cell, target);
                let children = SmallVec::from_slice(&[(child, root)]);
                (self.nodes.insert(Node { bounds, middle: Some(cut.middle), children, ..Node::empty() }), cut.cell)
            };
        }
    }

    /// Lists an entry at or under `start`, and tells `listed` where, and how long that list now is.
    fn place(&mut self, entry: usize, start: Place, mut listed: impl FnMut(Place, usize)) {
        let shape = self.entries[entry].0;
        let bounds = shape.bounds();
        let mut pending = SmallVec::<[Place; 8]>::from_slice(&[start]);
        while let Some((at, cell)) = pending.pop() {
            let node = &mut self.nodes[at];
            node.bounds = node.bounds.union(&cell::intersection(&bounds, &cell));
            let route = node.route(cell, &shape);
            if route.is_empty() {
                node.entries.push(entry);
                listed((at, cell), node.entries.len());
            }
            for (child, cell) in route {
                let below = self.nodes[at].child(child).unwrap_or_else(|| {
                    let below = self.nodes.insert(Node::empty());
                    self.nodes[at].children.push((child, below));
                    below
                });
                pending.push((below, cell));
            }
        }
    }

    /// Splits those of the nodes that are crowded leaves, and then their children likewise.
    fn split(&mut self, mut pending: Vec<Place>) {
        while let Some((at, cell)) = pending.pop() {
            if self.nodes[at].middle.is_some() || cell::half_size(&cell) < self.resolution || !self.is_crowded(at) {
                continue;
            }
            let cut = Cut { cell, middle: cell::centre(&cell) };
            self.nodes[at].middle = Some(cut.middle);
            for entry in mem::take(&mut self.nodes[at].entries) {
                self.place(entry, (at, cell), |_, _| {});
            }
            pending.extend(self.nodes[at].children.iter().map(|&(child, below)| (below, cut.child(child))));
        }
    }

    /// Copies count once, since no cut would part them.
    fn is_crowded(&self, at: usize) -> bool {
        let mut different = SmallVec::<[S; CROWD]>::new();
        self.nodes[at].entries.iter().map(|&entry| self.entries[entry].0).any(|shape| {
            if !different.contains(&shape) {
                different.push(shape);
            }
            different.len() == CROWD
        })
    }

    /// Removes one entry of this shape whose value `matches`.
    pub fn remove(&mut self, shape: S, matches: impl Fn(&T) -> bool) -> Option<T> {
        // Parents come before their children, so the last node is one that lists the shape if any does.
        let mut visited = vec![self.root];
        let mut next = 0;
        while let Some(&(at, cell)) = visited.get(next) {
            for (child, cell) in self.nodes[at].route(cell, &shape) {
                visited.push((self.nodes[at].child(child)?, cell));
            }
            next += 1;
        }
        let is_wanted = |&entry: &usize| self.entries[entry].0 == shape && matches(&self.entries[entry].1);
        let entry = self.nodes[visited.last()?.0].entries.iter().copied().find(is_wanted)?;
        for &(at, cell) in visited.iter().rev() {
            let node = &mut self.nodes[at];
            if node.route(cell, &shape).is_empty()
                && let Some(position) = node.entries.iter().position(|&other| other == entry)
            {
                node.entries.swap_remove(position);
            }
            self.shrink((at, cell), &shape.bounds());
        }
        self.lower_root();
        Some(self.entries.remove(entry).1)
    }

    /// Frees a node's empty children, and fits its box to what is left now that a shape within `gone` has left.
    fn shrink(&mut self, (at, cell): Place, gone: &Bounds) {
        let mut children = mem::take(&mut self.nodes[at].children);
        children.retain(|&mut (_, below)| {
            self.nodes[below].bounds != Bounds::NOWHERE || self.nodes.try_remove(below).is_none()
        });
        self.nodes[at].children = children;
        let Node { bounds: before, children, entries, .. } = &self.nodes[at];
        if (0..2).all(|axis| before.min[axis] < gone.min[axis] && gone.max[axis] < before.max[axis]) {
            return;
        }
        let own = entries.iter().map(|&entry| cell::intersection(&self.entries[entry].0.bounds(), &cell));
        let mut after = Bounds::NOWHERE;
        for part in children.iter().map(|&(_, below)| self.nodes[below].bounds).chain(own) {
            after = after.union(&part);
            if after == *before {
                return;
            }
        }
        self.nodes[at].bounds = after;
    }

    /// Drops the tiers that only shapes now gone had need of.
    fn lower_root(&mut self) {
        while let Node { middle: Some(middle), children, entries, .. } = &self.nodes[self.root.0]
            && let ([], &[(child, below)]) = (&entries[..], &children[..])
        {
            let cell = Cut { cell: self.root.1, middle: *middle }.child(child);
            self.nodes.remove(mem::replace(&mut self.root, (below, cell)).0);
        }
        if self.nodes[self.root.0].bounds == Bounds::NOWHERE {
            self.nodes[self.root.0] = Node::empty();
        }
    }

    pub fn get(&self, entry: usize) -> (S, &T) {
        let (shape, value) = &self.entries[entry];
        (*shape, value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (S, &T)> {
        self.entries.iter().map(|(_, (shape, value))| (*shape, value))
    }

    /// The entries of the nodes whose boxes `enter` accepts, each once for every such node that lists it.
    pub fn candidates(&self, enter: impl Fn(&Bounds) -> bool) -> impl Iterator<Item = usize> {
        walk::search(self, move |at| Relation::of(enter(&self.nodes[at].bounds), || false), |_| true)
    }

    /// The entries that `meet` a region, with repeats likewise.
    pub fn search<R: Region>(&self, region: R, meet: impl Fn(&S, &R) -> bool) -> impl Iterator<Item = usize> {
        let relate = |region: &R, at: usize| region.relate(&self.nodes[at].bounds);
        walk::search_with(self, region, relate, move |region, &entry| meet(&self.entries[entry].0, region))
    }

    /// The nearest entries, among those to which `distance` gives one.
    pub fn nearest(
        &self,
        point: [f64; 2],
        count: usize,
        mut distance: impl FnMut(usize, &S) -> Option<f64>,
    ) -> Vec<Found<S, &T>> {
        // Infinity is kept for the entries that are passed over.
        let to_node = |at: usize| self.nodes[at].bounds.distance(point).min(f64::MAX);
        let to_entry = |&entry: &usize| {
            distance(entry, &self.entries[entry].0).map_or(f64::INFINITY, |distance| distance.min(f64::MAX))
        };
        let nearest = walk::nearest(self, count, to_node, to_entry).into_iter();
        let found = nearest.filter(|(_, distance)| distance.is_finite()).map(|(entry, distance)| {
            let (shape, value) = self.get(entry);
            Found { shape, value, distance }
        });
        found.collect()
    }

    /// How many nodes there are, and how many listings in them.
    #[cfg(test)]
    pub fn size(&self) -> (usize, usize) {
        (self.nodes.len(), self.nodes.iter().map(|(_, node)| node.entries.len()).sum())
    }
}

impl<'a, S, T> Nodes for &'a Store<S, T> {
    type Node = usize;
    type Item = usize;
    type Items = iter::Copied<slice::Iter<'a, usize>>;

    fn root(self) -> Option<usize> {
        (!self.entries.is_empty()).then_some(self.root.0)
    }

    fn for_each_child(self, at: usize, take: impl FnMut(usize)) {
        self.nodes[at].children.iter().map(|&(_, below)| below).for_each(take);
    }

    fn items(self, at: usize) -> Self::Items {
        self.nodes[at].entries.iter().copied()
    }
}
