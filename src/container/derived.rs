//! What an analysis needs of files: the index of the one that it reads, and a way to write its answer tile by tile.

use std::io::{Read, Seek, Write};

use super::census::Census;
use super::masks::plan;
use super::writer::FileWriter;
use super::{Decoder, MaskForm, Options, Report, on_all_cores, tiles_per_batch};
use crate::coding;
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::mask::{Foreground, Mask};
use crate::raster::tile::Tile;
use crate::raster::{ImageInfo, Limits, Metadata, Pixel, PixelFormat};
use crate::tree::Merger;

impl<R: Read + Seek> Decoder<R> {
    /// What a person should know of how [`Decoder::read_mask`] reads this file, a sentence each: that nodata is clear,
    /// or that so much is set that the other value may be meant. It seldom decodes a tile.
    ///
    /// # Errors
    /// If the image is not a mask, `foreground` names neither of its two values, or a tile is damaged.
    pub fn mask_notes(&mut self, foreground: Option<&Foreground>) -> Result<Vec<String>> {
        let (polarity, mut notes) = (self.polarity(foreground)?, Vec::new());
        let name = self.name.as_ref().map_or("the mask".into(), |name| name.display().to_string());
        if let Some(nodata) = self.info().metadata.nodata.as_deref().filter(|_| polarity.nodata_is_clear) {
            notes.push(format!("{name}: nodata ({}) is taken as clear", nodata.trim()));
        }
        if foreground.is_none() && self.is_mostly_set(&polarity)? {
            notes
                .push(format!("over half of {name} is set; if the shapes are the dark pixels, add --foreground black"));
        }
        Ok(notes)
    }

    pub(crate) fn limits(&self) -> Limits {
        self.layout.limits
    }

    /// The value of a block of tiles that reaches into the image, if it is uniform.
    pub(crate) fn uniform_pixel(&self, block: Block) -> Option<&Pixel> {
        self.layout.index.uniform_value(block)
    }
}

/// Writes an image that is uniform wherever `shape` is. `tile_at` is asked for those blocks, and for the other tiles.
pub(crate) fn write_tiles(
    out: impl Write,
    shape: &Mask,
    format: PixelFormat,
    placed_as: &Metadata,
    options: &Options,
    tile_at: impl Fn(Block) -> Tile + Sync,
) -> Result<Report> {
    let info = &ImageInfo { format, ..MaskForm::one_bit(placed_as).info(shape.size()) };
    if Merger::new(options.merging, info)?.is_some() {
        return Err(Error::invalid("a label map is written without loss; to merge blocks, encode it again"));
    }
    let (mut writer, mut census) = (FileWriter::with_options(out, info, options)?, Census::new(info.format));
    for batch in plan(info.size, |block| shape.uniform_value(block)).chunks(tiles_per_batch()) {
        let tiles = on_all_cores(batch.to_vec(), |leaf| {
            let tile = tile_at(leaf.block);
            (leaf.block, Census::of_tile(&tile, info), coding::encode_tile(&tile, info.format, options.effort))
        });
        for (block, values, coded) in tiles {
            census.absorb(values, info);
            writer.push(block, coded)?;
        }
    }
    Ok(Report { bytes: writer.finish(&census)?, loss: None })
}
