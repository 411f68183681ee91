//! `info`, `verify`, `leaves` and the help.

use serde_json::json;

use crate::folder::Folder;

fn small_mask() -> Folder {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 4, &[0, 0, 9, 9, 0, 0, 9, 0, 9, 9, 0, 0]);
    folder.run("encode a.png");
    folder
}

#[test]
fn leaves_are_listed_in_morton_order_with_x_for_merged_levels() {
    let folder = small_mask();
    let wanted = "morton,code,x,y,size,value\n0,0X,0,0,2,0\n4,10,2,0,1,9\n5,11,3,0,1,9\n6,12,2,1,1,9\n\
                  7,13,3,1,1,0\n8,2X,0,2,2,9\n12,3X,2,2,2,0\n";
    assert_eq!(folder.run("leaves a.qt"), wanted);
    assert_eq!(folder.run("leaves a.png"), wanted);
    let listed = folder.json("leaves a.qt");
    assert_eq!(listed["leaves"][5], json!({"morton": 8, "code": "2X", "x": 0, "y": 2, "size": 2, "value": [9]}));
}

#[test]
fn a_leaf_of_several_bands_is_still_one_column() {
    let folder = Folder::with(&[]);
    folder.write("a.ppm", "P3 2 1 255 1 2 3 1 2 3");
    assert_eq!(folder.run("leaves a.ppm").lines().nth(1), Some("0,X,0,0,2,1 2 3"));
}

#[test]
fn info_describes_the_file_that_it_was_given() {
    let folder = small_mask();
    for (name, format) in [("a.qt", "qt"), ("a.png", "png")] {
        let info = folder.json(&format!("info {name}"));
        let found = ["width", "height", "bits", "leaves", "depth", "area", "bytes"].map(|key| info[key].clone());
        assert_eq!(found, [4, 3, 8, 7, 2, 5, folder.read(name).len()]);
        assert_eq!(info["format"], format);
    }
    assert_eq!(folder.json("info a.qt --foreground black")["area"], 7);
    assert!(folder.run("info a.qt").contains("7 leaves, depth 2"));
}

#[test]
fn verify_passes_a_sound_file() {
    let folder = small_mask();
    assert_eq!(folder.run("verify a.qt"), "a.qt: ok\n");
    assert_eq!(folder.json("verify a.png"), json!({"file": "a.png", "ok": true}));
}

#[test]
fn every_command_shows_an_example_in_its_help() {
    let folder = Folder::with(&[]);
    for verb in ["encode", "decode", "union", "intersect", "xor", "subtract", "invert", "info", "verify", "leaves"] {
        assert!(folder.run(&format!("{verb} --help")).contains(&format!("Example:\n  qtc {verb} ")), "{verb}");
    }
}

#[test]
fn one_page_is_not_charged_with_the_bytes_of_its_stack() {
    let folder = Folder::with(&[]);
    folder.write("frames.npy", crate::npy::array(1, "'|u1'", "False", "2, 1, 2", &[0, 1, 1, 0]));
    folder.run("encode frames.npy frames.qt --stack");
    let report = folder.json("info frames.qt --frame 1");
    assert!(report["bytes"] == folder.read("frames.qt").len() && report["bits_per_pixel"].is_null(), "{report}");
}

#[test]
fn the_overview_groups_the_commands_with_the_main_ones_first() {
    let folder = Folder::with(&[]);
    let overview = folder.run("--help");
    assert!(overview.contains("\nCompress and combine:\n  encode ") && overview.contains("\nMeasure:\n  components "));
    assert_eq!(
        Vec::from_iter(folder.commands().into_iter().take(3).map(|(name, _)| name)),
        ["encode", "decode", "union"]
    );
}

#[test]
fn every_commands_help_starts_with_its_summary() {
    let folder = Folder::with(&[]);
    for (name, summary) in folder.commands() {
        let help = folder.run(&format!("{name} -h"));
        assert!(help.starts_with(&summary), "{help}");
    }
}
