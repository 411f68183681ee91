//! The front over every format's reader.

use std::fmt;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::picture::{bmp, gif, qoi, tga, webp};
use super::rows::RowCount;
use super::{Format, coco, jpeg, netpbm, npy, png, qt, reduce, tiff};
use crate::container::ViewReader;
use crate::error::{Error, Result};
use crate::raster::{ImageInfo, Limits, Raster, zeroed};

/// Rows are handed on in runs of at most this length: few system calls, and still in the cache.
pub(super) const RUN_BYTES: usize = 256 << 10;

pub(super) trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

pub(super) type Input = BufReader<Box<dyn Seekable>>;

/// One format's way of producing rows.
pub(super) trait RowSource: Send {
    /// Fills `rows` with the next whole rows. The front never asks for more than the image has.
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()>;

    /// Checks what follows the last row.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

/// A file whose header has been read.
pub(super) struct Opened {
    pub info: ImageInfo,
    pub source: Box<dyn RowSource>,
    pub warnings: Vec<String>,
}

impl Opened {
    pub fn new(info: ImageInfo, source: impl RowSource + 'static) -> Self {
        Self { info, source: Box::new(source), warnings: Vec::new() }
    }
}

/// How to read an image file. Start from `ReadOptions::default()`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReadOptions {
    pub(super) frame: Option<u32>,
    pub(super) limits: Limits,
    channel: Option<u32>,
    /// Present to make a mask; within, the threshold unless it is the default.
    binarize: Option<Option<f64>>,
}

impl ReadOptions {
    /// Chooses a frame or page, counting from 0. Without this, a file that has several is refused.
    #[must_use]
    pub fn frame(mut self, frame: u32) -> Self {
        self.frame = Some(frame);
        self
    }

    /// Bounds what reading may cost.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Reads one band, counting from 0, as grey. The bands of a palette image are those of its colours: red, green,
    /// blue and, if any is not opaque, alpha. An image that lacks the band is refused.
    ///
    /// ```
    /// use qtc::formats::{ReadOptions, Reader};
    ///
    /// let red = Reader::open("fixtures/labels.png", &ReadOptions::default().channel(0))?;
    /// assert_eq!(red.info().format.colour(), qtc::Colour::Grey);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    #[must_use]
    pub fn channel(mut self, band: u32) -> Self {
        self.channel = Some(band);
        self
    }

    /// Reads a 1-bit mask that is set where the sample, or the luma of a colour, is above `threshold`. `None` is half
    /// of full intensity, which for floats is 1. Fully transparent, nodata and NaN pixels are clear. Georeferencing,
    /// resolution and orientation are kept.
    ///
    /// This follows [`channel`](Self::channel), without which several bands that are not colours are refused.
    #[must_use]
    pub fn binarize(mut self, threshold: Option<f64>) -> Self {
        self.binarize = Some(threshold);
        self
    }

    /// The frame to read from a file that has `count`. A reader may stop counting at [`Self::frames_to_count`].
    pub(super) fn choose_frame(&self, count: usize) -> Result<usize> {
        match self.frame {
            None if count == 1 => Ok(0),
            Some(frame) if (frame as usize) < count => Ok(frame as usize),
            _ if count == 0 => Err(Error::malformed("the file holds no image; restore it from a copy")),
            None => {
                Err(Error::invalid("the file has several frames or pages; choose one with --frame N, counting from 0"))
            }
            Some(frame) => {
                Err(Error::invalid(format!("there is no frame {frame}; the last one is --frame {}", count - 1)))
            }
        }
    }

    pub(super) fn frames_to_count(&self) -> usize {
        self.frame.map_or(2, |frame| (frame as usize).saturating_add(1))
    }
}

/// Reads an image file of any [`Format`], from top to bottom.
///
/// `.qt`, Netpbm, NumPy, TIFF and PNG files stream, so that memory grows with the width alone. An interlaced PNG and
/// the other formats are decoded whole when they are opened, within [`Limits::max_bytes`]; COCO runs only to a tree.
pub struct Reader {
    format: Format,
    opened: Opened,
    rows: RowCount,
    limits: Limits,
    path: Option<PathBuf>,
}

impl Reader {
    /// Opens a file and reads its header.
    ///
    /// # Errors
    /// As for [`Reader::new`]; this and later errors name the file.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let reader = File::open(path).map_err(Error::from).and_then(|file| Self::new(file, options));
        Ok(reader.map_err(|error| error.in_file(path))?.named(path))
    }

    /// Reads the header of the file that `input` holds from its start. The input needs no buffer.
    ///
    /// # Errors
    /// If the file is of no known format, is damaged, passes a limit, or has several frames and none was chosen.
    pub fn new(input: impl Read + Seek + Send + 'static, options: &ReadOptions) -> Result<Self> {
        let mut input: Input = BufReader::new(Box::new(input));
        let format = Format::detect(&mut input)?;
        let mut opened = match format {
            Format::Qt => qt::open(input, options),
            Format::Png => png::open(input, options),
            Format::Pbm | Format::Pgm | Format::Ppm | Format::Pam | Format::Pnm => netpbm::open(input, options),
            Format::Tiff => tiff::open(input, options),
            Format::Gif => gif::open(input, options),
            Format::Bmp => bmp::open(input, options),
            Format::WebP => webp::open(input, options),
            Format::Tga => tga::open(input, options),
            Format::Qoi => qoi::open(input, options),
            Format::Npy => npy::open(input, options),
            Format::Coco => coco::open(input, options),
            Format::Jpeg => jpeg::open(input, options),
        }?;
        opened.info.check()?;
        if let Some(band) = options.channel {
            opened = reduce::channel(opened, band, &options.limits)?;
        }
        if let Some(threshold) = options.binarize {
            opened = reduce::binarize(opened, threshold, &options.limits)?;
        }
        Ok(Self { format, rows: RowCount::new(&opened.info), opened, limits: options.limits, path: None })
    }

    /// Names the file in later errors.
    #[must_use]
    pub fn named(mut self, path: impl AsRef<Path>) -> Self {
        self.path = Some(path.as_ref().to_owned());
        self
    }

    /// The file's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Size, pixel format and metadata.
    pub fn info(&self) -> &ImageInfo {
        &self.opened.info
    }

    /// What the file holds and the rows and metadata do not, in words for the user.
    pub fn warnings(&self) -> &[String] {
        &self.opened.warnings
    }

    /// Fills `rows` with the next rows, as many as it has room for.
    ///
    /// # Errors
    /// If the file is damaged, or the length of `rows` is not that of some whole rows that are still unread.
    /// Once reading has failed, it cannot go on.
    pub fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let result = self.rows.advance(rows.len(), |are_last| {
            self.opened.source.read_rows(rows)?;
            if are_last { self.opened.source.finish() } else { Ok(()) }
        });
        result.map_err(|error| name_error(error, self.path.as_deref()))
    }

    /// Hands all unread rows to `visit`, some whole rows at a time.
    ///
    /// # Errors
    /// If the file is damaged or a row passes the memory limit, and any error from `visit`.
    pub fn for_each_band(&mut self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let row_bytes = self.info().row_bytes();
        // In a small image, faulting in a large buffer would cost more than the calls that it saves.
        let run_bytes = (row_bytes.saturating_mul(self.rows.left as usize) / 32).clamp(RUN_BYTES / 8, RUN_BYTES);
        let band_rows = ((run_bytes / row_bytes).max(1) as u32).min(self.rows.left);
        let mut band = self.allocate("a band of rows", band_rows)?;
        while self.rows.left > 0 {
            let rows = &mut band[..band_rows.min(self.rows.left) as usize * row_bytes];
            self.read_rows(rows)?;
            visit(rows)?;
        }
        Ok(())
    }

    /// The whole image.
    ///
    /// # Errors
    /// If the file is damaged, the image passes [`Limits::max_bytes`], or some rows have been read already.
    pub fn read_raster(mut self) -> Result<Raster> {
        let mut rows = self.allocate("the image", self.info().size.height)?;
        self.read_rows(&mut rows)?;
        Raster::new(self.opened.info, rows)
    }

    fn allocate(&self, what: &str, rows: u32) -> Result<Vec<u8>> {
        let length = self.limits.check_bytes(what, rows.into(), self.info().row_bytes());
        length.and_then(zeroed).map_err(|error| name_error(error, self.path.as_deref()))
    }
}

impl<R: Read + Seek + Send + 'static> From<ViewReader<R>> for Reader {
    /// The rows of a view, of which none has been read yet.
    fn from(view: ViewReader<R>) -> Self {
        let (info, limits) = (view.info().clone(), view.limits());
        Self { format: Format::Qt, rows: RowCount::new(&info), opened: Opened::new(info, view), limits, path: None }
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("format", &self.format).field("info", self.info()).finish_non_exhaustive()
    }
}

impl Raster {
    /// Reads an image file of any [`Format`], known by its content. [`Reader`] offers frames, limits and warnings.
    ///
    /// ```
    /// let raster = qtc::Raster::open("fixtures/page.png")?;
    /// assert!(raster.format().is_one_bit());
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, has several frames or passes the default [`Limits`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Reader::open(path, &ReadOptions::default())?.read_raster()
    }
}

pub(super) fn name_error(error: Error, path: Option<&Path>) -> Error {
    match path {
        Some(path) => error.in_file(path),
        None => error,
    }
}
