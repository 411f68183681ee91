//! Masks as regions, and regions in pixels placed on a map.

use super::{Bounds, Region, Relation};
use crate::geometry::{Block, Rect, Transform};
use crate::mask::Mask;

/// The set pixels. Pixel (x, y) covers x to x + 1 and y to y + 1, without the far edges; nothing beyond the image is set.
///
/// A point costs what [`Mask::get`] does, and a box at most the leaves along its edges.
impl Region for Mask {
    fn contains(&self, [x, y]: [f64; 2]) -> bool {
        x >= 0.0 && y >= 0.0 && self.get(x as u32, y as u32)
    }

    fn relate(&self, bounds: &Bounds) -> Relation {
        let Bounds { min, max } = *bounds;
        let sides = [self.size().width, self.size().height];
        if (0..2).any(|axis| max[axis] < 0.0 || min[axis] >= sides[axis].into() || sides[axis] == 0) {
            return Relation::Outside;
        }
        let overhangs = (0..2).any(|axis| min[axis] < 0.0 || max[axis] >= sides[axis].into());
        let [left, top] = min.map(|side| side as u32);
        let [right, bottom] = [0, 1].map(|axis| (max[axis] as u32).min(sides[axis] - 1));
        let pixels = Rect::new(left, top, right - left + 1, bottom - top + 1);
        let around = Block::at(left, top, u32::BITS - ((left ^ right) | (top ^ bottom)).leading_zeros());
        let corner_is_set = self.get(left, top);
        if (corner_is_set && overhangs) || differs(self, around, pixels, corner_is_set) {
            Relation::Partly
        } else {
            Relation::of(corner_is_set, || true)
        }
    }
}

/// Whether any of `pixels`, which lie in the image, is in `block` and does not have `value`.
fn differs(mask: &Mask, block: Block, pixels: Rect, value: bool) -> bool {
    let Some(shared) = pixels.intersection(block.into()) else { return false };
    match mask.uniform_value(block) {
        Some(uniform) => uniform != value,
        None if shared == block.into() => true,
        None => block.quadrants_within(mask.size()).any(|part| differs(mask, part, pixels, value)),
    }
}

/// A region given in pixels, such as a [`Mask`], that answers in map coordinates.
///
/// ```
/// use qtc::spatial::{OnMap, Region};
/// use qtc::{Mask, Transform};
///
/// let top_half = Mask::from_fn(360, 180, |_, y| y < 90);
/// let north = OnMap::new(&top_half, Transform::from_bounds(top_half.size(), [-180.0, -90.0, 180.0, 90.0])?);
/// assert!(north.contains([2.35, 48.86]) && !north.contains([151.21, -33.87]));
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct OnMap<R> {
    region: R,
    transform: Transform,
}

impl<R: Region> OnMap<R> {
    /// The points of the map that [`Transform::to_pixel`] takes into `region`.
    pub fn new(region: R, transform: Transform) -> Self {
        Self { region, transform }
    }

    /// `None` where a turned grid makes NaN of infinities.
    fn to_pixel(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        Some(self.transform.to_pixel(point)).filter(|[x, y]| !x.is_nan() && !y.is_nan())
    }
}

impl<R: Region> Region for OnMap<R> {
    fn contains(&self, point: [f64; 2]) -> bool {
        self.to_pixel(point).is_some_and(|pixel| self.region.contains(pixel))
    }

    fn relate(&self, &Bounds { min, max }: &Bounds) -> Relation {
        // Rounding keeps order along each axis, so no point of the box lands beyond where its corners do.
        let corners = [min, [min[0], max[1]], [max[0], min[1]], max].map(|corner| self.to_pixel(corner));
        let [Some(a), Some(b), Some(c), Some(d)] = corners else { return Relation::Partly };
        let extreme = |pick: fn(f64, f64) -> f64| [0, 1].map(|i| pick(pick(a[i], b[i]), pick(c[i], d[i])));
        self.region.relate(&Bounds { min: extreme(f64::min), max: extreme(f64::max) })
    }
}
