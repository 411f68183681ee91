//! The `qtc` command. Each subcommand has a file in `commands/`, and the modules beside that are what they share.

mod aligned;
mod annotations;
mod channel;
mod commands;
mod confusion;
mod convert;
mod destination;
mod escape;
mod extent;
mod flags;
mod help;
mod input;
mod loss;
mod nodata;
mod output;
mod pages;
mod palette;
mod progress;
mod remedy;
mod reopened;
mod report;
mod result;
mod several;
mod survey;
// The library reads JSON with the same code, which is no part of its interface.
#[path = "../../formats/text.rs"]
mod text;
mod viewer;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use qtc::{Error, ErrorKind, Result};

use crate::commands::Command;
use crate::flags::Global;

/// A region-quadtree image codec: small files for masks, label maps and scans, which you can combine without
/// unpacking them.
#[derive(Parser)]
#[command(
    name = "qtc",
    version,
    after_help = "\
Inputs are known by their content and outputs by their extension; - is standard input or output.

Example:
  qtc encode a.png
  qtc union a.qt b.png -o both.qt
  qtc decode both.qt both.png"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

fn main() -> ExitCode {
    match run(parse()) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever reads our output has seen enough.
        Err(error) if error.io_kind() == Some(io::ErrorKind::BrokenPipe) => ExitCode::SUCCESS,
        Err(error) => {
            report::remark("error", remedy::explain(&error));
            ExitCode::FAILURE
        }
    }
}

/// A message about wrong usage quotes the argument, which a shell's pattern may have taken from a file's name.
fn parse() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let kind = error.kind();
        let shown = std::env::args_os().map(|argument| escape::line(argument.display()));
        help::grouped(Cli::command()).try_get_matches_from(shown).err().unwrap_or_else(|| clap::Error::new(kind)).exit()
    })
}

fn run(Cli { command, global }: Cli) -> Result<()> {
    if let Some(threads) = global.threads {
        // This thread is one of the pool, so `--threads 1` starts no other.
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread().build_global().map_err(
            |cause| Error::new(ErrorKind::Limit, format!("cannot start {threads} threads ({cause}); lower --threads")),
        )?;
    }
    command.run(&global, Cli::command)
}
