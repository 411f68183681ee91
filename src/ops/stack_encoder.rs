//! From pages to a stack. Pages wait as tiles until their group is whole, and groups until there are enough to keep the
//! cores busy.

use std::fmt;
use std::io::{Read, Seek, Write};

use super::Options;
use super::grouping::Gathered;
use super::lossy::Watch;
use super::output::Report;
use crate::coding::Stored;
use crate::container::Decoder;
use crate::container::stack::StackWriter;
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::note::Note;
use crate::raster::records::Change;
use crate::raster::tile::{TILE_LOG2, TILE_SIDE, Window};
use crate::raster::{ImageInfo, PageInfo, Raster, StackInfo, zeroed};
use crate::threads::{on_all_cores, thread_count};
use crate::tree::{Errors, Merger, Resampling};

/// Groups wait for others until they take this much memory.
const WAITING_BYTES: usize = 64 << 20;

/// Writes a `.qt` file of several pages, each coded against the one before where that pays.
///
/// Memory holds a page and some 100 MB of tiles, as runs where they are flat. Groups of pages are coded on the current
/// `rayon` pool; the bytes do not depend on its size. The writer is never asked to seek.
///
/// ```
/// use qtc::{Options, Raster, StackDecoder, StackEncoder, StackInfo};
///
/// let (labels, mut file) = (Raster::open("fixtures/labels.png")?, Vec::new());
/// let mut encoder = StackEncoder::new(&mut file, &StackInfo::default(), &Options::default())?;
/// for name in ["before.png", "after.png"] {
///     encoder.add_raster(Some(name), &labels)?;
/// }
/// encoder.finish()?;
///
/// let mut stack = StackDecoder::new(std::io::Cursor::new(file))?;
/// assert_eq!(stack.find("after.png")?, Some(1));
/// assert_eq!(stack.read_page(1)?, labels);
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct StackEncoder<W> {
    out: W,
    state: State,
}

impl<W: Write> StackEncoder<W> {
    /// Starts a file.
    ///
    /// # Errors
    /// If the options are progressive, which a stack cannot be.
    pub fn new(out: W, info: &StackInfo, options: &Options) -> Result<Self> {
        if options.is_progressive {
            return Err(Error::invalid("a stack of pages has no previews; leave them out, or encode one page"));
        }
        let (writer, info, options) = (StackWriter::new(info, options.effort), info.clone(), options.clone());
        let (groups, strip, loss) = Default::default();
        Ok(Self { out, state: State { writer, info, options, groups, pages: 0, strip, loss, is_broken: false } })
    }

    /// Adds a page from memory.
    ///
    /// # Errors
    /// If the name is empty or too long, the options do not suit the page, or writing fails or has failed.
    pub fn add_raster(&mut self, name: Option<&str>, raster: &Raster) -> Result<()> {
        self.add_bytes(PageInfo { name: name.map(Into::into), image: raster.info().clone() }, raster.as_bytes())
    }

    /// Adds a page from all its rows, laid out as [`PixelFormat`](crate::PixelFormat) describes.
    ///
    /// # Errors
    /// If `rows` does not have the page's length or a sample is too large for its depth, and as for
    /// [`StackEncoder::add_raster`].
    pub fn add_bytes(&mut self, page: PageInfo, rows: &[u8]) -> Result<()> {
        let (merger, wanted) =
            (self.state.check(&page)?, page.image.row_bytes().saturating_mul(page.image.size.height as usize));
        if rows.len() != wanted {
            return Err(Error::invalid(format!("the page takes {wanted} bytes, and the buffer has {}", rows.len())));
        }
        let tiles = self.state.cut(&page.image, 0, rows, merger.is_some())?;
        self.state.add(page, tiles, merger, &mut self.out)
    }

    /// Adds a page from `read`, which must fill each buffer that it is given with the next whole rows.
    ///
    /// # Errors
    /// Those of `read`; if the page is over the limits; and as for [`StackEncoder::add_bytes`].
    pub fn add_rows(&mut self, page: PageInfo, mut read: impl FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
        self.state.add_rows(page, &mut read, &mut self.out)
    }

    /// Adds the image of a file. Without loss its tiles are taken as they are stored, and never become rows.
    ///
    /// # Errors
    /// If a tile is damaged, and as for [`StackEncoder::add_rows`].
    pub(crate) fn add_decoder<R: Read + Seek>(&mut self, name: Option<&str>, decoder: &mut Decoder<R>) -> Result<()> {
        let page = PageInfo { name: name.map(Into::into), image: decoder.info().clone() };
        if self.state.check(&page)?.is_some() {
            return self.add_raster(name, &decoder.read_raster()?);
        }
        let (grid, mut tiles, mut bytes) = (page.image.size.in_blocks(TILE_LOG2), Vec::new(), 0);
        for (column, row) in (0..grid.height).flat_map(|row| (0..grid.width).map(move |column| (column, row))) {
            let tile = decoder.read_tile(Block::at(column * TILE_SIDE, row * TILE_SIDE, TILE_LOG2))?.into_cut();
            bytes += tile.memory_bytes() as u64;
            self.state.options.limits.check_bytes("a page", bytes, 1)?;
            tiles.push(tile);
        }
        self.state.add(page, tiles, None, &mut self.out)
    }

    /// Ends the file and flushes the writer.
    ///
    /// # Errors
    /// If there is no page, the axes count another number of them, or writing fails or has failed.
    pub fn finish(mut self) -> Result<Report> {
        self.state.finish(&mut self.out)
    }
}

/// All of an encoder but its writer, so that it is compiled once for every kind of writer.
struct State {
    writer: StackWriter,
    info: StackInfo,
    options: Options,
    /// Those that are not coded yet. The last may still grow.
    groups: Vec<Gathered>,
    pages: usize,
    strip: Vec<u8>,
    loss: Lost,
    /// Whether writing has failed, so that the file can never be whole.
    is_broken: bool,
}

/// What merging has done so far.
#[derive(Default)]
struct Lost {
    watch: Watch,
    errors: Errors,
    samples: f64,
    /// The last page that was merged, and whether its leaves were forced.
    last: Option<(ImageInfo, bool)>,
    stale_metadata: Option<String>,
}

impl State {
    /// Refuses a page that cannot be added, and gives what merges it.
    fn check(&self, page: &PageInfo) -> Result<Option<Merger>> {
        page.image.check()?;
        self.options.limits.check_pixels(page.image.size)?;
        if self.is_broken {
            return Err(Error::after_failure());
        } else if page.name.as_ref().is_some_and(|name| !(1..=PageInfo::MAX_NAME_BYTES).contains(&name.len())) {
            return Err(Error::invalid(format!(
                "a page's name has 1 to {} bytes; rename it",
                PageInfo::MAX_NAME_BYTES
            )));
        }
        match Merger::new(self.options.merging, &page.image)? {
            Some(merger) if merger.forced_log2 > TILE_LOG2 => Err(Error::invalid(format!(
                "a stack's forced leaves are at most {TILE_SIDE} a side; allow smaller ones"
            ))),
            merger => Ok(merger),
        }
    }

    fn add_rows(
        &mut self,
        page: PageInfo,
        read: &mut dyn FnMut(&mut [u8]) -> Result<()>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let (merger, info, limits) = (self.check(&page)?, &page.image, self.options.limits);
        let length = limits.check_bytes("a strip of rows", info.size.height.min(TILE_SIDE).into(), info.row_bytes())?;
        let mut strip = if self.strip.len() < length { zeroed(length)? } else { std::mem::take(&mut self.strip) };
        let mut tiles = Vec::new();
        for top in (0..info.size.height).step_by(TILE_SIDE as usize) {
            let rows = &mut strip[..(info.size.height - top).min(TILE_SIDE) as usize * info.row_bytes()];
            read(rows)?;
            tiles.extend(self.cut(info, top, rows, merger.is_some())?);
            limits.check_bytes("a page", tiles.iter().map(|tile: &Stored| tile.memory_bytes() as u64).sum(), 1)?;
        }
        self.strip = strip;
        self.add(page, tiles, merger, out)
    }

    fn cut(&mut self, info: &ImageInfo, top: u32, rows: &[u8], is_lossy: bool) -> Result<Vec<Stored>> {
        info.format.check_rows(rows)?;
        let windows = Window::all(rows, info.size.width, info.format, top);
        if is_lossy {
            self.loss.watch.judge(&windows, self.options.merging, info);
            windows.iter().for_each(|(_, window)| self.loss.errors.survey(&window.to_tile(), window.size(), info));
        }
        Ok(on_all_cores(windows, |(_, window)| Stored::cut(&window)))
    }

    fn add(
        &mut self,
        mut page: PageInfo,
        tiles: Vec<Stored>,
        merger: Option<Merger>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let merger = merger.map(|merger| {
            let (loss, info) = (&mut self.loss, &mut page.image);
            loss.stale_metadata = info.metadata.follow(Change::Values).or(loss.stale_metadata.take());
            loss.samples += info.size.area() as f64 * info.format.bands() as f64;
            loss.last = Some((info.clone(), merger.forced_log2 > 0));
            merger.voting(loss.watch.forced_rule(self.options.merging, info) == Resampling::Majority)
        });
        self.pages += 1;
        if !self.groups.last().is_some_and(|group| group.takes(&page, &tiles, self.options.effort)) {
            let piles: usize = self.groups.iter().map(|group| group.part_count(self.options.effort)).sum();
            let bytes: usize = self.groups.iter().map(|group| group.memory_bytes).sum();
            // Small groups are coded many at a time, so that waking the threads costs little beside them.
            let are_enough = piles >= thread_count() * if bytes < piles << 16 { 16 } else { 2 };
            if thread_count() == 1 || are_enough || bytes >= WAITING_BYTES {
                self.code_groups(out)?;
            }
            self.groups.push(Gathered::new(&page));
        }
        let last = self.groups.len() - 1;
        self.groups[last].add(page, tiles, merger);
        Ok(())
    }

    fn code_groups(&mut self, out: &mut dyn Write) -> Result<()> {
        self.is_broken = true;
        let (mut groups, effort) = (std::mem::take(&mut self.groups), self.options.effort);
        let parts = groups
            .iter_mut()
            .enumerate()
            .flat_map(|(number, group)| group.take_parts(effort).map(move |part| (number, part)));
        let coded = on_all_cores(parts.collect(), |(number, part)| {
            Vec::from_iter(groups[number].code(part, effort).into_iter().map(|pile| (number, pile)))
        });
        let mut coded = Vec::from_iter(coded.into_iter().flatten());
        coded.sort_by_key(|(number, (block, ..))| (*number, block.y(), block.x()));
        for (number, (_, pile, errors)) in coded {
            self.loss.errors.add(errors);
            self.loss.watch.record(&pile);
            groups[number].coded.piles.push(pile);
        }
        groups.into_iter().try_for_each(|group| self.writer.push(group.coded, out))?;
        self.is_broken = false;
        Ok(())
    }

    fn finish(mut self, out: &mut dyn Write) -> Result<Report> {
        if self.is_broken {
            return Err(Error::after_failure());
        } else if self.pages == 0 {
            return Err(Error::invalid("a stack has at least one page, and there is none"));
        } else if !self.info.fits(self.pages) {
            return Err(Error::invalid(format!("{} pages do not fill the axes {:?}", self.pages, self.info.axes)));
        }
        self.code_groups(out)?;
        let (Lost { watch, errors, samples, last, stale_metadata }, merging) = (self.loss, self.options.merging);
        let mut report = Report { bytes: self.writer.finish(out)?, loss: None, resampling: None, notes: Vec::new() };
        if let Some((info, is_forced)) = last {
            let loss = errors.loss_among(samples, errors.peak(&info));
            (report.loss, report.resampling) = (Some(loss), is_forced.then(|| watch.forced_rule(merging, &info)));
            report.notes.extend(watch.note(merging, &info, loss).into_iter().chain(stale_metadata.map(Note::new)));
        }
        Ok(report)
    }
}

impl<W> fmt::Debug for StackEncoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StackEncoder")
            .field("pages", &self.state.pages)
            .field("options", &self.state.options)
            .finish_non_exhaustive()
    }
}
