//! The walks that every tree shares: depth first with pruning, and nearest first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::Relation;

/// Room enough that the heaps of a common nearest query never grow.
const HEAP_ROOM: usize = 48;

/// A borrowed tree, as a walk sees it.
pub(super) trait Nodes: Copy {
    /// A handle, with whatever the tree works out on the way down, such as a node's box.
    type Node: Copy;
    type Item;
    type Items: Iterator<Item = Self::Item>;

    fn root(self) -> Option<Self::Node>;
    fn for_each_child(self, node: Self::Node, take: impl FnMut(Self::Node));
    /// What the node holds itself, and not through its children.
    fn items(self, node: Self::Node) -> Self::Items;
}

/// The items that `keep` accepts, and all those under a node that `relate` finds inside. Nodes outside are not entered.
pub(super) fn search<T: Nodes>(
    tree: T,
    mut relate: impl FnMut(T::Node) -> Relation,
    mut keep: impl FnMut(&T::Item) -> bool,
) -> impl Iterator<Item = T::Item> {
    search_with(tree, (), move |(), node| relate(node), move |(), item| keep(item))
}

/// Like [`search`], for two questions that both need a `query` which the iterator has to own.
pub(super) fn search_with<T: Nodes, Q>(
    tree: T,
    query: Q,
    mut relate: impl FnMut(&Q, T::Node) -> Relation,
    keep: impl FnMut(&Q, &T::Item) -> bool,
) -> impl Iterator<Item = T::Item> {
    let root = tree.root().map(|root| (root, relate(&query, root)));
    let pending = SmallVec::from_iter(root.filter(|(_, relation)| *relation != Relation::Outside));
    Search { tree, query, relate, keep, pending, current: None }
}

struct Search<T: Nodes, Q, R, K> {
    tree: T,
    query: Q,
    relate: R,
    keep: K,
    pending: SmallVec<[(T::Node, Relation); 32]>,
    current: Option<(T::Items, Relation)>,
}

impl<T: Nodes, Q, R: FnMut(&Q, T::Node) -> Relation, K> Search<T, Q, R, K> {
    /// The next node's items, once its children are queued.
    #[inline]
    fn enter(&mut self) -> Option<(T::Items, Relation)> {
        let (node, relation) = self.pending.pop()?;
        self.tree.for_each_child(node, |child| {
            match if relation == Relation::Inside { relation } else { (self.relate)(&self.query, child) } {
                Relation::Outside => {}
                relation => self.pending.push((child, relation)),
            }
        });
        Some((self.tree.items(node), relation))
    }
}

impl<T: Nodes, Q, R: FnMut(&Q, T::Node) -> Relation, K: FnMut(&Q, &T::Item) -> bool> Iterator for Search<T, Q, R, K> {
    type Item = T::Item;

    #[inline]
    fn next(&mut self) -> Option<T::Item> {
        loop {
            if let Some((items, relation)) = &mut self.current
                && let Some(item) = items.find(|item| *relation == Relation::Inside || (self.keep)(&self.query, item))
            {
                return Some(item);
            }
            self.current = Some(self.enter()?);
        }
    }

    /// A tight loop for each node, which `count`, `sum` and `for_each` all get.
    fn fold<B, F: FnMut(B, T::Item) -> B>(mut self, mut total: B, mut add: F) -> B {
        while let Some((items, relation)) = self.current.take().or_else(|| self.enter()) {
            total = match relation {
                Relation::Inside => items.fold(total, &mut add),
                _ => items.filter(|item| (self.keep)(&self.query, item)).fold(total, &mut add),
            };
        }
        total
    }
}

/// The `count` nearest items and their distances, nearest first. No item under a node may be nearer than `to_node` says.
pub(super) fn nearest<T: Nodes>(
    tree: T,
    count: usize,
    mut to_node: impl FnMut(T::Node) -> f64,
    mut to_item: impl FnMut(&T::Item) -> f64,
) -> Vec<(T::Item, f64)> {
    let mut best = Best::new(count);
    // Nodes are ranked by their distance negated, which puts the nearest on top.
    let mut pending = BinaryHeap::with_capacity(HEAP_ROOM);
    let mut next = tree.root().filter(|_| count > 0);
    while let Some(node) = next {
        for item in tree.items(node) {
            let distance = to_item(&item);
            if best.wants(distance) {
                best.add(distance, item);
            }
        }
        // Going straight on to the nearest child spares the heap most of its work.
        let mut nearest_child = None;
        tree.for_each_child(node, |child| {
            let child = Ranked(-to_node(child), child);
            if best.wants(-child.0) {
                match &mut nearest_child {
                    None => nearest_child = Some(child),
                    Some(nearest) if child > *nearest => pending.push(std::mem::replace(nearest, child)),
                    Some(_) => pending.push(child),
                }
            }
        });
        next = nearest_child.or_else(|| pending.pop().filter(|next| best.wants(-next.0))).map(|next| next.1);
    }
    best.into_sorted()
}

/// The nearest items so far.
struct Best<T> {
    items: BinaryHeap<Ranked<T>>,
    count: usize,
    /// The distance of the farthest, kept at hand because every candidate is held against it.
    limit: f64,
}

impl<T> Best<T> {
    fn new(count: usize) -> Self {
        Self { items: BinaryHeap::with_capacity(count.min(HEAP_ROOM)), count, limit: f64::NEG_INFINITY }
    }

    #[inline]
    fn wants(&self, distance: f64) -> bool {
        distance < self.limit || self.items.len() < self.count
    }

    #[inline]
    fn add(&mut self, distance: f64, item: T) {
        if self.items.len() < self.count {
            self.items.push(Ranked(distance, item));
        } else if let Some(mut farthest) = self.items.peek_mut() {
            *farthest = Ranked(distance, item);
        }
        self.limit = self.items.peek().map_or(distance, |farthest| farthest.0);
    }

    fn into_sorted(self) -> Vec<(T, f64)> {
        let mut items = self.items.into_vec();
        items.sort_unstable();
        items.into_iter().map(|Ranked(distance, item)| (item, distance)).collect()
    }
}

/// Anything, ordered by a number.
struct Ranked<T>(f64, T);

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}
