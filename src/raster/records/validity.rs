//! A mask band: which pixels hold data.
//!
//! Its record is the width and the height, and then for each row the number of its gaps (runs without data), and the
//! first column and the end of each. All are 32-bit numbers, little-endian.

use std::ops::Range;

use crate::error::Result;
use crate::geometry::{Rect, Size};
use crate::raster::zeroed;

#[derive(Clone, Copy)]
pub(crate) struct Validity<'a> {
    pub size: Size,
    rows: &'a [[u8; 4]],
}

impl<'a> Validity<'a> {
    /// `None` unless the record is sound.
    pub fn new(record: &'a [u8]) -> Option<Self> {
        let (&[width, height, ref rows @ ..], []) = record.as_chunks::<4>() else { return None };
        let band = Self { size: Size::new(u32::from_le_bytes(width), u32::from_le_bytes(height)), rows };
        let is_inside = |gap: Range<u32>| gap.start < gap.end && gap.end <= band.size.width;
        let sound_rows =
            band.rows().take(band.size.height as usize).map_while(|mut gaps| gaps.all(is_inside).then_some(())).count();
        (sound_rows == band.size.height as usize).then_some(band)
    }

    /// The gaps of each row.
    fn rows(self) -> impl Iterator<Item = impl Iterator<Item = Range<u32>> + use<'a>> + use<'a> {
        let mut rest = self.rows;
        std::iter::from_fn(move || {
            let (&count, after) = rest.split_first()?;
            let (gaps, after) = after.split_at_checked((u32::from_le_bytes(count) as usize).checked_mul(2)?)?;
            rest = after;
            Some(gaps.as_chunks().0.iter().map(|&[start, end]| u32::from_le_bytes(start)..u32::from_le_bytes(end)))
        })
    }

    /// Hands on each row with a byte for a pixel: 255 where it holds data, and 0 elsewhere.
    pub fn for_each_row(self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut row = zeroed(self.size.width as usize)?;
        self.rows().take(self.size.height as usize).try_for_each(|gaps| {
            row.fill(u8::MAX);
            gaps.for_each(|gap| row[gap.start as usize..gap.end as usize].fill(0));
            visit(&row)
        })
    }

    /// The record for `area` of a level, where a pixel holds data only if all of its block does.
    pub(super) fn reframe(self, area: Rect, level: u32) -> Option<Vec<u8>> {
        let mut writer = ValidityWriter::new(area.size());
        let mut rows = self.rows().skip((area.y as usize) << level).peekable();
        for _ in 0..area.height {
            rows.peek()?;
            let shrunk = |gap: Range<u32>| {
                let [start, end] = [gap.start >> level, gap.end.div_ceil(1 << level)];
                start.clamp(area.x, area.right()) - area.x..end.clamp(area.x, area.right()) - area.x
            };
            let mut gaps = Vec::from_iter(rows.by_ref().take(1 << level).flatten().map(shrunk));
            gaps.retain(|gap| !gap.is_empty());
            gaps.sort_by_key(|gap| gap.start);
            gaps.dedup_by(|next, gap| {
                let touches = next.start <= gap.end;
                gap.end = if touches { gap.end.max(next.end) } else { gap.end };
                touches
            });
            writer.add_row(&gaps);
        }
        Some(writer.record)
    }
}

pub(crate) struct ValidityWriter {
    pub record: Vec<u8>,
}

impl ValidityWriter {
    pub fn new(size: Size) -> Self {
        Self { record: [size.width, size.height].map(u32::to_le_bytes).concat() }
    }

    pub fn add_row(&mut self, gaps: &[Range<u32>]) {
        let numbers = [gaps.len() as u32].into_iter().chain(gaps.iter().flat_map(|gap| [gap.start, gap.end]));
        self.record.extend(numbers.flat_map(u32::to_le_bytes));
    }
}
