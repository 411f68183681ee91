//! A tile as runs of equal pixels along its rows, so that work follows the edges and not the area.
//!
//! No run is empty, and neighbouring runs in a row have different values.

mod find;
mod labels;
mod layers;
mod paint;

pub(crate) use labels::Labels;
pub(crate) use layers::Layers;

use crate::geometry::Size;

/// Pixels of one value, from the end of the run before up to `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Run {
    pub end: u16,
    /// A number that stands for the value. In a tile of two values it is 0 or 1.
    pub value: u16,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Runs {
    size: Size,
    runs: Vec<Run>,
    /// Where each row starts in `runs`, and then where the last one ends.
    row_starts: Vec<u32>,
}

impl Runs {
    /// A tile with no rows yet, and room for so many runs.
    pub fn with_capacity(size: Size, runs: usize) -> Self {
        let mut row_starts = Vec::with_capacity(size.height as usize + 1);
        row_starts.push(0);
        Self { size, runs: Vec::with_capacity(runs), row_starts }
    }

    pub fn filled(size: Size, value: u16) -> Self {
        let runs = vec![Run { end: size.width as u16, value }; size.height as usize];
        Self { size, runs, row_starts: (0..=size.height).collect() }
    }

    /// Adds a row, whose last run ends at the tile's right side.
    #[inline(always)]
    pub fn push_row(&mut self, runs: impl IntoIterator<Item = Run>) {
        self.runs.extend(runs);
        self.end_row();
    }

    #[inline(always)]
    fn end_row(&mut self) {
        self.row_starts.push(self.runs.len() as u32);
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn memory_bytes(&self) -> usize {
        self.runs.capacity() * size_of::<Run>() + size_of_val(&self.row_starts[..])
    }

    /// The number of places where a value changes along a row.
    pub fn edges(&self) -> usize {
        self.runs.len() - self.size.height as usize
    }

    #[inline(always)]
    pub fn row(&self, y: u32) -> &[Run] {
        &self.runs[self.row_starts[y as usize] as usize..self.row_starts[y as usize + 1] as usize]
    }

    /// The value and the length of every run, in raster order.
    #[inline]
    pub fn lengths(&self) -> impl Iterator<Item = (u16, u16)> {
        let (width, mut start) = (self.size.width as u16, 0);
        self.runs.iter().map(move |&Run { end, value }| {
            (value, end - std::mem::replace(&mut start, if end == width { 0 } else { end }))
        })
    }

    /// The number of pixels with each of `values` values.
    pub fn areas(&self, values: usize) -> Vec<u64> {
        let mut areas = vec![0; values];
        self.lengths().for_each(|(value, length)| areas[usize::from(value)] += u64::from(length));
        areas
    }

    /// Exchanges the values 0 and 1.
    pub fn invert(&mut self) {
        self.runs.iter_mut().for_each(|run| run.value ^= 1);
    }

    /// Replaces each value, in raster order. Different values must stay different.
    #[inline]
    pub fn renumber(&mut self, mut replace: impl FnMut(u16) -> u16) {
        self.runs.iter_mut().for_each(|run| run.value = replace(run.value));
    }

    /// The tile with each value replaced.
    pub fn map(&self, replace: impl Fn(u16) -> u16) -> Self {
        let mut out = Joiner::new(self.size, self.runs.len());
        self.runs.iter().for_each(|run| out.push(run.end, replace(run.value)));
        out.runs
    }

    /// The tile that has `combine` of the two tiles' values in each place. They are of one size.
    pub fn merge(&self, other: &Self, combine: impl Fn(u16, u16) -> u16) -> Self {
        let mut out = Joiner::new(self.size, self.runs.len() + other.runs.len());
        self.overlay(other, |[a, b], _, end| out.push(end, combine(a, b)));
        out.runs
    }

    /// Hands `visit` both values, the start and the end of each stretch of a row in which neither tile changes.
    #[inline(always)]
    pub fn overlay(&self, other: &Self, mut visit: impl FnMut([u16; 2], u16, u16)) {
        let (width, mut start, mut ours, mut theirs) = (self.size.width as u16, 0, 0, 0);
        // Every row ends at the same column in both, so the rows need no loop of their own.
        while let (Some(a), Some(b)) = (self.runs.get(ours), other.runs.get(theirs)) {
            let end = a.end.min(b.end);
            visit([a.value, b.value], start, end);
            start = if end == width { 0 } else { end };
            ours += usize::from(a.end == end);
            theirs += usize::from(b.end == end);
        }
    }
}

/// Collects runs in raster order, and joins neighbours that have one value.
struct Joiner {
    runs: Runs,
    /// The value of the last run, if its row is not finished.
    open: Option<u16>,
}

impl Joiner {
    fn new(size: Size, capacity: usize) -> Self {
        Self { runs: Runs::with_capacity(size, capacity), open: None }
    }

    #[inline(always)]
    fn push(&mut self, end: u16, value: u16) {
        let runs = &mut self.runs;
        runs.runs.truncate(runs.runs.len() - usize::from(self.open == Some(value)));
        runs.runs.push(Run { end, value });
        self.open = Some(value);
        if u32::from(end) == runs.size.width {
            runs.end_row();
            self.open = None;
        }
    }
}
