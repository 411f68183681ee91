//! From rows to a file, a batch of bands at a time.

use std::fmt;
use std::io::Write;

use super::census::Census;
use super::writer::FileWriter;
use super::{Options, bands_per_batch, on_all_cores};
use crate::coding::{self, Coded, Lossy, Stored};
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::raster::tile::{TILE_LOG2, TILE_SIDE, Window};
use crate::raster::{ImageInfo, zeroed};
use crate::tree::{Errors, Loss, Merger, Summary};

/// What an [`Encoder`] wrote.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The length of the file.
    pub bytes: u64,
    /// The error that was really made, if the options allowed any.
    pub loss: Option<Loss>,
}

/// Writes a `.qt` file from rows, top to bottom, holding one band of 1024 rows or a few megabytes.
///
/// Tiles are coded on the current `rayon` pool; the bytes do not depend on its size. The writer is never asked to seek.
///
/// ```
/// use qtc::{Encoder, ImageInfo, Options, PixelFormat, SampleType};
///
/// let mut file = Vec::new();
/// let info = ImageInfo::new(4, 3, PixelFormat::grey(SampleType::U8));
/// let mut encoder = Encoder::new(&mut file, &info, &Options::default())?;
/// for y in 0..3 {
///     encoder.write_rows(&[0, 0, y, y])?;
/// }
/// assert_eq!(encoder.finish()?.bytes, file.len() as u64);
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct Encoder<W> {
    writer: FileWriter<W>,
    info: ImageInfo,
    options: Options,
    census: Census,
    merger: Option<Merger>,
    errors: Errors,
    /// The row of forced leaves now being read, when they are larger than a tile.
    open_leaves: Vec<Summary>,
    /// The rows that have been coded: a whole number of bands, or all.
    coded_rows: u32,
    /// Room for a batch of bands, made when first needed.
    batch: Vec<u8>,
    batch_filled: usize,
    /// Whether coding stopped part of the way through some bands, so that the file can never be whole.
    is_broken: bool,
}

impl<W: Write> Encoder<W> {
    /// Rows that a caller holds already need no buffer, so only the coded bytes bound how many are taken at once.
    const MOST_BORROWED_BYTES: usize = 256 << 20;

    /// Starts a file.
    ///
    /// # Errors
    /// If the image is empty or too large, or the options do not suit it.
    pub fn new(out: W, info: &ImageInfo, options: &Options) -> Result<Self> {
        Ok(Self {
            writer: FileWriter::with_options(out, info, options)?,
            info: info.clone(),
            options: options.clone(),
            census: Census::new(info.format),
            merger: Merger::new(options.merging, info)?,
            errors: Errors::default(),
            open_leaves: Vec::new(),
            coded_rows: 0,
            batch: Vec::new(),
            batch_filled: 0,
            is_broken: false,
        })
    }

    /// Takes the next rows, any number of them, laid out as [`PixelFormat`](crate::PixelFormat) describes.
    ///
    /// # Errors
    /// If `rows` is not a whole number of rows or goes past the last, a sample is too large for its depth, or writing
    /// fails. Once writing has failed, the file cannot be continued.
    pub fn write_rows(&mut self, mut rows: &[u8]) -> Result<()> {
        let row_bytes = self.info.row_bytes();
        if !rows.len().is_multiple_of(row_bytes) || rows.len() / row_bytes > self.missing_rows() {
            let (given, missing) = (rows.len(), self.missing_rows());
            return Err(Error::invalid(format!(
                "{given} bytes are not up to {missing} whole rows of {row_bytes} bytes"
            )));
        }
        let band_bytes = row_bytes.saturating_mul(TILE_SIDE as usize);
        while !rows.is_empty() {
            let is_the_rest = rows.len() / row_bytes == self.missing_rows();
            let whole_bands = if is_the_rest { rows.len() } else { rows.len() / band_bytes * band_bytes };
            let length = if self.batch_filled == 0 && whole_bands > 0 {
                let length = whole_bands.min((Self::MOST_BORROWED_BYTES / band_bytes).max(1) * band_bytes);
                self.code_bands(&rows[..length])?;
                length
            } else {
                self.fill_batch(rows.len(), |room| {
                    room.copy_from_slice(&rows[..room.len()]);
                    Ok(())
                })?
            };
            rows = &rows[length..];
        }
        Ok(())
    }

    /// Takes all remaining rows from `read`, which must fill each buffer that it is given with whole rows.
    ///
    /// # Errors
    /// Those of `read` and of [`Encoder::write_rows`].
    pub fn write_rows_from(&mut self, mut read: impl FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
        while self.missing_rows() > 0 {
            self.fill_batch(usize::MAX, &mut read)?;
        }
        Ok(())
    }

    /// Ends the file and flushes the writer.
    ///
    /// # Errors
    /// If rows are missing, or writing fails or has failed.
    pub fn finish(self) -> Result<Report> {
        self.check_unbroken()?;
        if self.coded_rows < self.info.size.height {
            let (missing, height) = (self.missing_rows(), self.info.size.height);
            return Err(Error::invalid(format!("{missing} of the image's {height} rows were never written")));
        }
        let loss = self.merger.map(|_| self.errors.loss(&self.info));
        Ok(Report { bytes: self.writer.finish(&self.census)?, loss })
    }

    fn check_unbroken(&self) -> Result<()> {
        if self.is_broken { Err(Error::after_failure()) } else { Ok(()) }
    }

    fn missing_rows(&self) -> usize {
        (self.info.size.height - self.coded_rows) as usize - self.batch_filled / self.info.row_bytes()
    }

    /// Lets `fill` add up to `most_bytes` to the batch, codes it once it is full, and gives the number added.
    fn fill_batch(&mut self, most_bytes: usize, fill: impl FnOnce(&mut [u8]) -> Result<()>) -> Result<usize> {
        let (row_bytes, missing_rows) = (self.info.row_bytes(), self.missing_rows());
        if self.batch.is_empty() {
            let rows = missing_rows.min(bands_per_batch(row_bytes, self.info.size.height) * TILE_SIDE as usize);
            self.batch = zeroed(self.options.limits.check_bytes("a band of rows", rows as u64, row_bytes)?)?;
        }
        let length = (self.batch.len() - self.batch_filled).min(most_bytes).min(missing_rows.saturating_mul(row_bytes));
        fill(&mut self.batch[self.batch_filled..][..length])?;
        self.batch_filled += length;
        if self.batch_filled == self.batch.len() || self.missing_rows() == 0 {
            let (batch, filled) = (std::mem::take(&mut self.batch), std::mem::take(&mut self.batch_filled));
            self.code_bands(&batch[..filled])?;
            self.batch = batch;
        }
        Ok(length)
    }

    fn code_bands(&mut self, rows: &[u8]) -> Result<()> {
        self.check_unbroken()?;
        self.info.format.check_rows(rows)?;
        self.is_broken = true;
        let (width, format, top) = (self.info.size.width, self.info.format, self.coded_rows);
        let height = (rows.len() / self.info.row_bytes()) as u32;
        let columns = self.info.size.in_blocks(TILE_LOG2).width;
        let cut = |column, row| {
            let place = Block::at(column * TILE_SIDE, top + row * TILE_SIDE, TILE_LOG2);
            (place, Window::new(rows, width, format, column, row))
        };
        let windows = (0..height.div_ceil(TILE_SIDE)).flat_map(|row| (0..columns).map(move |column| cut(column, row)));
        match self.merger.clone() {
            Some(merger) if merger.forced_log2 > TILE_LOG2 => self.force_leaves(&merger, windows.collect())?,
            _ => self.code_tiles(windows.collect())?,
        }
        self.coded_rows += height;
        self.is_broken = false;
        Ok(())
    }

    fn code_tiles(&mut self, windows: Vec<(Block, Window<'_>)>) -> Result<()> {
        let (info, effort, merger) = (&self.info, self.options.effort, &self.merger);
        let tiles = on_all_cores(windows, |(place, window)| {
            let Some(merger) = merger else {
                let tile = Stored::cut(&window);
                let coded = coding::encode_stored(&tile, info.format, effort);
                return (place, Errors::default(), Census::of_stored(&tile, info), coded);
            };
            let (tile, mut source) = (window.to_tile(), Errors::default());
            source.survey(&tile, window.size(), info);
            let Lossy { coded, tile, mut errors } =
                coding::encode_lossy(tile, window.size(), info.format, effort, merger);
            errors.add(source);
            (place, errors, Census::of_tile(&tile, info), coded)
        });
        for (place, errors, census, coded) in tiles {
            self.errors.add(errors);
            self.census.absorb(census, info);
            self.writer.push(place, coded)?;
        }
        Ok(())
    }

    /// Adds tiles to the forced leaves that they lie in, and writes each leaf when its last tile has come.
    fn force_leaves(&mut self, merger: &Merger, windows: Vec<(Block, Window<'_>)>) -> Result<()> {
        let (info, size, side_log2) = (&self.info, self.info.size, merger.forced_log2);
        self.open_leaves.resize_with(size.in_blocks(side_log2).width as usize, Summary::default);
        // A summary may count every pixel of its tile, so few are held at once.
        for batch in windows.chunks(rayon::current_num_threads()) {
            let summarise = |(place, window): &(Block, Window<'_>)| {
                let (tile, mut source) = (window.to_tile(), Errors::default());
                source.survey(&tile, window.size(), info);
                (*place, source, merger.summarise(&tile, window.size()))
            };
            for (place, source, part) in on_all_cores(batch.iter().collect(), summarise) {
                self.errors.add(source);
                let leaf = Block::at(place.x(), place.y(), side_log2);
                let summary = &mut self.open_leaves[(leaf.x() >> side_log2) as usize];
                summary.absorb(part);
                if place
                    .contains(size.width.min(leaf.x() + leaf.side()) - 1, size.height.min(leaf.y() + leaf.side()) - 1)
                {
                    let value = merger.forced_value(summary);
                    self.errors.add(std::mem::take(summary).errors(self.info.format, &value));
                    self.census.absorb(Census::of(vec![value.clone()]), &self.info);
                    self.writer.push(leaf, Coded::Uniform(value))?;
                }
            }
        }
        Ok(())
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("info", &self.info).field("options", &self.options).finish_non_exhaustive()
    }
}
