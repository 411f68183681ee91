//! `qtc edges`.

use std::path::PathBuf;

use qtc::{MaskForm, Result};

use crate::combine::ResultFlags;
use crate::flags::Global;
use crate::morphology::read_mask;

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
        let edges = if foreground.is_some() { read_mask(tree, foreground)?.edges() } else { tree.edges()? };
        Ok((edges, MaskForm::one_bit(&tree.info().metadata)))
    })
}
