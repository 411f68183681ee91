//! Many operands, bands, classes and polygons, and names that a terminal would obey.

use std::process::{Command, Output};

use qtc::{Raster, Size};

use crate::folder::{Folder, text};

/// Runs a call on one thread, under a limit of the shell's `ulimit`.
fn limited(folder: &Folder, limit: &str, line: &str) -> Output {
    let script = format!(r#"ulimit {limit}; exec "$0" {line} --threads 1"#);
    Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_qtc")]).current_dir(folder.path("")).output().unwrap()
}

#[test]
fn there_may_be_more_operands_than_open_files() {
    let folder = Folder::with(&[]);
    for number in 0..200 {
        let samples = Vec::from_iter((0..256).map(|x| u8::from(x == number)));
        folder.save_grey(&format!("m{number}.{}", ["png", "qt", "tif"][number % 3]), 256, &samples);
    }
    for (command, area) in [("union", 200), ("xor", 200), ("union --at-least 2", 0)] {
        let output = limited(&folder, "-n 32", &format!("{command} m* -o all.qt"));
        assert!(output.status.success(), "{}", text(&output.stderr));
        assert_eq!(folder.json("info all.qt --foreground 1")["area"], area, "{command}");
    }
}

#[test]
fn thousands_of_bands_come_back_exactly() {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    let samples = Vec::from_iter((0..16 * 16 * 4000).map(|_| random.u16(..999)));
    let cube = Raster::from_vec(Size::new(16, 16), 4000, samples).unwrap();
    cube.save(folder.path("a.npy")).unwrap();
    folder.run("encode a.npy");
    assert!(folder.raster("a.qt").as_bytes() == cube.as_bytes());
}

#[test]
fn control_characters_in_names_and_in_files_are_shown_as_escapes() {
    let (folder, name) = (Folder::with(&[]), "a\x1b[2J\nqtc: \u{9b}\u{202e}b.png");
    let shown = |arguments: &[&str]| {
        let output = folder.command("").args(arguments).output().unwrap();
        let all = text(&[output.stdout, output.stderr].concat());
        assert!(!all.contains(['\x1b', '\u{9b}', '\u{202e}']) && !all.contains("\nqtc: \\"), "{arguments:?}: {all:?}");
        all
    };
    folder.write(name, "no image");
    assert!(shown(&["encode", name]).contains(r"a\u{1b}[2J\nqtc: \u{9b}\u{202e}b.png"));
    shown(&["encode", "."]);
    assert!(shown(&["leaves", "a.png", name]).contains("unexpected argument"));

    folder.save_grey(name, 2, &[0, 1]);
    for command in ["info", "components", "verify", "encode", "outline"] {
        shown(&[command, name]);
    }
    shown(&["compare", name, name, "--labels"]);
    let report: serde_json::Value = serde_json::from_str(&shown(&["info", name, "--json"])).unwrap();
    assert_eq!(report["file"], name);

    folder.write("a.csv", "\x1b[2J,y\n1,2\n");
    assert!(shown(&["points", "a.csv", "--x", "x", "--y", "y", "--nearest=0,0"]).contains("[2J"));
}

#[test]
fn an_outline_that_memory_cannot_hold_is_refused() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 2001, &Vec::from_iter((0..2001 * 2000).map(|at| (at % 2) as u8)));
    folder.refuses("outline a.png --max-bytes 16M", &["a.png", "the outline", "--max-bytes"]);
    for line in ["outline a.png", "outline a.png --labels"] {
        let output = limited(&folder, "-v 300000", line);
        assert_eq!(output.status.code(), Some(1), "{}", text(&output.stderr));
        assert!(text(&output.stderr).contains("not enough memory for the outline"));
    }
}

#[test]
fn three_hundred_thousand_classes_are_compared_in_little_memory() {
    let folder = Folder::with(&[]);
    let labels = Raster::from_vec(Size::new(3000, 100), 1, Vec::from_iter(0..300_000u32)).unwrap();
    labels.save(folder.path("a.npy")).unwrap();
    let output = limited(&folder, "-v 300000", "compare a.npy a.npy --labels --json");
    assert!(output.status.success(), "{}", text(&output.stderr));
    let report = text(&output.stdout);
    assert_eq!(report.matches(r#""iou":1.0"#).count(), 300_000);
    assert!(report.contains(r#""value":[299999]}],"accuracy":1.0"#));
}
