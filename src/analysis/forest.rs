//! Union-find, and the labels of its sets.

use crate::raster::{PixelFormat, SampleType};

/// No member's parent comes after it, so a set's root is its first member.
#[derive(Clone, Default)]
pub(super) struct Forest {
    parents: Vec<u32>,
}

impl Forest {
    pub fn clear(&mut self) {
        self.parents.clear();
    }

    /// A new member, in a set of its own.
    pub fn add(&mut self) -> u32 {
        let member = self.parents.len() as u32;
        self.parents.push(member);
        member
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }

    fn root(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// The set of each member, counted from 0 in the order of their roots. The forest must be cleared before more use.
    pub fn number(&mut self) -> &[u32] {
        let mut sets = 0;
        for member in 0..self.parents.len() {
            let parent = self.parents[member] as usize;
            self.parents[member] = if parent == member { sets } else { self.parents[parent] };
            sets += u32::from(parent == member);
        }
        &self.parents
    }
}

/// Drops items from a list, and renumbers `labels`, each of which is one more than an item's place, or 0 for none.
pub(super) fn retain_labelled<T>(list: &mut Vec<T>, labels: &mut [u32], mut keep: impl FnMut(&T) -> bool) {
    let (mut new_labels, mut kept) = (vec![0], 0);
    list.retain(|item| {
        let keeps = keep(item);
        kept += u32::from(keeps);
        new_labels.push(if keeps { kept } else { 0 });
        keeps
    });
    labels.iter_mut().for_each(|label| *label = new_labels[*label as usize]);
}

/// The narrowest pixels that hold labels up to `count`.
pub(super) fn label_format(count: usize) -> PixelFormat {
    PixelFormat::grey(match count {
        ..=0xff => SampleType::U8,
        0x100..=0xffff => SampleType::U16,
        _ => SampleType::U32,
    })
}
