//! The front over every format's reader.

use std::fmt;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::picture::{bmp, gif, qoi, tga, webp};
use super::rows::{RUN_BYTES, RowCount, name_error};
use super::source::{Input, Opened, RowSource};
use super::{Format, ReadOptions, coco, guard, jpeg, netpbm, nifti, npy, nrrd, png, qt, reduce, side_cars, tiff};
use crate::container::Decoder;
use crate::error::{Error, Result};
use crate::note::Note;
use crate::partial::ViewReader;
use crate::raster::{ImageInfo, Limits, Raster, zeroed};

/// Reads an image file of any [`Format`], from top to bottom.
///
/// `.qt`, Netpbm, NumPy, TIFF and PNG files stream, so that memory grows with the width alone. An interlaced PNG and
/// the other formats are decoded whole when they are opened, within [`Limits::max_bytes`]; COCO runs only to a tree.
///
/// Written without a parameter, the type owns its input. One that borrows it is a [`BorrowingReader`], and is made the
/// same way:
///
/// ```
/// use qtc::formats::{ReadOptions, Reader};
///
/// let file = std::fs::read("fixtures/page.png")?;
/// let page = Reader::new(std::io::Cursor::new(&file), &ReadOptions::default())?.read_raster()?;
/// assert!(page.format().is_one_bit());
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct Reader<S: ?Sized = dyn RowSource> {
    format: Format,
    info: ImageInfo,
    warnings: Vec<String>,
    doubts: Vec<Note>,
    is_whole: bool,
    source: Box<S>,
    rows: RowCount,
    limits: Limits,
    path: Option<PathBuf>,
}

/// A [`Reader`] whose input may borrow for `'a`.
pub type BorrowingReader<'a> = Reader<dyn RowSource + 'a>;

/// The image or the chosen page, with its side-cars.
pub(super) fn open<'a>(format: Format, input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let mut opened = guard::open(format, || match format {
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
        Format::Nifti | Format::NiftiGz => nifti::open_stack(format, input, options)?.into_page(options),
        Format::Nrrd => nrrd::open_stack(input, options)?.into_page(options),
        Format::Coco => coco::open(input, options),
        Format::Jpeg => jpeg::open(input, options),
    })?;
    opened.info.check()?;
    if let Some(path) = &options.path {
        side_cars::absorb(path, format, &mut opened, &options.limits);
    }
    Ok(opened)
}

impl<'a> BorrowingReader<'a> {
    /// Opens a file, and reads its header and its [`SideCars`](super::SideCars).
    ///
    /// # Errors
    /// As for [`Reader::new`]; this and later errors name the file.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let reader =
            File::open(path).map_err(Error::from).and_then(|file| Self::new(file, &options.clone().beside(path)));
        Ok(reader.map_err(|error| error.in_file(path))?.named(path))
    }

    /// Reads the header of the file that `input` holds from its start. The input needs no buffer.
    ///
    /// # Errors
    /// If the file is of no known format, is damaged, passes a limit, or has several frames and none was chosen.
    pub fn new(input: impl Read + Seek + Send + 'a, options: &ReadOptions) -> Result<Self> {
        let mut input: Input<'a> = BufReader::new(Box::new(input));
        let format = Format::detect(&mut input)?;
        Self::reducing(format, open(format, input, options)?, options)
    }

    /// The rows of `opened`, as one band or as a mask if the options say so.
    pub(super) fn reducing(format: Format, mut opened: Opened<'a>, options: &ReadOptions) -> Result<Self> {
        opened.info.check()?;
        if let Some(band) = options.channel {
            opened = reduce::channel(opened, band, &options.limits)?;
        }
        if let Some(threshold) = options.binarize {
            opened = super::binarize::binarize(opened, threshold, options)?;
        }
        Ok(Self::of(format, opened, options.limits))
    }

    fn of(format: Format, Opened { info, source, losses, remarks, doubts }: Opened<'a>, limits: Limits) -> Self {
        let (is_whole, warnings) = (losses.is_empty(), [losses, remarks].concat());
        Self { format, rows: RowCount::new(&info), info, warnings, doubts, is_whole, source, limits, path: None }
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
        &self.info
    }

    /// What the file holds and the rows and metadata do not, and anything else to know of them, in words for the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Where the file could have been meant another way, as an array whose first axis may be pages.
    pub fn doubts(&self) -> &[Note] {
        &self.doubts
    }

    /// Whether the rows and metadata have all that the file and its side-cars hold. If not, a warning names the rest.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// What a person should know once all rows are read, such as that [`ReadOptions::binarize`] has left nothing.
    pub fn notes(&self) -> Vec<Note> {
        self.source.notes()
    }

    /// Fills `rows` with the next rows, as many as it has room for.
    ///
    /// # Errors
    /// If the file is damaged, or the length of `rows` is not that of some whole rows that are still unread.
    /// Once reading has failed, it cannot go on.
    pub fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let result = self.rows.advance(rows.len(), |are_last| {
            self.source.read_rows(rows)?;
            if are_last { self.source.finish() } else { Ok(()) }
        });
        result.map_err(|error| name_error(error, self.path.as_deref()))
    }

    /// Hands all unread rows to `visit`, some whole rows at a time.
    ///
    /// # Errors
    /// If the file is damaged or a row passes the memory limit, and any error from `visit`.
    pub fn for_each_strip(&mut self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let row_bytes = self.info().row_bytes();
        // In a small image, faulting in a large buffer would cost more than the calls that it saves.
        let run_bytes = (row_bytes.saturating_mul(self.rows.left as usize) / 32).clamp(RUN_BYTES / 8, RUN_BYTES);
        let strip_rows = ((run_bytes / row_bytes).max(1) as u32).min(self.rows.left);
        let mut strip = self.allocate("a strip of rows", strip_rows)?;
        while self.rows.left > 0 {
            let rows = &mut strip[..strip_rows.min(self.rows.left) as usize * row_bytes];
            self.read_rows(rows)?;
            visit(rows)?;
        }
        Ok(())
    }

    /// Another name for [`Reader::for_each_strip`]: it hands on rows, not the bands of a pixel.
    ///
    /// # Errors
    /// As for [`Reader::for_each_strip`].
    pub fn for_each_band(&mut self, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.for_each_strip(visit)
    }

    /// The unread rows as a [`Decoder`], for all that works on a `.qt` file. See [`Decoder::from_rows`].
    ///
    /// # Errors
    /// If the file is damaged, a strip of rows is over the limits, or some rows have been read already.
    pub fn into_decoder<R: Read + Seek>(mut self) -> Result<Decoder<R>> {
        let (info, path) = (self.info.clone(), self.path.clone());
        let decoder = Decoder::from_rows(&info, self.limits, |rows| self.read_rows(rows));
        decoder
            .map(|decoder| path.iter().fold(decoder, Decoder::named))
            .map_err(|error| name_error(error, path.as_deref()))
    }

    /// The whole image.
    ///
    /// # Errors
    /// If the file is damaged, the image passes [`Limits::max_bytes`], or some rows have been read already.
    pub fn read_raster(mut self) -> Result<Raster> {
        let mut rows = self.allocate("the image", self.info().size.height)?;
        self.read_rows(&mut rows)?;
        Raster::new(self.info, rows)
    }

    fn allocate(&self, what: &str, rows: u32) -> Result<Vec<u8>> {
        let length = self.limits.check_bytes(what, rows.into(), self.info().row_bytes());
        length.and_then(zeroed).map_err(|error| name_error(error, self.path.as_deref()))
    }
}

impl<R: Read + Seek + Send + 'static> From<ViewReader<R>> for Reader {
    /// The rows of a view, of which none has been read yet.
    fn from(view: ViewReader<R>) -> Self {
        let limits = view.limits();
        Self::of(
            Format::Qt,
            Opened { losses: view.warnings().to_vec(), ..Opened::new(view.info().clone(), view) },
            limits,
        )
    }
}

impl fmt::Debug for BorrowingReader<'_> {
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
