//! `qtc union`, `intersect`, `xor` and `subtract`, which differ only in the operation.

use std::path::PathBuf;

use qtc::{Result, SetOperation};

use crate::extent::ExtentFlag;
use crate::flags::{Global, GroundFlags};
use crate::result::{ResultFlags, Work};

#[derive(clap::Args)]
pub struct Args {
    /// Masks of one size, as .qt files or any other images or stacks; the result has the first mask's sample type, values and metadata
    #[arg(value_name = "MASK", required = true)]
    operands: Vec<PathBuf>,
    #[command(flatten)]
    result: ResultFlags,
    #[command(flatten)]
    extent: ExtentFlag,
    #[command(flatten)]
    ground: GroundFlags,
}

#[derive(clap::Args)]
pub struct UnionArgs {
    /// Take a vote: keep the pixels that are set in K or more of the masks [default: 1]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    at_least: Option<usize>,
    #[command(flatten)]
    masks: Args,
}

pub fn run(operation: SetOperation, default_name: &str, args: &Args, global: &Global) -> Result<()> {
    args.write(Work::Combine(operation), default_name, global)
}

pub fn run_union(UnionArgs { at_least, masks }: &UnionArgs, global: &Global) -> Result<()> {
    masks.write(at_least.map_or(Work::Combine(SetOperation::Union), Work::Vote), "union.qt", global)
}

impl Args {
    fn write(&self, work: Work, default_name: &str, global: &Global) -> Result<()> {
        self.result.write(work, &self.operands, (&self.ground, &self.extent), default_name, global)
    }
}
