//! `qtc dilate`, `erode`, `open` and `close`, which differ only in the filter.

use std::path::PathBuf;

use qtc::{Morphology, Result};

use crate::flags::Global;
use crate::result::ResultFlags;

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
    args.result.write_derived(&args.operand, default_name, global, |tree, _| {
        let (mask, form) = args.result.read_mask(tree)?;
        Ok((mask.morph(filter, args.radius, global.limits())?, form))
    })
}
