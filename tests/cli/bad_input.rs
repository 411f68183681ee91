//! Bad files get exit 1 and a message, wrong usage gets exit 2, and neither changes any file.

use crate::folder::Folder;

const READERS: [&str; 7] = [
    "encode bad precious.qt",
    "decode bad precious.png",
    "union bad bad -o precious.qt",
    "invert bad -o precious.png",
    "info bad",
    "verify bad",
    "leaves bad",
];

fn folder_with_precious_files(fixtures: &[&str]) -> Folder {
    let folder = Folder::with(fixtures);
    folder.write("precious.qt", "precious");
    folder.write("precious.png", "precious");
    folder
}

#[test]
fn every_command_refuses_a_missing_empty_foreign_or_cut_file() {
    let folder = folder_with_precious_files(&["land.png"]);
    let all_refuse = |cause| READERS.iter().for_each(|line| folder.refuses(line, &["bad:", cause]));
    all_refuse("cannot be read");
    folder.write("bad", "");
    all_refuse("empty");
    folder.write("bad", "Dear diary");
    all_refuse("not a .qt");
    for whole in ["land.png", "whole.qt", "whole.pbm"] {
        folder.run(&format!("encode land.png {whole} --force"));
        let bytes = folder.read(whole);
        folder.write("bad", &bytes[..bytes.len() * 2 / 3]);
        all_refuse("cut short");
    }
}

#[test]
fn a_flipped_bit_or_a_cut_anywhere_is_refused() {
    let folder = folder_with_precious_files(&[]);
    folder.save_grey("small.png", 3, &[0, 9, 9, 9, 0, 9]);
    folder.run("encode small.png");
    for whole in [folder.read("small.qt"), folder.read("small.png")] {
        for at in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[at] ^= 1 << (at % 8);
            for harmed in [&flipped, &whole[..at]] {
                folder.write("bad", harmed);
                folder.refuses("decode bad precious.png", &["bad:"]);
            }
        }
    }
}

#[test]
fn damage_to_a_late_tile_leaves_no_partial_output() {
    let folder = folder_with_precious_files(&["land.png"]);
    folder.run("encode land.png --fast");
    let mut bytes = folder.read("land.qt");
    let late = bytes.len() * 9 / 10;
    bytes[late] ^= 4;
    folder.write("bad", bytes);
    READERS.iter().for_each(|line| folder.refuses(line, &["bad:", "damaged"]));
}

#[test]
fn a_header_that_claims_a_huge_image_is_not_believed() {
    let folder = Folder::with(&["photo.png"]);
    folder.write("huge.ppm", "P6 1000000000 1000000000 65535 abc");
    folder.refuses("encode huge.ppm", &["huge.ppm", "cut short"]);
    let mut png = folder.read("photo.png");
    png[16..24].copy_from_slice(&[0, 1, 0, 0, 0, 1, 0, 0]);
    let crc = crc32fast::hash(&png[12..29]);
    png[29..33].copy_from_slice(&crc.to_be_bytes());
    folder.write("huge.png", png);
    folder.refuses("encode huge.png", &["huge.png", "65536 x 65536"]);
}

#[test]
fn a_limit_names_the_flag_that_raises_it() {
    let folder = Folder::with(&["land.png"]);
    folder.refuses("encode land.png --max-bytes 1K", &["land.png", "--max-bytes"]);
    folder.run("encode land.png");
    folder.refuses("decode land.qt out.png --max-pixels 1M", &["land.qt", "--max-pixels"]);
    folder.run("decode land.qt out.png --max-pixels 2M");
}

#[test]
fn wrong_usage_exits_with_two() {
    let folder = Folder::with(&["land.png"]);
    for (line, word) in [
        ("", "Usage"),
        ("compress land.png", "compress"),
        ("encode", "<IN>"),
        ("encode land.png --fast --best", "--best"),
        ("encode land.png --threshold -1", "from 0 up"),
        ("encode land.png --threshold nan", "from 0 up"),
        ("encode land.png --min-block 3", "power of two"),
        ("encode land.png --threads 0", "--threads"),
        ("invert land.png --foreground mauve", "--foreground"),
    ] {
        folder.exits(2, line, &[word]);
    }
}

#[test]
fn a_file_from_a_later_version_is_refused_with_advice_to_upgrade() {
    let folder = folder_with_precious_files(&[]);
    folder.write("bad", include_bytes!("../../fixtures/refused/later-version.qt"));
    for line in READERS {
        folder.refuses(line, &["bad", "format version 2", "upgrade qtc"]);
    }
}
