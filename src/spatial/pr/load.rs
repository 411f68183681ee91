//! Bulk loading: sort the points into Morton order, where every cell is a run, and cut the runs into nodes.

use std::ops::Range;

use smallvec::SmallVec;

use super::arena::Node;
use super::grid::{Cut, KEY_RANKS, SIGN_RANK, morton_key};
use super::{PrTree, Split};
use crate::spatial::Bounds;

impl<T, const D: usize> PrTree<T, D> {
    /// Fills a slot with the tree of some points, of which there is at least one. Every value is `Some`, and is taken.
    pub(super) fn load(&mut self, slot: usize, mut entries: Vec<([f64; D], Option<T>)>) {
        // A word has a key above an index into `entries`. Words sort far faster than the entries would.
        let mut words = Vec::from_iter(0..entries.len() as u64);
        let index_bits = entries.len().ilog2() + 1;
        let index = |word: u64| (word & ((1 << index_bits) - 1)) as usize;
        let key_ranks = KEY_RANKS.min((u64::BITS - index_bits) / D as u32);
        let key_difference = |run: &[u64]| (run[0] ^ run[run.len() - 1]) >> index_bits;

        let (mut pending, mut branches) = (vec![(slot, 0..words.len())], Vec::new());
        while let Some((slot, span)) = pending.pop() {
            let run = &mut words[span.clone()];
            let is_crowded = run.len() > self.options.bucket_capacity;
            // A key holds only so many ranks. Points that it cannot part get new keys, from the rank that does.
            if is_crowded && key_difference(run) == 0 {
                let bounds = Bounds::around(run.iter().map(|&word| entries[index(word)].0));
                if let Some(Cut { rank, .. }) = self.cut(&bounds) {
                    let ranks = if rank == SIGN_RANK { 1 } else { key_ranks };
                    for word in run.iter_mut() {
                        *word = morton_key(entries[index(*word)].0, rank, ranks) << index_bits | index(*word) as u64;
                    }
                    run.sort_unstable_by_key(|word| word >> index_bits);
                }
            }
            if let Some(top_bit) = key_difference(run).checked_ilog2().filter(|_| is_crowded) {
                let low_bit = if self.options.split == Split::OneAxis { top_bit } else { top_bit - top_bit % D as u32 };
                let parts = parts(&words, span, low_bit + index_bits);
                let children = self.arena.allocate(parts.len());
                pending.extend(children.clone().zip(parts).rev());
                branches.push((slot, children));
            } else {
                let mut bucket = Vec::with_capacity(run.len());
                bucket.extend(run.iter().filter_map(|&word| {
                    let (point, value) = &mut entries[index(word)];
                    Some((*point, value.take()?))
                }));
                self.arena.nodes[slot] = Node::leaf(bucket);
            }
        }
        // Children first, as a branch's box is made from theirs.
        branches.into_iter().rev().for_each(|(slot, children)| self.arena.set_branch(slot, children));
    }
}

/// Cuts a span of sorted words wherever they differ from `low_bit` up.
fn parts(words: &[u64], mut span: Range<usize>, low_bit: u32) -> SmallVec<[Range<usize>; 8]> {
    SmallVec::from_iter(std::iter::from_fn(|| {
        let (rest, start) = (&words[span.clone()], span.start);
        let prefix = rest.first()? >> low_bit;
        span.start += rest.partition_point(|word| word >> low_bit == prefix);
        Some(start..span.start)
    }))
}
