//! Writing a file as its [`Options`] ask: straight out or, if it is progressive, by way of a spool.

use std::io::{self, Seek, Write};

use tempfile::SpooledTempFile;

use super::Options;
use super::plan::plan;
use crate::coding::{Coded, Stored};
use crate::container::Decoder;
use crate::container::census::Census;
use crate::container::writer::FileWriter;
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::mask::Mask;
use crate::note::Note;
use crate::partial::write_progressive;
use crate::raster::{ImageInfo, Limits};
use crate::tree::{Loss, Merger, Resampling};

/// What an [`Encoder`](crate::Encoder) wrote.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The length of the file.
    pub bytes: u64,
    /// The error that was really made, if the options allowed any.
    pub loss: Option<Loss>,
    /// How the leaves that the options forced took their values, if they forced any.
    pub resampling: Option<Resampling>,
    /// What a person should know of the loss, such as that a threshold has erased a mask.
    pub notes: Vec<Note>,
}

pub(super) struct Output {
    writer: FileWriter,
    /// Takes the file until it is whole, if it is progressive: its previews can only be made from all the tiles.
    spool: Option<SpooledTempFile>,
    limits: Limits,
}

impl Output {
    const SPOOL_MEMORY_BYTES: usize = 8 << 20;

    pub fn new(info: &ImageInfo, options: &Options) -> Result<Self> {
        let spool = options.is_progressive.then(|| SpooledTempFile::new(Self::SPOOL_MEMORY_BYTES));
        Ok(Self { writer: FileWriter::new(info, options.effort)?, spool, limits: options.limits })
    }

    /// As [`FileWriter::push`].
    pub fn push(&mut self, block: Block, coded: Coded, out: &mut dyn Write) -> Result<()> {
        self.writer.push(block, coded, spool_or(&mut self.spool, out))
    }

    /// Ends the file, and gives its length.
    pub fn finish(mut self, census: &Census, out: &mut dyn Write) -> Result<u64> {
        let length = self.writer.finish(census, spool_or(&mut self.spool, out))?;
        let Some(mut spool) = self.spool else { return Ok(length) };
        spool.rewind()?;
        write_progressive(Decoder::with_limits(spool, self.limits)?, out)
    }
}

fn spool_or<'a>(spool: &'a mut Option<SpooledTempFile>, out: &'a mut dyn io::Write) -> &'a mut dyn Write {
    spool.as_mut().map_or(out, |spool| spool)
}

/// Writes an image that is uniform wherever `shape` is. `tile_at` is asked for those blocks, and for the other tiles.
///
/// The file lists the values in `census` besides those that the tiles have.
pub(crate) fn write_tiles(
    out: &mut dyn Write,
    image: (&ImageInfo, Census),
    shape: &Mask,
    options: &Options,
    tile_at: &(dyn Fn(Block) -> Stored + Sync),
) -> Result<Report> {
    write_blocks(out, image, &|block| shape.uniform_value(block), options, tile_at)
}

/// Like [`write_tiles`], for an image that is uniform in each block for which `uniform` has an answer.
pub(crate) fn write_blocks(
    out: &mut dyn Write,
    (info, mut census): (&ImageInfo, Census),
    uniform: &dyn Fn(Block) -> Option<bool>,
    options: &Options,
    tile_at: &(dyn Fn(Block) -> Stored + Sync),
) -> Result<Report> {
    if Merger::new(options.merging, info)?.is_some() {
        return Err(Error::invalid(
            "a mask or its labels are written without loss; to merge blocks, encode its raster",
        ));
    }
    let mut output = Output::new(info, options)?;
    let blocks = Vec::from_iter(plan(info.size, uniform).iter().map(|leaf| leaf.block));
    output.writer.push_tiles(info, &blocks, tile_at, &mut census, spool_or(&mut output.spool, out))?;
    Ok(Report { bytes: output.finish(&census, out)?, loss: None, resampling: None, notes: Vec::new() })
}
