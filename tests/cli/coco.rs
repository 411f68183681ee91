//! COCO run lengths as an image format.

use crate::folder::{Folder, text};

const LIST: &str = r#"{"size": [2, 3], "counts": [1, 2, 0, 1, 2], "note": "é"}"#;
const STRING: &str = "{\"size\":[2,3],\"counts\":\"132\"}\n";

#[test]
fn an_object_is_read_however_it_was_saved() {
    let folder = Folder::with(&[]);
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(unit));
    let marked = format!("\u{feff}\r\n{LIST}");
    let annotation = format!(r#"{{"score": NaN, "segmentation": {STRING}}}"#);
    let wide_files = [wide(&marked, u16::to_le_bytes), wide(&marked, u16::to_be_bytes), wide(LIST, u16::to_le_bytes)];
    for file in [LIST, STRING, &marked, &annotation].map(Vec::from).into_iter().chain(wide_files) {
        folder.write("in.json", file);
        folder.run("encode in.json a.qt");
        assert_eq!(folder.raster("a.qt").as_bytes(), [0b0100_0000, 0b1100_0000]);
        assert_eq!(folder.run("decode a.qt - --format json"), STRING);
    }
}

#[test]
fn any_mask_becomes_runs_and_a_label_map_does_not() {
    let folder = Folder::with(&["labels.png"]);
    folder.save_grey("mask.png", 3, &[0, 255, 0, 255, 255, 0]);
    folder.run("union mask.png mask.png -o out.json");
    assert_eq!(text(&folder.read("out.json")), STRING);
    folder.refuses("decode labels.png out.json", &["select"]);
}

#[test]
fn other_json_is_refused_for_what_it_is() {
    let folder = Folder::with(&[]);
    for (json, words) in [
        (r#"{"size": [2, 3], "counts": [1, 4]}"#, &["up to 5", "6 pixels"][..]),
        (r#"{"size": [2, 3], "counts": [7, -1]}"#, &["from 0 up"]),
        (r#"{"size": [0, 3], "counts": []}"#, &["one pixel"]),
        (r#"{"images": [], "annotations": []}"#, &["no annotation"]),
        ("[1, 2]", &["a list"]),
        (r#"{"type": "FeatureCollection", "features": []}"#, &["qtc rasterize"]),
        (r#"{"size": [2, 3], "cou"#, &["cut short"]),
    ] {
        folder.write("in.json", json);
        folder.refuses("encode in.json", &[&["in.json"], words].concat());
    }
}

#[test]
fn other_json_in_a_folder_is_passed_over() {
    let folder = Folder::with(&[]);
    folder.write("in/mask.json", LIST);
    folder.write("in/classes.json", r#"{"1": "cat"}"#);
    folder.write("in/desktop.ini", "[section]");
    folder.write("in/results.json", format!(r#"[{{"segmentation": {LIST}}}]"#));
    let summary = folder.json("encode in out");
    assert_eq!([&summary["converted"], &summary["passed_over"]], [1, 3]);
}

#[test]
fn a_terapixel_goes_in_and_out_run_by_run() {
    let folder = Folder::with(&[]);
    folder.write("in.json", format!(r#"{{"size": [{0}, {0}], "counts": [5, 2, {1}]}}"#, 1 << 20, (1u64 << 40) - 7));
    folder.run("encode in.json a.qt");
    folder.run("decode a.qt out.json");
    folder.run("invert out.json -o rest.json");
    assert_eq!(folder.json("info out.json")["area"], 2);
    assert_eq!(folder.json("info rest.json")["area"], (1u64 << 40) - 2);
}
