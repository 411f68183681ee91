//! The optimized tree: no subtree has more than half of its parent's points, rounded up.

use std::cmp::Ordering;
use std::mem;

use super::arena::{Arena, EAST, Id, Node, quadrant};
use super::record::{Point, Record};

impl<T> Arena<T> {
    /// From records at distinct points.
    pub fn optimized(mut records: Vec<Record<T>>) -> Self {
        let mut arena = Self::blank(records.len());
        let ids: Vec<Id> = (0..records.len()).map(Id::at).collect();
        arena.plant(&mut records, &ids);
        arena
    }

    /// Rebuilds the subtree that has these nodes. The first is its root and stays so, which keeps the link from above.
    pub fn optimize(&mut self, ids: &[Id]) {
        let mut records: Vec<_> = ids.iter().map(|&id| mem::take(&mut self[id].record)).collect();
        self.plant(&mut records, ids);
    }

    /// Moves the records into as many nodes. Each call halves them, so there are at most 33 on the stack.
    fn plant(&mut self, records: &mut [Record<T>], ids: &[Id]) -> Option<Id> {
        let (&root, mut ids) = ids.split_first()?;
        let mut node = Node::leaf(Record::default());
        if !ids.is_empty() {
            let centre = choose_centre(records);
            records.swap(0, centre);
            let [x, y] = records[0].point;
            let (south, north) = partition(&mut records[1..], |point| point[1] < y);
            let [(south_west, south_east), (north_west, north_east)] =
                [south, north].map(|half| partition(half, |point| point[0] < x));
            for (child, part) in node.children.iter_mut().zip([south_west, south_east, north_west, north_east]) {
                let (own, rest) = ids.split_at(part.len());
                (*child, ids) = (self.plant(part, own), rest);
            }
        }
        node.record = mem::take(&mut records[0]);
        self[root] = node;
        Some(root)
    }
}

pub(super) fn by_x_then_y<T>(a: &Record<T>, b: &Record<T>) -> Ordering {
    a.point[0].total_cmp(&b.point[0]).then_with(|| a.point[1].total_cmp(&b.point[1]))
}

/// The index of a record that leaves at most half of them in each quadrant, after reordering them.
fn choose_centre<T>(records: &mut [Record<T>]) -> usize {
    let half = records.len() / 2;
    let median = records.select_nth_unstable_by(half, by_x_then_y).1.point;
    // Only the south-east can be too full: it gets points from before the median too, those straight below it.
    if records.iter().filter(|record| quadrant(median, record.point) == EAST).count() <= half {
        return half;
    }
    // A height from `low` to `high` divides the eastern points well. The westmost point at such a height has none of
    // the others to its west. One on the median's line at `low` itself would have that whole row to its north-east.
    let mut heights: Vec<f64> = records.iter().filter(|r| r.point[0] >= median[0]).map(|r| r.point[1]).collect();
    let ranks = [heights.len() - 1 - half, half];
    let [low, high] = ranks.map(|rank| *heights.select_nth_unstable_by(rank, f64::total_cmp).1);
    let points = records.iter().map(|record| record.point).enumerate();
    points
        .filter(|&(_, [x, y])| x >= median[0] && (low..=high).contains(&y))
        .map(|(index, point)| (index, if point == [median[0], low] { f64::INFINITY } else { point[0] }))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(half, |(index, _)| index)
}

/// The records whose points come first, and the rest.
fn partition<T>(records: &mut [Record<T>], is_first: impl Fn(Point) -> bool) -> (&mut [Record<T>], &mut [Record<T>]) {
    let mut count = 0;
    for index in 0..records.len() {
        // Swapping either way saves a branch that cannot be predicted.
        records.swap(count, index);
        count += usize::from(is_first(records[count].point));
    }
    records.split_at_mut(count)
}
