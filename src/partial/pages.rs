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

    /// The view with one rule for every page of a volume or a video, so that no slice of a label map is averaged for
    /// looking unlike the others. Pages of several shapes or with names need not be related, and each gets its own.
    pub(crate) fn settle(&mut self, view: &View) -> View {
        let mut rule = || {
            let is_one_thing = view.lacks_rule() && self.shapes().ok()?.len() == 1;
            let page = is_one_thing.then(|| self.most_detailed_page().ok())??;
            self.page_info(page).ok()?.name.is_none().then(|| self.view(page, view).ok()?.resampling())?
        };
        // Whatever has failed here is said when its page is read.
        rule().into_iter().fold(view.clone(), View::resampling)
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
