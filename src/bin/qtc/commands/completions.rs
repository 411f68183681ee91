//! `qtc completions`.

use std::io::{self, Write};

use clap_complete::Shell;
use qtc::Result;

use crate::report;

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(args: &Args, mut qtc: clap::Command) -> Result<()> {
    // The generator panics if a write fails, so it does not get the pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut qtc, "qtc", &mut script);
    io::stdout().write_all(&script).map_err(report::on_stdout)
}
