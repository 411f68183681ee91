//! `encode` and `decode` on whole folders.

use serde_json::Value;

use crate::folder::{Folder, text};

fn image(shade: u8) -> Vec<u8> {
    [&b"P5\n40 40\n255\n"[..], &[0; 800], &[shade; 800]].concat()
}

fn folder_of(images: &[&str]) -> Folder {
    let folder = Folder::with(&[]);
    (1..).zip(images).for_each(|(shade, name)| folder.write(name, image(shade)));
    folder
}

fn counts(summary: &Value) -> [u64; 3] {
    ["converted", "failed", "passed_over"].map(|key| summary[key].as_u64().unwrap())
}

/// The counts and messages of a call that must end with 1.
fn partly_fails(folder: &Folder, line: &str) -> ([u64; 3], String) {
    let output = folder.command(line).arg("--json").output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{line}");
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(summary["failed"], summary["failures"].as_array().unwrap().len());
    (counts(&summary), text(&output.stderr))
}

#[test]
fn a_tree_goes_there_and_back_and_the_bytes_saved_add_up() {
    let stems = ["a", "deep/er/b.1", "deep/with space é"];
    let names = stems.map(|stem| format!("in/{stem}.pgm"));
    let folder = folder_of(&names.each_ref().map(String::as_str));
    for threads in [1, 3] {
        let summary = folder.json(&format!("encode in packed{threads} --threads {threads}"));
        let after: usize = stems.iter().map(|stem| folder.read(&format!("packed{threads}/{stem}.qt")).len()).sum();
        assert_eq!(counts(&summary), [3, 0, 0]);
        assert_eq!(summary["saved_bytes"], 3 * image(1).len() - after);
    }
    folder.run("decode packed3 back --format pgm");
    for (stem, name) in stems.iter().zip(&names) {
        assert_eq!(folder.read(&format!("back/{stem}.pgm")), folder.read(name));
    }
    assert!(folder.run("encode in").contains("saved"));
    assert_eq!(counts(&folder.json("decode in")), [3, 0, 3]);
    assert_eq!(folder.raster("in/a.png").as_bytes(), folder.raster("in/a.pgm").as_bytes());
}

#[test]
fn bad_images_are_reported_other_files_are_counted_and_the_rest_go_on() {
    let folder = folder_of(&["in/good.pgm", "in/no_extension"]);
    folder.write("in/only/cut.pgm", &image(1)[..99]);
    folder.write("in/empty.png", "");
    for (name, contents) in [("notes.txt", "hello"), ("plan.txt", "P1 is first"), ("._good.pgm", "\0\x05\x16\x07")] {
        folder.write(&format!("in/{name}"), contents);
    }
    let (counts, messages) = partly_fails(&folder, "encode in out");
    assert_eq!(counts, [2, 2, 3]);
    assert!(messages.contains("cut.pgm") && messages.contains("empty.png"), "{messages}");
    assert_eq!(folder.raster("out/good.qt"), folder.raster("in/good.pgm"));
    assert!(!folder.path("out/only").exists());
}

#[test]
fn inputs_that_would_share_an_output_are_both_left_alone() {
    let folder = folder_of(&["in/a.pgm", "in/a.pnm", "in/b.pgm"]);
    let (counts, messages) = partly_fails(&folder, "encode in out --force");
    assert_eq!(counts, [1, 2, 0]);
    assert!(["a.pgm", "a.pnm", "a.qt"].iter().all(|name| messages.contains(name)), "{messages}");
    assert!(!folder.path("out/a.qt").exists());
}

#[test]
fn existing_outputs_need_force_and_the_output_must_be_a_folder() {
    let folder = folder_of(&["in/a.pgm"]);
    folder.write("out/a.qt", "precious");
    folder.refuses("encode in out", &["a.qt", "--force"]);
    folder.refuses("encode in out/a.qt --force", &["a.qt", "folder"]);
    folder.refuses("encode in -", &["folder"]);
    assert_eq!(folder.read("out/a.qt"), b"precious");
    folder.run("encode in out --force");
    assert_eq!(folder.raster("out/a.qt"), folder.raster("in/a.pgm"));
}

#[test]
fn an_output_folder_inside_the_input_is_not_read_and_loss_is_reported() {
    let folder = folder_of(&["in/a.pgm", "in/b.pgm", "in/out/c.pgm"]);
    let summary = folder.json("encode in in/out --max-depth 0 --criterion majority");
    assert_eq!((counts(&summary), summary["max_error"].as_f64()), ([2, 0, 0], Some(2.0)));
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_loops_end() {
    let folder = folder_of(&["in/real/a.pgm", "elsewhere/b.pgm", "outside.pgm"]);
    for (name, target) in [("alias", "real"), ("real/back", ".."), ("up", ".."), ("far", "../elsewhere"), ("me", "me")]
    {
        std::os::unix::fs::symlink(target, folder.path(&format!("in/{name}"))).unwrap();
    }
    assert_eq!(counts(&folder.json("encode in out")), [2, 0, 1]);
    assert!(folder.path("out/real/a.qt").exists() && folder.path("out/far/b.qt").exists());
}
