//! Vast images in tiny files.

use std::fs::File;

use qtc::{Mask, Options};

use crate::folder::Folder;

fn folder_with_square(side: u32) -> Folder {
    let folder = Folder::with(&[]);
    Mask::full(side, side).write(File::create(folder.path("full.qt")).unwrap(), &Options::default()).unwrap();
    assert!(folder.read("full.qt").len() <= 40);
    folder
}

#[test]
fn a_terapixel_and_the_largest_image_are_described_verified_and_united() {
    for side in [1 << 20, 1 << 30] {
        let folder = folder_with_square(side);
        assert_eq!(folder.json("verify full.qt")["ok"], true);
        folder.run("invert full.qt -o empty.qt");
        folder.run("union empty.qt full.qt");
        let info = folder.json("info union.qt");
        assert_eq!((info["area"].as_u64(), info["leaves"].as_u64()), (Some(u64::from(side).pow(2)), Some(1)));
    }
}

#[test]
fn each_limit_is_named_with_its_flag_before_any_work() {
    let folder = folder_with_square(1 << 20);
    for line in ["decode full.qt", "encode full.qt a.qt", "union full.qt full.qt -o a.pbm", "info full.qt --binarize"] {
        folder.refuses(line, &["17179869184", "--max-pixels"]);
    }
    folder_with_square(1 << 30).refuses("decode full.qt --max-pixels 2000000T", &["2147483648", "--max-bytes"]);
    folder.write("wide.pbm", "P4 1073741825 1 ");
    folder.refuses("encode wide.pbm", &["wide.pbm", "2^30"]);
}

#[test]
fn the_edges_of_a_vast_mask_keep_to_the_limit_whatever_the_foreground() {
    let (folder, side) = (Folder::with(&[]), 1 << 16);
    let half = Mask::from_rect(side, side, qtc::Rect::new(0, 0, side / 2, side));
    half.write(File::create(folder.path("half.qt")).unwrap(), &Options::default()).unwrap();
    for flags in ["", "--foreground black"] {
        folder.refuses(&format!("edges half.qt --max-bytes 64K {flags}"), &["half.qt", "the edges", "--max-bytes"]);
    }
}

#[test]
fn a_drawing_or_a_selection_over_the_limit_names_its_file() {
    folder_with_square(1 << 20).refuses("render full.qt --max-bytes 1M", &["full.qt", "the drawing", "--max-bytes"]);
    let folder = Folder::with(&[]);
    let stripes = Mask::from_fn(2048, 512, |x, _| x % 2 == 0);
    let options = Options::default().effort(qtc::Effort::Fast);
    stripes.write(File::create(folder.path("stripes.qt")).unwrap(), &options).unwrap();
    folder.refuses("select stripes.qt --values 1 --max-bytes 100K", &["stripes.qt", "the mask", "--max-bytes"]);
}

#[test]
fn the_points_of_a_table_count_against_the_limit() {
    let folder = Folder::with(&[]);
    folder.write("a.csv", format!("x,y\n{}", "1,2\n".repeat(1000)));
    folder.refuses("points a.csv -x x -y y --max-bytes 8K", &["a.csv", "the points", "--max-bytes"]);
}
