//! The geometry of one line segment.

use std::array::from_fn;

use robust::Coord;
use smallvec::SmallVec;

use super::cell;
use crate::spatial::{Bounds, Region, Relation};

/// The two ends of a line segment, each `[x, y]`.
pub type Segment = [[f64; 2]; 2];

/// How many pieces of a segment a region is asked about before the segment gets the benefit of the doubt.
const MOST_QUESTIONS: usize = 4096;

pub(super) fn bounds([a, b]: Segment) -> Bounds {
    Bounds::of_point(a).union(&Bounds::of_point(b))
}

/// Positive if the point is to the left of the line, negative to the right and zero on it. The sign is exact.
fn side([a, b]: Segment, point: [f64; 2]) -> f64 {
    // Stretching an axis by a power of two keeps the sign, and keeps products from overflowing or vanishing.
    let scale = [0, 1].map(|axis| match a[axis].abs().max(b[axis].abs()).max(point[axis].abs()) {
        1e150.. => 2f64.powi(-530),
        ..1e-60 => 2f64.powi(600),
        _ => 1.0,
    });
    let [a, b, point] = [a, b, point].map(|[x, y]| Coord { x: x * scale[0], y: y * scale[1] });
    robust::orient2d(a, b, point)
}

/// Whether the segment shares a point with a closed box.
pub(super) fn touches(segment @ [a, b]: Segment, other: &Bounds) -> bool {
    let own = bounds(segment);
    other.encloses(&own)
        || other.overlaps(&own) && {
            let Bounds { min, max } = cell::intersection(&own, other);
            let rises = (a[0] < b[0]) == (a[1] < b[1]);
            let outermost = if rises { [[min[0], max[1]], [max[0], min[1]]] } else { [min, max] };
            let [first, second] = outermost.map(|corner| side(segment, corner));
            first.min(second) <= 0.0 && first.max(second) >= 0.0
        }
}

/// Whether the segment crosses the ray towards greater x that starts just past the point in x, and by far less in y.
pub(super) fn crosses_ray([a, b]: Segment, point: [f64; 2]) -> bool {
    let rising @ [low, high] = if a[1] < b[1] { [a, b] } else { [b, a] };
    (low[1]..high[1]).contains(&point[1]) && side(rising, point) > 0.0
}

pub(super) fn distance_to([a, b]: Segment, point: [f64; 2]) -> f64 {
    // Nothing may overflow or vanish: offsets shrink if they must, and the direction is brought near 1 without rounding.
    let scale = if [a, b, point].as_flattened().iter().any(|at| at.abs() > 1e300) { 1.0 / 16.0 } else { 1.0 };
    let offset = |from: [f64; 2], to: [f64; 2]| from_fn(|axis| to[axis] * scale - from[axis] * scale);
    let [along, from_a, from_b]: [[f64; 2]; 3] = [offset(a, b), offset(a, point), offset(b, point)];
    let power_of_two = f64::from_bits(along[0].abs().max(along[1].abs()).to_bits() & f64::INFINITY.to_bits());
    let [dx, dy] = along.map(|step| step / power_of_two.max(f64::MIN_POSITIVE));
    let ahead = |[x, y]: [f64; 2]| x * dx + y * dy;
    let [to_a, to_b] = [from_a, from_b].map(|[x, y]| x.hypot(y));
    let [x, y] = if to_a <= to_b { from_a } else { from_b };
    let is_alongside = ahead(from_a) > 0.0 && ahead(from_b) < 0.0;
    (if is_alongside { (x * dy - y * dx).abs() / dx.hypot(dy) } else { to_a.min(to_b) }) / scale
}

/// Whether the segment may share a point with a region. A region knows only boxes, so the segment is halved until the
/// box of a piece is inside, or those of all pieces are outside.
pub(super) fn meets(segment @ [a, b]: Segment, region: &impl Region) -> bool {
    let whole = bounds(segment);
    match region.relate(&whole) {
        Relation::Partly if !region.contains(a) && !region.contains(b) => {}
        relation => return relation != Relation::Outside,
    }
    let at = |share: f64| from_fn(|axis| a[axis] * (1.0 - share) + b[axis] * share);
    // More than `at` can be off by, so that the box of a piece holds all of it.
    let slack: [f64; 2] =
        from_fn(|axis| (2.0 * f64::EPSILON * a[axis].abs().max(b[axis].abs())).max(f64::MIN_POSITIVE));
    let mut pending = SmallVec::<[_; 32]>::from_slice(&[(0.0, 0.5), (0.5, 1.0)]);
    for _ in 0..MOST_QUESTIONS {
        let Some((start, end)) = pending.pop() else { return false };
        let Bounds { min, max } = bounds([at(start), at(end)]);
        let piece =
            Bounds { min: from_fn(|axis| min[axis] - slack[axis]), max: from_fn(|axis| max[axis] + slack[axis]) };
        match region.relate(&cell::intersection(&piece, &whole)) {
            Relation::Outside => {}
            Relation::Partly if end - start > f64::EPSILON => {
                let middle = f64::midpoint(start, end);
                pending.extend([(start, middle), (middle, end)]);
            }
            _ => break,
        }
    }
    true
}
