//! The triangles between eight voxels, for each way that those can be set.
//!
//! The voxels' centres are the corners of a cube, numbered in Morton order. The surface's outline on a face depends on
//! that face alone, so the cubes on both sides agree; and no other edge of a triangle lies in a face.

use std::array::from_fn;
use std::sync::LazyLock;

/// An edge of the cube: its set corner, and its clear one.
pub(super) type Edge = [u8; 2];
type Triangle = [Edge; 3];

/// The triangles for a bit of each corner, anticlockwise as seen from the clear side.
pub(super) fn triangles(corners: u8) -> &'static [Triangle] {
    static CASES: LazyLock<[Vec<Triangle>; 256]> =
        LazyLock::new(|| from_fn(|corners| rings(corners as u8).iter().flat_map(|ring| span(ring).1).collect()));
    &CASES[usize::from(corners)]
}

/// The outlines on the six faces, joined end to end.
fn rings(corners: u8) -> Vec<Vec<Edge>> {
    let is_set = |corner: u8| corners >> corner & 1 == 1;
    let mut lines = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let (u, v) = (1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
        // Anticlockwise as seen from outside the cube.
        let round = if side == 1 { [0, u, u | v, v] } else { [0, v, u | v, u] }.map(|corner| corner | side << axis);
        let at = |step: usize| round[step % 4];
        // Each stretch of clear corners is cut off by itself, so set corners that face each other across are joined.
        for start in (0..4).filter(|&step| is_set(at(step)) && !is_set(at(step + 1))) {
            let end = (start + 1..start + 4).find(|&step| is_set(at(step + 1))).unwrap_or(start + 3);
            lines.push(([at(end + 1), at(end)], [at(start), at(start + 1)]));
        }
    }
    let mut rings = Vec::new();
    while let Some((first, mut next)) = lines.pop() {
        let mut ring = vec![first];
        while let Some(found) = lines.iter().position(|line| line.0 == next) {
            ring.push(next);
            next = lines.swap_remove(found).1;
        }
        rings.push(ring);
    }
    rings
}

/// The least area that spans a path and the line between its ends, and the triangles that have it.
fn span(path: &[Edge]) -> (f64, Vec<Triangle>) {
    let [first, between @ .., last] = path else { return (0.0, Vec::new()) };
    let choices = (1..=between.len()).map(|apex| {
        let sides = [&path[..=apex], &path[apex..]];
        let crosses_a_face = sides.iter().any(|side| side.len() > 2 && share_a_face(side[0], side[side.len() - 1]));
        let ([(left, before), (right, after)], triangle) = (sides.map(span), [*first, path[apex], *last]);
        let total = if crosses_a_face { f64::INFINITY } else { left + right + area(triangle) };
        (total, [before, vec![triangle], after].concat())
    });
    choices.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

fn share_a_face([a, b]: Edge, [c, d]: Edge) -> bool {
    (a ^ b) | (a ^ c) | (a ^ d) != 0b111
}

/// With each vertex in the middle of its edge, and in any unit.
fn area(triangle: Triangle) -> f64 {
    let [a, b, c] =
        triangle.map(|[set, clear]| [0, 1, 2].map(|axis| f64::from((set >> axis & 1) + (clear >> axis & 1))));
    let shadow = |x: usize, y: usize| (b[x] - a[x]) * (c[y] - a[y]) - (b[y] - a[y]) * (c[x] - a[x]);
    (shadow(0, 1).powi(2) + shadow(1, 2).powi(2) + shadow(2, 0).powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_ring_is_spanned_with_no_flat_triangle_and_no_line_across_a_face() {
        for corners in 0..=u8::MAX {
            assert!(rings(corners).iter().all(|ring| ring.len() >= 3 && span(ring).0.is_finite()), "{corners:08b}");
            assert!(triangles(corners).iter().all(|&triangle| area(triangle) > 0.0), "{corners:08b}");
        }
    }
}
