//! What the commands that make a mask from others share: their flags, and the way from the operands to the output.

use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{CombineOptions, Effort, Foreground, Mask, MaskForm, Options, Result, SetOperation};

use crate::extent::ExtentFlag;
use crate::flags::{EffortFlags, Global, GroundFlags, MaskFlags, OutputFlags};
use crate::input::{Input, Tree};
use crate::nodata::NodataFlag;
use crate::output::Output;
use crate::pages::Extent;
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

/// What is made of any number of masks, be they images or stacks.
#[derive(Clone, Copy)]
pub enum Work {
    Combine(SetOperation),
    Vote(usize),
    Invert,
}

impl ResultFlags {
    /// Opens the operands, of which there is at least one, and writes the result. Beside a stack, an image is one page.
    pub fn write(
        &self,
        work: Work,
        operands: &[PathBuf],
        placing: (&GroundFlags, &ExtentFlag),
        default_name: &str,
        global: &Global,
    ) -> Result<()> {
        let inputs = Input::open_all(operands, global)?;
        let output = self.choose_output(default_name)?;
        let write =
            if inputs.iter().any(|input| input.is_stack(global)) { Self::write_stack } else { Self::write_image };
        write(self, work, inputs, placing, output, global)
    }

    fn write_image(
        &self,
        work: Work,
        inputs: Vec<Input>,
        (ground, extent): (&GroundFlags, &ExtentFlag),
        mut output: Output,
        global: &Global,
    ) -> Result<()> {
        let opened = inputs.into_iter().map(|input| input.into_tree(&self.nodata.apply(&self.mask.pixels), global));
        let (mut trees, efforts): (Vec<_>, Vec<_>) = opened.collect::<Result<_>>()?;
        ground.apply(&mut trees);
        // An ordinary image has no effort of its own to pass on: it was packed only to be read.
        let options = self.options(self.effort.chosen().or(efforts[0]).unwrap_or_default());
        extent.apply_to_masks(&mut trees, &options)?;
        let combined = output.write_tree(global, |out| match work {
            Work::Combine(operation) => qtc::combine(operation, &mut trees, &options, out),
            Work::Vote(at_least) => qtc::vote(at_least, &mut trees, &options, out),
            Work::Invert => qtc::invert(&mut trees[0], &options, out),
        })?;
        self.nodata.report(&combined.typed_notes);
        output.report(trees[0].info().size, Fields::default(), global)
    }

    fn write_stack(
        &self,
        work: Work,
        inputs: Vec<Input>,
        (ground, extent): (&GroundFlags, &ExtentFlag),
        mut output: Output,
        global: &Global,
    ) -> Result<()> {
        extent.refuse_for_stacks()?;
        let open = |input: Input| {
            let (stack, effort) = input.into_stack(&self.nodata.apply(&self.mask.pixels), global)?;
            Ok((stack.reading_ahead(), effort))
        };
        let (mut stacks, efforts): (Vec<_>, Vec<_>) = inputs.into_iter().map(open).collect::<Result<_>>()?;
        ground.apply_to_stacks(&mut stacks);
        let options = self.options(output.effort(self.effort.chosen().or(efforts[0])));
        let combined = output.write_tree(global, |out| match work {
            Work::Combine(operation) => qtc::combine_stacks(operation, &mut stacks, &options, out),
            Work::Vote(at_least) => qtc::vote_stacks(at_least, &mut stacks, &options, out),
            Work::Invert => qtc::invert_stack(&mut stacks[0], &options, out),
        })?;
        self.nodata.report(&combined.typed_notes);
        output.report_stack(Extent::of_stack(&mut stacks[0])?, Fields::default(), global)
    }

    fn options(&self, effort: Effort) -> CombineOptions {
        let options = CombineOptions::default().effort(effort).keep_nodata(self.nodata.keep_nodata);
        self.mask.foreground.iter().cloned().fold(options, CombineOptions::foreground)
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
