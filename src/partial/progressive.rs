//! Writes a progressive file, whose coarse levels come ahead of its tiles.
//!
//! They are made from the finished file, so they are exactly what reading those levels would give, even after a lossy
//! encode.

use std::io::{Read, Seek, Write};

use super::canvas::Canvas;
use crate::coding::{Coded, Effort, Stored};
use crate::container::census::Census;
use crate::container::reader::{CHECKSUM_BYTES, Part};
use crate::container::writer::FileWriter;
use crate::container::{Decoder, sections};
use crate::error::Result;
use crate::geometry::Block;
use crate::raster::tile::{TILE_LOG2, Window};
use crate::raster::{ImageInfo, Raster};
use crate::tree::Resampler;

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
pub(crate) fn write_progressive<R: Read + Seek>(mut plain: Decoder<R>, out: &mut dyn Write) -> Result<u64> {
    let (info, limits, resampling) = (plain.info().clone(), plain.layout.limits, plain.usual_resampling()?);
    let levels = levels(&info);
    let canvas =
        |&level| Canvas::new(info.size.in_blocks(level).into(), Resampler::new(&info, level, resampling), &limits);
    let mut canvases = levels.iter().map(canvas).collect::<Result<Vec<_>>>()?;
    plain.draw(&mut canvases, None)?;
    let (mut list, mut previews) = (Vec::new(), Vec::new());
    for (level, canvas) in levels.into_iter().zip(canvases) {
        let size = info.size.in_blocks(level);
        let raster = Raster::new(ImageInfo::new(size.width, size.height, info.format), canvas.into_rows())?;
        let file = file_of(&raster, plain.effort())?;
        sections::list_preview(&mut list, level, resampling, (file.len() + CHECKSUM_BYTES) as u64);
        previews.push(file);
    }

    let mut writer = FileWriter::with_sections(&info, plain.effort(), &list, &previews)?;
    let mut blocks = Vec::from_iter(plain.layout.index.leaves.iter().map(|leaf| leaf.0));
    blocks.sort_unstable_by_key(|block| (block.y(), block.x()));
    for block in blocks {
        let coded = match plain.read_part(block)? {
            Part::Uniform(value) => Coded::Uniform(value),
            part => Coded::Mixed(plain.layout.coded_bytes(block, &part)?.unwrap_or_default().to_vec()),
        };
        writer.push_finished(block, coded, out)?;
    }
    writer.finish(&plain.layout.census, out)
}

/// A preview as a plain file of its own.
fn file_of(raster: &Raster, effort: Effort) -> Result<Vec<u8>> {
    let (info, rows) = (raster.info(), raster.as_bytes());
    let (mut writer, mut census, mut file) = (FileWriter::new(info, effort)?, Census::new(info.format), Vec::new());
    let blocks = Vec::from_iter(Window::all(rows, info.size.width, info.format, 0).into_iter().map(|tile| tile.0));
    let cut = |block: Block| {
        Stored::cut(&Window::new(rows, info.size.width, info.format, block.x() >> TILE_LOG2, block.y() >> TILE_LOG2))
    };
    writer.push_tiles(info, &blocks, &cut, &mut census, &mut file)?;
    writer.finish(&census, &mut file).map(|_| file)
}
