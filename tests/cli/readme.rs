//! The README's shell commands. Its Rust example is a doctest.

use std::fs;
use std::path::Path;

use crate::folder::Folder;
use crate::view::Running;

/// The arguments of each line that runs qtc.
fn calls(page: &str) -> impl Iterator<Item = &str> {
    let blocks = page.split("```").filter_map(|block| block.strip_prefix("sh"));
    let lines = blocks.flat_map(str::lines).map(|line| line.split_once(" #").map_or(line, |(code, _)| code).trim());
    lines.filter(|line| !line.is_empty()).filter_map(|line| {
        let arguments = line.strip_prefix("qtc ").or_else(|| line.strip_prefix("cargo run --release -- "));
        assert!(arguments.is_some() || line == "cargo test" || line.starts_with("cargo install "), "cannot run {line}");
        arguments
    })
}

fn copy_tree(name: &str, folder: &Folder) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    if path.is_file() {
        return folder.write(name, fs::read(path).unwrap());
    }
    for entry in fs::read_dir(path).unwrap() {
        copy_tree(&format!("{name}/{}", entry.unwrap().file_name().display()), folder);
    }
}

#[test]
fn the_readmes_commands_work_in_order() {
    let folder = Folder::with(&[]);
    copy_tree("fixtures", &folder);
    for arguments in calls(include_str!("../../README.md")) {
        match arguments.starts_with("view ") {
            true => assert!(Running::start(&folder, arguments).json("about")["width"].is_u64()),
            false => drop(folder.run(arguments)),
        }
    }
    assert_eq!(folder.raster("out.qt"), folder.raster("fixtures/land.png"));
    assert_eq!(folder.raster("both.png"), folder.raster("both.qt"));
    assert_eq!(folder.raster("part.png").size(), qtc::Size::new(320, 240));
    assert_eq!(folder.raster("small/labels.qt"), folder.raster("fixtures/labels.png"));
}
