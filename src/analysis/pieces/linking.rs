//! Joins the runs of each page to those above them and to those of the page before.

use std::sync::Arc;

use super::spans::{Span, Spans};
use super::{Piece, VoxelConnectivity};
use crate::analysis::forest::Forest;
use crate::error::{Error, Result};
use crate::geometry::Cuboid;
use crate::raster::{Limits, Sample};

/// The runs that took their number from one which touched no earlier run.
#[derive(Clone)]
struct Part {
    area: u64,
    bounds: Cuboid,
    volume: usize,
    class: u32,
}

#[derive(Clone)]
pub(super) struct Linker {
    connectivity: VoxelConnectivity,
    depth: usize,
    limits: Limits,
    pages: usize,
    /// With the part of each span.
    pub last_page: Spans,
    forest: Forest,
    /// In raster order of their first voxels.
    parts: Vec<Part>,
}

impl Linker {
    /// For volumes of `depth` pages each.
    pub fn new(connectivity: VoxelConnectivity, depth: usize, limits: Limits) -> Self {
        let (last_page, forest, parts) = Default::default();
        Self { connectivity, depth, limits, pages: 0, last_page, forest, parts }
    }

    pub fn add_page(&mut self, mut page: Spans) -> Result<()> {
        let (volume, z) = (self.pages / self.depth, (self.pages % self.depth) as u32);
        // How far past its ends a run touches the row above, and the three nearest rows of the page before.
        let (above, behind) = match self.connectivity {
            VoxelConnectivity::Six => (0, [None, Some(0), None]),
            VoxelConnectivity::Eighteen => (1, [Some(0), Some(1), Some(0)]),
            VoxelConnectivity::TwentySix => (1, [Some(1); 3]),
            VoxelConnectivity::InPage(connectivity) => (connectivity.slack(), [None; 3]),
        };
        let before = std::mem::take(&mut self.last_page);
        for y in 0..page.height() {
            let (row, upper) = (page.row(y), page.row(y.wrapping_sub(1)));
            let (earlier, own) = page.spans[..row.end].split_at_mut(row.start);
            let mut neighbours = [(&earlier[upper], above), (&[], 0), (&[], 0), (&[], 0)];
            for (step, slack) in behind.into_iter().enumerate().filter(|_| z > 0) {
                let near = before.row((y + step).wrapping_sub(1));
                neighbours[1 + step] = slack.map_or((&[], 0), |slack| (&before.spans[near], slack));
            }
            for span in own {
                let bounds = Cuboid::new(span.start, y as u32, z, span.end - span.start, 1, 1);
                span.part = match self.join(span, &mut neighbours) {
                    Some(part) => part,
                    None => self.start_part(Part { area: 0, bounds, volume, class: span.class })?,
                };
                let part = &mut self.parts[span.part as usize];
                (part.area, part.bounds) = (part.area + u64::from(bounds.width), part.bounds.hull(bounds));
            }
        }
        (self.last_page, self.pages) = (page, self.pages + 1);
        Ok(())
    }

    /// Joins the parts that a span touches, and gives one of them. The rows lose the spans that it has passed.
    fn join(&mut self, span: &Span, rows: &mut [(&[Span], u32)]) -> Option<u32> {
        let mut first = None;
        for (row, slack) in rows {
            *row = &row[row.iter().take_while(|other| other.end + *slack <= span.start).count()..];
            let touching = row.iter().take_while(|other| other.start < span.end + *slack);
            for other in touching.filter(|other| other.class == span.class) {
                self.forest.join(*first.get_or_insert(other.part), other.part);
            }
        }
        first
    }

    fn start_part(&mut self, part: Part) -> Result<u32> {
        const PART_BYTES: usize = size_of::<Part>() + size_of::<Piece>() + 2 * size_of::<u32>();
        self.limits.check_bytes("the components", self.parts.len() as u64 + 1, PART_BYTES)?;
        if self.parts.len() >= u32::MAX as usize {
            return Err(Error::limit("there are too many components to number in 32 bits; split the volume"));
        }
        self.parts.push(part);
        Ok(self.forest.add())
    }

    /// The pieces, given the value of each class; and for each part, one more than its piece's place among them.
    pub fn pieces(mut self, values: &[Arc<[Sample]>]) -> (Vec<Piece>, Vec<u32>) {
        let (numbers, mut list) = (self.forest.number(), Vec::<Piece>::new());
        for (Part { area, bounds, volume, class }, &number) in self.parts.into_iter().zip(numbers) {
            match list.get_mut(number as usize) {
                Some(piece) => (piece.area, piece.bounding_box) = (piece.area + area, piece.bounding_box.hull(bounds)),
                None => list.push(Piece { area, bounding_box: bounds, volume, value: values[class as usize].clone() }),
            }
        }
        (list, numbers.iter().map(|number| number + 1).collect())
    }
}
