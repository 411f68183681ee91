//! Reads a progressive file's coarse levels, each a small `.qt` file in a section of its own.

use std::io::{Cursor, Read, Seek};

use super::canvas::Preview;
use crate::container::Decoder;
use crate::container::reader::Part;
use crate::container::sections::Section;
use crate::error::{Error, Result};
use crate::tree::Resampling;

impl<R: Read + Seek> Decoder<R> {
    /// The file of a stored level. A damaged one is passed over, since the tiles give the same pixels.
    pub(super) fn stored_level(&mut self, level: u32, resampling: Resampling) -> Option<Decoder<Cursor<Vec<u8>>>> {
        let section = *self.layout.sections.iter().find(|section| section.preview == Some((level, resampling)))?;
        self.open_section(section).ok()?
    }

    /// The finest preview that is whole.
    pub(super) fn finest_preview(&mut self) -> Option<Preview> {
        let mut stored = Vec::from_iter(self.layout.sections.iter().filter_map(|section| section.preview));
        stored.sort_by_key(|&(level, _)| level);
        stored.into_iter().find_map(|(level, resampling)| {
            Some(Preview { level, raster: self.stored_level(level, resampling)?.read_raster().ok()? })
        })
    }

    /// Checks a section, and opens it if it is a preview.
    pub(crate) fn open_section(&mut self, section: Section) -> Result<Option<Decoder<Cursor<Vec<u8>>>>> {
        let Part::Record(bytes) = self.read_record(section.place)? else { return Ok(None) };
        let contents = self.layout.unseal(&bytes, if section.preview.is_some() { "a preview" } else { "a section" })?;
        let Some((level, _)) = section.preview else { return Ok(None) };
        let preview = Decoder::with_limits(Cursor::new(contents.to_vec()), self.layout.limits)?;
        let (image, found) = (self.info(), preview.info());
        if (found.size, found.format) != (image.size.in_blocks(level), image.format) {
            return Err(Error::damaged("a preview is not of this image"));
        }
        Ok(Some(preview))
    }
}
