//! The area, box and centroid of each value, alone or within each zone of another image.
//!
//! Every sum is of integers, so the answer does not depend on the order in which tiles are counted.

mod sums;
mod tally;
mod tile;

use std::io::{Empty, Read, Seek};

use self::tally::Tally;
use crate::container::{Decoder, StackDecoder};
use crate::error::Result;
use crate::geometry::Cuboid;
use crate::note::Note;
use crate::ops::add_notes;
use crate::raster::{ImageInfo, PixelArea, Sample};

/// All the pixels of one value, whether they touch or not; or those of them that lie in one zone.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Its samples without alpha, or its palette index.
    pub value: Vec<Sample>,
    /// Likewise for its zone. Empty without zones.
    pub zone: Vec<Sample>,
    /// Which of a stack's [volumes](StackDecoder::volume_count) it lies in, counting from 0.
    pub volume: usize,
    /// The number of its pixels or voxels.
    pub area: u64,
    /// Its area in the square of the map's unit, or in square metres on the ellipsoid if the grid is in degrees. In a
    /// stack it is its volume, by the affine. `None` where that is not known.
    pub map_area: Option<f64>,
    /// The smallest box around it. An image has a depth of 1.
    pub bounding_box: Cuboid,
    /// The mean column, row and page of its pixels, as in SciPy: that of the first pixel alone is (0, 0, 0).
    pub centroid: [f64; 3],
}

/// The regions of an image or a stack. Nodata and NaN belong to none, and 0 is a value like any other.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Regions {
    /// By volume, then by zone, then by value, each from the lowest.
    pub list: Vec<Region>,
    /// What a person should know, such as how many pixels were left out, or why there is no [`Region::map_area`].
    pub notes: Vec<Note>,
}

impl<R: Read + Seek> Decoder<R> {
    /// The area, box and centroid of each value. Time follows the runs of the mixed tiles, and memory the values.
    ///
    /// ```
    /// use qtc::{Decoder, Limits, Raster, Size};
    ///
    /// let labels = Raster::from_vec(Size::new(6, 1), 1, vec![7u8, 7, 3, 0, 3, 3])?;
    /// let regions = Decoder::<std::io::Empty>::from_raster(&labels, Limits::default())?.regions()?;
    /// assert_eq!(Vec::from_iter(regions.list.iter().map(|region| region.area)), [1, 3, 2]);
    /// assert_eq!(regions.list[2].centroid, [0.5, 0.0, 0.0]);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a tile is damaged, or the regions would take more memory than the limits allow.
    pub fn regions(&mut self) -> Result<Regions> {
        // Of an image beside itself, all there is to say is that it has a mask band.
        let mut notes = Vec::from_iter(self.check_alignment(self)?.into_iter().take(1).map(Note::new));
        let [name, _] = self.names_with(self);
        let (pixel_area, doubt) = PixelArea::of(self.info(), &name);
        notes.extend(doubt);
        let mut tally = Tally::new(pixel_area, self.limits());
        tally.add_page(self, None::<&mut Decoder<Empty>>, (0, 0))?;
        Ok(tally.finish(notes))
    }

    /// Like [`Decoder::regions`], for each pair of a value here and a value of `zones` that some pixel has.
    ///
    /// # Errors
    /// If the two do not [line up](Decoder::check_alignment), and as for [`Decoder::regions`].
    pub fn regions_by_zone<S: Read + Seek>(&mut self, zones: &mut Decoder<S>) -> Result<Regions> {
        let mut notes = Vec::from_iter(self.check_alignment(zones)?.into_iter().map(Note::new));
        // They lie on the same ground, so the one that says more of it speaks for both.
        let [first, second] = self.names_with(zones);
        let (ours, theirs) = (PixelArea::of(self.info(), &first), PixelArea::of(zones.info(), &second));
        let rank = |(area, doubt): &(Option<PixelArea>, Option<Note>), info: &ImageInfo| {
            let names_system = info.metadata.georeferencing.as_ref().and_then(|tags| tags.is_geographic()).is_some();
            (area.is_some() || doubt.is_some(), names_system, area.is_some())
        };
        let (pixel_area, doubt) = if rank(&theirs, zones.info()) > rank(&ours, self.info()) { theirs } else { ours };
        notes.extend(doubt);
        let mut tally = Tally::new(pixel_area, self.limits());
        tally.add_page(self, Some(zones), (0, 0))?;
        Ok(tally.finish(notes))
    }
}

impl<R: Read + Seek> StackDecoder<R> {
    /// Like [`Decoder::regions`], over the voxels of each volume.
    ///
    /// # Errors
    /// If a page is damaged or over the limits, and as for [`Decoder::regions`].
    pub fn regions(&mut self) -> Result<Regions> {
        self.shapes()?;
        let (mut tally, depth) =
            (Tally::new(self.info().affine.and_then(PixelArea::of_voxel), self.limits), self.depth());
        for number in 0..self.page_count() {
            let place = (number / depth, (number % depth) as u32);
            tally.add_page(&mut self.page::<Empty>(number)?, None::<&mut Decoder<Empty>>, place)?;
        }
        Ok(tally.finish(Vec::new()))
    }

    /// Like [`Decoder::regions_by_zone`], over the voxels of each volume.
    ///
    /// # Errors
    /// If the two do not [line up](StackDecoder::check_alignment), and as for [`StackDecoder::regions`].
    pub fn regions_by_zone<S: Read + Seek>(&mut self, zones: &mut StackDecoder<S>) -> Result<Regions> {
        let (mut notes, depth) = (self.check_alignment(zones)?, self.depth());
        let voxel = self.info().affine.or(zones.info().affine).and_then(PixelArea::of_voxel);
        let mut tally = Tally::new(voxel, self.limits);
        for number in 0..self.page_count() {
            let (mut ours, mut theirs) = (self.page_to_match(number)?, zones.page_to_match(number)?);
            add_notes(&mut notes, ours.check_alignment(&theirs)?.into_iter().map(Note::new));
            tally.add_page(&mut ours, Some(&mut theirs), (number / depth, (number % depth) as u32))?;
        }
        Ok(tally.finish(notes))
    }
}
