//! An image of any format, to a file or a pipe, from rows or from a tree.

use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use qtc::formats::{Format, ReadOptions, Reader, SideCars, Writer};
use qtc::{Decoder, Effort, Foreground, Limits, Result, Size};

use crate::destination::Destination;
use crate::flags::{Counts, Global, OutputFlags};
use crate::input::new_spool;
use crate::palette;
use crate::progress::Progress;
use crate::report::{self, Fields};

pub struct Output {
    destination: Destination,
    format: Format,
    /// Whether the file has all that it was given.
    pub is_whole: bool,
    counts: Counts,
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
        let destination = Destination::choose(named, || derive(flags.format.unwrap_or(usual)), flags.force)?;
        let format = match flags.format {
            Some(format) => format,
            None if destination.name().extension().is_none() => usual,
            None => Format::from_path(destination.name())?,
        };
        let is_idle = flags.counts.is_some() && format != Format::Coco;
        let destination = destination.refuse_if(|_| is_idle, "--counts is for COCO run lengths; name a .json file")?;
        Ok(Self {
            destination: destination.for_image()?,
            format,
            counts: flags.counts.unwrap_or(Counts::String),
            is_whole: true,
        })
    }

    fn name(&self) -> &Path {
        self.destination.name()
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn is_standard_output(&self) -> bool {
        self.destination.is_standard_output()
    }

    /// The effort for a tree on its way here. One that is only decoded again into another format is packed.
    pub fn effort(&self, wanted: Option<Effort>) -> Effort {
        if self.format == Format::Qt { wanted.unwrap_or_default() } else { Effort::Fast }
    }

    pub fn bytes(&self) -> u64 {
        self.destination.bytes()
    }

    pub fn write_rows(&mut self, reader: &mut Reader) -> Result<()> {
        let (format, name) = (self.format, self.name().to_owned());
        if self.counts == Counts::List {
            let (info, limits) = (reader.info().clone(), Limits::default());
            let tree = Decoder::<io::Empty>::from_rows(&info, limits, |rows| reader.read_rows(rows))?;
            return self.write_runs_within(tree.named(name), None, limits).map(drop);
        }
        let mut info = reader.info().clone();
        let side_cars = (!self.is_standard_output()).then(|| SideCars::take(&name, format, &mut info)).transpose()?;
        let warnings = self.destination.write(|out| {
            let mut writer = Writer::new(out, format, &info)?;
            let progress = Progress::of_rows(&name, reader.info());
            reader.for_each_strip(|rows| writer.write_rows(rows).map(|()| progress.advance(rows.len())))?;
            let warnings = writer.warnings().to_vec();
            writer.finish().map(|_| warnings)
        });
        let warnings = warnings.map_err(|error| error.in_file(&name))?;
        self.is_whole &= warnings.is_empty();
        report::warn(&name, &[warnings, side_cars.unwrap_or_default().save()?].concat());
        Ok(())
    }

    /// Takes the `.qt` file that `make` writes. For another format, that file is spooled and then decoded.
    pub fn write_tree<T>(&mut self, global: &Global, make: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        if self.format == Format::Qt {
            return self.destination.write(make);
        }
        let mut spool = new_spool();
        let made = make(&mut spool)?;
        if self.format == Format::Coco {
            spool.rewind()?;
            let mut tree = Decoder::with_limits(spool, global.limits())?.named(self.name());
            if let Some((_, index)) = palette::doubt(&mut tree, None) {
                let fact = "the object is index 0, the lighter colour";
                let advice = format!("for the other, write a .qt file and `qtc decode` it with --foreground {index}");
                report::remark("note", format_args!("{}: {fact}; {advice}", self.name().display()));
            }
            return self.write_runs(tree, None, global).map(|_| made);
        }
        let reader = Reader::new(spool, &ReadOptions::default().limits(global.limits()));
        self.write_rows(&mut reader.map_err(|error| error.in_file(self.name()))?)?;
        Ok(made)
    }

    /// Writes a mask as COCO run lengths, which need no rows, and gives its size.
    pub fn write_runs(
        &mut self,
        tree: Decoder<impl Read + Seek>,
        foreground: Option<&Foreground>,
        global: &Global,
    ) -> Result<Size> {
        self.write_runs_within(tree, foreground, global.limits())
    }

    fn write_runs_within(
        &mut self,
        mut tree: Decoder<impl Read + Seek>,
        foreground: Option<&Foreground>,
        limits: Limits,
    ) -> Result<Size> {
        let runs = tree.read_mask(foreground)?.to_rle(limits).map_err(|error| error.in_file(self.name()))?;
        // The warnings are about metadata alone, and a writer for the true size would make room for its rows.
        let mut dot = tree.info().clone();
        dot.size = Size::new(1, 1);
        report::warn(self.name(), Writer::new(io::sink(), Format::Coco, &dot)?.warnings());
        let written = self.destination.write(|out| match self.counts {
            Counts::String => runs.write_json(out),
            Counts::List => runs.write_json_list(out),
        });
        written.map(|()| runs.size())
    }

    /// Says what was written, and `more`.
    pub fn report(&self, size: Size, more: Fields, global: &Global) -> Result<()> {
        let mut fields = Fields::default();
        fields.add_file(self.name(), self.format.extension(), size, self.bytes());
        fields.extend(more);
        self.destination.report(&fields, global)
    }
}
