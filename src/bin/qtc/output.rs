//! An image of any format, to a file or a pipe, from rows, from a tree or from a stack.

use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use qtc::formats::{
    Annotation, FolderOptions, Format, ReadOptions, Reader, SideCars, StackReader, WriteOptions, Writer,
};
use qtc::{Decoder, Effort, Foreground, Limits, Result, Size, StackDecoder};

use crate::destination::Destination;
use crate::flags::{Counts, Global, OutputFlags};
use crate::input::new_spool;
use crate::pages::Extent;
use crate::palette;
use crate::progress::Progress;
use crate::report::{self, Fields};

pub struct Output {
    destination: Destination,
    format: Format,
    /// Whether the file has all that it was given.
    pub is_whole: bool,
    counts: Counts,
    options: WriteOptions,
    /// Present if the name is a folder's, which only pages can go to.
    folder: Option<FolderOptions>,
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
            None if destination.name().extension().is_none() || destination.is_folder() => usual,
            None => Format::from_path(destination.name())?,
        };
        let is_idle = flags.counts.is_some() && format != Format::Coco;
        let destination = destination.refuse_if(|_| is_idle, "--counts is for COCO run lengths; name a .json file")?;
        let options = flags.compression.write_options().list_counts(flags.counts == Some(Counts::List));
        // In a folder, each page has a format of its own.
        if !destination.is_folder() {
            options.check(format).map_err(|error| error.in_file(destination.name()))?;
        }
        let folder = FolderOptions::default().replace(flags.force).writing(options.clone());
        let folder = flags.format.into_iter().fold(folder, FolderOptions::format);
        Ok(Self {
            folder: destination.is_folder().then_some(folder),
            destination: destination.for_image()?,
            format,
            counts: flags.counts.unwrap_or(Counts::String),
            options,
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

    pub fn is_folder(&self) -> bool {
        self.folder.is_some()
    }

    /// The effort for a tree on its way here. One that is only decoded again into another format is packed.
    pub fn effort(&self, wanted: Option<Effort>) -> Effort {
        if self.format == Format::Qt && !self.is_folder() { wanted.unwrap_or_default() } else { Effort::Fast }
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
            let mut writer = Writer::with_options(out, format, &info, &self.options)?;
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

    /// Writes every page, to a file or a folder. A format that holds one image takes a stack of one page.
    pub fn write_pages(&mut self, pages: &mut StackReader) -> Result<Extent> {
        let (format, name) = (self.format, self.name().to_owned());
        let is_list = format == Format::Coco && Annotation::of(&pages.page_info(0)?.image.metadata).is_some();
        if !format.holds_pages() && !is_list && !self.is_folder() && pages.page_count() == 1 {
            let mut image = pages.image()?;
            report::warn(&name, image.warnings());
            self.is_whole &= image.is_whole();
            return self.write_rows(&mut image).map(|()| Extent::of(image.info().size, 1));
        }
        let (extent, warnings) = Extent::count(&name, pages.page_count(), |on_page| match &self.folder {
            Some(options) => pages.write_folder(&name, options, on_page).map(|(bytes, warnings)| {
                self.destination.wrote(bytes);
                warnings
            }),
            None => self.destination.write(|out| pages.write_with_options(out, format, &self.options, on_page)),
        });
        let warnings = warnings.map_err(|error| error.in_file(&name))?;
        self.is_whole &= warnings.is_empty();
        report::warn(&name, &warnings);
        Ok(extent)
    }

    /// Takes the `.qt` file that `make` writes, which may be an image or a stack. For another format, that file is spooled and then decoded.
    pub fn write_tree<T>(&mut self, global: &Global, make: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        if self.format == Format::Qt && !self.is_folder() {
            return self.destination.write(make);
        }
        let mut spool = new_spool();
        let made = make(&mut spool)?;
        spool.rewind()?;
        let options = ReadOptions::default().limits(global.limits());
        if StackDecoder::recognises(&mut spool)? {
            let pages = StackReader::new(spool, &options);
            return self.write_pages(&mut pages.map_err(|error| error.in_file(self.name()))?).map(|_| made);
        } else if self.format == Format::Coco {
            let mut tree = Decoder::with_limits(spool, global.limits())?.named(self.name());
            if let Some((_, index)) = palette::doubt(&mut tree, None) {
                let fact = "the object is index 0, the lighter colour";
                let advice = format!("for the other, write a .qt file and `qtc decode` it with --foreground {index}");
                report::remark("note", format_args!("{}: {fact}; {advice}", self.name().display()));
            }
            return self.write_runs(tree, None, global).map(|_| made);
        }
        let reader = Reader::new(spool, &options);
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
        let annotation = Annotation::of(&dot.metadata).unwrap_or_default();
        let written = self.destination.write(|out| annotation.write_json(&runs, &self.options, out));
        written.map(|()| runs.size())
    }

    /// Says what was written, and `more`.
    pub fn report(&self, size: Size, more: Fields, global: &Global) -> Result<()> {
        let mut fields = Fields::default();
        fields.add_file(self.name(), self.format.extension(), size, self.bytes());
        fields.extend(more);
        self.destination.report(&fields, global)
    }

    /// Says what stack was written, and `more`.
    pub fn report_stack(&self, extent: Extent, more: Fields, global: &Global) -> Result<()> {
        let (mut fields, format) =
            (Fields::default(), if self.is_folder() { "folder" } else { self.format.extension() });
        fields.add_stack(self.name(), format, extent, self.bytes());
        fields.extend(more);
        self.destination.report(&fields, global)
    }
}
