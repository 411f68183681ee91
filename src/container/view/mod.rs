//! A part of a file: a window, a coarser level, or both. Only the tiles under it are read.

mod canvas;

use std::fmt;
use std::io::{Cursor, Read, Seek};

pub(super) use self::canvas::Canvas;
use super::{Decoder, on_all_cores, tiles_per_batch};
use crate::error::{Error, Result};
use crate::geometry::{Rect, Size};
use crate::raster::tile::{TILE_SIDE, Tile};
use crate::raster::{Colour, ImageInfo, Limits, Pixel, Raster};
use crate::tree::{Resampler, Resampling, looks_like_labels};

/// Which pixels of a file to read. The default is all of them.
///
/// ```
/// use qtc::{Decoder, Options, Raster, Rect, Size, View};
///
/// let file = qtc::encode(&Raster::open("fixtures/land.png")?, &Options::default())?;
/// let view = View::default().window(Rect::new(400, 200, 640, 480)).level(2);
/// assert_eq!(Decoder::new(std::io::Cursor::new(file))?.read_view(&view)?.size(), Size::new(160, 120));
/// # Ok::<(), qtc::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct View {
    window: Option<Rect>,
    level: u32,
    resampling: Option<Resampling>,
}

impl View {
    /// Only this rectangle, in pixels of the full image. At a level, it grows to whole blocks.
    #[must_use]
    pub fn window(self, window: Rect) -> Self {
        Self { window: Some(window), ..self }
    }

    /// One pixel for each block of side 2^`level`, from 0 to 30. Sizes round up.
    #[must_use]
    pub fn level(self, level: u32) -> Self {
        Self { level, ..self }
    }

    /// How a level's pixels are made. By default it is the majority for a mask, a palette image, and an image whose
    /// most detailed tile looks like a label map; and otherwise the mean.
    #[must_use]
    pub fn resampling(self, resampling: Resampling) -> Self {
        Self { resampling: Some(resampling), ..self }
    }
}

/// A view that is known to suit its file.
struct Plan {
    info: ImageInfo,
    /// In pixels of the level.
    area: Rect,
    resampler: Resampler,
    /// The level as a file of its own, if the file stores it.
    stored: Option<Decoder<Cursor<Vec<u8>>>>,
}

impl Plan {
    fn new<R: Read + Seek>(decoder: &mut Decoder<R>, view: &View) -> Result<Self> {
        let (size, level) = (decoder.info().size, view.level);
        let window = view.window.unwrap_or(size.into());
        if window.size().area() == 0 {
            return Err(Error::invalid(format!("the window {window} is empty; give it a width and a height")));
        } else if window.intersection(size.into()) != Some(window) {
            let (Rect { x, y, .. }, is_pixel) = (window, window.size().area() == 1);
            let part = if is_pixel { format!("pixel {x},{y} is") } else { format!("the window {window} reaches") };
            return Err(Error::invalid(format!("{part} outside the image; keep it within {size}, counting from 0")));
        } else if level > Size::MAX_SIDE.ilog2() {
            return Err(Error::invalid(format!("there is no level {level}; give one from 0 to 30")));
        }
        let resampling = match view.resampling {
            _ if level == 0 => Resampling::Majority,
            Some(Resampling::Mean) if decoder.info().format.colour() == Colour::Palette => {
                return Err(Error::invalid("palette indices have no mean; resample by majority"));
            }
            Some(chosen) => chosen,
            None => decoder.usual_resampling()?,
        };
        let (area, mut info) = (window.in_blocks(level), decoder.info().clone());
        decoder.layout.limits.check_pixels(area.size())?;
        info.size = area.size();
        if (area.x, area.y, level) != (0, 0, 0) {
            info.metadata.reframe([area.x << level, area.y << level], level);
        }
        let stored = decoder.stored_level(level, resampling);
        let resampler = Resampler::new(&info, if stored.is_some() { 0 } else { level }, resampling);
        Ok(Self { info, area, resampler, stored })
    }

    /// The rows of a part of the area.
    fn read<R: Read + Seek>(&mut self, decoder: &mut Decoder<R>, part: Rect) -> Result<Vec<u8>> {
        let mut canvas = [Canvas::new(part, self.resampler, &decoder.layout.limits)?];
        match &mut self.stored {
            Some(stored) => stored.draw(&mut canvas)?,
            None => decoder.draw(&mut canvas)?,
        }
        let [canvas] = canvas;
        Ok(canvas.into_rows())
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Decodes a window or a level into memory, with georeferencing and resolution to match.
    ///
    /// The cost is that of the result's pixels and of the mixed tiles under it, or of a preview that holds the level.
    ///
    /// # Errors
    /// If the window is empty or reaches outside the image, the result is over the limits, or a tile is damaged.
    pub fn read_view(&mut self, view: &View) -> Result<Raster> {
        let read = Plan::new(self, view).and_then(|mut plan| Ok((plan.read(self, plan.area)?, plan.info)));
        read.and_then(|(rows, info)| Raster::new(info, rows)).map_err(|error| self.blame(error))
    }

    /// [`Decoder::read_view`] of a window at full size.
    ///
    /// # Errors
    /// As for [`Decoder::read_view`].
    pub fn read_window(&mut self, window: Rect) -> Result<Raster> {
        self.read_view(&View::default().window(window))
    }

    /// One pixel, at the cost of one tile at most.
    ///
    /// # Errors
    /// If it is outside the image, or its tile is damaged.
    pub fn read_pixel(&mut self, x: u32, y: u32) -> Result<Pixel> {
        let dot = self.read_window(Rect::new(x, y, 1, 1))?;
        Ok(dot.pixel(0, 0).unwrap_or_else(|| dot.format().zero()))
    }

    /// Like [`Decoder::read_view`], some rows at a time.
    ///
    /// # Errors
    /// If the window is empty or reaches outside the image, or the result is over the limits.
    pub fn into_view(mut self, view: &View) -> Result<ViewReader<R>> {
        let plan = Plan::new(&mut self, view).map_err(|error| self.blame(error))?;
        Ok(ViewReader { next_row: plan.area.y, decoder: self, plan, strip: Cursor::default() })
    }

    /// The rule for a level that names none. It is the same for every window of a file.
    pub(super) fn usual_resampling(&mut self) -> Result<Resampling> {
        if let Some((_, stored)) = self.layout.sections.iter().find_map(|section| section.preview) {
            return Ok(stored);
        }
        let ImageInfo { format, metadata, .. } = self.info();
        if format.colour() == Colour::Palette || metadata.transparent.is_some() || self.layout.census.values().is_some()
        {
            return Ok(Resampling::Majority);
        }
        let is_labels = match self.layout.index.records().max_by_key(|(_, record)| record.length) {
            Some((block, _)) => match self.read_tile(block)?.into_tile() {
                Tile::Many(pixels) => looks_like_labels(&pixels),
                _ => true,
            },
            None => true,
        };
        Ok(if is_labels { Resampling::Majority } else { Resampling::Mean })
    }

    /// Fills canvases, decoding each tile under them once.
    pub(super) fn draw(&mut self, canvases: &mut [Canvas]) -> Result<()> {
        let Some(wanted) = canvases.iter().map(Canvas::source).reduce(Rect::hull) else { return Ok(()) };
        for batch in self.layout.index.leaves_within(wanted, self.info().size).chunks(tiles_per_batch()) {
            let coded = batch.iter().map(|&(block, _)| Ok((block, self.read_part(block)?))).collect::<Result<_>>()?;
            let (layout, blank) = (&self.layout, &*canvases);
            let pieces = on_all_cores(coded, |(block, coded)| {
                let tile = layout.decode_part(block, coded)?.into_tile();
                Ok(Vec::from_iter(blank.iter().map(|canvas| canvas.cut(block, layout.extent(block), &tile))))
            });
            for (&(block, entry), pieces) in batch.iter().zip(pieces) {
                let pieces: Result<_> = pieces;
                for (canvas, piece) in canvases.iter_mut().zip(pieces?) {
                    match layout.stand_in.as_ref().filter(|(lost, _)| *lost == entry) {
                        Some((_, preview)) => canvas.paste_preview(block, layout.extent(block), preview),
                        None => canvas.paste(piece),
                    }
                }
            }
        }
        Ok(())
    }
}

/// The rows of a [`View`], from top to bottom. Memory holds the rows from one band of tiles, or a few megabytes.
pub struct ViewReader<R> {
    decoder: Decoder<R>,
    plan: Plan,
    strip: Cursor<Vec<u8>>,
    /// The row of the level after the strip.
    next_row: u32,
}

impl<R: Read + Seek> ViewReader<R> {
    const STRIP_BYTES: usize = 8 << 20;

    /// The view's size, pixel format and metadata.
    pub fn info(&self) -> &ImageInfo {
        &self.plan.info
    }

    pub(crate) fn limits(&self) -> Limits {
        self.decoder.layout.limits
    }

    /// Fills `rows` with the next whole rows.
    ///
    /// # Errors
    /// If that is more rows than are left, a band is over the limits, or a tile is damaged.
    pub fn read_rows(&mut self, mut rows: &mut [u8]) -> Result<()> {
        loop {
            let copied = self.strip.read(rows)?;
            rows = &mut rows[copied..];
            if rows.is_empty() {
                return Ok(());
            }
            self.strip = Cursor::default();
            self.strip = Cursor::new(self.read_strip().map_err(|error| self.decoder.blame(error))?);
        }
    }

    /// A strip ends where a band of tiles does, so that no tile is decoded twice.
    fn read_strip(&mut self) -> Result<Vec<u8>> {
        let (area, band_rows) = (self.plan.area, (TILE_SIDE >> self.plan.resampler.level).max(1));
        let fitting = (Self::STRIP_BYTES / self.plan.info.row_bytes()) as u32;
        let end = ((self.next_row / band_rows + (fitting / band_rows).max(1)) * band_rows).min(area.bottom());
        if end == self.next_row {
            return Err(Error::invalid(format!("the view has only {} rows", area.height)));
        }
        let strip = Rect { y: self.next_row, height: end - self.next_row, ..area };
        self.plan.read(&mut self.decoder, strip).inspect(|_| self.next_row = end)
    }
}

impl<R> fmt::Debug for ViewReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ViewReader").field("info", &self.plan.info).finish_non_exhaustive()
    }
}
