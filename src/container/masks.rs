//! Files as masks, and masks as files, tile by tile.

use std::io::{Read, Seek, Write};

use super::census::Census;
use super::index::top_block;
use super::writer::FileWriter;
use super::{Decoder, MaskForm, Options, Report, on_all_cores, tiles_per_batch};
use crate::coding::{self, Bits, Coded};
use crate::error::{Error, Result};
use crate::geometry::{Block, Size};
use crate::mask::{Foreground, Mask, Polarity, ValueSet};
use crate::raster::tile::TILE_LOG2;
use crate::tree::{Leaf, Merger, walk_leaves};

impl<R: Read + Seek> Decoder<R> {
    /// The file's set pixels, by the rule of [`Mask::from_raster`]. The cost follows the mixed tiles, not the area.
    ///
    /// # Errors
    /// If the image is not a mask, `foreground` names neither of its two values, a tile is damaged, or the mask would
    /// take more memory than the limits allow.
    pub fn read_mask(&mut self, foreground: Option<&Foreground>) -> Result<Mask> {
        let polarity = self.polarity(foreground)?;
        let index = self.layout.index.clone();
        let mut held_bytes = 0;
        let uniform = |block| index.uniform_value(block).map(|value| polarity.is_set(value.as_bytes()));
        Mask::from_tiles(self.info().size, uniform, |place, size| {
            let mask = self.read_tile(place)?.select(size, |value| polarity.is_set(value)).into_mask();
            held_bytes += mask.cell_bytes() as u64;
            let allowed = self.layout.limits.check_bytes("the mask", held_bytes, 1);
            allowed.map(|_| mask).map_err(|error| self.blame(error))
        })
    }

    /// Which value is clear and which is set. A mask's index tells, so that no tile is read.
    pub(crate) fn polarity(&mut self, foreground: Option<&Foreground>) -> Result<Polarity> {
        let mut found = ValueSet::default();
        let Some(values) = self.layout.census.values() else {
            // Enough of the image is read to say what it holds.
            self.layout.index.uniform_blocks().for_each(|(_, value)| found.add(value.as_bytes()));
            for (block, _) in Vec::from_iter(self.layout.index.records()) {
                found.add_tile(&self.read_tile(block)?.into_tile());
                found.check(self.info()).map_err(|error| self.blame(error))?;
            }
            let fault = found.check(self.info()).err();
            return Err(self.blame(fault.unwrap_or_else(|| Error::damaged("the index miscounts the values"))));
        };
        values.iter().for_each(|value| found.add(value.as_bytes()));
        Polarity::new(self.info(), &found, foreground).map_err(|error| self.blame(error))
    }

    /// Whether over half of the pixels are set. It reads only as much as it takes to be sure, which is seldom a tile.
    pub(super) fn is_mostly_set(&mut self, polarity: &Polarity) -> Result<bool> {
        let half = self.info().size.area() / 2;
        let set_blocks = self.layout.index.uniform_blocks().filter(|(_, value)| polarity.is_set(value.as_bytes()));
        let mut least: u64 = set_blocks.map(|(block, _)| self.layout.extent(block).area()).sum();
        let bounded = |(block, record)| (block, record, 0, self.layout.extent(block).area());
        let mut tiles = Vec::from_iter(self.layout.index.records().map(bounded));
        let mut most = least + tiles.iter().map(|tile| tile.3).sum::<u64>();
        for decodes in [false, true] {
            for (block, record, low, high) in &mut tiles {
                if least > half || most <= half {
                    return Ok(least > half);
                }
                let size = self.layout.extent(*block);
                let (new_low, new_high) = if decodes {
                    let area = self.read_tile(*block)?.select(size, |value| polarity.is_set(value)).area();
                    (area, area)
                } else {
                    let bytes = self.read_record(*record)?;
                    let values = self.layout.two_values(*block, &bytes).map_err(|error| self.blame(error))?;
                    // The ink is the rarer value.
                    match values.map(|values| values.map(|value| polarity.is_set(value.as_bytes()))) {
                        Some([true, _]) => (size.area().div_ceil(2), size.area()),
                        Some([false, _]) => (0, size.area() / 2),
                        None => continue,
                    }
                };
                (least, most) = (least + new_low - *low, most + new_high - *high);
                (*low, *high) = (new_low, new_high);
            }
        }
        Ok(least > half)
    }
}

impl Mask {
    /// Writes the 1-bit `.qt` file that encoding [`Mask::to_raster`] would, at a cost in leaves instead of pixels.
    ///
    /// ```
    /// use qtc::{Decoder, Mask, Options};
    ///
    /// let terapixel = Mask::full(1 << 20, 1 << 20);
    /// let mut file = Vec::new();
    /// terapixel.write(&mut file, &Options::default())?;
    /// assert_eq!(Decoder::new(std::io::Cursor::new(file))?.read_mask(None)?, terapixel);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mask has no pixels, the options are lossy, or writing fails.
    pub fn write(&self, out: impl Write, options: &Options) -> Result<Report> {
        self.write_as(out, &MaskForm::default(), options)
    }

    /// Like [`Mask::write`], with the pixel format, values and metadata of `form`.
    ///
    /// # Errors
    /// As for [`Mask::write`].
    pub fn write_as(&self, out: impl Write, form: &MaskForm, options: &Options) -> Result<Report> {
        let info = form.info(self.size());
        if Merger::new(options.merging, &info)?.is_some() {
            return Err(Error::invalid("a mask is written without loss; to merge blocks, encode its raster"));
        }
        let mut writer = FileWriter::with_options(out, &info, options)?;
        for batch in plan(info.size, |block| self.uniform_value(block)).chunks(tiles_per_batch()) {
            let coded = on_all_cores(batch.to_vec(), |leaf| match leaf.value {
                Some(value) => Coded::Uniform(form.values[usize::from(value)].clone()),
                None => coding::encode_bits(
                    Bits::Bitmap(self.bitmap(leaf.block)),
                    &form.values,
                    info.format,
                    options.effort,
                ),
            });
            batch.iter().zip(coded).try_for_each(|(leaf, coded)| writer.push(leaf.block, coded))?;
        }
        Ok(Report { bytes: writer.finish(&Census::of(form.values.to_vec()))?, loss: None })
    }
}

/// The largest blocks of tiles that `uniform` settles, and the other tiles with `None`, in the order they are written.
pub(super) fn plan(size: Size, uniform: impl Fn(Block) -> Option<bool>) -> Vec<Leaf<Option<bool>>> {
    let settle = |block: Block| Some(uniform(block)).filter(|value| value.is_some() || block.side_log2() <= TILE_LOG2);
    let mut leaves = Vec::from_iter(walk_leaves(size, settle));
    if let [only] = &mut leaves[..] {
        only.block = top_block(size);
    }
    leaves.sort_unstable_by_key(|leaf| (leaf.block.y(), leaf.block.x()));
    leaves
}
