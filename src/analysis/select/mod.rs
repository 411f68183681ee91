//! A mask of the pixels that have some values.

mod matcher;
mod selection;
mod stacks;

use std::io::{Read, Seek};

pub(super) use matcher::Matcher;
use rustc_hash::FxHashMap;
pub use selection::Selection;
pub use stacks::Selected;

use crate::container::Decoder;
use crate::error::Result;
use crate::mask::Mask;

impl<R: Read + Seek> Decoder<R> {
    /// The pixels whose values are in `selection`. The cost follows the mixed tiles, not the area.
    ///
    /// [`MaskForm::one_bit`](crate::MaskForm::one_bit) keeps the image's georeferencing when the mask is written.
    ///
    /// ```
    /// # use qtc::{Decoder, ImageInfo, PixelFormat, Raster, SampleType};
    /// let labels = Raster::new(ImageInfo::new(6, 1, PixelFormat::grey(SampleType::U8)), vec![0, 1, 2, 3, 4, 5])?;
    /// let mut file = Decoder::new(std::io::Cursor::new(qtc::encode(&labels, &Default::default())?))?;
    /// assert_eq!(file.select(&"1,3..5".parse()?)?.area(), 4);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the selection does not suit the image's bands, a tile is damaged, or the mask would take more memory than the
    /// limits allow.
    pub fn select(&mut self, selection: &Selection) -> Result<Mask> {
        self.select_each(&[selection]).map(|mut masks| masks.remove(0))
    }

    /// [`Decoder::select`], and in the same pass the pixels that are nodata or NaN, for
    /// [`MaskForm::with_nodata`](crate::MaskForm::with_nodata).
    ///
    /// # Errors
    /// As for [`Decoder::select`].
    pub fn select_with_nodata(&mut self, selection: &Selection) -> Result<(Mask, Mask)> {
        if !self.info().may_have_blanks() {
            return Ok((self.select(selection)?, Mask::filled(self.info().size, false)));
        }
        let mut masks = self.select_each(&[selection, &Selection::default().nodata()])?;
        Ok((masks.remove(0), masks.remove(0)))
    }

    /// A mask for each selection.
    fn select_each(&mut self, selections: &[&Selection]) -> Result<Vec<Mask>> {
        let (info, limits) = (self.info().clone(), self.limits());
        let matchers = selections.iter().map(|selection| Matcher::new(selection, &info));
        let matchers = matchers.collect::<Result<Vec<_>>>().map_err(|error| self.blame(error))?;
        let (mut tiles, mut held_bytes) = (FxHashMap::default(), 0);
        self.for_each_part(
            |block, size, tile| {
                let copies = std::iter::repeat_n(tile, matchers.len()).zip(&matchers);
                let masks = copies.map(|(tile, matcher)| tile.select(size, |value| matcher.matches(value)).into_mask());
                (block, Vec::from_iter(masks))
            },
            |(block, masks)| {
                for (number, mask) in masks.into_iter().enumerate() {
                    held_bytes += mask.cell_bytes() as u64;
                    tiles.insert((number, block.x(), block.y()), mask);
                }
                limits.check_bytes("the mask", held_bytes, 1).map(drop)
            },
        )?;
        let gather = |(number, matcher): (usize, &Matcher<'_>)| {
            let uniform = |block| self.uniform_pixel(block).map(|value| matcher.matches(value.as_bytes()));
            Mask::from_tiles(info.size, uniform, |place, size| {
                Ok(tiles.remove(&(number, place.x(), place.y())).unwrap_or_else(|| Mask::filled(size, false)))
            })
        };
        matchers.iter().enumerate().map(gather).collect()
    }
}
