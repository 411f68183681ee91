//! An input of any format, from a file or a pipe, as rows, as a tree or as a stack.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use qtc::formats::{Annotation, Dataset, Format, ReadOptions, Reader, StackReader, Survey};
use qtc::{
    Decoder, Effort, Encoder, Error, ErrorKind, Foreground, ImageInfo, Mask, Metadata, Options, Report, Result, Rle,
    Salvage, StackDecoder, Transform,
};
use tempfile::SpooledTempFile;

use crate::flags::{Global, PixelFlags};
use crate::pages::Extent;
use crate::progress::Progress;
use crate::reopened::Reopened;
use crate::report::{self, unreadable};
use crate::survey::Direction;

/// A spool moves from memory to a temporary file at this length.
const SPOOL_MEMORY_BYTES: usize = 8 << 20;
/// The operands after so many are open only while they are read. Some systems allow a process just 256 files.
const MOST_HELD_OPEN: usize = 16;

pub trait Seekable: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> Seekable for T {}

pub type Tree = Decoder<Box<dyn Seekable>>;

pub type Stack = StackDecoder<Box<dyn Seekable>>;

pub struct Input {
    /// What messages call it.
    pub name: PathBuf,
    pub format: Format,
    pub bytes: u64,
    data: Box<dyn Seekable>,
    /// Whether `name` is a path, beside which there may be side-cars.
    is_file: bool,
    /// Whether it holds pages, of which the flags may choose one.
    pub has_pages: bool,
    /// The images of a folder, of which `format` and `data` are the first one's; and how many other files it has.
    folder: Option<(Vec<PathBuf>, u64)>,
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub fn name_of(path: &Path) -> &Path {
    if is_standard_stream(path) { Path::new("standard input") } else { path }
}

/// An input that is read once from start to end, and should be in `format`.
pub fn open_text(path: &Path, format: &str) -> Result<Box<dyn Read>> {
    let refuse = |message| Err(Error::new(ErrorKind::InvalidInput, message));
    match is_standard_stream(path) {
        true if io::stdin().is_terminal() => refuse(format!("it is a terminal; pipe {format} in, or name a file")),
        true => Ok(Box::new(io::stdin().lock())),
        false if path.is_dir() => refuse(format!("it is a folder; name a {format} file in it")),
        false => Ok(Box::new(File::open(path).map_err(unreadable)?)),
    }
}

pub fn check_one_pipe(paths: &[PathBuf]) -> Result<()> {
    match paths.iter().filter(|path| is_standard_stream(path)).count() {
        ..=1 => Ok(()),
        _ => Err(Error::new(ErrorKind::InvalidInput, "standard input can be read only once; name files instead")),
    }
}

pub fn new_spool() -> SpooledTempFile {
    SpooledTempFile::new(SPOOL_MEMORY_BYTES)
}

impl Input {
    /// With `--stack`, a folder is an input too.
    pub fn open(path: &Path, global: &Global) -> Result<Self> {
        let name = name_of(path);
        let open = || {
            if global.stack && !is_standard_stream(path) && path.is_dir() {
                return Self::open_folder(path, global);
            }
            let (mut data, bytes) = open_seekable(path)?;
            let (format, is_file) = (Format::detect(&mut data)?, !is_standard_stream(path));
            // What is wrong with a header is said when it is read.
            let has_pages = StackReader::recognises(&mut data, &global.read_options()).unwrap_or(false);
            Ok(Self { name: name.to_owned(), format, bytes, data, is_file, has_pages, folder: None })
        };
        open().map_err(|error: Error| error.in_file(name))
    }

    fn open_folder(path: &Path, global: &Global) -> Result<Self> {
        // `.qt` files beside other images are more likely made of them than more pages.
        let mut surveys =
            [Direction::Encode, Direction::Decode].into_iter().map(|kind| kind.survey(path, path, global));
        let Some(survey) = surveys.find(|survey| !survey.images.is_empty() || !survey.failures.is_empty()) else {
            return Err(Error::new(ErrorKind::InvalidInput, "the folder has no images; name another"));
        };
        if let Some((folder, error)) = survey.failures.into_iter().next() {
            return Err(error.in_file(folder));
        }
        Self::of_images(path, survey.images, survey.passed_over, global)
    }

    /// As [`Self::open`], but a folder needs no `--stack`, and its `.qt` files count beside other images.
    pub fn open_dataset(path: &Path, global: &Global) -> Result<Self> {
        if is_standard_stream(path) || !path.is_dir() || global.chooses_page() {
            return Self::open(path, global);
        }
        let survey = Survey::of_dataset(path, &global.read_options())?;
        report::notes(&survey.notes);
        Self::of_images(path, survey.images, 0, global)
    }

    fn of_images(folder: &Path, images: Vec<PathBuf>, others: u64, global: &Global) -> Result<Self> {
        let bytes = images.iter().filter_map(|image| image.metadata().ok()).map(|about| about.len()).sum();
        let first = Self::open(&images[0], global)?;
        Ok(Self { name: folder.to_owned(), bytes, has_pages: true, folder: Some((images, others)), ..first })
    }

    pub fn open_all(paths: &[PathBuf], global: &Global) -> Result<Vec<Self>> {
        check_one_pipe(paths)?;
        let open = |(number, path): (usize, &PathBuf)| {
            let mut input = Self::open(path, global)?;
            let is_closed = number >= MOST_HELD_OPEN && !is_standard_stream(path);
            if let Some(about) = is_closed.then(|| path.metadata().ok()).flatten().filter(|about| about.is_file()) {
                input.data = Box::new(Reopened::new(path, about));
            }
            Ok(input)
        };
        paths.iter().enumerate().map(open).collect()
    }

    /// Whether the command is to work on a stack: the input has pages, and the flags choose none of them.
    pub fn is_stack(&self, global: &Global) -> bool {
        self.has_pages && !global.chooses_page()
    }

    /// Whether it is a `.qt` file, of one image or of several pages.
    pub fn is_qt(&self) -> bool {
        self.format == Format::Qt && self.folder.is_none()
    }

    pub fn is_folder(&self) -> bool {
        self.folder.is_some()
    }

    /// The file's bytes, from the start.
    pub fn into_data(self) -> Box<dyn Seekable> {
        self.data
    }

    /// Whether it is a COCO file or a `.qt` stack whose first mask has an image, a category or the like.
    pub fn has_annotations(&mut self, global: &Global) -> bool {
        let (is_qt, limits) = (self.is_qt(), global.limits());
        let is_whole_file = self.format == Format::Coco && self.has_pages && !self.is_folder();
        let mut first = || match self.format {
            Format::Coco => {
                Some(Reader::new(&mut self.data, &ReadOptions::default().limits(limits)).ok()?.info().clone())
            }
            _ if is_qt => Some(StackDecoder::salvage(&mut self.data, limits).ok()?.page_info(0).ok()?.image),
            _ => None,
        };
        let found = is_whole_file || first().is_some_and(|image| Annotation::of(&image.metadata).is_some());
        self.data.rewind().ok();
        found
    }

    /// Whether it is one COCO run-length object and no more, which can become a tree with no rows on the way.
    pub fn is_bare_runs(&mut self, global: &Global) -> bool {
        self.format == Format::Coco && !self.has_pages && !self.has_annotations(global)
    }

    fn read_options(&mut self, pixels: &PixelFlags, global: &Global) -> Result<ReadOptions> {
        let mut options = global.read_options();
        if self.is_file {
            options = options.beside(&self.name);
        }
        if let Some(channel) = pixels.channel {
            // A channel's name needs a first look at the data.
            let look = match (self.is_folder(), self.is_stack(global)) {
                (true, _) => ReadOptions::default().limits(global.limits()),
                (_, true) => options.clone().frame(0),
                _ => options.clone(),
            };
            options = options.channel(channel.band(|| Ok(Reader::new(&mut self.data, &look)?.info().clone()))?);
        }
        Ok(pixels
            .binarize
            .into_iter()
            .fold(options, ReadOptions::binarize)
            .keep_nodata(pixels.keep_nodata == Some(true)))
    }

    /// The rows of the image, or of the page that the flags choose.
    pub fn into_rows(mut self, pixels: &PixelFlags, global: &Global) -> Result<Reader> {
        let name = self.name.clone();
        let open = || match self.folder {
            Some(_) => self.into_pages(pixels, global)?.image(),
            None => {
                self.read_options(pixels, global).and_then(|options| Ok(Reader::new(self.data, &options)?.named(&name)))
            }
        };
        let reader = open().map_err(|error| error.in_file(&name))?;
        report::warn(&name, reader.warnings());
        reader.doubts().iter().for_each(|doubt| {
            report::remark("note", format_args!("{}: {}", name.display(), crate::remedy::word(doubt)))
        });
        Ok(reader)
    }

    /// The pages, as rows. An image, or the page that the flags choose, is a stack of one.
    pub fn into_pages(mut self, pixels: &PixelFlags, global: &Global) -> Result<StackReader> {
        let name = self.name.clone();
        let options = self.read_options(pixels, global).map_err(|error| error.in_file(&name))?;
        let Some((images, others)) = self.folder else {
            return Ok(StackReader::new(self.data, &options).map_err(|error| error.in_file(&name))?.named(name));
        };
        if others > 0 && !global.chooses_page() {
            report::warn(
                &name,
                &[format!("{others} of its files are left out of the stack, which has only the images")],
            );
        }
        StackReader::of_files(name, images, &options)
    }

    /// The stack, and the effort of a `.qt` file. Any other input, or one whose pixels are to change, is first encoded to
    /// a temporary file. An image, or the page that the flags choose, is a stack of one.
    pub fn into_stack(mut self, pixels: &PixelFlags, global: &Global) -> Result<(Stack, Option<Effort>)> {
        let (name, limits) = (self.name.clone(), global.limits());
        let open = || {
            if self.is_qt() && self.is_stack(global) && !pixels.change_pixels() {
                let stack = StackDecoder::with_limits(self.data, limits)?;
                let effort = stack.effort();
                return Ok((stack, Some(effort)));
            }
            let effort = self.effort(global)?;
            let (mut pages, mut spool) = (self.into_pages(pixels, global)?, new_spool());
            encode_pages(
                &name,
                &mut pages,
                &Options::default().effort(Effort::Fast).limits(limits),
                pixels,
                &mut spool,
            )?;
            spool.rewind()?;
            Ok((StackDecoder::with_limits(Box::new(spool) as Box<dyn Seekable>, limits)?, effort))
        };
        let (stack, effort) = open().map_err(|error: Error| error.in_file(&name))?;
        report::warn(&name, stack.info().scale_warning().as_slice());
        Ok((stack.named(name), effort))
    }

    /// A folder's files as they are, or else the stack.
    pub fn into_dataset(mut self, pixels: &PixelFlags, global: &Global) -> Result<Dataset<Box<dyn Seekable>>> {
        let Some((images, _)) = self.folder.as_mut().map(std::mem::take) else {
            return Ok(Dataset::of_stack(self.into_stack(pixels, global)?.0));
        };
        let options = self.read_options(pixels, global).map_err(|error| error.in_file(&self.name))?;
        Ok(Dataset::of_files(self.name, images, &options))
    }

    /// A `.qt` stack as it is, or what is left of it.
    pub fn into_own_stack(self, salvages: bool, global: &Global) -> Result<Stack> {
        let open = if salvages { StackDecoder::salvage } else { StackDecoder::with_limits };
        Ok(open(self.data, global.limits()).map_err(|error| error.in_file(&self.name))?.named(self.name))
    }

    /// The format that a stack goes back to unless another is named; `None` if its pages were the files of a folder.
    pub fn source_format(&mut self, global: &Global) -> Option<Format> {
        let mut look = || {
            let mut stack = StackDecoder::salvage(&mut self.data, global.limits()).ok()?;
            let has = |name: &str| stack.info().extras.iter().any(|extra| extra.name.starts_with(name));
            let volume = has("nifti:").then_some(Format::NiftiGz).or(has("nrrd:").then_some(Format::Nrrd));
            Some((volume, stack.page_info(0).ok()?.name.is_some()))
        };
        let (volume, has_names) = look().unwrap_or_default();
        self.data.rewind().ok();
        (!has_names).then_some(volume.unwrap_or(Format::Tiff))
    }

    /// The effort of a `.qt` file.
    fn effort(&mut self, global: &Global) -> Result<Option<Effort>> {
        let effort = match (self.is_qt(), self.has_pages) {
            (false, _) => return Ok(None),
            (true, true) => StackDecoder::with_limits(&mut self.data, global.limits())?.effort(),
            (true, false) => Decoder::with_limits(&mut self.data, global.limits())?.effort(),
        };
        Ok(Some(effort))
    }

    /// Size, pixel format and metadata. A `.qt` file may have more pixels than could be decoded.
    pub fn into_info(self, global: &Global) -> Result<ImageInfo> {
        Ok(match self.format {
            Format::Qt | Format::Coco => self.into_tree(&PixelFlags::default(), global)?.0.info().clone(),
            _ => self.into_rows(&PixelFlags::default(), global)?.info().clone(),
        })
    }

    /// What is left of a `.qt` file.
    pub fn into_salvage(self, global: &Global) -> Result<Salvage<Box<dyn Seekable>>> {
        let salvage = Salvage::with_limits(self.data, global.limits()).map_err(|error| error.in_file(&self.name))?;
        Ok(salvage.named(self.name))
    }

    /// The tree, and the effort of a `.qt` file. An ordinary image, or one whose pixels are to change, is cut into tiles.
    pub fn into_tree(mut self, pixels: &PixelFlags, global: &Global) -> Result<(Tree, Option<Effort>)> {
        let (name, limits) = (self.name.clone(), global.limits());
        let open = || {
            if self.is_qt() && !self.has_pages && !pixels.change_pixels() {
                let tree = Decoder::with_limits(self.data, limits)?;
                let effort = tree.effort();
                return Ok((tree, Some(effort)));
            }
            let effort = self.effort(global)?;
            if !pixels.change_pixels() && self.is_bare_runs(global) {
                return Ok((Tree::from_mask(&Rle::read_json(self.data, limits)?.to_mask(limits)?, limits)?, None));
            }
            let mut reader = self.into_rows(pixels, global)?;
            let (info, progress) = (reader.info().clone(), Progress::of_rows(&name, reader.info()));
            let read = |rows: &mut [u8]| reader.read_rows(rows).map(|()| progress.advance(rows.len()));
            let tree = Tree::from_rows(&info, limits, read)?;
            crate::nodata::report_reading(&name, &reader.notes(), pixels);
            Ok((tree, effort))
        };
        let (tree, effort) = open().map_err(|error: Error| error.in_file(&name))?;
        Ok((tree.named(name), effort))
    }
}

/// Encodes all the pages, and says what a person should know of how they were read.
pub fn encode_pages(
    name: &Path,
    pages: &mut StackReader,
    options: &Options,
    pixels: &PixelFlags,
    out: &mut dyn Write,
) -> Result<(Extent, Report)> {
    let (extent, encoded) = Extent::count(name, pages.page_count(), |on_page| pages.encode(out, options, on_page));
    let encoded = encoded.map_err(|error| if error.kind() == ErrorKind::Io { error } else { error.in_file(name) })?;
    report::warn(name, &pages.warnings());
    crate::nodata::report_reading(name, &[pages.notes(), encoded.notes.clone()].concat(), pixels);
    Ok((extent, encoded))
}

pub fn encode_rows(name: &Path, reader: &mut Reader, options: &Options, out: &mut dyn Write) -> Result<Report> {
    let mut encoder = Encoder::new(out, reader.info(), options)?;
    let (progress, mut coded_bytes) = (Progress::of_rows(name, reader.info()), 0);
    encoder.write_rows_from(|rows| {
        // Rows have been coded only when the next ones are asked for.
        progress.advance(std::mem::replace(&mut coded_bytes, rows.len()));
        reader.read_rows(rows)
    })?;
    encoder.finish()
}

/// Reads a mask, and says what a person should know of how it was read.
pub fn read_mask(tree: &mut Tree, foreground: Option<&Foreground>) -> Result<Mask> {
    report::notes(&tree.typed_mask_notes(foreground)?);
    tree.read_mask(foreground)
}

/// The transform of a georeferenced image, with a warning if it has none.
pub fn transform_of(name: &Path, metadata: &Metadata) -> Option<Transform> {
    let transform = metadata.georeferencing.as_ref()?.transform();
    if transform.is_none() {
        report::warn(name, &["its georeferencing is not a regular grid, so coordinates are in pixels".into()]);
    }
    transform
}

/// The data and its length. A pipe is spooled, since formats are read out of order.
fn open_seekable(path: &Path) -> Result<(Box<dyn Seekable>, u64)> {
    let refuse = |message| Err(Error::new(ErrorKind::InvalidInput, message));
    if is_standard_stream(path) {
        return match io::stdin().is_terminal() {
            true => refuse("it is a terminal; pipe an image in, or name a file"),
            false => spool(io::stdin().lock()),
        };
    }
    let file = File::open(path).map_err(unreadable)?;
    match file.metadata()? {
        about if about.is_file() => Ok((Box::new(file), about.len())),
        about if about.is_dir() => {
            refuse("it is a folder; name an image in it, or take its images as pages with --stack")
        }
        _ => spool(file),
    }
}

fn spool(mut stream: impl Read) -> Result<(Box<dyn Seekable>, u64)> {
    let mut spool = new_spool();
    // An endless stream of something else, such as a device, is refused before it fills the disk.
    let start = io::copy(&mut stream.by_ref().take(4096), &mut spool)?;
    Format::detect(&mut spool)?;
    spool.seek(io::SeekFrom::End(0))?;
    let rest = io::copy(&mut stream, &mut spool)?;
    Ok((Box::new(spool), start + rest))
}
