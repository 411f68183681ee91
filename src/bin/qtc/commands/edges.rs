//! `qtc edges`.

use std::path::PathBuf;

use qtc::{Mask, Result, Selection};

use crate::flags::Global;
use crate::input::{Tree, name_of};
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
            Some(_) => Tree::from_mask(&args.result.read_mask(tree)?.0, global.limits())?.edges()?,
            None => tree.edges()?,
        };
        let (flag, size) = (&args.result.nodata, edges.size());
        let nodata = match flag.keep_nodata || (foreground.is_none() && tree.info().metadata.nodata.is_some()) {
            true => tree.select(&Selection::default().nodata())?,
            false => Mask::empty(size.width, size.height),
        };
        if !nodata.is_empty() {
            flag.report_taken(name_of(&args.input), tree.info(), "a value like any other");
        }
        Ok((edges, flag.form(tree.info(), nodata)))
    })
}
