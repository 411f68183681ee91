//! An open file: its layout, its tiles one at a time, and the whole image.

use std::fmt;
use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::held::{Held, Holder};
use super::index::{Entry, Record};
use super::reader::{Layout, Part, Source};
use super::sheets::Sheets;
use super::stack::StackDecoder;
use super::strip::{self, Strip};
use crate::coding::{Effort, Stored};
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::note::Remedy;
use crate::raster::tile::TILE_SIDE;
use crate::raster::{ImageInfo, Limits, Pixel, PixelFormat, Raster, SampleType, zeroed};
use crate::threads::on_all_cores;

/// Reads a `.qt` file. Opening it reads the header and the index; tiles are read when asked for.
///
/// Tiles are decoded on the current `rayon` pool. Everything that works from a file is a method of this type:
///
/// | job | methods | source |
/// | --- | --- | --- |
/// | opening | [`open`](Self::open), [`new`](Self::new), [`from_raster`](Self::from_raster), [`from_rows`](Self::from_rows) | `container` |
/// | the whole image | [`read_raster`](Self::read_raster), [`read_into`](Self::read_into), [`for_each_strip`](Self::for_each_strip) | `container` |
/// | a part | [`read_view`](Self::read_view), [`read_window`](Self::read_window), [`read_pixel`](Self::read_pixel) | `partial` |
/// | the tree | [`read_mask`](Self::read_mask), [`statistics`](Self::statistics), [`for_each_leaf`](Self::for_each_leaf), [`verify`](Self::verify) | `ops` |
/// | analysis | [`select`](Self::select), [`compare_labels`](Self::compare_labels), [`edges`](Self::edges), [`render`](Self::render) | `analysis` |
///
/// ```
/// # let info = qtc::ImageInfo::new(8, 2, qtc::PixelFormat::BILEVEL);
/// # let file = qtc::encode(&qtc::Raster::new(info, vec![0x0f, 0x3c])?, &Default::default())?;
/// let mut decoder = qtc::Decoder::new(std::io::Cursor::new(file))?;
/// assert_eq!(decoder.info().size.width, 8);
/// assert_eq!(decoder.read_raster()?.as_bytes(), [0x0f, 0x3c]);
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct Decoder<R> {
    tiles: Tiles<R>,
    pub(crate) layout: Layout,
    pub(crate) name: Option<PathBuf>,
    pub(crate) lines_up_by_pixel: bool,
}

/// Where the mixed tiles are.
enum Tiles<R> {
    InFile(Source<R>, Sheets),
    Held(Held),
}

/// The image in the bytes of a `.qt` file.
///
/// # Errors
/// If the bytes are damaged or not a `.qt` file, or the image is larger than the default [`Limits`].
pub fn decode(bytes: &[u8]) -> Result<Raster> {
    Decoder::new(Cursor::new(bytes))?.read_raster()
}

impl Decoder<File> {
    /// Opens the file at `path`, under the default [`Limits`].
    ///
    /// ```
    /// let decoder = qtc::Decoder::open("fixtures/golden/terapixel.qt")?;
    /// assert_eq!(decoder.info().size.area(), 1 << 40);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it cannot be read, and as for [`Decoder::new`]. This and later errors name the file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let opened = File::open(&path).map_err(Error::from).and_then(Self::new);
        Ok(opened.map_err(|error| error.in_file(&path))?.named(path))
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Opens the file that runs from the reader's position to its end, under the default [`Limits`].
    ///
    /// # Errors
    /// If it is not a `.qt` file, its header or index is damaged, it needs a later version of qtc, or it has several
    /// pages, which a [`StackDecoder`] reads.
    pub fn new(reader: R) -> Result<Self> {
        Self::with_limits(reader, Limits::default())
    }

    /// Like [`Decoder::new`], with other limits.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn with_limits(mut reader: R, limits: Limits) -> Result<Self> {
        if StackDecoder::recognises(&mut reader)? {
            let mut stack = StackDecoder::with_limits(reader, limits)?;
            return match stack.page_count() {
                1 => stack.page(0),
                pages => {
                    Err(Error::invalid(format!("the file has {pages} pages")).or(Remedy::ChooseFrame { last: None }))
                }
            };
        }
        let mut source = Source::new(reader)?;
        let layout = Layout::read(&mut source, limits)?;
        Ok(Self::from_source(source, layout))
    }

    pub(crate) fn from_source(source: Source<R>, layout: Layout) -> Self {
        Self { tiles: Tiles::InFile(source, Sheets::default()), layout, name: None, lines_up_by_pixel: false }
    }

    /// Treats an image in memory as a file, without encoding it. Nothing is ever read from an `R`, so any will do, such
    /// as [`Empty`](std::io::Empty).
    ///
    /// # Errors
    /// If the raster's metadata does not suit its pixels.
    pub fn from_raster(raster: &Raster, limits: Limits) -> Result<Self> {
        let mut holder = Holder::new(raster.info(), limits, usize::MAX)?;
        holder.push_rows(0, raster.as_bytes())?;
        Ok(Self::from_holder(holder))
    }

    /// Like [`Decoder::from_raster`], for an image of any size. `read` must fill each buffer with the next whole rows.
    ///
    /// Memory holds one strip of 1024 rows and 8 MiB of tiles. Further tiles wait in a temporary file.
    ///
    /// # Errors
    /// Those of `read`; and if a strip is over the limits, a sample is too large for its depth, or the temporary file
    /// cannot be written.
    pub fn from_rows(info: &ImageInfo, limits: Limits, mut read: impl FnMut(&mut [u8]) -> Result<()>) -> Result<Self> {
        let (mut holder, height) = (Holder::new(info, limits, Holder::STREAMING_BYTES)?, info.size.height);
        let mut rows =
            zeroed(limits.check_bytes("a strip of rows", height.min(TILE_SIDE).into(), info.row_bytes())?)?;
        for top in (0..height).step_by(TILE_SIDE as usize) {
            rows.truncate((height - top).min(TILE_SIDE) as usize * info.row_bytes());
            read(&mut rows)?;
            holder.push_rows(top, &rows)?;
        }
        Ok(Self::from_holder(holder))
    }

    pub(crate) fn from_holder(holder: Holder) -> Self {
        let (layout, held) = holder.into_parts();
        Self { tiles: Tiles::Held(held), layout, name: None, lines_up_by_pixel: false }
    }

    /// Names the file in later errors.
    #[must_use]
    pub fn named(self, path: impl AsRef<Path>) -> Self {
        Self { name: Some(path.as_ref().to_owned()), ..self }
    }

    /// Size, pixel format and metadata.
    pub fn info(&self) -> &ImageInfo {
        &self.layout.info
    }

    /// The effort that the file was written with; [`Effort::Fast`] for an image that is not from a `.qt` file.
    pub fn effort(&self) -> Effort {
        self.layout.effort
    }

    /// Decodes the whole image into memory.
    ///
    /// # Errors
    /// If a tile is damaged, or the image is over the limits.
    pub fn read_raster(&mut self) -> Result<Raster> {
        let room = self.image_bytes(self.info().row_bytes()).and_then(zeroed);
        let mut rows = room.map_err(|error| self.blame(error))?;
        self.read_into(&mut rows)?;
        Raster::new(self.layout.info.clone(), rows)
    }

    /// Decodes the whole image into `rows`, laid out as [`PixelFormat`] describes. Every byte is written.
    ///
    /// ```
    /// # let info = qtc::ImageInfo::new(8, 2, qtc::PixelFormat::BILEVEL);
    /// # let file = qtc::encode(&qtc::Raster::new(info, vec![0x0f, 0x3c])?, &Default::default())?;
    /// let mut decoder = qtc::Decoder::new(std::io::Cursor::new(file))?;
    /// let mut rows = [0; 2];
    /// decoder.read_into(&mut rows)?;
    /// assert_eq!(rows, [0x0f, 0x3c]);
    /// let mut pixels = [0; 16];
    /// decoder.read_unpacked_into(&mut pixels)?;
    /// assert_eq!(pixels[..8], [0, 0, 0, 0, 1, 1, 1, 1]);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `rows` does not have the image's length, a tile is damaged, or the image is over the limits.
    pub fn read_into(&mut self, rows: &mut [u8]) -> Result<()> {
        self.read_as(self.info().format, rows).map_err(|error| self.blame(error))
    }

    /// Like [`Decoder::read_into`], except that each pixel of a 1-bit image takes a byte, 0 or 1.
    ///
    /// # Errors
    /// As for [`Decoder::read_into`].
    pub fn read_unpacked_into(&mut self, pixels: &mut [u8]) -> Result<()> {
        let format = self.info().format;
        let unpacked = if format.is_one_bit() { PixelFormat::grey(SampleType::U8) } else { format };
        self.read_as(unpacked, pixels).map_err(|error| self.blame(error))
    }

    /// The length of the image's rows, if the limits allow it.
    fn image_bytes(&self, row_bytes: usize) -> Result<usize> {
        self.layout.limits.check_pixels(self.info().size)?;
        self.layout.limits.check_bytes("the image", self.info().size.height.into(), row_bytes)
    }

    fn read_as(&mut self, format: PixelFormat, rows: &mut [u8]) -> Result<()> {
        let (size, row_bytes) = (self.info().size, format.row_bytes(self.info().size.width));
        let wanted = self.image_bytes(row_bytes)?;
        if rows.len() != wanted {
            return Err(Error::invalid(format!("the image takes {wanted} bytes, and the buffer has {}", rows.len())));
        }
        let (strips, layout) = (self.read_strips(0..size.height)?, &self.layout);
        paint_strips(layout, format, strips, rows)
    }

    /// The value of a block of tiles that reaches into the image, if it is uniform.
    pub(crate) fn uniform_pixel(&self, block: Block) -> Option<&Pixel> {
        self.layout.index.uniform_value(block)
    }

    pub(crate) fn limits(&self) -> Limits {
        self.layout.limits
    }

    /// The leaf of the index in which `block` lies.
    pub(crate) fn read_part(&mut self, block: Block) -> Result<Part> {
        match self.layout.index.leaf_at(block.x(), block.y()).1 {
            Entry::Uniform(value) => Ok(Part::Uniform(self.layout.index.values[value as usize].clone())),
            Entry::Mixed(record) => match (self.read_record(record)?, &mut self.tiles) {
                (Part::Record(bytes), Tiles::InFile(source, sheets)) => {
                    let sheet = sheets.of_record(source, &self.layout, block, &bytes);
                    Ok(match sheet.map_err(|error| self.blame(error))? {
                        Some(sheet) => Part::OnSheet(bytes, sheet),
                        None => Part::Record(bytes),
                    })
                }
                (part, _) => Ok(part),
            },
        }
    }

    /// A mixed tile's record, or a section.
    pub(crate) fn read_record(&mut self, record: Record) -> Result<Part> {
        let part = match &mut self.tiles {
            Tiles::InFile(source, _) => source.read_record(record, &self.layout.limits).map(Part::Record),
            Tiles::Held(held) => held.read(record),
        };
        part.map_err(|error| self.blame(error))
    }

    /// The pixels of a mixed tile, or the value of a block in a uniform leaf of the index.
    pub(crate) fn read_tile(&mut self, block: Block) -> Result<Stored> {
        let part = self.read_part(block)?;
        self.layout.decode_part(block, part).map_err(|error| self.blame(error))
    }

    /// Names this file in an error.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match &self.name {
            Some(name) => error.in_file(name),
            None => error,
        }
    }

    pub(super) fn read_strips(&mut self, rows: Range<u32>) -> Result<Vec<Strip<Part>>> {
        let read_strip = |y| {
            let leaves: Vec<_> = self.layout.index.leaves_across(y, self.layout.info.size.width).collect();
            leaves.into_iter().map(|(block, _)| Ok((block, self.read_part(block)?))).collect()
        };
        rows.step_by(TILE_SIDE as usize).map(read_strip).collect()
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("name", &self.name).field("info", &self.layout.info).finish_non_exhaustive()
    }
}

/// Decodes all of an image's strips into `rows`, on all cores.
fn paint_strips(layout: &Layout, format: PixelFormat, strips: Vec<Strip<Part>>, rows: &mut [u8]) -> Result<()> {
    let width = layout.info.size.width;
    let (row_bytes, step) = (format.row_bytes(width), strip::cached_rows(format.row_bytes(width)));
    let work = strips.into_iter().zip(rows.chunks_mut(row_bytes.saturating_mul(TILE_SIDE as usize)));
    let done = on_all_cores(work.collect(), |(strip, out)| {
        let strip = strip::decode(layout, strip)?;
        for (top, rows) in (0..).step_by(step).zip(out.chunks_mut(step * row_bytes)) {
            strip::paint(format, width, &strip, top, rows);
        }
        Ok(())
    });
    done.into_iter().collect()
}
