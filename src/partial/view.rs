//! A part of a file: a window, a coarser level, or both. Only the tiles under it are read.

use std::fmt;
use std::io::{Cursor, Read, Seek};

use super::canvas::Canvas;
use super::draw::StandIn;
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::geometry::{Rect, Size};
use crate::raster::records::Change;
use crate::raster::tile::TILE_SIDE;
use crate::raster::{Colour, ImageInfo, Limits, Pixel, Raster};
use crate::tree::{Resampler, Resampling};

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

    /// Whether it is a level whose rule is left to the pixels.
    pub(super) fn lacks_rule(&self) -> bool {
        self.level > 0 && self.resampling.is_none()
    }

    /// The first pixel of the full image that the view takes in, and the side of a block, unless it is the whole image.
    pub(crate) fn grid(&self) -> Option<([u32; 2], f64)> {
        let corner = self.reach().map_or([0, 0], |reach| [reach.x, reach.y]);
        ((corner, self.level) != ([0, 0], 0)).then(|| (corner, f64::from(self.level).exp2()))
    }

    /// The pixels of the full image that the view takes in, unless that is all of them or the view is unsound.
    pub(crate) fn reach(&self) -> Option<Rect> {
        let is_sound = |window: &Rect| {
            let largest = Rect::new(0, 0, Size::MAX_SIDE, Size::MAX_SIDE);
            window.intersection(largest) == Some(*window) && self.level <= Size::MAX_SIDE.ilog2()
        };
        self.window.filter(is_sound).map(|window| window.in_blocks(self.level).in_pixels(self.level))
    }
}

/// A view that is known to suit its file.
struct Plan {
    info: ImageInfo,
    /// What metadata the view lacks.
    loss: Option<String>,
    /// In pixels of the level.
    area: Rect,
    resampler: Resampler,
    /// `None` at full size.
    resampling: Option<Resampling>,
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
        let is_whole = level == 0 && area.size() == size;
        let loss = (!is_whole).then(|| info.metadata.follow(Change::Frame { area, level })).flatten();
        info.size = area.size();
        let stored = decoder.stored_level(level, resampling);
        let resampler = Resampler::new(&info, if stored.is_some() { 0 } else { level }, resampling);
        Ok(Self { info, loss, area, resampler, resampling: (level > 0).then_some(resampling), stored })
    }

    /// The rows of a part of the area.
    fn read<R: Read + Seek>(
        &mut self,
        decoder: &mut Decoder<R>,
        part: Rect,
        stand_in: Option<&StandIn>,
    ) -> Result<Vec<u8>> {
        let mut canvas = [Canvas::new(part, self.resampler, &decoder.layout.limits)?];
        match &mut self.stored {
            Some(stored) => stored.draw(&mut canvas, None)?,
            None => decoder.draw(&mut canvas, stand_in)?,
        }
        let [canvas] = canvas;
        Ok(canvas.into_rows())
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Decodes a window or a level into memory, with metadata to match. [`ViewReader::warnings`] names what is left out.
    ///
    /// The cost is that of the result's pixels and of the mixed tiles under it, or of a preview that holds the level.
    ///
    /// # Errors
    /// If the window is empty or reaches outside the image, the result is over the limits, or a tile is damaged.
    pub fn read_view(&mut self, view: &View) -> Result<Raster> {
        self.read_view_with(view, None)
    }

    pub(super) fn read_view_with(&mut self, view: &View, stand_in: Option<&StandIn>) -> Result<Raster> {
        let read = Plan::new(self, view).and_then(|mut plan| Ok((plan.read(self, plan.area, stand_in)?, plan.info)));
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
    pub fn into_view(self, view: &View) -> Result<ViewReader<R>> {
        self.into_view_with(view, None)
    }

    pub(super) fn into_view_with(mut self, view: &View, stand_in: Option<StandIn>) -> Result<ViewReader<R>> {
        let plan = Plan::new(&mut self, view).map_err(|error| self.blame(error))?;
        Ok(ViewReader { next_row: plan.area.y, decoder: self, plan, stand_in, strip: Cursor::default() })
    }
}

/// The rows of a [`View`], from top to bottom. Memory holds the rows from one strip of tiles, or a few megabytes.
pub struct ViewReader<R> {
    decoder: Decoder<R>,
    plan: Plan,
    stand_in: Option<StandIn>,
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

    /// Names the metadata that could not be made to fit the view, and is left out, in words for the user.
    pub fn warnings(&self) -> &[String] {
        self.plan.loss.as_slice()
    }

    /// The rule that makes the level's pixels, whether it was chosen or is the default; `None` at full size.
    pub fn resampling(&self) -> Option<Resampling> {
        self.plan.resampling
    }

    pub(crate) fn limits(&self) -> Limits {
        self.decoder.layout.limits
    }

    /// Fills `rows` with the next whole rows.
    ///
    /// # Errors
    /// If that is more rows than are left, a strip is over the limits, or a tile is damaged.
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

    /// A strip ends where a row of tiles does, so that no tile is decoded twice.
    fn read_strip(&mut self) -> Result<Vec<u8>> {
        let (area, tile_rows) = (self.plan.area, (TILE_SIDE >> self.plan.resampler.level).max(1));
        let fitting = (Self::STRIP_BYTES / self.plan.info.row_bytes()) as u32;
        let end = ((self.next_row / tile_rows + (fitting / tile_rows).max(1)) * tile_rows).min(area.bottom());
        if end == self.next_row {
            return Err(Error::invalid(format!("the view has only {} rows", area.height)));
        }
        let strip = Rect { y: self.next_row, height: end - self.next_row, ..area };
        self.plan.read(&mut self.decoder, strip, self.stand_in.as_ref()).inspect(|_| self.next_row = end)
    }
}

impl<R> fmt::Debug for ViewReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ViewReader").field("info", &self.plan.info).finish_non_exhaustive()
    }
}
