//! The man page and the shells' completions hold whatever `--help` does.

use std::io;

use crate::folder::{Folder, text};

/// Each command's name, and the long flags that are its own.
fn flags_by_command(folder: &Folder) -> Vec<(String, Vec<String>)> {
    let flags = |name: &str| {
        let help = folder.run(&format!("{name} -h"));
        let rows = help.lines().filter(|line| line.trim_start().starts_with('-'));
        Vec::from_iter(
            rows.filter_map(|row| row.split([' ', '[']).find(|word| word.starts_with("--"))).map(String::from),
        )
    };
    let shared = flags("");
    let own = |name: &str| Vec::from_iter(flags(name).into_iter().filter(|flag| !shared.contains(flag)));
    let commands = Vec::from_iter(folder.commands().into_iter().map(|(name, _)| (name.clone(), own(&name))));
    assert!(commands[0].1.contains(&"--best".into()), "{commands:?}");
    commands
}

#[test]
fn the_man_page_lists_each_flag_under_its_command() {
    let folder = Folder::with(&[]);
    let page = folder.run("man").replace("\\-", "-");
    let entry = |flag: &str| format!("\\fB{flag}\\fR");
    for (name, flags) in flags_by_command(&folder) {
        let section = page.split("\n.SS ").find(|section| section.starts_with(&format!("{name}\n"))).expect(&name);
        assert!(flags.iter().all(|flag| section.contains(&entry(flag))), "{flags:?}: {section}");
        assert!(section.contains(&format!("\n  qtc {name} ")) && !section.contains("\n.SH"), "{section}");
    }
    assert_eq!(page.matches(&entry("--threads")).count(), 1);
}

#[test]
fn every_shells_script_has_the_commands_flags() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = folder.run(&format!("completions {shell}"));
        assert!(["rasterize", "min-area", "max-pixels"].iter().all(|word| script.contains(word)), "{shell}");
    }
    folder.exits(2, "completions dos", &["dos", "bash"]);
}

#[cfg(target_os = "linux")]
#[test]
fn bash_offers_each_commands_flags() {
    let folder = Folder::with(&[]);
    folder.write("qtc.bash", folder.run("completions bash"));
    let press_tab = r#". "$0"; COMP_WORDS=(qtc "$1" --); COMP_CWORD=2; _qtc qtc -- "$1"; echo "${COMPREPLY[@]}""#;
    for (name, flags) in flags_by_command(&folder) {
        let mut bash = std::process::Command::new("bash");
        let offered =
            text(&bash.args(["-c", press_tab]).arg(folder.path("qtc.bash")).arg(&name).output().unwrap().stdout);
        let is_offered = |flag: &str| offered.split_whitespace().any(|word| word == flag);
        assert!(is_offered("--json") && flags.iter().all(|flag| is_offered(flag)), "{name}: {offered}");
    }
}

#[test]
fn a_pipe_that_nobody_reads_is_no_error() {
    let folder = Folder::with(&[]);
    for line in ["man", "completions bash", "completions fish"] {
        let (_, writer) = io::pipe().unwrap();
        let output = folder.command(line).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()), "{line}");
    }
}
