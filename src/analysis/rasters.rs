//! The analyses of a file, for an image that is already in memory. Each first cuts it into tiles, at a cost in pixels.

use std::io::Empty;

use super::{LabelScores, Rendering, Selection};
use crate::container::Decoder;
use crate::error::Result;
use crate::mask::{Foreground, Mask, Overlap};
use crate::partial::View;
use crate::raster::{Limits, Raster};
use crate::tree::Loss;

/// These take the default [`Limits`]. For others, or to ask several questions of one image, use
/// [`Decoder::from_raster`].
impl Raster {
    fn tiles(&self) -> Result<Decoder<Empty>> {
        Decoder::from_raster(self, Limits::default())
    }

    /// As [`Decoder::select`].
    ///
    /// ```
    /// use qtc::{Raster, Selection, Size};
    ///
    /// let labels = Raster::from_vec(Size::new(6, 1), 1, vec![0u8, 1, 2, 3, 4, 5])?;
    /// assert_eq!(labels.select(&Selection::default().value(1).range(3..=5))?.area(), 4);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the selection does not suit the image's bands.
    pub fn select(&self, selection: &Selection) -> Result<Mask> {
        self.tiles()?.select(selection)
    }

    /// As [`Decoder::compare_masks`].
    ///
    /// # Errors
    /// If one is not a mask, or they differ in size or cover different ground.
    pub fn compare_masks(&self, prediction: &Self, foreground: Option<&Foreground>) -> Result<Overlap> {
        self.tiles()?.compare_masks(&mut prediction.tiles()?, foreground)
    }

    /// As [`Decoder::compare_labels`].
    ///
    /// # Errors
    /// If the maps differ in size, ground or number of bands, `ignore` does not suit them, or there are far too many
    /// values for labels.
    pub fn compare_labels(&self, prediction: &Self, ignore: Option<&Selection>) -> Result<LabelScores> {
        self.tiles()?.compare_labels(&mut prediction.tiles()?, ignore)
    }

    /// As [`Decoder::compare_pictures`].
    ///
    /// # Errors
    /// If the pictures differ in size, ground, bands or unsigned depth.
    pub fn compare_pictures(&self, copy: &Self) -> Result<Loss> {
        self.tiles()?.compare_pictures(&mut copy.tiles()?)
    }

    /// As [`Decoder::render`].
    ///
    /// # Errors
    /// If `longest_side` is zero, or the drawing is too large.
    pub fn render(&self, longest_side: u32) -> Result<Rendering> {
        self.tiles()?.render(longest_side)
    }

    /// As [`Decoder::read_view`].
    ///
    /// # Errors
    /// If the window is empty or reaches outside the image.
    pub fn view(&self, view: &View) -> Result<Self> {
        self.tiles()?.read_view(view)
    }
}
