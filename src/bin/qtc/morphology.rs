//! `qtc dilate`, `erode`, `open` and `close`, which differ only in the filter.

use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{Foreground, Mask, MaskForm, Morphology, Options, Result};

use crate::combine::ResultFlags;
use crate::flags::Global;
use crate::input::{Input, Tree};
use crate::output::Output;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// The mask, as a .qt file or any other image
    #[arg(value_name = "MASK")]
    operand: PathBuf,
    /// Use a square of side 2R + 1 pixels
    #[arg(short, long, value_name = "R", allow_negative_numbers = true, value_parser = parse_radius)]
    radius: u32,
    #[command(flatten)]
    result: ResultFlags,
}

fn parse_radius(text: &str) -> Result<u32, &'static str> {
    text.parse().map_err(|_| match text.starts_with('-') {
        true => "a radius cannot be negative; erode shrinks a mask, and dilate grows it",
        false => "give a whole number of pixels, from 0 to 4294967295",
    })
}

pub fn run(filter: Morphology, default_name: &str, args: &Args, global: &Global) -> Result<()> {
    args.result.write_derived(&args.operand, default_name, global, |tree, foreground| {
        let mask = read_mask(tree, foreground)?.morph(filter, args.radius, global.limits())?;
        Ok((mask, tree.mask_form(foreground)?))
    })
}

/// Reads a mask, and says what a person should know of how it was read.
pub fn read_mask(tree: &mut Tree, foreground: Option<&Foreground>) -> Result<Mask> {
    tree.mask_notes(foreground)?.iter().for_each(|note| report::remark("note", note));
    tree.read_mask(foreground)
}

impl ResultFlags {
    /// Opens one image, and writes the mask that `make` makes of it.
    pub fn write_derived(
        &self,
        operand: &Path,
        default_name: &str,
        global: &Global,
        make: impl FnOnce(&mut Tree, Option<&Foreground>) -> Result<(Mask, MaskForm)>,
    ) -> Result<()> {
        let input = Input::open(operand)?;
        let derive = |format: Format| Path::new(default_name).with_extension(format.extension());
        let mut output = Output::choose(self.output.as_deref(), derive, Format::Qt, &self.writing)?;
        let name = input.name.clone();
        let (mut tree, effort) = input.into_tree(&self.mask.pixels, global)?;
        let (mask, form) = make(&mut tree, self.mask.foreground.as_ref()).map_err(|error| error.in_file(name))?;
        let options = Options::default().effort(output.effort(self.effort.chosen().or(effort)));
        output.write_tree(global, |out| mask.write_as(out, &form, &options))?;
        output.report(mask.size(), Fields::default(), global)
    }
}
