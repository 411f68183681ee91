//! Ids are not amounts: thresholds, forced leaves, levels, and advice that leads to the right answer.

use std::collections::BTreeSet;

use qtc::{Colour, ImageInfo, Mask, Number, PixelFormat, Raster, SampleType, Size};

use crate::folder::{Folder, text};

const SIDE: u32 = 32;
const WHITE: [u8; 3] = [255; 3];

fn samples<T>(sample: impl Fn(u32, u32) -> T) -> Vec<T> {
    (0..SIDE * SIDE).map(|at| sample(at % SIDE, at / SIDE)).collect()
}

fn save<T: Number>(folder: &Folder, name: &str, sample: impl Fn(u32, u32) -> T) {
    Raster::from_vec(Size::new(SIDE, SIDE), 1, samples(sample)).unwrap().save(folder.path(name)).unwrap();
}

fn save_indexed(folder: &Folder, name: &str, colours: &[[u8; 3]], index: impl Fn(u32, u32) -> u8) {
    let mut info = ImageInfo::new(SIDE, SIDE, PixelFormat::new(SampleType::U8, Colour::Palette, 1, false).unwrap());
    let entry = |&[red, green, blue]: &[u8; 3]| [red, green, blue, 255].map(|level| 257 * u16::from(level));
    info.metadata.palette = colours.iter().map(entry).collect();
    Raster::new(info, samples(index)).unwrap().save(folder.path(name)).unwrap();
}

/// 11 x 9 pixels, which lie across the blocks of the tree.
fn object(x: u32, y: u32) -> bool {
    (3..14).contains(&x) && (5..14).contains(&y)
}

fn classes(x: u32, y: u32) -> u8 {
    if object(x, y) { 1 } else { 2 * u8::from(y > 20) }
}

/// Unknown space around a room, whose wall is one pixel thick.
fn robot_map(x: u32, y: u32) -> u8 {
    match x.abs_diff(16).max(y.abs_diff(16)) {
        ..9 => 254,
        9 => 0,
        _ => 205,
    }
}

fn values(folder: &Folder, name: &str) -> Vec<u32> {
    Vec::from_iter(BTreeSet::from_iter(folder.raster(name).to_vec().unwrap()))
}

#[track_caller]
fn assert_mask(folder: &Folder, name: &str, wanted: impl FnMut(u32, u32) -> bool) {
    assert_eq!(Mask::from_raster(&folder.raster(name), None).unwrap(), Mask::from_fn(SIDE, SIDE, wanted));
}

fn refusal(folder: &Folder, line: &str) -> String {
    folder.refuses(line, &[]);
    text(&folder.command(line).output().unwrap().stderr)
}

/// Runs the `select` that a message proposes, to `mask.qt`.
#[track_caller]
fn select_as_advised(folder: &Folder, message: &str, name: &str) {
    let command = message.split('`').find_map(|part| part.strip_prefix("qtc select --values")).expect(message);
    assert_eq!(folder.remarks(&format!("select {name} --values {command} -o mask.qt")), "");
}

#[test]
fn binarizing_at_zero_goes_by_the_indices_of_a_palette() {
    let folder = Folder::with(&[]);
    save_indexed(&folder, "ids.png", &[[128, 64, 128], [244, 35, 232], [0; 3]], classes);
    assert_eq!(folder.remarks("encode ids.png mask.qt --binarize=0"), "");
    assert_mask(&folder, "mask.qt", |x, y| classes(x, y) != 0);
}

#[test]
fn a_light_background_at_index_zero_is_named_and_the_advice_works() {
    let folder = Folder::with(&[]);
    save_indexed(&folder, "a.png", &[WHITE, [200, 0, 0]], |x, y| object(x, y).into());
    folder.run("encode a.png");
    for line in
        ["decode a.png -o a.json", "decode a.qt -o a.json", "info a.png", "components a.qt", "xor a.png -o b.qt"]
    {
        let remarks = folder.remarks(line);
        assert!(remarks.contains("--foreground 1") && remarks.lines().count() == 1, "{line}: {remarks}");
        assert_eq!(folder.remarks(&format!("{line} --foreground 1")), "");
    }
    assert_mask(&folder, "a.json", object);
    assert_eq!(folder.json("info a.png --foreground 1")["area"], 99);
    assert!(folder.remarks("encode a.png -o a.json").contains("`qtc decode` it with --foreground 1"));
    folder.refuses("decode a.qt b.png --foreground 1", &["COCO"]);

    save_indexed(&folder, "dark.png", &[[0; 3], [200, 0, 0]], |x, y| object(x, y).into());
    assert_eq!(folder.remarks("decode dark.png -o a.json"), "");
}

#[test]
fn binarizing_that_erases_a_mask_or_a_label_map_names_the_threshold_that_was_meant() {
    let folder = Folder::with(&[]);
    save(&folder, "ids.png", classes);
    save(&folder, "ones.png", |x, y| u8::from(object(x, y)));
    save(&folder, "white.png", |x, y| 255 * u8::from(object(x, y)));
    save(&folder, "deep.png", |x, y| 255 * u16::from(object(x, y)));
    save(&folder, "cells.png", |x, y| (x + SIDE * y) as u16);
    save_indexed(&folder, "dark.png", &[[0; 3], [128, 0, 0], [0, 128, 0]], classes);
    for name in ["ids.png", "ones.png", "deep.png", "cells.png", "dark.png"] {
        for command in ["components", "encode -f", "info"] {
            assert!(folder.remarks(&format!("{command} {name} --binarize")).contains("--binarize=0"), "{name}");
        }
        assert_eq!(folder.remarks(&format!("info {name} --binarize=0")), "");
    }
    assert!(folder.remarks("compare white.png ones.png --binarize").contains("ones.png: no pixel"));
    assert_eq!(folder.json("compare white.png ones.png --binarize=0")["iou"], 1.0);

    save(&folder, "blank.png", |_, _| 0u8);
    assert_eq!(folder.remarks("compare white.png blank.png --binarize"), "");
    assert_eq!(folder.remarks("info cells.png --binarize=5000"), "");
    save(&folder, "light.png", |x, y| 200 + u8::from(object(x, y)));
    select_as_advised(&folder, &folder.remarks("info light.png --binarize"), "light.png");
    assert_mask(&folder, "mask.qt", object);
}

#[test]
fn a_threshold_that_changes_ids_names_the_majority() {
    let folder = Folder::with(&[]);
    save(&folder, "ones.png", |x, y| u8::from(object(x, y)));
    save(&folder, "bits.png", object);
    save(&folder, "ids.png", classes);
    for name in ["ones.png", "bits.png", "ids.png"] {
        for command in ["encode", "render"] {
            let line = format!("{command} {name} -o out.qt --threshold 1");
            assert!(folder.remarks(&line).contains("--criterion majority"), "{line}");
        }
        assert_eq!(folder.remarks(&format!("encode {name} -o out.qt --threshold 1 --criterion majority")), "");
        assert_eq!(values(&folder, "out.qt"), values(&folder, name));
    }
    assert!(folder.remarks("encode ones.png -o out.qt --threshold 20 --criterion majority").contains("erased"));

    save(&folder, "white.png", |x, y| 255 * u8::from(object(x, y)));
    save(&folder, "slope.png", |x, y| (3 * x + y) as u8);
    for name in ["white.png", "slope.png"] {
        assert_eq!(folder.remarks(&format!("encode {name} -o out.qt --threshold 4")), "");
    }
}

#[test]
fn the_advice_for_a_label_map_selects_its_classes() {
    let folder = Folder::with(&[]);
    save(&folder, "ids.png", classes);
    save(&folder, "ignoring.png", |x, y| if x == 31 { 255 } else { classes(x, y) });
    save_indexed(&folder, "indexed.png", &[WHITE, [128, 0, 0], [0, 128, 0]], classes);
    save(&folder, "deep.png", |x, y| if x == 31 { 65535 } else { 1000 * u16::from(classes(x, y)) });
    save(&folder, "many.tif", |x, y| u32::from(classes(x, y)) * (1 + x / 4 + 8 * (y / 8)));
    for (name, width) in
        [("deep.png", 31), ("many.tif", 32), ("ids.png", 32), ("ignoring.png", 31), ("indexed.png", 32)]
    {
        let message = refusal(&folder, &format!("components {name}"));
        assert!(!message.contains("--binarize"), "{message}");
        select_as_advised(&folder, &message, name);
        assert_mask(&folder, "mask.qt", |x, y| x < width && classes(x, y) != 0);
    }
}

#[test]
fn the_advice_for_a_robot_map_frees_no_unknown_cell() {
    let folder = Folder::with(&[]);
    save(&folder, "map.pgm", robot_map);
    let refused = refusal(&folder, "path map.pgm --from 10,10 --to 20,20");
    for message in [refused, folder.remarks("info map.pgm --binarize")] {
        assert!(message.contains("0, 205, 254") && !message.contains("--binarize"), "{message}");
        select_as_advised(&folder, &message, "map.pgm");
        assert_mask(&folder, "mask.qt", |x, y| robot_map(x, y) == 254);
    }
    assert_eq!(folder.remarks("info map.pgm --binarize=250"), "");

    save(&folder, "retouched.pgm", |x, y| robot_map(x, y) + u8::from(robot_map(x, y) == 254 && x < 14));
    select_as_advised(&folder, &refusal(&folder, "erode retouched.pgm -r 1"), "retouched.pgm");
    assert_mask(&folder, "mask.qt", |x, y| robot_map(x, y) == 254);
}

#[test]
fn the_advice_for_a_scan_finds_its_ink() {
    let folder = Folder::with(&[]);
    let grain = |x: u32, y: u32| ((x * x * 7 + y * y * 13 + x * y) % 41) as u8;
    save(&folder, "grainy.png", |x, y| if object(x, y) { 20 } else { 210 } + grain(x, y));
    save(&folder, "soft.png", |x, y| if object(x, y) { 0 } else { 255 - 90 * u8::from(object(x + 1, y)) });
    save(&folder, "steps.png", |x, y| 17 * if object(x, y) { x as u8 % 6 } else { 8 + y as u8 / 4 });
    for name in ["grainy.png", "soft.png", "steps.png"] {
        folder.refuses(&format!("components {name}"), &["with --binarize"]);
        let remarks = folder.remarks(&format!("components {name} --binarize"));
        assert!(remarks.contains("--foreground black") && remarks.lines().count() == 1, "{name}: {remarks}");
        assert_eq!(folder.json(&format!("info {name} --binarize --foreground black"))["area"], 99);
    }
}

#[test]
fn an_empty_first_operand_does_not_choose_the_set_value() {
    let folder = Folder::with(&[]);
    save(&folder, "empty.png", |_, _| 0u8);
    save(&folder, "deep.png", |_, _| 0u16);
    save(&folder, "ones.png", |x, y| u8::from(object(x, y)));
    save(&folder, "sevens.png", |x, y| 7 * u8::from(object(x, y)));
    save(&folder, "bits.png", object);
    save_indexed(&folder, "black.png", &[[0; 3]], |_, _| 0);
    save_indexed(&folder, "green.png", &[[0; 3], [128, 0, 0], [0, 128, 0]], |x, y| 2 * u8::from(object(x, y)));
    for (operands, set) in [
        ("empty.png ones.png", 1),
        ("empty.png empty.png bits.png sevens.png ones.png", 7),
        ("deep.png sevens.png", 7),
        ("black.png green.png", 2),
        ("empty.png bits.png", 255),
        ("ones.png sevens.png", 1),
    ] {
        folder.run(&format!("union {operands} -o out.png"));
        assert_eq!(values(&folder, "out.png"), [0, set], "{operands}");
        assert_mask(&folder, "out.png", object);
    }
}

#[test]
fn comparing_different_classes_names_labels() {
    let folder = Folder::with(&[]);
    for set in [1, 2, 255] {
        save(&folder, &format!("{set}.png"), |x, y| set * u8::from(object(x, y)));
    }
    save(&folder, "ids.png", classes);
    save(&folder, "deep.png", |x, y| u16::from(classes(x, y)));
    save(&folder, "mirrored.png", |x, y| classes(y, x));
    for operands in ["1.png 2.png", "1.png ids.png", "ids.png mirrored.png"] {
        let remarks = folder.remarks(&format!("compare {operands}"));
        assert!(remarks.contains("--labels") && !remarks.contains("--binarize"), "{operands}: {remarks}");
    }
    assert!(!refusal(&folder, "compare ids.png deep.png").contains("--binarize"));
    assert_eq!(folder.json("compare 1.png 2.png --labels")["classes"][1]["iou"], 0.0);
    for operands in ["1.png 1.png", "1.png 255.png", "255.png 2.png", "ids.png mirrored.png --pictures"] {
        assert_eq!(folder.remarks(&format!("compare {operands}")), "");
    }
}

#[test]
fn forced_leaves_invent_no_class_unless_a_criterion_is_given() {
    let folder = Folder::with(&[]);
    save(&folder, "ids.png", |x, y| 10 * classes(x, y));
    save(&folder, "slope.png", |x, y| (4 * x + 2 * y) as u8);
    for flags in ["--min-block 2", "--max-depth 3", "--min-block 4 --fast"] {
        assert_eq!(folder.json(&format!("encode ids.png -o out.qt {flags}"))["resample"], "majority");
        assert_eq!(values(&folder, "out.qt"), [0, 10, 20], "{flags}");
    }
    folder.run("encode ids.png -o out.qt --min-block 2 --criterion range");
    assert!(values(&folder, "out.qt").contains(&5));
    assert_eq!(folder.json("encode slope.png -o out.qt --min-block 2")["resample"], "mean");
    assert_eq!(folder.raster("out.qt").as_bytes()[0], 3);
}

#[test]
fn forced_leaves_are_judged_alike_on_any_number_of_threads() {
    let folder = Folder::with(&[]);
    // The last strip is too small to judge by itself.
    let ids = (0..4 * 2049u32).map(|at| if at < 4 * 2048 { 40 * (at / 4 / 701) } else { 40 * (at % 4) } as u8);
    folder.save_grey("ids.png", 4, &Vec::from_iter(ids));
    for side in [2, 2048] {
        folder.run(&format!("encode ids.png -o one.qt --min-block {side} --threads 1"));
        folder.run(&format!("encode ids.png -o four.qt --min-block {side} --threads 4"));
        assert!(folder.read("one.qt") == folder.read("four.qt"));
        assert!(values(&folder, "one.qt").iter().all(|id| id % 40 == 0));
    }
}

#[test]
fn the_report_of_a_level_names_its_rule() {
    let folder = Folder::with(&[]);
    save(&folder, "ids.png", classes);
    save(&folder, "cells.png", |x, y| 10 * (x + SIDE * y) as u16);
    assert_eq!(folder.json("decode ids.png -o out.png --level 1")["resample"], "majority");
    assert!(folder.run("decode cells.png -o out.png --level 1").contains("mean"));
    assert_eq!(folder.json("decode cells.png -o out.png --level 1 --resample majority")["resample"], "majority");
    assert!(values(&folder, "out.png").iter().all(|id| id % 10 == 0));
    assert!(folder.json("decode ids.png -o out.png --window 0,0,2,2").get("resample").is_none());
}
