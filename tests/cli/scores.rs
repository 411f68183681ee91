//! `compare`, `verify` and `info` on many files at once, and wide labels as PNG.

use qtc::{Raster, Size};
use serde_json::json;

use crate::folder::{Folder, text};
use crate::npy::array;

fn stage() -> Folder {
    let folder = Folder::with(&[]);
    ["truths/b/notes.txt", "found/b/notes.txt"].into_iter().for_each(|name| folder.write(name, "no image"));
    folder.save_grey("truths/a.png", 4, &[0, 1, 1, 255]);
    folder.save_grey("truths/b/c.png", 1, &[2, 2, 1]);
    folder.save_grey("found/a.qt", 4, &[0, 1, 0, 2]);
    folder.save_grey("found/b/c.npy", 1, &[2, 255, 1]);
    folder
}

#[test]
fn folders_and_stacks_pair_by_stem_and_their_counts_are_summed() {
    let folder = stage();
    folder.run("encode truths --stack -o truths.qt");
    for truths in ["truths", "truths.qt"] {
        let report = folder.json(&format!("compare {truths} found --labels --ignore 255 --confusion m.csv"));
        assert_eq!((&report["pairs"], &report["ignored"]), (&json!(2), &json!(1)));
        assert!((report["mean_iou"].as_f64().unwrap() - (0.5 + 2.0 / 3.0 + 0.5) / 3.0).abs() < 1e-12);
        assert_eq!(text(&folder.read("m.csv")), "truth,0,1,2,ignored\n0,1,0,0,0\n1,1,2,0,0\n2,0,0,1,1\n");
    }
    let matrix = folder.run("compare truths/b/c.png truths/b/c.png --labels --confusion -");
    assert_eq!(matrix, "truth,1,2\n1,1,0\n2,0,2\n");
    assert_eq!(folder.json("compare truths found --binarize=0")["iou"], 5.0 / 6.0);
    folder.refuses("compare truths found --labels --confusion truths/a.png", &["a.png", ".csv"]);
    folder.run("encode truths/a.png");
    assert!(folder.remarks("compare truths found --labels").contains("1 of its .qt files"));
}

#[test]
fn what_does_not_pair_is_refused_by_name() {
    let folder = stage();
    let refuses = |words: &[&str]| {
        for line in ["truths found --labels", "found truths --labels", "truths found --binarize=0"] {
            folder.refuses(&format!("compare {line}"), words);
        }
    };
    folder.save_grey("found/d.png", 1, &[1]);
    refuses(&["d.png in found has no partner in truths"]);
    folder.save_grey("truths/d.tif", 2, &[1, 1]);
    refuses(&["d.png", "d.tif", "2 x 1", "1 x 1"]);
    folder.save_grey("truths/d.png", 1, &[1]);
    refuses(&["d.png and d.tif", "one stem"]);
}

#[test]
fn a_folder_may_hold_volumes() {
    let folder = Folder::with(&[]);
    folder.write("found/a.npy", array(1, "'|u1'", "False", "2, 1, 2", &[0, 1, 1, 1]));
    folder.write("truths/a.nrrd", b"NRRD0004\ntype: uint8\ndimension: 3\nsizes: 2 1 2\nencoding: raw\n\n\0\0\x01\x01");
    assert_eq!(folder.json("compare truths found --labels --stack")["accuracy"], 0.75);
    folder.refuses("compare truths truths", &["a.nrrd", "--labels"]);
}

#[test]
fn verify_and_info_go_on_past_a_damaged_file() {
    let folder = stage();
    assert_eq!(
        folder.run("verify truths found/a.qt"),
        path("truths/a.png: ok\ntruths/b/c.png: ok\n") + "found/a.qt: ok\n"
    );
    let report = folder.json("info found");
    assert_eq!((&report["files"][1]["height"], &report["failures"]), (&json!(3), &json!([])));
    folder.write("found/0.qt", &folder.read("found/a.qt")[..12]);
    folder.refuses("verify found", &["0.qt", "1 of 3"]);
    let output = folder.command("info found --json").output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (report["files"].as_array().unwrap().len(), &report["failures"][0]["file"]),
        (2, &json!(path("found/0.qt")))
    );
    folder.write("empty/notes.txt", "no image");
    folder.refuses("verify empty", &["empty", "no images"]);
}

fn path(name: &str) -> String {
    name.replace('/', std::path::MAIN_SEPARATOR_STR)
}

#[test]
fn wide_labels_go_to_a_png_if_they_fit() {
    let folder = Folder::with(&[]);
    let save = |last: i64| Raster::from_vec(Size::new(1, 2), 1, vec![3, last]).unwrap().save(folder.path("a.qt"));
    for (last, bytes) in [(255, &[3, 255][..]), (256, &[3, 0, 0, 1])] {
        save(last).unwrap();
        assert_eq!(folder.remarks("decode a.qt a.png --force"), "");
        assert_eq!(folder.raster("a.png").as_bytes(), bytes);
    }
    for last in [-1, 65_536] {
        save(last).unwrap();
        folder.refuses("decode a.qt b.png", &["b.png", &format!("such as {last}"), ".npy"]);
    }
}
