//! The area of each value, for an image with few enough to list.

use rustc_hash::FxHashMap;

use crate::coding::Stored;
use crate::geometry::Size;
use crate::raster::{Pixel, PixelFormat, Sample};

/// More than any common scheme of classes has, and few enough to keep for every tile in a batch.
const MOST_VALUES: usize = 4096;

/// `None` once there are too many values.
pub(crate) struct Areas(Option<FxHashMap<Pixel, u64>>);

impl Areas {
    pub fn new() -> Self {
        Self(Some(FxHashMap::default()))
    }

    pub fn of_tile(tile: &Stored, size: Size) -> Self {
        let mut areas = Self::new();
        tile.tally(size, |value, area| areas.count(value, area));
        areas
    }

    pub fn count(&mut self, value: &[u8], area: u64) {
        if let Some(areas) = &mut self.0 {
            *areas.entry(Pixel::from_bytes(value)).or_default() += area;
        }
        self.0.take_if(|areas| areas.len() > MOST_VALUES);
    }

    pub fn absorb(&mut self, part: Self) {
        match part.0 {
            Some(areas) => areas.iter().for_each(|(value, &area)| self.count(value.as_bytes(), area)),
            None => self.0 = None,
        }
    }

    /// From the lowest value.
    pub fn into_list(self, format: PixelFormat) -> Option<Vec<(Pixel, u64)>> {
        let mut list = Vec::from_iter(self.0?);
        list.sort_by(|(a, _), (b, _)| Sample::order_all(format.samples(a), format.samples(b)).then_with(|| a.cmp(b)));
        Some(list)
    }
}
