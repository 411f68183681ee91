//! The nodes of a point quadtree, in one vector, and the quadrants that link them.

use std::iter::successors;
use std::mem;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use super::record::{Point, Record};
use crate::error::{Error, Result};

/// A bit for each axis, set on the side of the greater coordinates.
pub(super) type Quadrant = usize;
pub(super) const EAST: Quadrant = 1;
pub(super) const NORTH: Quadrant = 2;

#[inline]
pub(super) fn quadrant(centre: Point, point: Point) -> Quadrant {
    usize::from(point[0] >= centre[0]) * EAST + usize::from(point[1] >= centre[1]) * NORTH
}

pub(super) fn opposite(quadrant: Quadrant) -> Quadrant {
    quadrant ^ (EAST | NORTH)
}

/// A node's place in the arena, counted from 1 so that a link to none takes no more room.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::spatial) struct Id(NonZeroU32);

impl Id {
    #[inline]
    pub fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }
}

pub(super) fn check_count(nodes: usize) -> Result<()> {
    u32::try_from(nodes).map(drop).map_err(|_| {
        Error::limit(format!("a point quadtree holds at most {} distinct points; use several trees", u32::MAX))
    })
}

#[derive(Clone)]
pub(super) struct Node<T> {
    pub record: Record<T>,
    pub children: [Option<Id>; 4],
}

impl<T> Node<T> {
    pub fn leaf(record: Record<T>) -> Self {
        Self { record, children: [None; 4] }
    }

    pub fn children(&self) -> impl Iterator<Item = Id> + use<T> {
        self.children.into_iter().flatten()
    }

    pub fn is_fork(&self) -> bool {
        self.children().count() > 1
    }

    /// The link that a search for `point` follows.
    pub fn towards(&self, point: Point) -> Option<Id> {
        self.children[quadrant(self.record.point, point)]
    }

    pub fn link_towards(&mut self, point: Point, child: Option<Id>) {
        self.children[quadrant(self.record.point, point)] = child;
    }
}

#[derive(Clone)]
pub(super) struct Arena<T> {
    pub root: Option<Id>,
    nodes: Vec<Node<T>>,
    vacant: Vec<Id>,
    /// No fewer than the nodes in the tree that have no values.
    pub left_empty: usize,
}

impl<T> Arena<T> {
    /// `count` nodes that are still to be filled and linked, under the first.
    pub fn blank(count: usize) -> Self {
        let nodes = (0..count).map(|_| Node::leaf(Record::default())).collect();
        Self { root: (count > 0).then(|| Id::at(0)), nodes, vacant: Vec::new(), left_empty: 0 }
    }

    /// The nodes in use.
    pub fn count(&self) -> usize {
        self.nodes.len() - self.vacant.len()
    }

    /// Whether the points may have dwindled to under half of the most that the tree has held.
    pub fn is_mostly_unused(&self) -> bool {
        self.vacant.len() + 2 * self.left_empty > self.count()
    }

    /// A new leaf, which nothing links to yet.
    pub fn occupy(&mut self, record: Record<T>) -> Id {
        if let Some(id) = self.vacant.pop() {
            self[id] = Node::leaf(record);
            return id;
        }
        self.nodes.push(Node::leaf(record));
        Id::at(self.nodes.len() - 1)
    }

    pub fn vacate(&mut self, id: Id) -> Record<T> {
        self.vacant.push(id);
        mem::take(&mut self[id].record)
    }

    pub fn point(&self, id: Id) -> Point {
        self[id].record.point
    }

    /// Vacant ones among them, which have no values.
    pub fn records(&self) -> impl Iterator<Item = &Record<T>> {
        self.nodes.iter().map(|node| &node.record)
    }

    pub fn into_records(self) -> Vec<Record<T>> {
        self.nodes.into_iter().map(|node| node.record).filter(|record| !record.is_empty()).collect()
    }

    /// The nodes from the root to the one at `point`, or to the one that would be its parent.
    pub fn path(&self, point: Point) -> impl Iterator<Item = Id> {
        successors(self.root, move |&id| self[id].towards(point).filter(|_| self.point(id) != point))
    }

    /// The parent of the node at `point`, and that node.
    pub fn find(&self, point: Point) -> Option<(Option<Id>, Id)> {
        let (parent, last) = self.path(point).fold((None, None), |(_, parent), id| (parent, Some(id)));
        Some((parent, last.filter(|&id| self.point(id) == point)?))
    }

    /// Appends the nodes of a subtree, each after its parent.
    pub fn gather(&self, root: Id, ids: &mut Vec<Id>) {
        let mut next = ids.len();
        ids.push(root);
        while let Some(&id) = ids.get(next) {
            ids.extend(self[id].children());
            next += 1;
        }
    }

    /// The number of nodes at each depth.
    pub fn tier_sizes(&self) -> impl Iterator<Item = usize> {
        let below = |tier: &Vec<Id>| Some(tier.iter().flat_map(|&id| self[id].children()).collect());
        successors(Some(Vec::from_iter(self.root)), below).map(|tier| tier.len()).take_while(|&size| size > 0)
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self::blank(0)
    }
}

impl<T> Index<Id> for Arena<T> {
    type Output = Node<T>;

    fn index(&self, id: Id) -> &Node<T> {
        &self.nodes[id.0.get() as usize - 1]
    }
}

impl<T> IndexMut<Id> for Arena<T> {
    fn index_mut(&mut self, id: Id) -> &mut Node<T> {
        &mut self.nodes[id.0.get() as usize - 1]
    }
}
