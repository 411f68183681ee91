//! Cutting a small polygon into triangles that all pass a test, by dynamic programming over its chords.

use smallvec::SmallVec;

use super::heights::{Triangle, squared_sides, twice_area};
use crate::geometry::Centre;

/// The work grows with the cube of this, and longer rings can seldom be filled.
pub(super) const MAX_RING: usize = 12;

pub(super) type Ring<T> = SmallVec<[T; MAX_RING]>;

/// The triangles, as places in `ring`, with the shortest sides among those that fill it and are all `acceptable`.
///
/// The ring need not be convex: triangles that all turn its way can neither overlap nor leave it.
pub(super) fn fill(ring: &[Centre], acceptable: impl Fn(Triangle) -> bool) -> Option<Ring<[usize; 3]>> {
    let mut chords = Chords { ring, acceptable, best: [[None; MAX_RING]; MAX_RING] };
    let whole = (0, ring.len() - 1);
    chords.solve(whole).cost.is_finite().then(|| {
        let (mut triangles, mut pending) = (Ring::new(), Ring::from_slice(&[whole]));
        while let Some((first, last)) = pending.pop() {
            if last > first + 1 {
                let apex = chords.solve((first, last)).apex;
                triangles.push([first, apex, last]);
                pending.extend([(first, apex), (apex, last)]);
            }
        }
        triangles
    })
}

/// The best way to fill the part of the ring that a chord cuts off.
#[derive(Clone, Copy)]
struct Choice {
    /// Infinite if there is no way.
    cost: f32,
    /// The third corner of the triangle on the chord.
    apex: usize,
}

struct Chords<'a, F> {
    ring: &'a [Centre],
    acceptable: F,
    best: [[Option<Choice>; MAX_RING]; MAX_RING],
}

impl<F: Fn(Triangle) -> bool> Chords<'_, F> {
    fn solve(&mut self, (first, last): (usize, usize)) -> Choice {
        if let Some(known) = self.best[first][last] {
            return known;
        }
        let mut best = Choice { cost: if last == first + 1 { 0.0 } else { f32::INFINITY }, apex: first };
        for apex in first + 1..last {
            let triangle = [first, apex, last].map(|place| self.ring[place]);
            let mut cost = squared_sides(triangle) as f32;
            if cost < best.cost && twice_area(triangle) > 0 && (self.acceptable)(triangle) {
                for part in [(first, apex), (apex, last)] {
                    if cost < best.cost {
                        cost += self.solve(part).cost;
                    }
                }
                if cost < best.cost {
                    best = Choice { cost, apex };
                }
            }
        }
        *self.best[first][last].insert(best)
    }
}
