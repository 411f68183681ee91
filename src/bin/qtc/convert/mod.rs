//! What `encode` and `decode` share: one file to another, or one folder to another.

mod conversion;
mod folder;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{Error, ErrorKind, Result};

use self::conversion::choose_output;
pub use self::conversion::{Conversion, Converted, Written};
use crate::flags::{Global, OutputFlags};
use crate::input::{Input, is_standard_stream};
pub use crate::survey::Direction;

#[derive(clap::Args)]
pub struct Files {
    /// A .qt file or any other image, or a folder of them
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file or folder to write [default: beside each input, with the new format's extension]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// The same as OUT
    #[arg(short = 'o', long = "output", value_name = "OUT", conflicts_with = "output")]
    output_flag: Option<PathBuf>,
    #[command(flatten)]
    writing: OutputFlags,
}

impl Files {
    pub fn input(&self) -> &Path {
        &self.input
    }

    pub fn convert(&self, conversion: &Conversion<'_>, global: &Global) -> Result<()> {
        let named = self.output.as_deref().or(self.output_flag.as_deref());
        if !global.stack && !is_standard_stream(&self.input) && self.input.is_dir() {
            return folder::convert(&self.input, named.unwrap_or(&self.input), conversion, &self.writing, global);
        }
        let mut input = Input::open(&self.input, global)?;
        let stem = match input.is_folder() {
            // `.` has no name of its own, and a dot in a folder's starts no extension.
            true if self.input.file_name().is_none() => fs::canonicalize(&self.input)?,
            _ => self.input.components().collect(),
        };
        let stem =
            if input.is_folder() { [stem.as_os_str(), ".qt".as_ref()].join(OsStr::new("")).into() } else { stem };
        let mut output = choose_output(&mut input, named, &stem, conversion.direction, &self.writing, global)?;
        if let Some(path) = named.filter(|path| !self.writing.force && !is_standard_stream(path)) {
            self.protect(path, output.format(), conversion)?;
        }
        let Converted { written, loss, mut fields, .. } = (conversion.write)(input, &mut output)?;
        loss.into_iter().for_each(|loss| fields.add_loss(loss));
        match written {
            Written::Image(size) => output.report(size, fields, global),
            Written::Pages(extent) => output.report_stack(extent, fields, global),
        }
    }

    /// Refuses a named output that is more likely an original than an old result.
    fn protect(&self, path: &Path, format: Format, conversion: &Conversion<'_>) -> Result<()> {
        let refuse = |cause: &str| {
            let message = format!("{cause}; replace it with --force, or name another output");
            Err(Error::new(ErrorKind::InvalidInput, message).in_file(path))
        };
        if !path.is_file() {
            return Ok(());
        }
        let keeps_all = format == Format::Qt && !conversion.is_lossy;
        if !keeps_all && fs::canonicalize(path).is_ok_and(|path| fs::canonicalize(&self.input).ok() == Some(path)) {
            return refuse("the output is the input, and might not keep all of it");
        }
        // A pattern such as *.png that matches two files puts an input where the output goes.
        let found = self.output.as_ref().and_then(|path| Format::detect(&mut File::open(path).ok()?).ok());
        match found.filter(|&found| conversion.direction.starts_from(found)) {
            Some(found) => refuse(&format!("the second name is the output, and this {found} image would be lost")),
            None => Ok(()),
        }
    }
}
