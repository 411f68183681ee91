//! Output names, pipes and special files.

use std::io::Read;

use crate::folder::Folder;

#[test]
fn a_derived_name_is_not_overwritten_without_force_but_a_named_one_is() {
    let folder = Folder::with(&["page.png"]);
    folder.run("encode page.png");
    let encoded = folder.read("page.qt");
    folder.refuses("decode page.qt", &["page.png", "--force"]);
    folder.write("page.qt", "precious");
    folder.refuses("encode page.png", &["page.qt", "--force"]);
    for line in ["encode page.png --force", "encode page.png page.qt"] {
        folder.write("page.qt", "old");
        folder.run(line);
        assert_eq!(folder.read("page.qt"), encoded);
    }
}

#[test]
fn pipes_carry_only_the_image() {
    let folder = Folder::with(&["land.png"]);
    folder.run("encode land.png");
    folder.run("decode land.qt land.pbm");
    let encoded = folder.pipe("encode -", &folder.read("land.png")).stdout;
    assert_eq!(encoded, folder.read("land.qt"));
    let decoded = folder.pipe("decode - - --format pbm --json", &encoded);
    assert_eq!(decoded.stdout, folder.read("land.pbm"));
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&decoded.stderr).unwrap()["width"], 1500);
    folder.refuses("union - -", &["standard input", "once"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&["page.png"]);
    for line in ["leaves page.png", "decode page.png - --format ppm"] {
        let mut child = folder.command(line).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{line}");
    }
}

#[test]
fn an_output_that_cannot_be_written_is_refused_by_name() {
    let folder = Folder::with(&["photo.png"]);
    folder.refuses("encode photo.png nowhere/a.qt", &["nowhere/a.qt", "folder"]);
    folder.refuses("decode photo.png a.xyz", &["a.xyz", ".png"]);
    folder.refuses("decode photo.png a.jpg", &["a.jpg", "JPEG", ".png"]);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_permissions_are_kept() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&["photo.png"]);
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    folder.write("private.qt", "old");
    let usual = mode("private.qt");
    fs::set_permissions(folder.path("private.qt"), fs::Permissions::from_mode(0o600)).unwrap();
    symlink("private.qt", folder.path("link.qt")).unwrap();
    folder.run("encode photo.png link.qt");
    folder.run("encode photo.png new.qt");
    assert!(folder.path("link.qt").is_symlink());
    assert_eq!(folder.read("private.qt"), folder.read("new.qt"));
    assert_eq!((mode("private.qt"), mode("new.qt")), (0o600, usual));
}

#[test]
fn a_pattern_that_matches_two_files_does_not_overwrite_the_second() {
    let folder = Folder::with(&[]);
    for (name, shade) in [("a.png", 1), ("b.png", 2), ("a.qt", 3), ("b.qt", 4)] {
        folder.save_grey(name, 1, &[shade]);
    }
    folder.refuses("encode a.png b.png", &["b.png", "--force"]);
    folder.refuses("decode a.qt b.qt", &["b.qt", "--force"]);
    folder.run("encode a.png b.png --force");
    assert_eq!(folder.raster("b.png").as_bytes(), [1]);
    folder.run("encode a.qt -o b.png");
    assert_eq!(folder.raster("b.png").as_bytes(), [3]);
}

#[test]
fn an_output_that_is_the_input_loses_nothing() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.qt", 2, &[0, 1, 2, 200]);
    for line in
        ["encode a.qt ./a.qt --threshold 9", "encode a.qt -o a.qt --binarize", "decode a.qt -o a.qt --format pgm"]
    {
        folder.refuses(line, &["a.qt", "is the input", "--force"]);
    }
    folder.run("encode a.qt a.qt --best");
    assert_eq!(folder.raster("a.qt").as_bytes(), [0, 1, 2, 200]);
    assert_eq!(folder.json("info a.qt")["effort"], "best");
}
