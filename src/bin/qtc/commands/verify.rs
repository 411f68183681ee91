//! `qtc verify`.

use std::path::PathBuf;

use qtc::Result;

use crate::flags::{Global, PixelFlags};
use crate::input::Input;
use crate::progress::Progress;
use crate::report::{self, Fields};
use crate::several;

#[derive(clap::Args)]
pub struct Args {
    /// The .qt files, any other images, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    several::report(&args.inputs, global, Fields::to_line, |input| verify(input, global))
}

fn verify(input: Input, global: &Global) -> Result<Fields> {
    let mut fields = Fields::default();
    fields.say(input.name.display()).set("file", input.name.to_string_lossy()).say("ok").set("ok", true);
    if !input.is_stack(global) {
        input.into_tree(&PixelFlags::default(), global)?.0.verify()?;
    } else if input.is_qt() {
        let mut stack = input.into_own_stack(false, global)?;
        stack.verify()?;
        fields.add_count("page", stack.page_count());
    } else {
        let (name, mut pages) = (input.name.clone(), input.into_pages(&PixelFlags::default(), global)?);
        let progress = Progress::of_pages(&name, pages.page_count());
        for page in 0..pages.page_count() {
            pages.page(page)?.for_each_strip(|_| Ok(()))?;
            progress.advance(1);
        }
        report::warn(&name, &pages.warnings());
        fields.add_count("page", pages.page_count());
    }
    Ok(fields)
}
