//! An output of any format, to a file or a pipe, from rows or from a tree.

use std::io::{self, BufWriter, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use qtc::formats::{Format, OutputFile, ReadOptions, Reader, Writer};
use qtc::{Decoder, Effort, Error, ErrorKind, Result, Size};

use crate::flags::{Global, OutputFlags};
use crate::input::{is_standard_stream, new_spool};
use crate::progress::Progress;
use crate::report::{self, Fields};

/// Gathers a header and small tiles into one write, and lets bands of rows pass by.
const BUFFER_BYTES: usize = 32 << 10;

pub struct Output {
    /// `None` is standard output.
    path: Option<PathBuf>,
    format: Format,
    /// How much has been written.
    bytes: u64,
}

/// The default output's name for one input: beside it, or standard output for standard input.
pub fn beside(input: &Path, format: Format) -> PathBuf {
    if is_standard_stream(input) { input.to_owned() } else { input.with_extension(format.extension()) }
}

impl Output {
    /// The output that the user `named`, or else the one that `derive` names for a format. A name with no
    /// extension gets the `usual` format.
    pub fn choose(
        named: Option<&Path>,
        derive: impl FnOnce(Format) -> PathBuf,
        usual: Format,
        flags: &OutputFlags,
    ) -> Result<Self> {
        let path = named.map_or_else(|| derive(flags.format.unwrap_or(usual)), Path::to_owned);
        let format = match flags.format {
            Some(format) => format,
            None if path.extension().is_none() => usual,
            None => Format::from_path(&path)?,
        };
        let is_stdout = is_standard_stream(&path) || path == Path::new("/dev/stdout");
        let output = Self { path: (!is_stdout).then_some(path), format, bytes: 0 };
        let refuse = |message: &str| Err(Error::new(ErrorKind::InvalidInput, message).in_file(output.name()));
        if is_stdout && io::stdout().is_terminal() {
            return refuse("it is a terminal, which cannot show an image file; redirect it, or name a file");
        }
        if named.is_none() && !flags.force && output.path.as_ref().is_some_and(|path| path.symlink_metadata().is_ok()) {
            return refuse("the file exists; replace it with --force, or name another output");
        }
        Ok(output)
    }

    fn name(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new("standard output"))
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn is_standard_output(&self) -> bool {
        self.path.is_none()
    }

    /// The effort for a tree on its way here. One that is only decoded again into another format is packed.
    pub fn effort(&self, wanted: Option<Effort>) -> Effort {
        if self.format == Format::Qt { wanted.unwrap_or_default() } else { Effort::Fast }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn write_rows(&mut self, reader: &mut Reader) -> Result<()> {
        let (format, name) = (self.format, self.name().to_owned());
        let warnings = self.write(|out| {
            let mut writer = Writer::new(out, format, reader.info())?;
            let progress = Progress::of_rows(&name, reader.info());
            reader.for_each_band(|rows| writer.write_rows(rows).map(|()| progress.advance(rows.len())))?;
            let warnings = writer.warnings().to_vec();
            writer.finish().map(|_| warnings)
        });
        report::warn(&name, &warnings.map_err(|error| error.in_file(&name))?);
        Ok(())
    }

    /// Takes the `.qt` file that `make` writes. For another format, that file is spooled and then decoded.
    pub fn write_tree<T>(&mut self, global: &Global, make: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        if self.format == Format::Qt {
            return self.write(make);
        }
        let mut spool = new_spool();
        let made = make(&mut spool)?;
        if self.format == Format::Coco {
            spool.rewind()?;
            let tree = Decoder::with_limits(spool, global.limits())?.named(self.name());
            return self.write_runs(tree, global).map(|_| made);
        }
        let reader = Reader::new(spool, &ReadOptions::default().limits(global.limits()));
        self.write_rows(&mut reader.map_err(|error| error.in_file(self.name()))?)?;
        Ok(made)
    }

    /// Writes a mask as COCO run lengths, which need no rows, and gives its size.
    pub fn write_runs(&mut self, mut tree: Decoder<impl Read + Seek>, global: &Global) -> Result<Size> {
        let runs = tree.read_mask(None)?.to_rle(global.limits()).map_err(|error| error.in_file(self.name()))?;
        // The warnings are about metadata alone, and a writer for the true size would make room for its rows.
        let mut dot = tree.info().clone();
        dot.size = Size::new(1, 1);
        report::warn(self.name(), Writer::new(io::sink(), Format::Coco, &dot)?.warnings());
        self.write(|out| runs.write_json(out)).map(|()| runs.size())
    }

    /// Takes the bytes that `make` writes, as they are.
    pub fn write<T>(&mut self, make: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let (mut file, mut stdout) = (self.path.as_ref().map(OutputFile::create).transpose()?, io::stdout());
        let target: &mut dyn Write = match &mut file {
            Some(file) => file,
            None => &mut stdout,
        };
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, Counted { target, bytes: 0 });
        let made = make(&mut out).and_then(|made| Ok(out.flush().map(|()| made)?));
        self.bytes = out.into_parts().0.bytes;
        // Inputs name themselves, so a nameless failure to read or write is the output's.
        let made =
            made.map_err(|error| if error.kind() == ErrorKind::Io { error.in_file(self.name()) } else { error })?;
        file.map_or(Ok(()), OutputFile::commit).map(|()| made)
    }

    /// Says what was written, and `more`. Beside an image on standard output there is only `--json`, on standard error.
    pub fn report(&self, size: Size, more: Fields, global: &Global) -> Result<()> {
        let mut fields = Fields::default();
        fields.add_file(self.name(), self.format, size, self.bytes);
        fields.extend(more);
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
