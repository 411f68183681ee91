//! The arithmetic of cells. A cell is a box that owns its least sides and leaves its greatest to its neighbours.

use std::array::from_fn;

use crate::spatial::Bounds;

/// What a child takes of its parent along one axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Part {
    Low,
    High,
    Whole,
}

/// A child of a cell: one of four quadrants, or one of the four halves that lie across a centre line.
pub(super) type Child = [Part; 2];

/// A cell, and the point at which it is cut.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    pub cell: Bounds,
    pub middle: [f64; 2],
}

impl Cut {
    /// The cut whose cell is twice as large as `cell`, grown towards `target`, and which child of it `cell` is.
    pub fn above(cell: Bounds, target: &Bounds) -> (Self, Child) {
        let step = 2.0 * half_size(&cell);
        let mut cut = Self { cell, middle: cell.min };
        let child = from_fn(|axis| {
            let (min, max) = (cell.min[axis], cell.max[axis]);
            if max < f64::MAX && (target.max[axis] >= max || min == f64::MIN) {
                (cut.middle[axis], cut.cell.max[axis]) = (max, beyond(max, step));
                Part::Low
            } else if min > f64::MIN {
                cut.cell.min[axis] = -beyond(-min, step);
                Part::High
            } else {
                Part::Whole
            }
        });
        (cut, child)
    }

    /// Whether both parts are smaller than the cell, which stops being so when it is one ulp across.
    pub fn divides(&self, axis: usize) -> bool {
        self.cell.min[axis] < self.middle[axis] && self.middle[axis] < self.cell.max[axis]
    }

    /// The least part that holds all of `bounds` along an axis.
    pub fn part(&self, bounds: &Bounds, axis: usize) -> Part {
        match self.divides(axis) {
            true if bounds.max[axis] < self.middle[axis] => Part::Low,
            true if bounds.min[axis] >= self.middle[axis] => Part::High,
            _ => Part::Whole,
        }
    }

    pub fn child(&self, child: Child) -> Bounds {
        Bounds {
            min: from_fn(|axis| if child[axis] == Part::High { self.middle[axis] } else { self.cell.min[axis] }),
            max: from_fn(|axis| if child[axis] == Part::Low { self.middle[axis] } else { self.cell.max[axis] }),
        }
    }
}

/// A finite number above `from`, by `step` if that can be done.
fn beyond(from: f64, step: f64) -> f64 {
    (from + step).max(from.next_up()).min(f64::MAX)
}

/// A square cell that owns `bounds`.
pub(super) fn square_around(bounds: &Bounds) -> Bounds {
    let side = 2.0 * half_size(bounds);
    Bounds {
        min: bounds.min.map(|min| min.min(f64::MAX.next_down())),
        max: from_fn(|axis| beyond(bounds.min[axis], side).max(beyond(bounds.max[axis], 0.0))),
    }
}

/// Whether every point of `bounds` is the cell's own. Past the greatest number there is no neighbour to leave a side to.
pub(super) fn owns(cell: &Bounds, bounds: &Bounds) -> bool {
    cell.encloses(bounds) && (0..2).all(|axis| bounds.max[axis] < cell.max[axis] || cell.max[axis] == f64::MAX)
}

pub(super) fn centre(bounds: &Bounds) -> [f64; 2] {
    from_fn(|axis| bounds.min[axis].midpoint(bounds.max[axis]))
}

/// Half of a side, which unlike the whole cannot overflow.
pub(super) fn half_side(bounds: &Bounds, axis: usize) -> f64 {
    bounds.max[axis] / 2.0 - bounds.min[axis] / 2.0
}

/// Half of the longer side.
pub(super) fn half_size(bounds: &Bounds) -> f64 {
    half_side(bounds, 0).max(half_side(bounds, 1))
}

/// What two boxes that overlap have in common.
pub(super) fn intersection(a: &Bounds, b: &Bounds) -> Bounds {
    Bounds { min: from_fn(|axis| a.min[axis].max(b.min[axis])), max: from_fn(|axis| a.max[axis].min(b.max[axis])) }
}
