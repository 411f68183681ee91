//! `qtc invert`.

use std::path::PathBuf;
use std::slice;

use qtc::Result;

use crate::flags::{Global, GroundFlags};
use crate::result::{ResultFlags, Work};

#[derive(clap::Args)]
pub struct Args {
    /// The mask, as a .qt file or any other image or stack
    #[arg(value_name = "MASK")]
    operand: PathBuf,
    #[command(flatten)]
    result: ResultFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    args.result.write(Work::Invert, slice::from_ref(&args.operand), &GroundFlags::default(), "invert.qt", global)
}
