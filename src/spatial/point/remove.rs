//! Samet's deletion: a close point takes the node, and only what lay between the two points' axes has to move.

use std::mem;

use super::arena::{Arena, EAST, Id, NORTH, Quadrant, quadrant};
use super::record::{Point, Record};

/// The node of one quadrant that could replace a deleted one.
#[derive(Clone, Copy)]
struct Candidate {
    id: Id,
    parent: Id,
    quadrant: Quadrant,
    /// From the deleted point, along each axis.
    offsets: [f64; 2],
}

impl<T> Arena<T> {
    /// Deletes a node, and gives the records that have to be inserted again, each after its former parent.
    pub fn remove(&mut self, parent: Option<Id>, id: Id) -> Vec<Record<T>> {
        let old = self.point(id);
        let Some(closest) = self[id].is_fork().then(|| self.closest(id)).flatten() else {
            let heir = self[id].children().next();
            match parent {
                Some(parent) => self[parent].link_towards(old, heir),
                None => self.root = heir,
            }
            self.vacate(id);
            return Vec::new();
        };

        // Of the replacement's subtrees, only the one that faces away from the deleted point can stay.
        let (new, mut displaced) = (self.point(closest.id), Vec::new());
        let heir = self[closest.id].children[closest.quadrant].take();
        self[closest.parent].link_towards(new, heir);
        self[closest.id].children().for_each(|child| self.gather(child, &mut displaced));
        self[id].record = self.vacate(closest.id);

        self.cut_misplaced(id, old, closest.quadrant, &mut displaced);
        displaced.into_iter().map(|id| self.vacate(id)).collect()
    }

    /// The replacement for a node with two or more children: of the candidates that are nearer to each axis than the
    /// other one on their side of it, or failing that of all, the nearest by the sum of its offsets.
    fn closest(&self, id: Id) -> Option<Candidate> {
        let candidates = [0, 1, 2, 3].map(|quadrant| self.candidate(id, quadrant));
        let is_outdone = |candidate: &Candidate| {
            [NORTH, EAST].into_iter().enumerate().any(|(axis, across)| {
                candidates[candidate.quadrant ^ across]
                    .is_some_and(|rival| rival.offsets[axis] < candidate.offsets[axis])
            })
        };
        let sum = |candidate: &Candidate| candidate.offsets[0] + candidate.offsets[1];
        candidates
            .into_iter()
            .flatten()
            .min_by(|a, b| is_outdone(a).cmp(&is_outdone(b)).then(sum(a).total_cmp(&sum(b))))
    }

    /// Where a search for the node's own point ends, within one quadrant. Samet always takes the opposite quadrant,
    /// which is the same without ties, but is empty among points on one line and would stop far from the node.
    fn candidate(&self, deleted: Id, quadrant: Quadrant) -> Option<Candidate> {
        let point = self.point(deleted);
        let (mut parent, mut id) = (deleted, self[deleted].children[quadrant]?);
        while let Some(next) = self[id].towards(point) {
            parent = mem::replace(&mut id, next);
        }
        let offsets = [0, 1].map(|axis| (self.point(id)[axis] - point[axis]).abs());
        Some(Candidate { id, parent, quadrant, offsets })
    }

    /// Cuts off each subtree whose root is in the wrong quadrant now that `top` has moved from `old` into `moved_to`.
    fn cut_misplaced(&mut self, top: Id, old: Point, moved_to: Quadrant, displaced: &mut Vec<Id>) {
        let new = self.point(top);
        let moved_axes = usize::from(new[0] != old[0]) * EAST + usize::from(new[1] != old[1]) * NORTH;
        for home in 0..4 {
            // Links to follow, with the axes that points below them may have crossed: those that moved their way.
            let mut pending = vec![(top, home, !(home ^ moved_to) & moved_axes)];
            while let Some((parent, link, axes)) = pending.pop() {
                let Some(id) = self[parent].children[link].filter(|_| axes != 0) else { continue };
                if quadrant(new, self.point(id)) == home {
                    // What lies beyond a well-placed point, seen from an axis, cannot have crossed that axis.
                    pending.extend((0..4).map(|link| (id, link, axes & (link ^ home))));
                } else {
                    self[parent].children[link] = None;
                    self.gather(id, displaced);
                }
            }
        }
    }
}
