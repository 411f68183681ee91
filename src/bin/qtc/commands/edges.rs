//! `qtc edges`.

use std::path::PathBuf;

use qtc::{MaskForm, Result};

use crate::flags::Global;
use crate::input::{Tree, read_mask};
use crate::result::ResultFlags;

#[derive(clap::Args)]
pub struct Args {
    /// A mask or a label map, as a .qt file or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    result: ResultFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    args.result.write_derived(&args.input, "edges.qt", global, |tree, foreground| {
        let edges = match foreground {
            // `Mask::edges` has no limit, and a few vast leaves have billions of edge pixels.
            Some(_) => Tree::from_mask(&read_mask(tree, foreground)?, global.limits())?.edges()?,
            None => tree.edges()?,
        };
        Ok((edges, MaskForm::one_bit(&tree.info().metadata)))
    })
}
