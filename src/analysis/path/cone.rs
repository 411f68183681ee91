//! The rays from one point that have come unhindered as far as the last row of a slab.

use super::slabs::Way;
use crate::geometry::Centre;

#[derive(Clone, Copy)]
pub(super) struct Cone {
    pub root: Centre,
    pub way: Way,
    /// The steps from the root to a point on the leftmost ray and to one on the rightmost. Both rays belong to the cone.
    pub edges: [Centre; 2],
    pub slab: u32,
}

impl Cone {
    /// Positive if the ray along `second` is right of the one along `first`, and zero if they are in line.
    #[inline]
    pub fn order(&self, first: Centre, second: Centre) -> i64 {
        second.cross(first) * i64::from(self.way.sign())
    }

    /// How many rows ahead of the root row `y` is.
    pub fn depth(&self, y: i32) -> i32 {
        (y - self.root.y) * self.way.sign()
    }

    pub fn is_one_ray(&self) -> bool {
        self.edges[0].cross(self.edges[1]) == 0 && self.edges[0].dot(self.edges[1]) > 0
    }

    /// Whether every ray passes right of a point that is not behind the root.
    pub fn passes_right_of(&self, point: Centre) -> bool {
        if point.y == self.root.y { point.x < self.root.x } else { self.order(point - self.root, self.edges[0]) > 0 }
    }

    pub fn passes_left_of(&self, point: Centre) -> bool {
        if point.y == self.root.y { point.x > self.root.x } else { self.order(self.edges[1], point - self.root) > 0 }
    }

    pub fn meets(&self, point: Centre) -> bool {
        !self.passes_right_of(point) && !self.passes_left_of(point)
    }

    /// The rays that cross row `y` from column `left` to column `right`, if there are any.
    pub fn through(mut self, left: i32, right: i32, y: i32) -> Option<Self> {
        let (left, right) = (Centre::new(left, y), Centre::new(right, y));
        if self.passes_left_of(left) || self.passes_right_of(right) {
            return None;
        }
        if y != self.root.y {
            if !self.passes_right_of(left) {
                self.edges[0] = left - self.root;
            }
            if !self.passes_left_of(right) {
                self.edges[1] = right - self.root;
            }
        }
        Some(self)
    }

    /// The least length from the root to `goal` by way of the cone's part of row `y`, if nothing else were in the way.
    pub fn least_length(&self, y: i32, goal: Centre) -> f64 {
        if y == self.root.y {
            return (goal - self.root).length();
        }
        let (near, far, across) =
            (f64::from(self.depth(y)), f64::from(goal.y - y).abs(), f64::from(goal.x - self.root.x));
        let [left, right] = self.edges.map(|edge| f64::from(edge.x) * near / f64::from(edge.y).abs());
        let crossing = (across * near / (near + far)).max(left).min(right);
        (crossing.powi(2) + near.powi(2)).sqrt() + ((across - crossing).powi(2) + far.powi(2)).sqrt()
    }
}
