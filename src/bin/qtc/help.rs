//! The overview that `qtc --help` prints. clap has only one heading for subcommands, so their list is written here.

use std::fmt::Write;

use clap::Command;

/// Each heading and the first command under it. The order is that of the list of commands.
const JOBS: [(&str, &str); 6] = [
    ("Compress and combine", "encode"),
    ("Look at a file", "view"),
    ("Make and change masks", "select"),
    ("Measure", "components"),
    ("Polygons, routes, meshes and points", "rasterize"),
    ("Set up a shell", "completions"),
];

pub fn grouped(qtc: Command) -> Command {
    let (heading, name) = (qtc.get_styles().get_header(), qtc.get_styles().get_literal());
    let width = qtc.get_subcommands().map(|command| command.get_name().len()).max().unwrap_or(0);
    let mut list = String::new();
    for command in qtc.get_subcommands() {
        if let Some((job, _)) = JOBS.iter().find(|(_, first)| *first == command.get_name()) {
            writeln!(list, "\n{heading}{job}:{heading:#}").ok();
        }
        writeln!(list, "  {name}{:width$}{name:#}  {}", command.get_name(), command.get_about().unwrap_or_default())
            .ok();
    }
    let template = format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n{list}\n{heading}Options for every command:{heading:#}\n{{options}}{{after-help}}"
    );
    qtc.help_template(template)
}
