//! A progressive file's coarse levels, each a small `.qt` file in a section of its own.
//!
//! They are made from the finished file, so they are exactly what reading those levels would give, even after a lossy
//! encode.

use std::io::{Cursor, Read, Seek, Write};

use super::reader::CHECKSUM_BYTES;
use super::sections::{self, Section};
use super::view::Canvas;
use super::writer::FileWriter;
use super::{Decoder, Options, encode};
use crate::coding::Coded;
use crate::error::{Error, Result};
use crate::raster::{ImageInfo, Raster};
use crate::tree::{Resampler, Resampling};

/// A stored level, decoded.
pub(super) struct Preview {
    pub level: u32,
    pub raster: Raster,
}

/// The levels to store, coarsest first.
fn levels(info: &ImageInfo) -> Vec<u32> {
    // Level 3 has a 64th of a picture's pixels, and an eighth of a mask's edges; a finer one would be no head start.
    const FINEST: u32 = 3;
    const MOST_PIXELS: u64 = 1 << 24;
    const MOST_BYTES: u64 = 64 << 20;
    const THUMBNAIL_SIDE: u32 = 64;
    let size = |level| info.size.in_blocks(level);
    let mut level = FINEST;
    while size(level).area() > MOST_PIXELS.min(MOST_BYTES / info.format.pixel_bytes() as u64) {
        level += 1;
    }
    let mut levels = vec![level];
    while size(level).width.max(size(level).height) > THUMBNAIL_SIDE {
        level += 2;
        levels.insert(0, level);
    }
    levels
}

/// Writes the file that `plain` reads with previews ahead of its tiles, and gives the length.
pub(super) fn write_progressive<R: Read + Seek>(mut plain: Decoder<R>, out: &mut dyn Write) -> Result<u64> {
    let (info, limits, resampling) = (plain.info().clone(), plain.layout.limits, plain.usual_resampling()?);
    let (levels, options) = (levels(&info), Options::default().effort(plain.effort()));
    let canvas =
        |&level| Canvas::new(info.size.in_blocks(level).into(), Resampler::new(&info, level, resampling), &limits);
    let mut canvases = levels.iter().map(canvas).collect::<Result<Vec<_>>>()?;
    plain.draw(&mut canvases)?;
    let (mut list, mut previews) = (Vec::new(), Vec::new());
    for (level, canvas) in levels.into_iter().zip(canvases) {
        let size = info.size.in_blocks(level);
        let raster = Raster::new(ImageInfo::new(size.width, size.height, info.format), canvas.into_rows())?;
        let file = encode(&raster, &options)?;
        sections::list_preview(&mut list, level, resampling, (file.len() + CHECKSUM_BYTES) as u64);
        previews.push(file);
    }

    let mut writer = FileWriter::with_sections(out, &info, plain.effort(), &list, &previews)?;
    let mut blocks = Vec::from_iter(plain.layout.index.leaves.iter().map(|leaf| leaf.0));
    blocks.sort_unstable_by_key(|block| (block.y(), block.x()));
    for block in blocks {
        let coded = match plain.read_part(block)? {
            Coded::Mixed(record) => Coded::Mixed(plain.layout.tile_bytes(block, &record)?.to_vec()),
            uniform => uniform,
        };
        writer.push(block, coded)?;
    }
    writer.finish(&plain.layout.census)
}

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

    /// Checks every section's checksum, and that every preview decodes.
    pub(super) fn verify_sections(&mut self) -> Result<()> {
        for section in self.layout.sections.clone() {
            if let Some(mut preview) = self.open_section(section)? {
                preview.map_mixed_tiles(|_, _| ())?;
            }
        }
        Ok(())
    }

    /// Checks a section, and opens it if it is a preview.
    fn open_section(&mut self, section: Section) -> Result<Option<Decoder<Cursor<Vec<u8>>>>> {
        let bytes = self.read_record(section.place)?;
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
