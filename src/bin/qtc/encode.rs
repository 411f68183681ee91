//! `qtc encode`.

use std::path::PathBuf;

use qtc::formats::Format;
use qtc::{ErrorKind, Options, Result};

use crate::flags::{EffortFlags, Global, OutputFlags};
use crate::input::{Input, encode_rows};
use crate::output::{Output, beside};
use crate::report::Fields;

#[derive(clap::Args)]
pub struct Args {
    /// The image: PNG, Netpbm, TIFF, GIF, BMP, JPEG or .qt
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write [default: IN with the extension .qt]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// The same as OUT
    #[arg(short = 'o', long = "output", value_name = "OUT", conflicts_with = "output")]
    output_flag: Option<PathBuf>,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    writing: OutputFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input)?;
    let named = args.output.as_deref().or(args.output_flag.as_deref());
    let mut output = Output::choose(named, |format| beside(&args.input, format), Format::Qt, &args.writing)?;
    let options = Options::default().limits(global.limits()).effort(args.effort.chosen().unwrap_or_default());

    let name = input.name.clone();
    let mut reader = input.into_rows(global)?;
    output
        .write_tree(global, |out| encode_rows(&mut reader, &options, out))
        .map_err(|error| if error.kind() == ErrorKind::Io { error } else { error.in_file(name) })?;

    output.report(reader.info().size, Fields::default(), global)
}
