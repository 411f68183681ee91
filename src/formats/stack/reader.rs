//! The front over every format's reader of pages.

use std::fmt;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::files;
use super::warnings::PageWarnings;
use crate::container::StackDecoder;
use crate::error::{Error, Result};
use crate::formats::rows::name_error;
use crate::formats::source::{Input, Opened, OpenedStack, PageSource};
use crate::formats::{Format, ReadOptions, Reader, coco, guard, nifti, npy, nrrd, qt_stack, reader, tiff};
use crate::geometry::Rect;
use crate::note::{Note, Remedy};
use crate::partial::View;
use crate::raster::{ImageInfo, Limits, PageInfo, StackInfo};
use crate::tree::Resampling;

/// Reads the pages of a `.qt` stack, a NIfTI or NRRD volume, a TIFF, a NumPy array, a whole COCO file or some image
/// files, each as rows.
///
/// Any other image is a stack of one page, and so is the page that [`ReadOptions::frame`] or [`ReadOptions::name`]
/// chooses. Pages can be read in any order, but a gzip stream starts again each time that it must go back.
///
/// ```
/// use qtc::formats::{Format, ReadOptions, StackReader};
///
/// let files = vec!["fixtures/land.png".into(), "fixtures/labels.png".into()];
/// let mut pages = StackReader::of_files("fixtures", files, &ReadOptions::default())?;
/// assert_eq!(pages.page_info(0)?.name.as_deref(), Some("labels.png"));
///
/// let mut file = Vec::new();
/// pages.encode(&mut file, &qtc::Options::default(), |_| {})?;
/// let mut back = StackReader::new(std::io::Cursor::new(file), &ReadOptions::default())?;
/// assert_eq!(back.page(1)?.read_raster()?, qtc::Raster::open("fixtures/land.png")?);
/// # Ok::<(), qtc::Error>(())
/// ```
pub struct StackReader {
    format: Format,
    pub(super) stack: OpenedStack<'static>,
    /// With no choice of a page, which `stack` has made.
    pub(super) options: ReadOptions,
    path: Option<PathBuf>,
    page_warnings: PageWarnings,
    pub(super) notes: Vec<(Note, usize)>,
    has_whole_pages: bool,
    /// The pages before this one have been counted: their warnings, and the sum of their pixels.
    next_new: usize,
    pixels: u128,
}

impl StackReader {
    /// Whether the file that `input` holds from its start is a stack: a `.qt` stack, a NIfTI or NRRD file, a TIFF of
    /// several pages, a whole COCO file, or with [`ReadOptions::stack`] an array of over two axes. The input is left at
    /// its start.
    ///
    /// # Errors
    /// If the file is of no known format, or its start is damaged.
    pub fn recognises(input: &mut (impl Read + Seek + Send), options: &ReadOptions) -> Result<bool> {
        let has_pages = match Format::detect(input)? {
            Format::Qt => return StackDecoder::recognises(input),
            Format::Nifti | Format::NiftiGz | Format::Nrrd => return Ok(true),
            Format::Tiff => tiff::has_pages(BufReader::new(Box::new(&mut *input)), options),
            Format::Npy => npy::has_pages(&mut *input, options),
            Format::Coco => Ok(coco::has_pages(input, options.limits)),
            _ => return Ok(false),
        };
        input.rewind()?;
        has_pages
    }

    /// The file that has the samples of the NRRD header at `path`, if that is another, in the header's own folder.
    pub(crate) fn data_file(path: impl AsRef<Path>) -> Option<PathBuf> {
        nrrd::data_file(path.as_ref())
    }

    /// Opens a file, and reads its header.
    ///
    /// # Errors
    /// As for [`StackReader::new`]; this and later errors name the file.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let reader =
            File::open(path).map_err(Error::from).and_then(|file| Self::new(file, &options.clone().beside(path)));
        Ok(reader.map_err(|error| error.in_file(path))?.named(path))
    }

    /// Reads the header of the file that `input` holds from its start. The input needs no buffer.
    ///
    /// # Errors
    /// If the file is of no known format or is damaged, or its pages or the sum of their pixels pass a limit.
    pub fn new(mut input: impl Read + Seek + Send + 'static, options: &ReadOptions) -> Result<Self> {
        let (has_pages, format) = (Self::recognises(&mut input, options)?, Format::detect(&mut input)?);
        let input: Input<'static> = BufReader::new(Box::new(input));
        let stack = match format {
            _ if !has_pages => {
                let image = reader::open(format, input, options)?;
                let stack = OpenedStack::new(StackInfo::default(), 1, OnlyPage(Some(image)));
                return Self::of(format, stack, &options.for_any_page());
            }
            Format::Qt => {
                qt_stack::open_stack(StackDecoder::with_limits(input, options.limits)?, &View::default(), false)
            }
            Format::Tiff => guard::guarded(format, || tiff::open_stack(input, options)),
            Format::Npy => npy::open_stack(input, options),
            Format::Coco => coco::open_stack(input, options),
            Format::Nrrd => nrrd::open_stack(input, options),
            _ => nifti::open_stack(format, input, options),
        };
        Self::of(format, stack?, options)
    }

    /// Image files as pages, each named by its path from `folder`, in natural order: `9.png` comes before `10.png`.
    /// None is opened until its page is.
    ///
    /// # Errors
    /// If there is none, or there are more than [`Limits::max_pages`].
    pub fn of_files(folder: impl AsRef<Path>, files: Vec<PathBuf>, options: &ReadOptions) -> Result<Self> {
        let folder = folder.as_ref();
        let reader = files::open(folder, files, options).and_then(|(format, stack)| Self::of(format, stack, options));
        Ok(reader.map_err(|error| error.in_file(folder))?.named(folder))
    }

    /// The same window or level of each page of a `.qt` stack. The affine is made to fit.
    ///
    /// # Errors
    /// As for [`StackReader::new`].
    pub fn of_view<R>(stack: StackDecoder<R>, view: &View, options: &ReadOptions) -> Result<Self>
    where
        R: Read + Seek + Send + 'static,
    {
        Self::of(Format::Qt, qt_stack::open_stack(stack, view, false)?, options)
    }

    /// Like [`StackReader::of_view`], for a stack from [`StackDecoder::salvage`]. What is damaged is filled with nodata
    /// or zero, and [`StackReader::missing`] lists it.
    ///
    /// # Errors
    /// If no page is left, and as for [`StackReader::new`].
    pub fn of_salvage<R>(stack: StackDecoder<R>, view: &View, options: &ReadOptions) -> Result<Self>
    where
        R: Read + Seek + Send + 'static,
    {
        Self::of(Format::Qt, qt_stack::open_stack(stack, view, true)?, options)
    }

    fn of(format: Format, stack: OpenedStack<'static>, options: &ReadOptions) -> Result<Self> {
        let mut stack = if options.chooses_page() { stack.narrowed(options)? } else { stack };
        stack.source.prepare_for_all()?.map_or(Ok(()), |pixels| options.limits.check_total_pixels(pixels))?;
        if options.changes_pixels() {
            stack.remarks.extend(stack.info.scale_warning());
            stack.info = stack.info.for_derived_values();
        }
        let (options, (path, page_warnings, notes, next_new, pixels)) = (options.for_any_page(), Default::default());
        Ok(Self { format, stack, options, path, page_warnings, notes, has_whole_pages: true, next_new, pixels })
    }

    /// Names the file in later errors.
    #[must_use]
    pub fn named(mut self, path: impl AsRef<Path>) -> Self {
        self.path = Some(path.as_ref().to_owned());
        self
    }

    /// The file's format, or the first file's.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The axes, the affine and the source's own records.
    pub fn info(&self) -> &StackInfo {
        &self.stack.info
    }

    /// The number of pages, which is at least one.
    pub fn page_count(&self) -> usize {
        self.stack.count
    }

    /// The name of a page, counting from 0, and its size, pixel format and metadata as the file has them.
    ///
    /// # Errors
    /// If there is no such page, or its description is damaged.
    pub fn page_info(&mut self, page: usize) -> Result<PageInfo> {
        let described = self
            .check_number(page)
            .and_then(|()| Ok(PageInfo { name: self.stack.source.name(page)?, image: self.stack.source.image(page)? }));
        described.map_err(|error| self.blame(error))
    }

    /// The number of the first page that has this name.
    ///
    /// # Errors
    /// If a page's description is damaged.
    pub fn find(&mut self, name: &str) -> Result<Option<usize>> {
        self.stack.source.find(name).map_err(|error| self.blame(error))
    }

    /// The rows of a page, counting from 0.
    ///
    /// # Errors
    /// If there is no such page, it is damaged, or it takes the sum of the pixels past the limit.
    pub fn page(&mut self, page: usize) -> Result<Reader> {
        Ok(self.named_page(page)?.1)
    }

    pub(super) fn named_page(&mut self, page: usize) -> Result<(Option<String>, Reader)> {
        let path = self.stack.source.path(page).or(self.path.clone());
        let mut open = || {
            self.check_number(page)?;
            let (name, opened) = (self.stack.source.name(page)?, self.stack.source.open(page)?);
            let (area, reader) = (opened.info.size.area(), Reader::reducing(self.format, opened, &self.options)?);
            if page >= self.next_new {
                (self.next_new, self.pixels) = (page + 1, self.pixels + u128::from(area));
                self.options.limits.check_total_pixels(self.pixels)?;
                self.page_warnings.add(page, name.as_deref(), reader.warnings());
                self.has_whole_pages &= reader.is_whole();
            }
            Ok((name, path.iter().fold(reader, Reader::named)))
        };
        open().map_err(|error| name_error(error, path.as_deref()))
    }

    /// The only page, as an image of its own. Its warnings say what of the stack it lacks.
    ///
    /// # Errors
    /// If there are several pages, and as for [`StackReader::page`].
    pub fn image(&mut self) -> Result<Reader> {
        let path = self.stack.source.path(0).or(self.path.clone());
        let opened = self.stack.only_page();
        let reader = opened.and_then(|opened| Reader::reducing(self.format, opened, &self.options));
        Ok(path.iter().fold(reader.map_err(|error| name_error(error, path.as_deref()))?, Reader::named))
    }

    /// What the file holds and the stack does not, and anything else to know, in words for the user. It covers the
    /// pages that have been read.
    pub fn warnings(&self) -> Vec<String> {
        let OpenedStack { losses, remarks, source, count, .. } = &self.stack;
        [losses.clone(), source.late_losses(), remarks.clone(), self.page_warnings.sentences(*count)].concat()
    }

    /// What came to light in the rows of every page, such as that [`ReadOptions::binarize`] left nothing, or of any
    /// page's nodata. Only the methods that read all the pages find these.
    pub fn notes(&self) -> Vec<Note> {
        let matters = |(note, pages): &&(Note, usize)| {
            *pages >= self.stack.count || note.remedies().contains(&Remedy::KeepNodata)
        };
        self.notes.iter().filter(matters).map(|(note, _)| note.clone()).collect()
    }

    /// Whether the pages that have been read and [`StackReader::info`] have all that the file holds of them.
    pub fn is_whole(&self) -> bool {
        self.has_whole_pages && self.stack.losses.is_empty() && self.stack.source.late_losses().is_empty()
    }

    /// The damaged parts of the pages that have been read, after [`StackReader::of_salvage`], by the file's page numbers.
    pub fn missing(&self) -> &[(usize, Rect)] {
        self.stack.source.missing()
    }

    /// The rule that has made the pages of a level, after [`StackReader::of_view`], if it was one for all that were read.
    pub fn resampling(&self) -> Option<Resampling> {
        self.stack.source.resampling()
    }

    pub(super) fn limits(&self) -> Limits {
        self.options.limits
    }

    pub(super) fn blame(&self, error: Error) -> Error {
        name_error(error, self.path.as_deref())
    }

    fn check_number(&self, page: usize) -> Result<()> {
        let frame = u32::try_from(page).unwrap_or(u32::MAX);
        ReadOptions::default().frame(frame).choose_frame(self.stack.count).map(drop)
    }
}

impl fmt::Debug for StackReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StackReader")
            .field("format", &self.format)
            .field("pages", &self.stack.count)
            .finish_non_exhaustive()
    }
}

/// An ordinary image, whose rows can be read once.
struct OnlyPage(Option<Opened<'static>>);

impl OnlyPage {
    fn gone() -> Error {
        Error::invalid("an image's rows can be read only once; open the file again")
    }
}

impl PageSource<'static> for OnlyPage {
    fn open(&mut self, _: usize) -> Result<Opened<'static>> {
        self.0.take().ok_or_else(Self::gone)
    }

    fn image(&mut self, _: usize) -> Result<ImageInfo> {
        self.0.as_ref().map(|opened| opened.info.clone()).ok_or_else(Self::gone)
    }
}
