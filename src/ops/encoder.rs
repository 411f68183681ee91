//! From rows to a file, a batch of strips at a time.

use std::fmt;
use std::io::Write;

use super::Options;
use super::lossy::Watch;
use super::output::{Output, Report};
use crate::coding::{self, Coded, Lossy, Stored};
use crate::container::census::Census;
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::note::Note;
use crate::raster::records::Change;
use crate::raster::tile::{TILE_LOG2, TILE_SIDE, Window};
use crate::raster::{ImageInfo, Raster, zeroed};
use crate::threads::{on_all_cores, strips_per_batch, thread_count};
use crate::tree::{Errors, Merger, Summary};

/// The bytes of a `.qt` file that holds `raster`.
///
/// # Errors
/// If the options do not suit the image.
pub fn encode(raster: &Raster, options: &Options) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, raster.info(), options)?;
    encoder.write_rows(raster.as_bytes())?;
    encoder.finish()?;
    Ok(bytes)
}

/// Writes a `.qt` file from rows, top to bottom, holding one strip of 1024 rows or a few megabytes.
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
    out: W,
    state: State,
}

impl<W: Write> Encoder<W> {
    /// Starts a file.
    ///
    /// # Errors
    /// If the image is empty or too large, or the options do not suit it.
    pub fn new(out: W, info: &ImageInfo, options: &Options) -> Result<Self> {
        Ok(Self { out, state: State::new(info, options)? })
    }

    /// Takes the next rows, any number of them, laid out as [`PixelFormat`](crate::PixelFormat) describes.
    ///
    /// # Errors
    /// If `rows` is not a whole number of rows or goes past the last, a sample is too large for its depth, or writing
    /// fails. Once writing has failed, the file cannot be continued.
    pub fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.state.write_rows(rows, &mut self.out)
    }

    /// Takes all remaining rows from `read`, which must fill each buffer that it is given with whole rows.
    ///
    /// # Errors
    /// Those of `read` and of [`Encoder::write_rows`].
    pub fn write_rows_from(&mut self, mut read: impl FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
        while self.state.missing_rows() > 0 {
            self.state.fill_batch(usize::MAX, &mut read, &mut self.out)?;
        }
        Ok(())
    }

    /// Ends the file and flushes the writer.
    ///
    /// # Errors
    /// If rows are missing, or writing fails or has failed.
    pub fn finish(mut self) -> Result<Report> {
        self.state.finish(&mut self.out)
    }
}

/// A tile's place, its pixels, and whether its forced leaves take the majority.
type Piece<'a> = (Block, Window<'a>, bool);

/// All of an encoder but its writer, so that it is compiled once for every kind of writer.
struct State {
    output: Output,
    info: ImageInfo,
    options: Options,
    census: Census,
    merger: Option<Merger>,
    /// What metadata might not be true of the merged pixels, and is left out.
    stale: Option<String>,
    errors: Errors,
    watch: Watch,
    /// The row of forced leaves now being read, when they are larger than a tile.
    open_leaves: Vec<Summary>,
    /// The rows that have been coded: a whole number of strips, or all.
    coded_rows: u32,
    /// Room for a batch of strips, made when first needed.
    batch: Vec<u8>,
    batch_filled: usize,
    /// Whether coding stopped part of the way through some strips, so that the file can never be whole.
    is_broken: bool,
}

impl State {
    /// Rows that a caller holds already need no buffer, so only the coded bytes bound how many are taken at once.
    const MOST_BORROWED_BYTES: usize = 256 << 20;

    fn new(info: &ImageInfo, options: &Options) -> Result<Self> {
        let (merger, mut info) = (Merger::new(options.merging, info)?, info.clone());
        let stale = merger.as_ref().and_then(|_| info.metadata.follow(Change::Values));
        Ok(Self {
            output: Output::new(&info, options)?,
            options: options.clone(),
            census: Census::new(info.format),
            info,
            merger,
            stale,
            errors: Errors::default(),
            watch: Watch::default(),
            open_leaves: Vec::new(),
            coded_rows: 0,
            batch: Vec::new(),
            batch_filled: 0,
            is_broken: false,
        })
    }

    fn write_rows(&mut self, mut rows: &[u8], out: &mut dyn Write) -> Result<()> {
        let row_bytes = self.info.row_bytes();
        if !rows.len().is_multiple_of(row_bytes) || rows.len() / row_bytes > self.missing_rows() {
            let (given, missing) = (rows.len(), self.missing_rows());
            return Err(Error::invalid(format!(
                "{given} bytes are not up to {missing} whole rows of {row_bytes} bytes"
            )));
        }
        let strip_bytes = row_bytes.saturating_mul(TILE_SIDE as usize);
        while !rows.is_empty() {
            let is_the_rest = rows.len() / row_bytes == self.missing_rows();
            let whole_strips = if is_the_rest { rows.len() } else { rows.len() / strip_bytes * strip_bytes };
            let length = if self.batch_filled == 0 && whole_strips > 0 {
                let length = whole_strips.min((Self::MOST_BORROWED_BYTES / strip_bytes).max(1) * strip_bytes);
                self.code_strips(&rows[..length], out)?;
                length
            } else {
                let copy = &mut |room: &mut [u8]| {
                    room.copy_from_slice(&rows[..room.len()]);
                    Ok(())
                };
                self.fill_batch(rows.len(), copy, out)?
            };
            rows = &rows[length..];
        }
        Ok(())
    }

    fn finish(self, out: &mut dyn Write) -> Result<Report> {
        self.check_unbroken()?;
        if self.coded_rows < self.info.size.height {
            let (missing, height) = (self.missing_rows(), self.info.size.height);
            return Err(Error::invalid(format!("{missing} of the image's {height} rows were never written")));
        }
        let (loss, merging) = (self.merger.as_ref().map(|_| self.errors.loss(&self.info)), self.options.merging);
        let forced = self.merger.filter(|merger| merger.forced_log2 > 0);
        let resampling = forced.map(|_| self.watch.forced_rule(merging, &self.info));
        let mut notes = Vec::from_iter(loss.and_then(|loss| self.watch.note(merging, &self.info, loss)));
        notes.extend(self.stale.map(Note::new));
        Ok(Report { bytes: self.output.finish(&self.census, out)?, loss, resampling, notes })
    }

    fn check_unbroken(&self) -> Result<()> {
        if self.is_broken { Err(Error::after_failure()) } else { Ok(()) }
    }

    fn missing_rows(&self) -> usize {
        (self.info.size.height - self.coded_rows) as usize - self.batch_filled / self.info.row_bytes()
    }

    /// Lets `fill` add up to `most_bytes` to the batch, codes it once it is full, and gives the number added.
    fn fill_batch(
        &mut self,
        most_bytes: usize,
        fill: &mut dyn FnMut(&mut [u8]) -> Result<()>,
        out: &mut dyn Write,
    ) -> Result<usize> {
        let (row_bytes, missing_rows) = (self.info.row_bytes(), self.missing_rows());
        if self.batch.is_empty() {
            let strips = self.info.size.height.div_ceil(TILE_SIDE);
            let rows = missing_rows
                .min(strips_per_batch(row_bytes.saturating_mul(TILE_SIDE as usize), strips) * TILE_SIDE as usize);
            self.batch = zeroed(self.options.limits.check_bytes("a strip of rows", rows as u64, row_bytes)?)?;
        }
        let length = (self.batch.len() - self.batch_filled).min(most_bytes).min(missing_rows.saturating_mul(row_bytes));
        fill(&mut self.batch[self.batch_filled..][..length])?;
        self.batch_filled += length;
        if self.batch_filled == self.batch.len() || self.missing_rows() == 0 {
            let (batch, filled) = (std::mem::take(&mut self.batch), std::mem::take(&mut self.batch_filled));
            self.code_strips(&batch[..filled], out)?;
            self.batch = batch;
        }
        Ok(length)
    }

    fn code_strips(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        self.check_unbroken()?;
        self.info.format.check_rows(rows)?;
        self.is_broken = true;
        let windows = Window::all(rows, self.info.size.width, self.info.format, self.coded_rows);
        let votes = match self.merger {
            Some(_) => self.watch.judge(&windows, self.options.merging, &self.info),
            None => vec![false; windows.len()],
        };
        let windows =
            Vec::from_iter(windows.into_iter().zip(votes).map(|((place, window), votes)| (place, window, votes)));
        match self.merger.clone() {
            Some(merger) if merger.forced_log2 > TILE_LOG2 => self.force_leaves(&merger, windows, out)?,
            _ => self.code_tiles(windows, out)?,
        }
        self.coded_rows += (rows.len() / self.info.row_bytes()) as u32;
        self.is_broken = false;
        Ok(())
    }

    fn code_tiles(&mut self, windows: Vec<Piece<'_>>, out: &mut dyn Write) -> Result<()> {
        let (info, effort, merger) = (&self.info, self.options.effort, &self.merger);
        let tiles = on_all_cores(windows, |(place, window, votes)| {
            let Some(merger) = merger else {
                let tile = Stored::cut(&window);
                let coded = coding::encode_draft(&tile, info.format, effort);
                return (place, Errors::default(), Census::of_stored(&tile, info), coded);
            };
            let (tile, mut source) = (window.to_tile(), Errors::default());
            source.survey(&tile, window.size(), info);
            let Lossy { coded, tile, mut errors } =
                coding::encode_lossy(tile, window.size(), info.format, effort, &merger.voting(votes));
            errors.add(source);
            (place, errors, Census::of_tile(&tile, info), coded)
        });
        for (place, errors, census, coded) in tiles {
            self.errors.add(errors);
            self.census.absorb(census, info);
            self.watch.record(&coded);
            self.output.push(place, coded, out)?;
        }
        Ok(())
    }

    /// Adds tiles to the forced leaves that they lie in, and writes each leaf when its last tile has come.
    fn force_leaves(&mut self, merger: &Merger, windows: Vec<Piece<'_>>, out: &mut dyn Write) -> Result<()> {
        let (info, size, side_log2) = (&self.info, self.info.size, merger.forced_log2);
        self.open_leaves.resize_with(size.in_blocks(side_log2).width as usize, Summary::default);
        // A summary may count every pixel of its tile, so few are held at once.
        for batch in windows.chunks(thread_count()) {
            let summarise = |(place, window, votes): &Piece<'_>| {
                let (tile, mut source) = (window.to_tile(), Errors::default());
                source.survey(&tile, window.size(), info);
                (*place, source, merger.voting(*votes).summarise(&tile, window.size()))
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
                    let coded = Coded::Uniform(value);
                    self.watch.record(&coded);
                    self.output.push(leaf, coded, out)?;
                }
            }
        }
        Ok(())
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("info", &self.state.info)
            .field("options", &self.state.options)
            .finish_non_exhaustive()
    }
}
