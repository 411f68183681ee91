//! A file's pages. Overviews and masks are not pages, and one directory may stand for many.

use std::collections::HashSet;

use super::compression::Compression;
use super::directory::{Directory, File};
use super::layout::Layout;
use super::{mask, read, tags};
use crate::error::Result;
use crate::formats::source::{Input, Opened};
use crate::formats::{Format, ReadOptions};
use crate::raster::Limits;
use crate::raster::records::{Change, MASK_BAND};

/// The offsets of a page's directory, and of those of its masks.
struct Place {
    image: u64,
    masks: Vec<u64>,
}

pub struct Pages<'a> {
    file: File<'a>,
    places: Vec<Place>,
    /// How many pages follow one another under the only directory, and the length of each.
    planes: Option<(usize, u64)>,
    losses: Vec<String>,
}

pub(in crate::formats) fn open<'a>(input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let pages = Pages::list(input, options.limits, options.frames_to_count().max(2))?;
    let mut opened = pages.open(options.choose_frame(pages.count())?)?;
    if pages.count() > 1 {
        opened.losses.extend(opened.info.metadata.follow(Change::Page));
    }
    Ok(opened)
}

impl<'a> Pages<'a> {
    /// Follows the chain of directories, as far as the `most` pages that matter.
    pub fn list(input: Input<'a>, limits: Limits, most: usize) -> Result<Self> {
        let (file, mut offset) = File::open(input, limits)?;
        let (mut seen, mut bytes_left, first) = (HashSet::from([offset]), file.length, offset);
        let (mut places, mut losses) = (Vec::<Place>::new(), Vec::new());
        while offset != 0 {
            let (directory, length, next) = file.directory_at(offset)?;
            if !seen.insert(next) || length > bytes_left {
                return Err(Format::Tiff.damaged("its directories overlap or form a loop"));
            }
            let role = directory.number(tags::NEW_SUBFILE_TYPE)?.unwrap_or(0);
            let is_overview = role & tags::OVERVIEW != 0 || directory.number(tags::SUBFILE_TYPE)? == Some(2);
            match (is_overview, role & tags::TRANSPARENCY_MASK != 0) {
                // An overview can be made again from the page.
                (true, _) => {}
                (false, true) => places.last_mut().into_iter().for_each(|page| page.masks.push(offset)),
                (false, false) if places.len() == most => break,
                (false, false) => places.push(Place { image: offset, masks: Vec::new() }),
            }
            (offset, bytes_left) = (next, bytes_left - length);
        }
        if first == 0 {
            return Err(Format::Tiff.damaged("it has no directory"));
        } else if places.is_empty() {
            losses.push("the TIFF lists only overviews or masks, so the first of them is read".into());
            places.push(Place { image: first, masks: Vec::new() });
        }
        let mut pages = Self { file, places, planes: None, losses };
        if pages.places.len() == 1 {
            pages.find_planes()?;
        }
        Ok(pages)
    }

    /// ImageJ writes a stack of over 4 GB under one directory, as MetaMorph does any and tifffile can.
    fn find_planes(&mut self) -> Result<()> {
        let offset = self.places[0].image;
        let directory = self.file.directory_at(offset)?.0;
        let Some(stated) = Stated::in_tags_of(&directory) else { return Ok(()) };
        let layout = Layout::of(&directory)?;
        let count = match stated {
            Stated::Planes(count) => count,
            Stated::Samples(count) => count / layout.size.area().saturating_mul(layout.format.bands() as u64),
        };
        let is_stored = |&(start, length): &(u64, u64)| {
            let end = length.saturating_mul(count).saturating_add(start);
            layout.compression == Compression::None && end <= self.file.length && !(start..end).contains(&offset)
        };
        match layout.unbroken_span().filter(is_stored) {
            _ if count <= 1 => {}
            Some((_, length)) => self.planes = Some((count as usize, length)),
            None => self.losses.push(format!("the TIFF's description counts {count} pages, but only one is found")),
        }
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.planes.map_or(self.places.len(), |(count, _)| count)
    }

    pub fn total_pixels(&self) -> Result<u128> {
        let area = |place: &Place| Ok(u128::from(Layout::of(&self.file.directory_at(place.image)?.0)?.size.area()));
        Ok(self.places.iter().map(area).sum::<Result<u128>>()? * self.planes.map_or(1, |(count, _)| count as u128))
    }

    /// A page with all its own tags, as one of the file's.
    pub fn open(&self, number: usize) -> Result<Opened<'a>> {
        let place = &self.places[if self.planes.is_some() { 0 } else { number }];
        let directory = self.file.directory_at(place.image)?.0;
        let mut layout = Layout::of(&directory)?;
        layout.shift(self.planes.map_or(0, |(_, length)| number as u64 * length));
        let mut opened = read::open(&directory, layout)?;
        opened.losses.extend(self.losses.iter().cloned());
        for (index, &offset) in place.masks.iter().enumerate() {
            let read = || mask::read(&self.file.directory_at(offset)?.0, opened.info.size);
            let cause = match (index == 0).then(read) {
                Some(Ok(band)) => {
                    opened.info.metadata.add_record(MASK_BAND, band);
                    continue;
                }
                Some(Err(cause)) => cause.to_string(),
                None => "it is not the first".into(),
            };
            opened.losses.push(format!("a transparency mask of the TIFF is left out, since {cause}"));
        }
        Ok(opened)
    }
}

/// What a directory's tags say of the whole stack.
enum Stated {
    Planes(u64),
    Samples(u64),
}

impl Stated {
    fn in_tags_of(directory: &Directory) -> Option<Self> {
        let of_description = |text: &[u8]| {
            if text.starts_with(b"ImageJ=") {
                let text = String::from_utf8_lossy(text);
                return text
                    .lines()
                    .find_map(|line| line.strip_prefix("images=")?.trim().parse().ok())
                    .map(Self::Planes);
            }
            let keys: serde_json::Value = serde_json::from_slice(text.split(|&byte| byte == 0).next()?).ok()?;
            let mut sides = keys.get("shape").filter(|_| keys["truncated"] == true)?.as_array()?.iter();
            sides.try_fold(1u64, |samples, side| samples.checked_mul(side.as_u64()?)).map(Self::Samples)
        };
        let mut descriptions = directory.fields(|tag| tag == tags::DESCRIPTION);
        let described = descriptions.find_map(|(_, field)| of_description(&field.ok()?.data));
        described.or(directory.count(tags::METAMORPH_PLANES).map(Self::Planes))
    }
}
