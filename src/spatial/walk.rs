//! The walks that every tree shares: depth first with pruning, and nearest first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::Relation;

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
    let mut pending = SmallVec::<[_; 32]>::from_iter(tree.root().map(|root| (root, relate(root))));
    let mut current: Option<(T::Items, Relation)> = None;
    std::iter::from_fn(move || {
        loop {
            if let Some((items, relation)) = &mut current
                && let Some(item) = items.find(|item| *relation == Relation::Inside || keep(item))
            {
                return Some(item);
            }
            let (node, relation) = pending.pop().filter(|(_, relation)| *relation != Relation::Outside)?;
            tree.for_each_child(node, |child| {
                match if relation == Relation::Inside { relation } else { relate(child) } {
                    Relation::Outside => {}
                    relation => pending.push((child, relation)),
                }
            });
            current = Some((tree.items(node), relation));
        }
    })
}

/// The `count` nearest items and their distances, nearest first. No item under a node may be nearer than `to_node` says.
pub(super) fn nearest<T: Nodes>(
    tree: T,
    count: usize,
    mut to_node: impl FnMut(T::Node) -> f64,
    mut to_item: impl FnMut(&T::Item) -> f64,
) -> Vec<(T::Item, f64)> {
    // Nodes are ranked by their distance negated, which puts the nearest on top.
    let mut pending = BinaryHeap::from_iter(tree.root().filter(|_| count > 0).map(|root| Ranked(0.0, root)));
    let mut best = BinaryHeap::<Ranked<T::Item>>::new();
    let improves = |best: &BinaryHeap<Ranked<T::Item>>, distance: f64| {
        best.len() < count || best.peek().is_some_and(|worst| distance < worst.0)
    };
    while let Some(Ranked(_, node)) = pending.pop().filter(|next| improves(&best, -next.0)) {
        for item in tree.items(node) {
            let distance = to_item(&item);
            if improves(&best, distance) {
                if best.len() == count {
                    best.pop();
                }
                best.push(Ranked(distance, item));
            }
        }
        tree.for_each_child(node, |child| {
            let distance = to_node(child);
            if improves(&best, distance) {
                pending.push(Ranked(-distance, child));
            }
        });
    }
    best.into_sorted_vec().into_iter().map(|Ranked(distance, item)| (item, distance)).collect()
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
