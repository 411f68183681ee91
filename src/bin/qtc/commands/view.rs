//! `qtc view`.

use std::path::PathBuf;

use qtc::viewer::Viewer;
use qtc::{Foreground, Result};
use serde_json::json;

use crate::flags::{Global, GroundFlags};
use crate::input::Input;
use crate::viewer::{Server, Session, open};
use crate::{escape, remedy, report};

#[derive(clap::Args)]
pub struct Args {
    /// An image or a stack in any format
    file: PathBuf,

    /// A second one of the same size: a mask is laid over an image, and two masks are compared
    second: Option<PathBuf>,

    /// Print the address, and open no browser
    #[arg(long)]
    no_open: bool,

    /// The value that counts as set in a mask, if it is not the usual one
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, requires = "second")]
    foreground: Option<Foreground>,

    #[command(flatten)]
    ground: GroundFlags,
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let paths = Vec::from_iter([&args.file].into_iter().chain(&args.second).cloned());
    let (mut files, mut abouts) = (Vec::new(), Vec::new());
    for (input, path) in Input::open_all(&paths, global)?.into_iter().zip(&paths) {
        abouts.push(open::about(&input, path, global));
        files.push(open::file(input, global)?);
    }
    files.iter_mut().filter(|_| args.ground.ignore_georeferencing).for_each(|file| file.ignore_georeferencing());
    let (first, second) = (files.remove(0), files.pop());
    let (viewer, notes) = Viewer::new(first, second, args.foreground.clone())?;

    let server = Server::start()?;
    let address = server.address();
    report::print(match global.json {
        true => escape::json(json!({ "address": address })),
        false => format!("Showing at {address} until you press Ctrl+C"),
    })?;
    report::notes(&notes);
    if !args.no_open && ::open::that_detached(address).is_err() {
        report::remark("note", "no browser could be started; open the address in one");
    }
    let mut session = Session::new(viewer, abouts, notes.iter().map(remedy::word).collect());
    server.answer_with(|question| session.answer(question));
    Ok(())
}
