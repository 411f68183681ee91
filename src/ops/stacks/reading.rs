//! A stack as a mask. One page may be blank or full, so which value is set follows from the values of them all.

use std::collections::HashMap;
use std::io::{Empty, Read, Seek};

use super::add_notes;
use crate::container::census::Census;
use crate::container::{Decoder, StackDecoder};
use crate::error::{Error, Result};
use crate::mask::{Foreground, Polarity, ValueSet};
use crate::note::Note;
use crate::ops::masks::mostly_set_note;
use crate::raster::{ImageInfo, Pixel, PixelFormat};

/// All that gives a value its meaning. The images of a folder may be stored in several ways.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Storage(PixelFormat, Vec<[u16; 4]>, Option<Pixel>, Option<u64>, Option<String>);

impl Storage {
    pub fn of(ImageInfo { format, metadata, .. }: &ImageInfo) -> Self {
        Self(
            *format,
            metadata.palette.clone(),
            metadata.transparent.clone(),
            metadata.max_value,
            metadata.nodata.clone(),
        )
    }
}

/// The values of a stack of masks, and what has been seen of its pages.
#[derive(Default)]
pub(crate) struct MaskReading {
    values: HashMap<Storage, ValueSet>,
    pixels: u64,
    set_pixels: u64,
    /// Whether a foreground was named, or a note already says how the set value was chosen.
    is_explained: bool,
    notes: Vec<Note>,
}

impl MaskReading {
    /// Decodes pages only until no further value could change what is set. [`MaskReading::page`] refuses a stray one.
    pub fn new<R: Read + Seek>(stack: &mut StackDecoder<R>) -> Result<Self> {
        let mut reading = Self::default();
        let are_settled =
            |found: &ValueSet, info: &ImageInfo| found.as_slice().len() == 2 + usize::from(info.nodata().is_some());
        match reading.survey(stack, are_settled)? {
            Some(stray) => Err(refusal(stack, &stray)),
            None => Ok(reading),
        }
    }

    /// Takes in the pages whose values are not settled. Gives the first that shows the stack not to be a mask.
    fn survey<R: Read + Seek>(
        &mut self,
        stack: &mut StackDecoder<R>,
        are_settled: impl Fn(&ValueSet, &ImageInfo) -> bool,
    ) -> Result<Option<ImageInfo>> {
        stack.shapes()?;
        for number in 0..stack.page_count() {
            let info = stack.page_info(number)?.image;
            let is_settled = self.values.get(&Storage::of(&info)).is_some_and(|found| are_settled(found, &info));
            if !info.format.is_one_bit() && !is_settled && !self.take_in(&mut stack.page(number)?) {
                return Ok(Some(info));
            }
        }
        Ok(None)
    }

    /// Adds a page's values, and makes it list those of all pages like it. False if they are too many for a mask.
    fn take_in(&mut self, page: &mut Decoder<Empty>) -> bool {
        let Some(own) = page.layout.census.values() else { return false };
        let found = self.values.entry(Storage::of(page.info())).or_default();
        own.iter().for_each(|value| found.add(value.as_bytes()));
        page.layout.census = Census::of(found.as_slice().to_vec());
        found.suits_a_mask(page.info())
    }

    /// A page whose clear and set values are those of the whole stack.
    pub fn page<R: Read + Seek>(&mut self, stack: &mut StackDecoder<R>, number: usize) -> Result<Decoder<Empty>> {
        let mut page = stack.page_to_match(number)?;
        if self.take_in(&mut page) { Ok(page) } else { Err(refusal(stack, page.info())) }
    }

    /// Like [`MaskReading::page`], and takes in what [`MaskReading::take_notes`] needs.
    pub fn noted_page<R: Read + Seek>(
        &mut self,
        stack: &mut StackDecoder<R>,
        number: usize,
        foreground: Option<&Foreground>,
    ) -> Result<Decoder<Empty>> {
        let mut page = self.page(stack, number)?;
        let (polarity, name) = (page.polarity(foreground)?, stack.name_or("the mask"));
        let palette_note = polarity.palette_note(&name, page.info());
        self.is_explained |= foreground.is_some() || palette_note.is_some() || polarity.nodata_is_set(page.info());
        add_notes(&mut self.notes, polarity.nodata_note(&name, page.info()).into_iter().chain(palette_note));
        self.count(&mut page, &polarity).map(|()| page)
    }

    pub fn count(&mut self, page: &mut Decoder<Empty>, polarity: &Polarity) -> Result<()> {
        self.pixels += page.info().size.area();
        self.set_pixels += page.area_of(&polarity.values[1])?;
        Ok(())
    }

    /// Whether over half of the pixels that were counted are set.
    pub fn is_mostly_set(&self) -> bool {
        self.set_pixels > self.pixels / 2
    }

    /// What [`Decoder::typed_mask_notes`] would say of the pages that were noted, as one image.
    pub fn take_notes<R: Read + Seek>(&mut self, stack: &StackDecoder<R>) -> Vec<Note> {
        let is_doubtful = !self.is_explained && self.is_mostly_set();
        self.notes.extend(is_doubtful.then(|| mostly_set_note(&stack.name_or("the mask"))));
        std::mem::take(&mut self.notes)
    }
}

/// Why the pages that are stored `like` this one are not a mask. Enough is read for the advice to suit them all.
fn refusal<R: Read + Seek>(stack: &mut StackDecoder<R>, like: &ImageInfo) -> Error {
    let (mut found, mut verdict) = (ValueSet::default(), Ok(()));
    let mut search = || -> Result<()> {
        for number in 0..stack.page_count() {
            if !found.is_full() && Storage::of(&stack.page_info(number)?.image) == Storage::of(like) {
                let mut page = stack.page::<Empty>(number)?;
                for block in Vec::from_iter(page.layout.index.leaves.iter().map(|leaf| leaf.0)) {
                    let known = found.as_slice().len();
                    let latest = found.add_tile(&page.read_tile(block)?.into_tile(), like);
                    if found.as_slice().len() > known {
                        verdict = latest;
                    }
                }
            }
        }
        Ok(())
    };
    let fault = search().err().or(verdict.err());
    stack.blame(fault.unwrap_or_else(|| Error::damaged("a tile lists values that it does not have")))
}

impl<R: Read + Seek> StackDecoder<R> {
    /// Whether the pages have two values at most between them, besides nodata. Unless they are of one bit, it decodes
    /// them up to the first that shows otherwise.
    ///
    /// # Errors
    /// If a page is damaged or over the limits.
    pub fn is_mask(&mut self) -> Result<bool> {
        MaskReading::default().survey(self, |_, _| false).map(|stray| stray.is_none())
    }

    /// [`Decoder::holds_ids`] for a page of the most detailed group, which is all that is read.
    ///
    /// # Errors
    /// If that group or a directory is damaged.
    pub fn holds_ids(&mut self) -> Result<bool> {
        let number = self.most_detailed_page()?;
        self.page::<Empty>(number)?.holds_ids()
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// The number of pixels that have this value.
    pub(super) fn area_of(&mut self, value: &Pixel) -> Result<u64> {
        let mut total = 0;
        self.for_each_part(
            |_, size, tile| tile.select(size, |pixel| pixel == value.as_bytes()).area(),
            |area| {
                total += area;
                Ok(())
            },
        )?;
        Ok(total)
    }
}
