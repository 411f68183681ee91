//! An input of any format, from a file or a pipe, as rows or as a tree.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use qtc::formats::{Format, Reader};
use qtc::{Decoder, Effort, Encoder, Error, ErrorKind, Options, Report, Result};
use tempfile::SpooledTempFile;

use crate::flags::Global;
use crate::report;

/// A spool moves from memory to a temporary file at this length.
const SPOOL_MEMORY_BYTES: usize = 8 << 20;

pub trait Seekable: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> Seekable for T {}

pub type Tree = Decoder<Box<dyn Seekable>>;

pub struct Input {
    /// What messages call it.
    pub name: PathBuf,
    pub format: Format,
    pub bytes: u64,
    data: Box<dyn Seekable>,
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn new_spool() -> SpooledTempFile {
    SpooledTempFile::new(SPOOL_MEMORY_BYTES)
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let name = if is_standard_stream(path) { Path::new("standard input") } else { path };
        let open = || {
            let (mut data, bytes) = open_seekable(path)?;
            Ok(Self { name: name.to_owned(), format: Format::detect(&mut data)?, bytes, data })
        };
        open().map_err(|error: Error| error.in_file(name))
    }

    pub fn into_rows(self, global: &Global) -> Result<Reader> {
        let reader = Reader::new(self.data, &global.read_options()).map_err(|error| error.in_file(&self.name))?;
        report::warn(&self.name, reader.warnings());
        Ok(reader.named(self.name))
    }

    /// An ordinary image is first encoded into a spool, the quickest way.
    pub fn into_tree(self, global: &Global) -> Result<Tree> {
        let name = self.name.clone();
        let open = || {
            let data = if self.format == Format::Qt {
                self.data
            } else {
                let mut spool = new_spool();
                let options = Options::default().effort(Effort::Fast).limits(global.limits());
                encode_rows(&mut self.into_rows(global)?, &options, &mut spool)?;
                spool.rewind()?;
                Box::new(spool)
            };
            Decoder::with_limits(data, global.limits())
        };
        Ok(open().map_err(|error| error.in_file(&name))?.named(name))
    }
}

pub fn encode_rows(reader: &mut Reader, options: &Options, out: &mut dyn Write) -> Result<Report> {
    let mut encoder = Encoder::new(out, reader.info(), options)?;
    encoder.read_rows(|rows| reader.read_rows(rows))?;
    encoder.finish()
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
    let file = File::open(path)
        .map_err(|cause| io::Error::new(cause.kind(), format!("cannot be read: {cause}; check the path")))?;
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
