//! `qtc man`: one page for every command, where `clap_mangen` alone would make a page for each.

use std::io::{self, Write};

use clap::{Arg, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use qtc::Result;

use crate::report;

pub fn run(qtc: Command) -> Result<()> {
    report::print(page(qtc)?.trim_end())
}

fn page(qtc: Command) -> io::Result<String> {
    let mut qtc = qtc.disable_help_subcommand(true);
    // This also adds the flags that were deferred.
    qtc.build();
    let man = Man::new(qtc.clone()).title("QTC");
    let mut page = section(|out| man.render_title(out).and_then(|()| man.render_name_section(out)))?;
    page += &Roff::new().control("SH", ["SYNOPSIS"]).text([bold(usage(&qtc))]).to_roff();
    page += &notes(Roff::new().control("SH", ["DESCRIPTION"]), &qtc).to_roff();
    page += &section(|out| man.render_options_section(out))?;
    page += &Roff::new().control("SH", ["COMMANDS"]).to_roff();
    for command in qtc.get_subcommands() {
        page += &subsection(command)?;
    }
    Ok(page)
}

fn subsection(command: &Command) -> io::Result<String> {
    let mut opening = Roff::new();
    opening.control("SS", [command.get_name()]).text([bold(usage(command))]);
    opening.control("PP", []).text([roman(command.get_about().unwrap_or_default().to_string())]);
    let man = Man::new(command.clone().mut_args(hide_if_shared));
    // A section's heading would end the list of commands, so it becomes a line in italics.
    let arguments =
        section(|out| man.render_options_section(out))?.replace(".SH OPTIONS\n", "").replace(".SH ", ".PP\n.I ");
    Ok(opening.to_roff() + &arguments + &notes(Roff::new().control("PP", []), command).to_roff())
}

fn usage(command: &Command) -> String {
    command.clone().render_usage().to_string().replacen("Usage: ", "", 1)
}

fn hide_if_shared(arg: Arg) -> Arg {
    if arg.is_global_set() || arg.get_id() == "help" { arg.hide(true) } else { arg }
}

/// One of the sections that `clap_mangen` renders.
fn section(render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<String> {
    let mut roff = Vec::new();
    render(&mut roff)?;
    Ok(String::from_utf8_lossy(&roff).into_owned())
}

/// What follows the flags in `--help`. Its indented lines are examples, which must not be filled.
fn notes<'a>(roff: &'a mut Roff, command: &Command) -> &'a mut Roff {
    for line in command.get_after_help().unwrap_or_default().to_string().lines() {
        if line.starts_with(' ') {
            roff.control("nf", []).text([roman(line)]).control("fi", []);
        } else {
            roff.text([roman(line)]);
        }
    }
    roff
}
