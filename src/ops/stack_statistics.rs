//! What the pixels of a whole stack add up to.

use std::collections::HashMap;
use std::io::{Empty, Read, Seek};
use std::ops::Range;

use super::areas::Areas;
use super::stacks::Storage;
use crate::container::StackDecoder;
use crate::error::Result;
use crate::geometry::Rect;
use crate::mask::{Foreground, Polarity, ValueSet};
use crate::raster::{ImageInfo, Pixel};

/// What the pixels of all of a stack's pages add up to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackStatistics {
    /// The number of tiles of 1024 x 1024 that hold more than one value.
    pub mixed_tiles: u64,
    /// The number of set pixels, if the stack is a mask.
    pub area: Option<u64>,
    /// The smallest rectangle around the set pixels, and the places along the last axis that it runs through, if the
    /// stack is a mask that has any.
    pub bounding_box: Option<(Rect, Range<usize>)>,
    /// Each value and its number of pixels, from the lowest value, unless there are more than 4,096 or the pages differ
    /// in pixel format.
    pub values: Option<Vec<(Pixel, u64)>>,
}

/// How many pixels have some value, and where they are.
#[derive(Clone, Default)]
struct Spread {
    area: u64,
    bounds: Option<(Rect, Range<usize>)>,
}

impl Spread {
    fn absorb(&mut self, other: Self) {
        self.area += other.area;
        let both = self.bounds.take().into_iter().chain(other.bounds);
        self.bounds = both.reduce(|(a, a_z), (b, b_z)| (a.hull(b), a_z.start.min(b_z.start)..a_z.end.max(b_z.end)));
    }
}

/// The pages in which a value has one meaning. One may be blank or full, so which value is set follows from them all.
struct LikePages {
    info: ImageInfo,
    values: ValueSet,
    spreads: HashMap<Pixel, Spread>,
}

impl<R: Read + Seek> StackDecoder<R> {
    /// Counts the pixels of each value in all the pages, and finds a mask's box.
    ///
    /// # Errors
    /// If a page is damaged, the stack is over the limits, or there is a `foreground` that does not suit it.
    pub fn statistics(&mut self, foreground: Option<&Foreground>) -> Result<StackStatistics> {
        let shapes = self.shapes()?;
        let format = Some(shapes[0].2).filter(|&first| shapes.iter().all(|shape| shape.2 == first));
        let depth = self.depth();
        let (mut areas, mut mixed_tiles, mut kinds, mut is_mask) = (Areas::new(), 0, HashMap::new(), true);
        for number in 0..self.page_count() {
            let (mut page, z) = (self.page::<Empty>(number)?, number % depth);
            mixed_tiles += page.layout.index.records().count() as u64;
            if foreground.is_some() && page.layout.census.values().is_none() {
                page.polarity(foreground)?;
            }
            is_mask &= page.layout.census.values().is_some();
            let values = page.layout.census.values().filter(|_| is_mask).unwrap_or_default().to_vec();
            let mut spreads = vec![Spread::default(); values.len()];
            page.for_each_part(
                |block, size, tile| {
                    let spread_of = |value: &Pixel| {
                        let bits = tile.clone().select(size, |pixel| pixel == value.as_bytes());
                        let (area, within) = (bits.area(), bits.into_mask().bounding_box());
                        let placed = within.map(|rect| Rect { x: block.x() + rect.x, y: block.y() + rect.y, ..rect });
                        Spread { area, bounds: placed.map(|rect| (rect, z..z + 1)) }
                    };
                    (Areas::of_tile(&tile, size), Vec::from_iter(values.iter().map(spread_of)))
                },
                |(counted, found)| {
                    areas.absorb(counted);
                    spreads.iter_mut().zip(found).for_each(|(spread, part)| spread.absorb(part));
                    Ok(())
                },
            )?;
            if is_mask {
                let info = page.info();
                let start = || LikePages { info: info.clone(), values: ValueSet::default(), spreads: HashMap::new() };
                let like = kinds.entry(Storage::of(info)).or_insert_with(start);
                for (value, spread) in values.into_iter().zip(spreads) {
                    like.values.add(value.as_bytes());
                    like.spreads.entry(value).or_default().absorb(spread);
                }
                match like.values.check(info) {
                    Err(refusal) if foreground.is_some() => return Err(self.blame(refusal)),
                    verdict => is_mask = verdict.is_ok(),
                }
            }
        }
        let mut set = is_mask.then(Spread::default);
        for LikePages { info, values, mut spreads } in kinds.into_values() {
            match (Polarity::new(&info, &values, foreground), &mut set) {
                (Ok(polarity), Some(set)) => set.absorb(spreads.remove(&polarity.values[1]).unwrap_or_default()),
                (Err(refusal), _) if foreground.is_some() => return Err(self.blame(refusal)),
                _ => set = None,
            }
        }
        let (area, values) = (set.as_ref().map(|set| set.area), format.and_then(|format| areas.into_list(format)));
        Ok(StackStatistics { mixed_tiles, area, bounding_box: set.and_then(|set| set.bounds), values })
    }
}
