//! What the commands that make a mask from others share: their flags, and the way from the operands to the output.

use std::io::Write;
use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{CombineOptions, Combined, Foreground, Mask, MaskForm, Options, Result};

use crate::flags::{EffortFlags, Global, MaskFlags, OutputFlags};
use crate::input::{Input, Tree};
use crate::nodata::NodataFlag;
use crate::output::Output;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct ResultFlags {
    /// The file to write [default: the command's name with the extension .qt]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    mask: MaskFlags,
    #[command(flatten)]
    pub nodata: NodataFlag,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    writing: OutputFlags,
}

impl ResultFlags {
    /// Opens the operands, of which there is at least one, and writes what `operate` makes of them.
    pub fn write(
        &self,
        operands: &[PathBuf],
        default_name: &str,
        global: &Global,
        operate: impl FnOnce(&mut [Tree], &CombineOptions, &mut dyn Write) -> Result<Combined>,
    ) -> Result<()> {
        let inputs = Input::open_all(operands, global)?;
        let mut output = self.choose_output(default_name)?;

        let opened = inputs.into_iter().map(|input| input.into_tree(&self.nodata.apply(&self.mask.pixels), global));
        let (mut trees, efforts): (Vec<_>, Vec<_>) = opened.collect::<Result<_>>()?;
        // An ordinary image has no effort of its own to pass on: it was packed only to be read.
        let effort = self.effort.chosen().or(efforts[0]).unwrap_or_default();
        let options = CombineOptions::default().effort(effort).keep_nodata(self.nodata.keep_nodata);
        let options = self.mask.foreground.iter().cloned().fold(options, CombineOptions::foreground);
        let combined = output.write_tree(global, |out| operate(&mut trees, &options, out))?;
        self.nodata.report(&combined.typed_notes);
        output.report(trees[0].info().size, Fields::default(), global)
    }

    /// Opens one image, and writes the mask that `make` makes of it.
    pub fn write_derived(
        &self,
        operand: &Path,
        default_name: &str,
        global: &Global,
        make: impl FnOnce(&mut Tree, Option<&Foreground>) -> Result<(Mask, MaskForm)>,
    ) -> Result<()> {
        let input = Input::open(operand, global)?;
        let mut output = self.choose_output(default_name)?;
        let name = input.name.clone();
        let (mut tree, effort) = input.into_tree(&self.nodata.apply(&self.mask.pixels), global)?;
        let (mask, form) = make(&mut tree, self.mask.foreground.as_ref()).map_err(|error| error.in_file(&name))?;
        report::warn(&name, form.warnings());
        let options = Options::default().effort(output.effort(self.effort.chosen().or(effort)));
        output.write_tree(global, |out| mask.write_as(out, &form, &options))?;
        output.report(mask.size(), Fields::default(), global)
    }

    /// Reads a mask and its form, with its nodata if that is kept, and says what a person should know of the reading.
    pub fn read_mask(&self, tree: &mut Tree) -> Result<(Mask, MaskForm)> {
        let foreground = self.mask.foreground.as_ref();
        let read = match self.nodata.keep_nodata {
            true => tree.read_mask_with_nodata(foreground)?,
            false => (tree.read_mask(foreground)?, tree.mask_form(foreground)?),
        };
        // A foreground that a blank mask lacks is refused only where its nodata counts as a value.
        self.nodata.report(&tree.typed_mask_notes(foreground).unwrap_or_default());
        Ok(read)
    }

    fn choose_output(&self, default_name: &str) -> Result<Output> {
        let derive = |format: Format| Path::new(default_name).with_extension(format.extension());
        Output::choose(self.output.as_deref(), derive, Format::Qt, &self.writing)
    }
}
