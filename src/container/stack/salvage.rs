//! What is left of a stack that has lost its end.

use std::io::{Empty, Read, Seek};

use super::StackDecoder;
use super::contents::Contents;
use super::decoder::read_directory;
use super::front::Front;
use crate::coding::Stored;
use crate::container::reader::Source;
use crate::container::{Decoder, Holder};
use crate::error::Result;
use crate::geometry::Block;
use crate::raster::tile::{TILE_LOG2, Tile};
use crate::raster::{ImageInfo, Limits, PageInfo};

impl<R: Read + Seek> StackDecoder<R> {
    /// Opens a file that may be cut short or damaged. Without its table of contents, it has the groups before the cut or
    /// the first damaged directory, as a plain list of pages. [`StackDecoder::salvage_view`] reads round damaged tiles.
    ///
    /// # Errors
    /// If not even the first group is left, or the header contradicts a sound table of contents.
    pub fn salvage(reader: R, limits: Limits) -> Result<Self> {
        let mut source = Source::new(reader)?;
        let front = Front::read(&mut source, &limits)?;
        let fault = match Contents::read(&mut source, &front, &limits) {
            Ok(contents) => return Self::of(source, front, contents, limits)?.with_all_pages(),
            Err(fault) => fault,
        };
        let (mut contents, mut offset) = (Contents::default(), front.bytes.len() as u64);
        while let Ok(directory) = read_directory(&mut source, &front, offset, contents.pages(), &limits) {
            let Some(last) = directory.groups.iter().rfind(|group| group.end <= source.length()) else { break };
            let names = directory.names.iter().map(|(_, name)| name.as_bytes());
            let bounds = [names.clone().min(), names.max()].map(Option::unwrap_or_default);
            contents.add(last.pages.end - contents.pages(), offset..last.end, bounds);
            offset = last.end;
        }
        if contents.pages() == 0 {
            return Err(fault);
        }
        let mut stack = Self::of(source, front, contents, limits)?;
        stack.is_salvaged = true;
        if !stack.info().fits(stack.page_count()) {
            stack.forget_axes();
        }
        Ok(stack)
    }

    /// The first page whose directory is whole.
    pub(crate) fn first_sound_page(&mut self) -> Result<PageInfo> {
        let firsts = Vec::from_iter(self.contents.chapters.iter().map(|chapter| chapter.pages.start));
        firsts.into_iter().find_map(|page| self.page_info(page).ok()).map_or_else(|| self.page_info(0), Ok)
    }

    /// A page of nodata or zero, in place of one that is lost.
    pub(crate) fn blank_page(&self, info: &ImageInfo) -> Result<Decoder<Empty>> {
        let stored = std::iter::repeat_n(info.stored_nodata().unwrap_or(0), info.format.bands());
        let (whole, mut holder) = (info.size.width.max(info.size.height), Holder::new(info, self.limits, usize::MAX)?);
        let block = Block::at(0, 0, whole.next_power_of_two().ilog2().max(TILE_LOG2));
        holder.push(vec![(block, Stored::Dense(Tile::Uniform(info.format.pixel_from_stored(stored))))])?;
        Ok(Decoder::from_holder(holder))
    }

    /// Whether [`StackDecoder::salvage`] found no table of contents, so that pages may be missing at the end.
    pub fn is_cut(&self) -> bool {
        self.is_salvaged
    }
}
