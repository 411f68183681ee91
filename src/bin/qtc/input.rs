//! An input of any format, from a file or a pipe, as rows or as a tree.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use qtc::formats::{Format, ReadOptions, Reader};
use qtc::{
    Decoder, Effort, Encoder, Error, ErrorKind, Foreground, ImageInfo, Mask, Metadata, Options, Report, Result, Rle,
    Salvage, Transform,
};
use tempfile::SpooledTempFile;

use crate::flags::{Global, PixelFlags};
use crate::progress::Progress;
use crate::reopened::Reopened;
use crate::report;

/// A spool moves from memory to a temporary file at this length.
const SPOOL_MEMORY_BYTES: usize = 8 << 20;
/// The operands after so many are open only while they are read. Some systems allow a process just 256 files.
const MOST_HELD_OPEN: usize = 16;

pub trait Seekable: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> Seekable for T {}

pub type Tree = Decoder<Box<dyn Seekable>>;

pub struct Input {
    /// What messages call it.
    pub name: PathBuf,
    pub format: Format,
    pub bytes: u64,
    data: Box<dyn Seekable>,
    /// Whether `name` is a path, beside which there may be side-cars.
    is_file: bool,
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

pub fn new_spool() -> SpooledTempFile {
    SpooledTempFile::new(SPOOL_MEMORY_BYTES)
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let name = name_of(path);
        let open = || {
            let (mut data, bytes) = open_seekable(path)?;
            Ok(Self {
                name: name.to_owned(),
                format: Format::detect(&mut data)?,
                bytes,
                data,
                is_file: !is_standard_stream(path),
            })
        };
        open().map_err(|error: Error| error.in_file(name))
    }

    pub fn open_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        if paths.iter().filter(|path| is_standard_stream(path)).count() > 1 {
            return Err(Error::new(
                ErrorKind::InvalidInput,
                "standard input can be read only once; name files instead",
            ));
        }
        let open = |(number, path): (usize, &PathBuf)| {
            let mut input = Self::open(path)?;
            let is_closed = number >= MOST_HELD_OPEN && !is_standard_stream(path);
            if let Some(about) = is_closed.then(|| path.metadata().ok()).flatten().filter(|about| about.is_file()) {
                input.data = Box::new(Reopened::new(path, about));
            }
            Ok(input)
        };
        paths.iter().enumerate().map(open).collect()
    }

    pub fn into_rows(mut self, pixels: &PixelFlags, global: &Global) -> Result<Reader> {
        let name = self.name.clone();
        let open = || {
            let mut options = pixels.binarize.into_iter().fold(global.read_options(), ReadOptions::binarize);
            if self.is_file {
                options = options.beside(&name);
            }
            options = options.keep_nodata(pixels.keep_nodata == Some(true));
            if let Some(channel) = pixels.channel {
                // A reader keeps its data, and a channel's name needs a first look at it.
                let shared = Shared(Arc::new(Mutex::new(self.data)));
                let info = || Ok(Reader::new(shared.clone(), &global.read_options())?.info().clone());
                options = options.channel(channel.band(info)?);
                self.data = Box::new(shared);
            }
            Reader::new(self.data, &options)
        };
        let reader = open().map_err(|error| error.in_file(&name))?;
        report::warn(&name, reader.warnings());
        Ok(reader.named(name))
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
            let is_tree = self.format == Format::Qt;
            if is_tree && !pixels.change_pixels() {
                let tree = Decoder::with_limits(self.data, limits)?;
                let effort = tree.effort();
                return Ok((tree, Some(effort)));
            }
            let effort = if is_tree { Some(Decoder::with_limits(&mut self.data, limits)?.effort()) } else { None };
            if self.format == Format::Coco && !pixels.change_pixels() {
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

/// Data that several readers take turns with.
#[derive(Clone)]
struct Shared(Arc<Mutex<Box<dyn Seekable>>>);

impl Read for Shared {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read(bytes)
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).seek(to)
    }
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

pub fn unreadable(cause: io::Error) -> Error {
    // Unix has these two numbers for a system, and a process, with too many open files.
    let is_crowded = cfg!(unix) && matches!(cause.raw_os_error(), Some(23 | 24));
    let advice = if is_crowded { "allow more with `ulimit -n`" } else { "check the path" };
    io::Error::new(cause.kind(), format!("cannot be read: {cause}; {advice}")).into()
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
        about if about.is_dir() => refuse("it is a folder; name an image in it"),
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
