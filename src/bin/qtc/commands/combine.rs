//! `qtc union`, `intersect`, `xor` and `subtract`, which differ only in the operation.

use std::path::PathBuf;

use qtc::{Result, SetOperation};

use crate::flags::{Global, GroundFlags};
use crate::result::ResultFlags;

#[derive(clap::Args)]
pub struct Args {
    /// Masks of one size, as .qt files or any other images; the result has the first mask's sample type, values and metadata
    #[arg(value_name = "MASK", required = true)]
    operands: Vec<PathBuf>,
    #[command(flatten)]
    result: ResultFlags,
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
    args.result.write(&args.operands, default_name, global, |trees, options, out| {
        args.ground.apply(trees);
        qtc::combine(operation, trees, options, out)
    })
}

pub fn run_union(UnionArgs { at_least, masks }: &UnionArgs, global: &Global) -> Result<()> {
    masks.result.write(&masks.operands, "union.qt", global, |trees, options, out| {
        masks.ground.apply(trees);
        match *at_least {
            Some(at_least) => qtc::vote(at_least, trees, options, out),
            None => qtc::combine(SetOperation::Union, trees, options, out),
        }
    })
}
