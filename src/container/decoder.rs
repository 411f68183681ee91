//! From a file to rows, a batch of bands at a time.

pub(super) mod pull;

use std::fmt;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};

use self::pull::Pass;
use super::index::Record;
use super::on_all_cores;
use super::reader::{Layout, Source};
use crate::coding::{Coded, Effort, Stored};
use crate::error::{Error, Result};
use crate::geometry::Block;
use crate::raster::tile::TILE_SIDE;
use crate::raster::{ImageInfo, Limits, PixelFormat, Raster, SampleType, zeroed};

/// Reads a `.qt` file. Opening it reads the header and the index; tiles are read when asked for.
///
/// Tiles are decoded on the current `rayon` pool.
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
    pub(super) source: Source<R>,
    pub(super) layout: Layout,
    pub(super) name: Option<PathBuf>,
}

/// The leaves of the index across one band of tiles. A mixed one holds its whole record, not yet checked.
type Band<T> = Vec<(Block, T)>;

impl<R: Read + Seek> Decoder<R> {
    /// Opens the file that runs from the reader's position to its end, under the default [`Limits`].
    ///
    /// # Errors
    /// If it is not a `.qt` file, its header or index is damaged, or it needs a later version of qtc.
    pub fn new(reader: R) -> Result<Self> {
        Self::with_limits(reader, Limits::default())
    }

    /// Like [`Decoder::new`], with other limits.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn with_limits(reader: R, limits: Limits) -> Result<Self> {
        let mut source = Source::new(reader)?;
        let layout = Layout::read(&mut source, limits)?;
        Ok(Self { source, layout, name: None })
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

    /// The effort that the file was written with.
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
        let bands = self.read_bands(0..size.height)?;
        let layout = &self.layout;
        let work = bands.into_iter().zip(rows.chunks_mut(row_bytes.saturating_mul(TILE_SIDE as usize)));
        let done = on_all_cores(work.collect(), |(band, out)| {
            let (band, strip_rows) = (decode_band(layout, band)?, strip_rows(row_bytes));
            for (top, strip) in (0..).step_by(strip_rows).zip(out.chunks_mut(strip_rows * row_bytes)) {
                paint(format, size.width, &band, top, strip);
            }
            Ok(())
        });
        done.into_iter().collect()
    }

    /// Decodes the image from top to bottom, and hands it to `take` some whole rows at a time.
    ///
    /// Memory holds one band of tiles, or a few megabytes.
    ///
    /// # Errors
    /// If a tile is damaged, the image is over the limits, or `take` fails.
    pub fn for_each_band(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (height, row_bytes) = (self.info().size.height as usize, self.info().row_bytes());
        let mut pass = Pass::start(self).map_err(|error| self.blame(error))?;
        let strip_rows = strip_rows(row_bytes).min(height);
        let mut strip = zeroed(strip_rows * row_bytes).map_err(|error| self.blame(error))?;
        for top in (0..height).step_by(strip_rows) {
            let rows = &mut strip[..strip_rows.min(height - top) * row_bytes];
            pass.read(self, rows).map_err(|error| self.blame(error))?;
            take(rows)?;
        }
        Ok(())
    }

    /// Checks every checksum, and that every tile and preview decodes. The cost follows the mixed tiles, not the area.
    ///
    /// # Errors
    /// Names the first damaged tile.
    pub fn verify(&mut self) -> Result<()> {
        self.verify_sections().map_err(|error| self.blame(error))?;
        self.map_mixed_tiles(|_, _| ()).map(drop)
    }

    /// The bytes of a mixed tile's record, not yet checked.
    pub(super) fn read_record(&mut self, record: Record) -> Result<Vec<u8>> {
        self.source.read_record(record, &self.layout.limits).map_err(|error| self.blame(error))
    }

    /// Names this file in an error.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match &self.name {
            Some(name) => error.in_file(name),
            None => error,
        }
    }

    fn read_bands(&mut self, rows: Range<u32>) -> Result<Vec<Band<Coded>>> {
        let read_band = |y| {
            let leaves: Vec<_> = self.layout.index.leaves_across(y, self.layout.info.size.width).collect();
            leaves.into_iter().map(|(block, _)| Ok((block, self.read_part(block)?))).collect()
        };
        rows.step_by(TILE_SIDE as usize).map(read_band).collect()
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("name", &self.name).field("info", &self.layout.info).finish_non_exhaustive()
    }
}

/// Rows are painted and handed on in strips that stay in the processor's cache.
fn strip_rows(row_bytes: usize) -> usize {
    const STRIP_BYTES: usize = 128 << 10;
    (STRIP_BYTES / row_bytes).clamp(1, TILE_SIDE as usize)
}

fn decode_band(layout: &Layout, band: Band<Coded>) -> Result<Band<Stored>> {
    let decode = |(block, coded)| Ok((block, layout.decode_part(block, coded)?.ready_to_paint()));
    on_all_cores(band, decode).into_iter().collect()
}

/// Fills `out` with whole rows of a band, from its row `top` down.
fn paint(format: PixelFormat, width: u32, band: &Band<Stored>, top: u32, out: &mut [u8]) {
    let row_bytes = format.row_bytes(width);
    for (block, tile) in band {
        let columns = format.row_bytes(block.x())..format.row_bytes(width.min(block.x() + block.side()));
        tile.paint(format, top, out, row_bytes, columns);
    }
    if format.is_one_bit() {
        out.chunks_exact_mut(row_bytes).for_each(|row| row[row_bytes - 1] &= u8::MAX << (width.wrapping_neg() % 8));
    }
}
