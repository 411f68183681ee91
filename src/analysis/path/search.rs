//! A* over the corners. What a corner sees is found as it is needed, by cones that advance a slab at a time.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::cone::Cone;
use super::slabs::{Slabs, Way};
use crate::error::Result;
use crate::geometry::Centre;
use crate::mask::Mask;
use crate::raster::Limits;

/// A cone that does not divide crosses this many slabs before it queues again, which costs more than a crossing.
const SLABS_AT_ONCE: usize = 16;

/// A length must be this many times another to be surely longer, whatever rounding has done to the two sums.
const SURELY_LONGER: f64 = 1.0 + 1e-11;

/// The best route so far to a corner or an end.
#[derive(Clone, Copy)]
struct Arrival {
    length: f64,
    /// The start comes from itself.
    from: Centre,
    slab: u32,
    is_final: bool,
}

enum Task {
    Leave(Centre),
    Advance(Cone),
}

/// A task, and the least length of a route that comes of it. The heap gives the shortest first.
struct Queued(f64, Task);

struct Search<'a> {
    mask: &'a Mask,
    slabs: &'a Slabs,
    goal: Centre,
    arrivals: FxHashMap<Centre, Arrival>,
    queue: BinaryHeap<Queued>,
}

/// The points of the shortest route between two set pixels. Some may be in line.
pub(super) fn shortest(
    mask: &Mask,
    slabs: &Slabs,
    start: Centre,
    goal: Centre,
    limits: Limits,
) -> Result<Option<Vec<Centre>>> {
    let ends = slabs.find(start).zip(slabs.find(goal));
    let Some((slab, _)) = ends.filter(|&(first, last)| slabs.are_connected(first, last)) else { return Ok(None) };
    let mut search = Search { mask, slabs, goal, arrivals: FxHashMap::default(), queue: BinaryHeap::new() };
    search.reach(start, slab, start, 0.0);
    while let Some(Queued(_, task)) = search.queue.pop() {
        let held = search.queue.len() + search.arrivals.len();
        limits.check_bytes("the search", held as u64, size_of::<Queued>())?;
        match task {
            Task::Leave(point) if point == goal => {
                let back = |point: &Centre| (*point != start).then(|| search.arrivals[point].from);
                let mut points = Vec::from_iter(std::iter::successors(Some(goal), back));
                points.reverse();
                return Ok(Some(points));
            }
            Task::Leave(point) => search.leave(point),
            Task::Advance(cone) => search.advance(cone),
        }
    }
    Ok(None)
}

impl Search<'_> {
    /// Notes a straight leg to `point` from a point whose own route is `so_far` long.
    fn reach(&mut self, point: Centre, slab: u32, from: Centre, so_far: f64) {
        let length = so_far + (point - from).length();
        if self.arrivals.get(&point).is_none_or(|known| length < known.length && !known.is_final) {
            self.arrivals.insert(point, Arrival { length, from, slab, is_final: false });
            self.queue.push(Queued(length + (self.goal - point).length(), Task::Leave(point)));
        }
    }

    /// Looks every way from the start, and from a corner only into the shadows that its obstacles cast: a route that
    /// turned any other way could be cut short.
    fn leave(&mut self, point: Centre) {
        let Some(arrival) = self.arrivals.get_mut(&point).filter(|arrival| !arrival.is_final) else { return };
        arrival.is_final = true;
        let Arrival { length, from, slab, .. } = *arrival;
        if self.slabs.get(slab).contains(self.goal) {
            return self.reach(self.goal, slab, point, length);
        }
        if from == point {
            let edges = [Centre::new(-1, 0), Centre::new(1, 0)];
            return [Way::Up, Way::Down]
                .into_iter()
                .for_each(|way| self.look(Cone { root: point, way, edges, slab }, length));
        }
        let heading = point - from;
        let is_free = |x: i32, y: i32| self.mask.get((point.x + x) as u32, (point.y + y) as u32);
        let walls = [(-1, -1), (1, -1), (-1, 1), (1, 1)].map(|(x, y)| {
            let is_grazed = (heading.x * x).signum() != (heading.y * y).signum();
            let wall = if heading.x * x > heading.y * y { Centre::new(x, 0) } else { Centre::new(0, y) };
            (is_grazed && !is_free(x, y) && is_free(x, 0) && is_free(0, y)).then_some(wall)
        });
        for wall in walls.into_iter().flatten() {
            let way = if heading.y + wall.y < 0 { Way::Up } else { Way::Down };
            let mut cone = Cone { root: point, way, edges: [heading, wall], slab };
            if cone.order(heading, wall) < 0 {
                cone.edges.reverse();
            }
            self.look(cone, length);
        }
    }

    /// Starts a cone. A ray along the root's own row crosses no slab, and goes from corner to corner instead.
    fn look(&mut self, cone: Cone, so_far: f64) {
        for edge in cone.edges.into_iter().filter(|edge| edge.y == 0) {
            if let Some(corner) = self.slabs.next_corner(cone.slab, cone.root, edge.x) {
                self.reach(corner, cone.slab, cone.root, so_far);
            }
        }
        let slab = self.slabs.get(cone.slab);
        if !cone.is_one_ray()
            && let Some(cone) = cone.through(slab.left, slab.right, slab.last_row(cone.way))
        {
            self.enqueue(cone, so_far);
        }
    }

    fn enqueue(&mut self, cone: Cone, so_far: f64) {
        let row = self.slabs.get(cone.slab).last_row(cone.way);
        self.queue.push(Queued(so_far + cone.least_length(row, self.goal), Task::Advance(cone)));
    }

    fn advance(&mut self, cone: Cone) {
        let Arrival { length: so_far, from, .. } = self.arrivals[&cone.root];
        let heading = cone.root - from;
        // The ray straight on is also in the cone that reached the root.
        let is_copy = |cone: &Cone| cone.is_one_ray() && from != cone.root && cone.edges[0].cross(heading) == 0;
        let mut cones = Vec::from_iter(self.without_beaten_rays(cone, so_far).filter(|cone| !is_copy(cone)));
        for _ in 0..SLABS_AT_ONCE {
            let [only] = cones[..] else { break };
            cones.clear();
            self.cross(only, so_far, &mut cones);
        }
        cones.into_iter().for_each(|cone| self.enqueue(cone, so_far));
    }

    /// Takes a cone across the next slabs, reaches the corners on the way, and adds what is left of it to `parts`.
    fn cross(&mut self, cone: Cone, so_far: f64, parts: &mut Vec<Cone>) {
        let (slabs, root) = (self.slabs, cone.root);
        let (near, beyond) = (slabs.get(cone.slab), slabs.beyond(cone.slab, cone.way));
        let (near_row, far_row) = (near.last_row(cone.way), near.last_row(cone.way) + cone.way.sign());
        let first = beyond.partition_point(|&slab| cone.passes_right_of(Centre::new(slabs.get(slab).right, near_row)));
        for &slab in &beyond[first..] {
            let far = slabs.get(slab);
            let (left, right) = (near.left.max(far.left), near.right.min(far.right));
            let Some(part) = cone.through(left, right, near_row) else { break };
            for corner in near.corners(far, near_row).filter(|&corner| part.meets(corner)) {
                self.reach(corner, cone.slab, root, so_far);
            }
            let Some(part) = part.through(left, right, far_row) else { continue };
            let goal = far.contains(self.goal).then_some(self.goal);
            for point in far.corners(near, far_row).chain(goal).filter(|&point| part.meets(point)) {
                self.reach(point, slab, root, so_far);
            }
            parts.extend(Cone { slab, ..part }.through(far.left, far.right, far.last_row(cone.way)));
        }
    }

    /// If a shorter route is known to a corner on a cone's edge, that route is also shorter to every point of its last leg,
    /// so the rays that have crossed the leg are of no use. Without this, every cone would divide at every speck.
    fn without_beaten_rays(&self, mut cone: Cone, so_far: f64) -> Option<Cone> {
        let depth = cone.depth(self.slabs.get(cone.slab).last_row(cone.way));
        for (side, inwards) in [(0, 1), (1, -1)] {
            while depth > 0
                && let edge = cone.edges[side]
                && let Some(rival) = self.arrivals.get(&(cone.root + edge))
                && so_far + edge.length() > rival.length * SURELY_LONGER
                && cone.depth(rival.from.y).max(edge.y.abs()) <= depth
            {
                let leg_start = rival.from - cone.root;
                if cone.is_one_ray() {
                    return None;
                } else if inwards * cone.order(edge, leg_start) <= 0 {
                    break;
                } else if inwards * cone.order(cone.edges[1 - side], leg_start) >= 0 {
                    return None;
                }
                cone.edges[side] = leg_start;
            }
        }
        Some(cone)
    }
}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0)
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Queued {}
