//! `qtc decode`.

use std::path::PathBuf;

use qtc::Result;
use qtc::formats::Format;

use crate::flags::{Global, OutputFlags};
use crate::input::Input;
use crate::output::{Output, beside};
use crate::report::Fields;

#[derive(clap::Args)]
pub struct Args {
    /// The .qt file, or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write [default: IN with the extension .png]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// The same as OUT
    #[arg(short = 'o', long = "output", value_name = "OUT", conflicts_with = "output")]
    output_flag: Option<PathBuf>,
    #[command(flatten)]
    writing: OutputFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input)?;
    let named = args.output.as_deref().or(args.output_flag.as_deref());
    let mut output = Output::choose(named, |format| beside(&args.input, format), Format::Png, &args.writing)?;
    let mut reader = input.into_rows(global)?;
    output.write_rows(&mut reader)?;
    output.report(reader.info().size, Fields::default(), global)
}
