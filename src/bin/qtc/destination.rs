//! Where an output's bytes go, image or not: a file that appears whole, or standard output.

use std::ffi::OsStr;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use qtc::formats::{Format, OutputFile};
use qtc::{Error, ErrorKind, Result};

use crate::aligned::Aligned;
use crate::flags::Global;
use crate::input::is_standard_stream;
use crate::report::{self, Fields};

pub struct Destination {
    /// `None` is standard output.
    path: Option<PathBuf>,
    /// How much has been written.
    bytes: u64,
}

/// The default output's name for one input: beside it, or standard output for standard input.
pub fn beside(input: &Path, extension: &str) -> PathBuf {
    // This takes both parts of `.nii.gz` off.
    if is_standard_stream(input) { input.to_owned() } else { Format::Qt.rename(input).with_extension(extension) }
}

impl Destination {
    /// The output that the user `named`, or else the derived one, which replaces a file only by `force`.
    pub fn choose(named: Option<&Path>, derive: impl FnOnce() -> PathBuf, force: bool) -> Result<Self> {
        let path = named.map_or_else(derive, Path::to_owned);
        let is_stdout = is_standard_stream(&path) || path == Path::new("/dev/stdout");
        let is_kept = named.is_none() && !force && !is_stdout && path.symlink_metadata().is_ok();
        let destination = Self { path: (!is_stdout).then_some(path), bytes: 0 };
        destination.refuse_if(|_| is_kept, "the file exists; replace it with --force, or name another output")
    }

    pub fn refuse_if(self, is_wrong: impl FnOnce(&Path) -> bool, message: &str) -> Result<Self> {
        match is_wrong(self.name()) {
            true => Err(Error::new(ErrorKind::InvalidInput, message).in_file(self.name())),
            false => Ok(self),
        }
    }

    /// For a command that has one format. A name may have one of its `extensions`, or none.
    pub fn require_extension(self, extensions: &[&str], message: &str) -> Result<Self> {
        let is_other = |extension: &OsStr| !extensions.iter().any(|known| extension.eq_ignore_ascii_case(known));
        self.refuse_if(|path| path.extension().is_some_and(is_other), message)
    }

    pub fn for_image(self) -> Result<Self> {
        let is_terminal = self.is_standard_output() && io::stdout().is_terminal();
        self.refuse_if(
            |_| is_terminal,
            "it is a terminal, which cannot show an image file; redirect it, or name a file",
        )
    }

    pub fn name(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new("standard output"))
    }

    pub fn is_standard_output(&self) -> bool {
        self.path.is_none()
    }

    /// Whether the name is a folder's: one that is there, or any that ends in a stroke.
    pub fn is_folder(&self) -> bool {
        let ends_in_stroke = |path: &Path| path.to_string_lossy().ends_with(std::path::is_separator);
        self.path.as_deref().is_some_and(|path| ends_in_stroke(path) || path.is_dir())
    }

    /// Counts what was written to the files of a folder.
    pub fn wrote(&mut self, bytes: u64) {
        self.bytes = bytes;
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Takes the bytes that `make` writes, as they are.
    pub fn write<T>(&mut self, make: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let (mut file, mut stdout) = (self.path.as_ref().map(OutputFile::create).transpose()?, io::stdout());
        let target: &mut dyn Write = match &mut file {
            Some(file) => file,
            None => &mut stdout,
        };
        let mut out = Aligned::new(Counted { target, bytes: 0 });
        let made = make(&mut out).and_then(|made| Ok(out.flush().map(|()| made)?));
        self.bytes = out.get_ref().bytes;
        // Inputs name themselves, so a nameless failure to read or write is the output's.
        let made =
            made.map_err(|error| if error.kind() == ErrorKind::Io { error.in_file(self.name()) } else { error })?;
        file.iter().for_each(|file| report::warn(self.name(), file.warnings()));
        file.map_or(Ok(()), OutputFile::commit).map(|()| made)
    }

    /// Says what was written. Beside an output on standard output there is only `--json`, on standard error.
    pub fn report(&self, fields: &Fields, global: &Global) -> Result<()> {
        match (&self.path, global.json) {
            (Some(_), true) => report::print(fields.to_json()),
            (Some(_), false) => report::print(fields.to_line()),
            (None, true) => Ok(writeln!(io::stderr(), "{}", fields.to_json())?),
            (None, false) => Ok(()),
        }
    }
}

struct Counted<'a> {
    target: &'a mut dyn Write,
    bytes: u64,
}

impl Write for Counted<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.target.write(bytes).inspect(|&written| self.bytes += written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.target.flush()
    }
}
