//! Regions as polygons. One pass over the leaves finds the upright parts of the boundaries, which settle the rest.

mod rings;
mod walls;

use std::io::{Read, Seek};

use rustc_hash::FxHashMap;

use self::walls::WallFinder;
use crate::container::Decoder;
use crate::error::Result;
use crate::geometry::Polygon;
use crate::mask::{Mask, is_nodata};
use crate::raster::{Limits, Pixel, Sample};

impl Mask {
    /// A polygon, in pixel coordinates, for each region of set pixels that are joined by their sides.
    ///
    /// They are valid by the OGC's rules: no ring touches itself, and two rings meet only at corners.
    /// [`Mask::from_polygons`] gives the mask back. The cost follows the leaves.
    ///
    /// ```
    /// let frame = qtc::Mask::from_fn(3, 3, |x, y| (x, y) != (1, 1));
    /// let polygons = frame.outline(qtc::Limits::default())?;
    /// assert_eq!((polygons.len(), polygons[0].rings().len()), (1, 2));
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the polygons would take more memory than the limits allow.
    pub fn outline(&self, limits: Limits) -> Result<Vec<Polygon>> {
        let mut finder = WallFinder::new(self.size(), limits);
        self.leaves().try_for_each(|leaf| finder.add(leaf.block, leaf.value.then_some(0)))?;
        Ok(rings::polygons(&finder.finish()?))
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Each value of the image but nodata, from the lowest, with the [`Mask::outline`] of the pixels that have it.
    ///
    /// The cost follows the leaves, however many values there are.
    ///
    /// # Errors
    /// If a tile is damaged, or the polygons would take more memory than the limits allow.
    pub fn outline(&mut self) -> Result<Vec<(Pixel, Vec<Polygon>)>> {
        let info = self.info().clone();
        let (mut finder, mut values) = (WallFinder::new(info.size, self.limits()), Vec::new());
        let mut labels = FxHashMap::default();
        let found = self.for_each_leaf(|leaf| {
            let label = labels.entry(leaf.value).or_insert_with_key(|value| {
                finder.count_label(info.format.bands());
                values.push(value.clone());
                (!is_nodata(&info, value)).then_some(values.len() as u32 - 1)
            });
            finder.add(leaf.block, *label)
        });
        found.map_err(|error| self.blame(error))?;
        drop(labels);
        let walls = finder.finish().map_err(|error| self.blame(error))?;
        let by_label = walls.chunk_by(|a, b| a.label == b.label);
        let mut regions =
            Vec::from_iter(by_label.map(|walls| (values[walls[0].label as usize].clone(), rings::polygons(walls))));
        regions.sort_by(|(a, _), (b, _)| Sample::order_all(info.format.samples(a), info.format.samples(b)));
        Ok(regions)
    }
}
