//! A full disk, a read-only folder, a signal and an odd name lose nothing and leave no debris.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use qtc::{Mask, Options};
use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::folder::{Folder, text};

fn folder_with_mask(side: u32) -> Folder {
    let folder = Folder::with(&[]);
    Mask::full(side, side).write(File::create(folder.path("a.qt")).unwrap(), &Options::default()).unwrap();
    folder.write("old.pbm", "precious");
    folder
}

#[track_caller]
fn assert_harmless_failure(folder: &Folder, command: &mut Command, words: &str) {
    let before = folder.contents();
    let output = command.current_dir(folder.path("")).output().unwrap();
    let message = text(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains(words), "{:?}: {message}", output.status);
    assert!(folder.contents() == before);
}

#[test]
fn running_out_of_space_keeps_the_old_file() {
    let folder = folder_with_mask(2000);
    folder.refuses("decode a.qt /dev/full", &["/dev/full", "free some space"]);
    // A quota on file sizes fails a write half way, as a full disk does.
    let script = r#"trap "" XFSZ; ulimit -f 64; exec "$0" decode a.qt old.pbm"#;
    let mut command = Command::new("sh");
    assert_harmless_failure(
        &folder,
        command.args(["-c", script, env!("CARGO_BIN_EXE_qtc")]),
        "old.pbm: cannot be written",
    );
}

#[test]
fn a_read_only_folder_is_refused_by_name() {
    let (folder, tools) = (folder_with_mask(8), Folder::with(&[]));
    let mut command = Command::new(env!("CARGO_BIN_EXE_qtc"));
    if geteuid().is_root() {
        // Permissions do not bind root, and another user may be unable to reach the build folder.
        assert!(Command::new("cp").arg(command.get_program()).arg(tools.path("qtc")).status().unwrap().success());
        fs::set_permissions(tools.path(""), Permissions::from_mode(0o755)).unwrap();
        command = Command::new(tools.path("qtc"));
        command.uid(65534);
    }
    fs::set_permissions(folder.path(""), Permissions::from_mode(0o555)).unwrap();
    assert_harmless_failure(&folder, command.args(["decode", "a.qt"]), "a.png: cannot be written");
    fs::set_permissions(folder.path(""), Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_signal_in_the_middle_of_writing_leaves_nothing() {
    let folder = folder_with_mask(1 << 17);
    let (before, place) = (folder.contents(), folder.path("").canonicalize().unwrap());
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        // A background job inherits an order to ignore Ctrl-C, and would then write gigabytes.
        if signal == Signal::INT && is_ignored(signal) {
            continue;
        }
        let mut child = folder.command("decode a.qt old.pbm").spawn().unwrap();
        let open_files = format!("/proc/{}/fd", child.id());
        let is_output = |path: std::path::PathBuf| {
            fs::read_link(&path).is_ok_and(|target| target.starts_with(&place))
                && fs::metadata(path).is_ok_and(|about| about.len() > 1000)
        };
        while !fs::read_dir(&open_files).unwrap().flatten().any(|entry| is_output(entry.path())) {
            assert_eq!(child.try_wait().unwrap(), None);
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert!(folder.contents() == before);
    }
}

fn is_ignored(signal: Signal) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    u64::from_str_radix(ignored.trim(), 16).unwrap() >> (signal.as_raw() - 1) & 1 == 1
}

#[test]
fn a_device_is_written_through() {
    let folder = folder_with_mask(8);
    assert_eq!(folder.json("encode a.qt /dev/null")["bytes"], folder.read("a.qt").len());
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
}

#[test]
fn any_bytes_make_a_name_in_json_too() {
    let folder = folder_with_mask(8);
    for stem in ["with space".as_bytes(), "é\"ü".as_bytes(), b"latin\xe9"] {
        let name = |extension: &str| OsStr::from_bytes(&[stem, extension.as_bytes()].concat()).to_owned();
        fs::copy(folder.path("a.qt"), folder.path("").join(name(".qt"))).unwrap();
        for (line, named) in [("decode --json", ".png"), ("info --json", ".qt"), ("verify --json", ".qt")] {
            let output = folder.command(line).arg(name(".qt")).output().unwrap();
            let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(report["file"], *name(named).to_string_lossy());
            assert!(folder.path("").join(name(named)).exists());
        }
    }
    assert_eq!(folder.json("decode . out")["converted"], 4);
}
