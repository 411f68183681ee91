//! A selection from a stack to a stack, a page at a time.

use std::io::{Empty, Read, Seek, Write};

use super::Selection;
use crate::container::{Decoder, StackDecoder};
use crate::error::Result;
use crate::note::{Note, Remedy};
use crate::ops::{CombineOptions, MaskForm, Options, StackEncoder};

/// What [`StackDecoder::select`] wrote.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selected {
    /// The length of the file.
    pub bytes: u64,
    /// The number of set voxels.
    pub area: u64,
    /// What a person should know of how the stack was read.
    pub notes: Vec<Note>,
}

impl<R: Read + Seek> StackDecoder<R> {
    /// Writes the stack of 1-bit masks that are set where a voxel's value is in `selection`. It keeps the axes, the affine,
    /// the records and the names, and memory holds a few groups of pages.
    ///
    /// The options give the effort, and say whether nodata is kept as in [`MaskForm::with_nodata`]. No foreground applies.
    ///
    /// # Errors
    /// If the selection does not suit a page's bands, a page is damaged or over the limits, or writing fails.
    pub fn select(&mut self, selection: &Selection, options: &CombineOptions, mut out: impl Write) -> Result<Selected> {
        self.shapes()?;
        let coding = Options::default().effort(options.effort.unwrap_or(self.effort())).limits(self.limits);
        let mut encoder = StackEncoder::new(&mut out as &mut dyn Write, &self.info().for_derived_values(), &coding)?;
        let (mut area, mut cleared) = (0, None);
        for number in 0..self.page_count() {
            let mut page = self.page::<Empty>(number)?;
            let ((mask, nodata), info) = (page.select_with_nodata(selection)?, page.info());
            let (selected_nodata, mut form) = (mask.intersection_area(&nodata)?, MaskForm::one_bit(&info.metadata));
            area += mask.area();
            // A page with no NaN keeps room for one, so that all pages have one form.
            if options.keeps_nodata && info.may_have_blanks() {
                (area, form) = (area - selected_nodata, form.with_nodata(nodata));
            } else if selected_nodata == 0 && !nodata.is_empty() {
                cleared.get_or_insert_with(|| info.metadata.nodata.as_deref().map_or("NaN", str::trim).to_owned());
            }
            let mut result = Decoder::<Empty>::from_mask_as(&mask, &form, self.limits, usize::MAX)?;
            encoder.add_decoder(self.page_info(number)?.name.as_deref(), &mut result)?;
        }
        let name = self.name_or("the stack");
        let note =
            |nodata| Note::new(format_args!("{name}: nodata ({nodata}) is taken as clear")).or(Remedy::KeepNodata);
        Ok(Selected { bytes: encoder.finish()?.bytes, area, notes: Vec::from_iter(cleared.map(note)) })
    }
}
