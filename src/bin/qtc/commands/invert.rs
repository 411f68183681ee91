//! `qtc invert`.

use std::path::PathBuf;
use std::slice;

use qtc::Result;

use crate::flags::Global;
use crate::result::ResultFlags;

#[derive(clap::Args)]
pub struct Args {
    /// The mask, as a .qt file or any other image
    #[arg(value_name = "MASK")]
    operand: PathBuf,
    #[command(flatten)]
    result: ResultFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    args.result.write(slice::from_ref(&args.operand), "invert.qt", global, |trees, options, out| {
        qtc::invert(&mut trees[0], options, out)
    })
}
