//! Connected pieces of a volume or a label map, by union-find over runs.
//!
//! Each run is held against those of the row above and of the page before, so memory has two pages of runs. A run that
//! touches none starts a *part*, and a piece is a set of parts. To write the labels, the same walk is made again.

mod linking;
mod painting;
mod spans;

use std::fmt;
use std::io::{Empty, Read, Seek};
use std::sync::Arc;

use self::linking::Linker;
use self::spans::{Classes, Spans};
use super::Connectivity;
use super::forest::retain_labelled;
use crate::container::{Decoder, StackDecoder};
use crate::error::Result;
use crate::geometry::Cuboid;
use crate::mask::Foreground;
use crate::note::Note;
use crate::ops::MaskReading;
use crate::raster::{ImageInfo, Limits, PageInfo, Sample, StackInfo};

/// Which voxels touch.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum VoxelConnectivity {
    /// Those that share a face.
    Six,
    /// Those that share a face or an edge.
    Eighteen,
    /// Those that share a face, an edge or a corner.
    TwentySix,
    /// Only those of one page, as in an image.
    InPage(Connectivity),
}

/// One connected piece of a volume, or of one value of a label map.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The number of its voxels.
    pub area: u64,
    /// The smallest box around it, within its volume. An image has a depth of 1.
    pub bounding_box: Cuboid,
    /// Which of a stack's [volumes](StackDecoder::volume_count) it lies in, counting from 0.
    pub volume: usize,
    /// Its samples without alpha, or its palette index. The pieces of a mask have none.
    pub value: Arc<[Sample]>,
}

/// Connected pieces, in raster order of their first voxels, which is how SciPy numbers them.
///
/// Those of a stack borrow it, and read it again to write their labels.
///
/// ```
/// use qtc::{StackDecoder, Volume, VolumeSize, VoxelConnectivity};
///
/// let diagonal = Volume::from_fn(VolumeSize::new(9, 9, 9), |x, y, z| x == z && y == z);
/// let mut stack = StackDecoder::new(std::io::Cursor::new(diagonal.to_bytes()))?;
/// assert_eq!(stack.components(VoxelConnectivity::Eighteen, None)?.as_slice().len(), 9);
/// assert_eq!(stack.components(VoxelConnectivity::TwentySix, None)?.as_slice()[0].area, 9);
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct Pieces<'a> {
    list: Vec<Piece>,
    /// For each part, one more than its piece's place in the list, or 0 once that has been dropped.
    labels: Vec<u32>,
    notes: Vec<Note>,
    source: Source<'a>,
    limits: Limits,
}

type ReadPage<'a> = Box<dyn FnMut(usize) -> Result<(PageInfo, Spans)> + 'a>;

enum Source<'a> {
    Image(Box<ImageInfo>, Spans),
    /// The linker has seen no page.
    Stack {
        info: StackInfo,
        pages: usize,
        linker: Box<Linker>,
        read: ReadPage<'a>,
    },
}

impl<R: Read + Seek> StackDecoder<R> {
    /// The connected pieces of a stack of masks. None reaches from one volume to the next along a fourth axis.
    ///
    /// Time follows the runs, and memory the runs of two pages and the pieces.
    ///
    /// # Errors
    /// If the pages are damaged, differ in size or are not a mask, `foreground` names neither of their two values, or the
    /// pieces would take more memory than the limits allow.
    pub fn components(
        &mut self,
        connectivity: VoxelConnectivity,
        foreground: Option<&Foreground>,
    ) -> Result<Pieces<'_>> {
        let (mut reading, foreground) = (MaskReading::new(self)?, foreground.cloned());
        let linker = self.link(connectivity, |stack, number| {
            Spans::of_mask(&mut reading.noted_page(stack, number, foreground.as_ref())?, foreground.as_ref())
        })?;
        let notes = reading.take_notes(self);
        let (list, labels) = linker.pieces(&[Arc::default()]);
        Ok(self.pieces_read_by(connectivity, (list, labels, notes), move |stack, number| {
            Spans::of_mask(&mut reading.page(stack, number)?, foreground.as_ref())
        }))
    }

    /// Like [`StackDecoder::components`], for the pieces of each value but 0, nodata and NaN.
    ///
    /// # Errors
    /// If the pages are damaged or differ in size, or the pieces would take more memory than the limits allow.
    pub fn label_components(&mut self, connectivity: VoxelConnectivity) -> Result<Pieces<'_>> {
        let mut classes = Classes::default();
        let linker = self.link(connectivity, |stack, number| classes.spans_of(&mut stack.page::<Empty>(number)?))?;
        let (list, labels) = linker.pieces(&classes.values);
        Ok(self.pieces_read_by(connectivity, (list, labels, Vec::new()), move |stack, number| {
            classes.spans_of(&mut stack.page::<Empty>(number)?)
        }))
    }

    fn link(
        &mut self,
        connectivity: VoxelConnectivity,
        mut read: impl FnMut(&mut Self, usize) -> Result<Spans>,
    ) -> Result<Linker> {
        if let VoxelConnectivity::InPage(_) = connectivity {
            self.shapes()?;
        } else {
            self.volume_size()?;
        }
        let mut linker = Linker::new(connectivity, self.depth(), self.limits);
        for number in 0..self.page_count() {
            linker.add_page(read(self, number)?).map_err(|error| self.blame(error))?;
        }
        Ok(linker)
    }

    fn pieces_read_by<'a>(
        &'a mut self,
        connectivity: VoxelConnectivity,
        (list, labels, notes): (Vec<Piece>, Vec<u32>, Vec<Note>),
        mut read: impl FnMut(&mut Self, usize) -> Result<Spans> + 'a,
    ) -> Pieces<'a> {
        let (info, pages, limits) = (self.info().for_derived_values(), self.page_count(), self.limits);
        let linker = Box::new(Linker::new(connectivity, self.depth(), limits));
        let read = Box::new(move |number| Ok((self.page_info(number)?, read(self, number)?)));
        Pieces { list, labels, notes, source: Source::Stack { info, pages, linker, read }, limits }
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// The connected pieces of each value but 0, nodata and NaN. Time and memory follow the runs.
    ///
    /// ```
    /// use qtc::{Connectivity, Decoder, Limits, Raster, Size};
    ///
    /// let labels = Raster::from_vec(Size::new(6, 1), 1, vec![7u8, 7, 3, 0, 3, 3])?;
    /// let pieces = Decoder::<std::io::Empty>::from_raster(&labels, Limits::default())?.label_components(Connectivity::Four)?;
    /// assert_eq!(Vec::from_iter(pieces.as_slice().iter().map(|piece| piece.area)), [2, 1, 2]);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a tile is damaged, or the image or its runs are over the limits.
    pub fn label_components(&mut self, connectivity: Connectivity) -> Result<Pieces<'static>> {
        let (mut classes, limits) = (Classes::default(), self.limits());
        let mut linker = Linker::new(VoxelConnectivity::InPage(connectivity), 1, limits);
        linker.add_page(classes.spans_of(self)?).map_err(|error| self.blame(error))?;
        let source = Source::Image(Box::new(self.info().clone()), std::mem::take(&mut linker.last_page));
        let (list, labels) = linker.pieces(&classes.values);
        Ok(Pieces { list, labels, notes: Vec::new(), source, limits })
    }
}

impl Pieces<'_> {
    /// The area, the box and the value of each piece.
    pub fn as_slice(&self) -> &[Piece] {
        &self.list
    }

    /// What a person should know of how a mask's values were read.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Drops the pieces for which `keep` is false; the others close ranks.
    pub fn retain(&mut self, keep: impl FnMut(&Piece) -> bool) {
        retain_labelled(&mut self.list, &mut self.labels, keep);
    }
}

impl fmt::Debug for Pieces<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.list).finish()
    }
}
