//! `qtc invert`.

use std::path::PathBuf;
use std::slice;

use qtc::Result;

use crate::extent::ExtentFlag;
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
    let placing = (&GroundFlags::default(), &ExtentFlag::default());
    args.result.write(Work::Invert, slice::from_ref(&args.operand), placing, "invert.qt", global)
}
