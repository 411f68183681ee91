//! What the command shows on a terminal.

use std::fs::File;
use std::io::Read;

use qtc::{Mask, Options};
use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

use crate::folder::{Folder, text};

/// What a call writes to a new pseudo-terminal.
fn screen(folder: &Folder, line: &str) -> String {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let ours = openpt(flags).unwrap();
    unlockpt(&ours).unwrap();
    let theirs = ioctl_tiocgptpeer(&ours, flags).unwrap();
    let mut child =
        folder.command(line).env("TERM", "xterm").stdout(theirs.try_clone().unwrap()).stderr(theirs).spawn().unwrap();
    let mut shown = Vec::new();
    // A terminal whose other end has closed reports an error, not an end.
    File::from(ours).read_to_end(&mut shown).ok();
    child.wait().unwrap();
    text(&shown)
}

#[test]
fn a_folder_and_a_large_file_show_progress_but_only_on_a_terminal() {
    let folder = Folder::with(&[]);
    Mask::full(3000, 3000).write(File::create(folder.path("large.qt")).unwrap(), &Options::default()).unwrap();
    folder.save_grey("small.png", 1, &[0]);
    for (line, words) in
        [("decode large.qt a.pbm", "%, "), ("encode a.pbm a.qt", "%, "), ("encode . out -f", "/2 files")]
    {
        let shown = screen(&folder, line);
        assert!(shown.contains(words), "{line}: {shown}");
        assert_eq!(folder.remarks(line), "");
    }
    assert!(!screen(&folder, "encode small.png").contains("left"));
}

#[test]
fn an_image_is_kept_off_a_terminal() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 1, &[0]);
    let shown = screen(&folder, "encode a.png -");
    assert!(shown.contains("it is a terminal") && !shown.contains("QT"), "{shown}");
}

#[test]
fn the_control_characters_of_a_table_are_escaped_only_on_a_terminal() {
    let (folder, line) = (Folder::with(&[]), "points a.csv --x x --y y --nearest=0,0");
    folder.write("a.csv", "x,y,name\n1,2,\x1b[2J\n");
    assert!(screen(&folder, line).contains(r"1,2,\u{1b}[2J"));
    assert_eq!(folder.run(line).as_bytes(), folder.read("a.csv"));
}
