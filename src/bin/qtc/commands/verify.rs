//! `qtc verify`.

use std::path::PathBuf;

use qtc::Result;

use crate::flags::{Global, PixelFlags};
use crate::input::Input;
use crate::report::{self, Fields};

#[derive(clap::Args)]
pub struct Args {
    /// The .qt file, or any other image
    #[arg(value_name = "IN")]
    input: PathBuf,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let input = Input::open(&args.input)?;
    let mut fields = Fields::default();
    fields.say(input.name.display()).set("file", input.name.to_string_lossy()).say("ok").set("ok", true);
    let (mut tree, _) = input.into_tree(&PixelFlags::default(), global)?;
    tree.verify()?;
    report::print(if global.json { fields.to_json() } else { fields.to_line() })
}
