//! A window or a level of one page of a stack.

use std::io::{Empty, Read, Seek};

use super::{View, ViewReader};
use crate::container::StackDecoder;
use crate::error::Result;
use crate::geometry::Rect;

impl<R: Read + Seek> StackDecoder<R> {
    /// The rows of a window or a level of one page. Only the tiles under it are decoded, for the pages of its group.
    ///
    /// # Errors
    /// As for [`StackDecoder::page`] and [`Decoder::into_view`](crate::Decoder::into_view).
    pub fn view(&mut self, page: usize, view: &View) -> Result<ViewReader<Empty>> {
        self.page_under(page, view.reach())?.into_view(view)
    }

    /// Like [`StackDecoder::view`], but damaged tiles are filled with nodata or zero. It gives their places too.
    ///
    /// # Errors
    /// If there is no such page, its directory is damaged, or the view does not suit it.
    pub fn salvage_view(&mut self, page: usize, view: &View) -> Result<(ViewReader<Empty>, Vec<Rect>)> {
        let (decoder, missing) = self.assemble(page, view.reach())?;
        Ok((decoder.into_view(view)?, missing))
    }
}
