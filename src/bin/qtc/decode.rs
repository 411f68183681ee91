//! `qtc decode`.

use qtc::Result;

use crate::convert::{Conversion, Converted, Direction, Files};
use crate::flags::{Global, PixelFlags};
use crate::input::Input;
use crate::output::Output;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let write = |input: Input, output: &mut Output| {
        let mut reader = input.into_rows(&PixelFlags::default(), global)?;
        output.write_rows(&mut reader).map(|()| Converted { size: reader.info().size, loss: None })
    };
    args.files
        .convert(&Conversion { direction: Direction::Decode, is_lossy: global.frame.is_some(), write: &write }, global)
}
