//! Polygons to a mask, from the root down.
//!
//! A pixel is in a polygon when an odd number of its edges cross the pixel's row at or left of its centre. A block keeps
//! only the edges that pass through it. Those further left matter only for the rows where they start and end, and most
//! of these cancel, since each edge ends where the next starts.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::geometry::{Polygon, Rect, Size, Transform};
use crate::mask::{Content, Mask};
use crate::raster::Limits;
use crate::raster::bitmap::{BRICK_LOG2, BrickRows, fill_word};

/// Products of pixel coordinates up to this cannot overflow.
const FARTHEST: f64 = 1e150;

impl Mask {
    /// The pixels whose centres are inside any of the polygons, which are in the map coordinates of `transform`.
    ///
    /// A centre on a boundary belongs to the polygon right of it or below it in the image, so polygons that abut leave no
    /// seam. The cost follows the number of edges and their length within the image, not the area.
    ///
    /// ```
    /// use qtc::{Limits, Mask, Polygon, Size, Transform};
    ///
    /// let triangle = Polygon::new(vec![vec![[0.0, 0.0], [100.0, 0.0], [100.0, 100.0], [0.0, 0.0]]])?;
    /// let mask = Mask::from_polygons(Size::new(100, 100), &[triangle], &Transform::IDENTITY, Limits::default())?;
    /// assert_eq!(mask, Mask::from_fn(100, 100, |x, y| x >= y));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no image has that size, a point is over 10^150 pixels away, or the mask would pass the memory limit.
    pub fn from_polygons(size: Size, polygons: &[Polygon], transform: &Transform, limits: Limits) -> Result<Self> {
        let above_root = size.check()?.root().side_log2().max(BRICK_LOG2) as usize + 1;
        let mut tiers = vec![Crossings::default(); above_root];
        tiers.push(Crossings::of(polygons, transform)?);
        let mut bricks = 0;
        Self::build(size, |block, rows| {
            let (below, above) = tiers.split_at_mut(block.side_log2() as usize + 1);
            let here = &mut below[block.side_log2() as usize];
            let area = Rect::from(block).intersection(size.into()).unwrap_or(block.into());
            let content = here.narrow(&above[0], area, Stacking::Union);
            if content == Content::Detailed && block.side_log2() == BRICK_LOG2 {
                bricks += 1;
                limits.check_bytes("the mask", bricks, size_of::<BrickRows>())?;
                here.paint(area, rows);
            }
            Ok(content)
        })
    }
}

/// An edge from its upper end, so that two polygons that share it round alike.
#[derive(Clone)]
struct Edge {
    start: [f64; 2],
    step: [f64; 2],
    rows: Range<u32>,
}

impl Edge {
    /// The first pixel of a row that is at or right of the edge. It only rises, or only falls, from row to row.
    fn column(&self, row: u32) -> u32 {
        first_centre_from(self.start[0] + (f64::from(row) + 0.5 - self.start[1]) * self.step[0] / self.step[1])
    }

    fn rows_within(&self, area: Rect) -> Range<u32> {
        self.rows.start.max(area.y)..self.rows.end.min(area.bottom())
    }
}

/// The first pixel whose centre is not before `place`.
fn first_centre_from(place: f64) -> u32 {
    let whole = place as u32;
    whole.saturating_add((place > f64::from(whole) + 0.5).into())
}

/// What becomes of polygons that overlap.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stacking {
    Union,
    LaterOnTop,
}

/// The polygons whose boundaries pass through a block.
#[derive(Clone, Default)]
pub(super) struct Crossings {
    /// Each polygon's number, and its part of `edges` and of `flips`.
    polygons: Vec<(usize, [Range<usize>; 2])>,
    /// The last polygon that covers the whole block, where later ones lie on top.
    pub under: Option<usize>,
    edges: Vec<Edge>,
    /// The rows at which the block's left side goes into or out of the polygon.
    flips: Vec<u32>,
}

impl Crossings {
    pub fn of(polygons: &[Polygon], transform: &Transform) -> Result<Self> {
        let mut all = Self::default();
        for (number, polygon) in polygons.iter().enumerate() {
            let first = all.edges.len();
            for ends in polygon.edges() {
                let [a, b] = ends.map(|point| transform.to_pixel(point));
                if !a.iter().all(|coordinate| coordinate.abs() <= FARTHEST) {
                    let point = ends[0];
                    return Err(Error::invalid(format!("the point {point:?} is too far from the image; correct it")));
                }
                let (start, end) = if a[1] < b[1] { (a, b) } else { (b, a) };
                let rows = first_centre_from(start[1])..first_centre_from(end[1]);
                if !rows.is_empty() {
                    all.edges.push(Edge { start, step: [end[0] - start[0], end[1] - start[1]], rows });
                }
            }
            all.polygons.push((number, [first..all.edges.len(), 0..0]));
        }
        Ok(all)
    }

    pub fn is_uniform(&self) -> bool {
        self.polygons.is_empty()
    }

    pub fn memory_bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.polygons[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.flips[..])
    }

    fn start_over(&mut self, under: Option<usize>) {
        self.polygons.clear();
        self.edges.clear();
        self.flips.clear();
        self.under = under;
    }

    /// Becomes the part of `parent` that matters within `area`. The content is that of the polygons' union.
    pub fn narrow(&mut self, parent: &Self, area: Rect, stacking: Stacking) -> Content {
        self.start_over(parent.under);
        let mut flips = Vec::new();
        for &(number, [ref edges, ref old_flips]) in &parent.polygons {
            let (first_edge, first_flip) = (self.edges.len(), self.flips.len());
            flips.clear();
            flips.extend(parent.flips[old_flips.clone()].iter().map(|&row| row.max(area.y)));
            for edge in &parent.edges[edges.clone()] {
                let rows = edge.rows_within(area);
                if rows.is_empty() {
                    continue;
                }
                let (upper, lower) = (edge.column(rows.start), edge.column(rows.end - 1));
                if upper.max(lower) <= area.x {
                    flips.extend([rows.start, rows.end]);
                } else if upper.min(lower) < area.right() {
                    self.edges.push(edge.clone());
                }
            }
            flips.sort_unstable();
            let lasting = flips.chunk_by(u32::eq).filter(|same| same.len() % 2 == 1 && same[0] < area.bottom());
            self.flips.extend(lasting.map(|same| same[0]));
            match (&self.edges[first_edge..], &self.flips[first_flip..]) {
                ([], []) => {}
                ([], &[row]) if row == area.y && stacking == Stacking::Union => return Content::Uniform(true),
                ([], &[row]) if row == area.y => self.start_over(Some(number)),
                _ => self.polygons.push((number, [first_edge..self.edges.len(), first_flip..self.flips.len()])),
            }
        }
        if self.is_uniform() { Content::Uniform(self.under.is_some()) } else { Content::Detailed }
    }

    /// Hands `visit` each polygon's number, with the row and the columns of each of its runs, from the corner of `area`.
    pub fn for_each_span(&self, area: Rect, mut visit: impl FnMut(usize, u32, Range<u32>)) {
        let mut changes = Vec::new();
        for &(number, [ref edges, ref flips]) in &self.polygons {
            changes.clear();
            for inside in self.flips[flips.clone()].chunks(2) {
                changes.extend((inside[0]..inside.get(1).copied().unwrap_or(area.bottom())).map(|row| (row, 0)));
            }
            for edge in &self.edges[edges.clone()] {
                let column = |row| edge.column(row).saturating_sub(area.x).min(area.width);
                changes.extend(edge.rows_within(area).map(|row| (row, column(row))));
            }
            changes.sort_unstable();
            for ends in changes.chunk_by(|a, b| a.0 == b.0).flat_map(|row| row.chunks(2)) {
                let ((row, start), end) = (ends[0], ends.get(1).map_or(area.width, |end| end.1));
                if start < end {
                    visit(number, row - area.y, start..end);
                }
            }
        }
    }

    fn paint(&self, brick: Rect, union: &mut BrickRows) {
        union.fill(0);
        for (_, [edges, flips]) in &self.polygons {
            let left_side = self.flips[flips.clone()].iter().fold(0, |side, row| side ^ u64::MAX << (row - brick.y));
            let mut rows: BrickRows = std::array::from_fn(|row| fill_word(left_side >> row & 1 == 1));
            for edge in &self.edges[edges.clone()] {
                for row in edge.rows_within(brick) {
                    rows[(row - brick.y) as usize] ^= u64::MAX.unbounded_shr(edge.column(row).saturating_sub(brick.x));
                }
            }
            union.iter_mut().zip(rows).for_each(|(all, row)| *all |= row);
        }
    }
}
