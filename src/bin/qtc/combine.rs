//! `qtc union`, `intersect`, `xor` and `subtract`, which differ only in the operation.

use std::io::Write;
use std::path::{Path, PathBuf};

use qtc::formats::Format;
use qtc::{CombineOptions, Combined, Result, SetOperation};

use crate::flags::{EffortFlags, Global, MaskFlags, OutputFlags};
use crate::input::{Input, Tree};
use crate::output::Output;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// Masks of one size, as .qt files or any other images; the result takes the form of the first
    #[arg(value_name = "MASK", required = true)]
    operands: Vec<PathBuf>,
    #[command(flatten)]
    result: ResultFlags,
}

#[derive(clap::Args)]
pub struct UnionArgs {
    /// Take a vote: keep the pixels that are set in K or more of the masks [default: 1]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    at_least: Option<usize>,
    #[command(flatten)]
    masks: Args,
}

// How a mask is made from others.
#[derive(clap::Args)]
pub struct ResultFlags {
    /// The file to write [default: the command's name with the extension .qt]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub mask: MaskFlags,
    #[command(flatten)]
    pub effort: EffortFlags,
    #[command(flatten)]
    pub writing: OutputFlags,
}

pub fn run(operation: SetOperation, default_name: &str, args: &Args, global: &Global) -> Result<()> {
    args.result
        .write(&args.operands, default_name, global, |trees, options, out| qtc::combine(operation, trees, options, out))
}

pub fn run_union(UnionArgs { at_least, masks }: &UnionArgs, global: &Global) -> Result<()> {
    masks.result.write(&masks.operands, "union.qt", global, |trees, options, out| match *at_least {
        Some(at_least) => qtc::vote(at_least, trees, options, out),
        None => qtc::combine(SetOperation::Union, trees, options, out),
    })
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
        let inputs = Input::open_all(operands)?;
        let derive = |format: Format| Path::new(default_name).with_extension(format.extension());
        let mut output = Output::choose(self.output.as_deref(), derive, Format::Qt, &self.writing)?;

        let opened = inputs.into_iter().map(|input| input.into_tree(&self.mask.pixels, global));
        let (mut trees, efforts): (Vec<_>, Vec<_>) = opened.collect::<Result<_>>()?;
        // An ordinary image has no effort of its own to pass on: it was packed only to be read.
        let effort = self.effort.chosen().or(efforts[0]).unwrap_or_default();
        let options = CombineOptions::default().effort(effort);
        let options = self.mask.foreground.iter().cloned().fold(options, CombineOptions::foreground);
        let combined = output.write_tree(global, |out| operate(&mut trees, &options, out))?;
        combined.notes.iter().for_each(|note| report::remark("note", note));
        output.report(trees[0].info().size, Fields::default(), global)
    }
}
