//! `qtc edges`.

use std::io::Seek;
use std::path::PathBuf;

use qtc::{Decoder, Effort, Limits, Mask, MaskForm, Options, Result};

use crate::flags::Global;
use crate::input::{new_spool, read_mask};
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
            Some(_) => edges_within(&read_mask(tree, foreground)?, global.limits())?,
            None => tree.edges()?,
        };
        Ok((edges, MaskForm::one_bit(&tree.info().metadata)))
    })
}

/// [`Mask::edges`] has no limit, and a few vast leaves have billions of edge pixels, so this goes by way of a file.
fn edges_within(mask: &Mask, limits: Limits) -> Result<Mask> {
    let mut spool = new_spool();
    mask.write(&mut spool, &Options::default().effort(Effort::Fast).limits(limits))?;
    spool.rewind()?;
    Decoder::with_limits(spool, limits)?.edges()
}
