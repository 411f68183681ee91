//! An image or a stack as the viewer reads it: a page at a time, with whatever is sound.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::container::{Decoder, StackDecoder};
use crate::error::{Error, Result};
use crate::geometry::Rect;
use crate::mask::{Foreground, Polarity, ValueSet};
use crate::note::{Note, Remedy};
use crate::ops::MaskReading;
use crate::partial::Salvage;
use crate::raster::{Limits, StackInfo};

/// A `.qt` file, which may be damaged.
pub struct File<R> {
    stack: Option<Stack<R>>,
    /// A stack has none until it is turned to one.
    page: Option<Page<R>>,
}

struct Stack<R> {
    decoder: StackDecoder<R>,
    /// Made when it is first needed. The inner `None` is for a stack that is no mask.
    reading: Option<Option<MaskReading>>,
}

pub(super) struct Page<R> {
    pub number: usize,
    pub name: Option<String>,
    pub decoder: Decoder<R>,
    /// The tiles that are known to be lost without decoding them.
    pub missing: Vec<Rect>,
}

impl<R> std::fmt::Debug for File<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("File").finish_non_exhaustive()
    }
}

impl<R: Read + Seek> File<R> {
    /// Reads the header and the index. Only a file whose index is lost is searched for its tiles.
    pub fn new(mut reader: R, name: &Path, limits: Limits) -> Result<Self> {
        let open = || {
            let start = reader.stream_position()?;
            if StackDecoder::recognises(&mut reader)? {
                let decoder = StackDecoder::salvage(reader, limits)?.named(name);
                return Ok(Self { stack: Some(Stack { decoder, reading: None }), page: None });
            }
            let has_index = Decoder::with_limits(&mut reader, limits).is_ok();
            reader.seek(SeekFrom::Start(start))?;
            let (decoder, missing) = match has_index {
                true => (Decoder::with_limits(reader, limits)?, Vec::new()),
                false => Salvage::with_limits(reader, limits)?.into_parts(),
            };
            Ok(Self { stack: None, page: Some(Page { number: 0, name: None, decoder: decoder.named(name), missing }) })
        };
        open().map_err(|error: Error| error.in_file(name))
    }

    /// Lines the file up with another pixel for pixel, wherever they are said to be.
    pub fn ignore_georeferencing(&mut self) {
        self.stack.iter_mut().for_each(|stack| stack.decoder.ignore_georeferencing());
        self.page.iter_mut().for_each(|page| page.decoder.ignore_georeferencing());
    }

    pub(super) fn page_count(&self) -> usize {
        self.stack.as_ref().map_or(1, |stack| stack.decoder.page_count())
    }

    pub(super) fn stack_info(&self) -> Option<&StackInfo> {
        self.stack.as_ref().map(|stack| stack.decoder.info())
    }

    /// The first slices of a volume are often empty.
    pub(super) fn most_detailed_page(&mut self) -> usize {
        self.stack.as_mut().and_then(|stack| stack.decoder.most_detailed_page().ok()).unwrap_or(0)
    }

    /// An image is its own every page.
    pub(super) fn page(&mut self, number: usize) -> Result<&mut Page<R>> {
        if let Some(stack) = &mut self.stack
            && self.page.as_ref().is_none_or(|page| page.number != number)
        {
            self.page = None;
            let name = stack.decoder.page_info(number)?.name;
            let (mut decoder, missing) = stack.decoder.assemble(number, None)?;
            decoder.lines_up_by_pixel = stack.decoder.lines_up_by_pixel;
            self.page = Some(Page { number, name, decoder, missing });
        }
        self.page.as_mut().ok_or_else(|| Error::invalid("the file has no pages"))
    }

    /// The page of `other` that goes with each of this file's, if both are stacks.
    pub(super) fn partners(&mut self, other: &mut Self) -> Result<(Option<Vec<usize>>, Vec<Note>)> {
        match (&mut self.stack, &mut other.stack) {
            (Some(ours), Some(theirs)) => {
                ours.decoder.partners(&mut theirs.decoder).map(|(partners, notes)| (Some(partners), notes))
            }
            (None, Some(Stack { decoder, .. })) if decoder.page_count() > 1 => {
                let error = Error::invalid("it is a stack, and the first file is one image");
                Err(decoder.blame(error.or("name the stack first").or(Remedy::ChooseFrame { last: None })))
            }
            _ => Ok((None, Vec::new())),
        }
    }

    /// Which value of a page is set, if the whole file is a mask.
    pub(super) fn polarity(&mut self, number: usize, foreground: Option<&Foreground>) -> Result<Option<Polarity>> {
        let decoder = &self.page(number)?.decoder;
        let values = decoder.layout.census.values().map(ValueSet::of);
        if !values.is_some_and(|values| values.suits_a_mask(decoder.info())) {
            return Ok(None);
        }
        let Some(Stack { decoder, reading }) = &mut self.stack else {
            return self.page(number)?.decoder.polarity(foreground).map(Some);
        };
        let reading = reading.get_or_insert_with(|| MaskReading::new(decoder).ok());
        let page = reading.as_mut().and_then(|reading| reading.page(decoder, number).ok());
        page.map(|mut page| page.polarity(foreground)).transpose()
    }
}
