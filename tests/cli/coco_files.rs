//! Whole COCO files as stacks of masks.

use serde_json::{Value, json};

use crate::folder::{Folder, text};

const IMAGES: &str = r#""images": [{"id": 7, "width": 3, "height": 2, "file_name": "a\\\"]}.jpg"}]"#;
const ANNOTATIONS: &str = r#""annotations": [
    {"id": 11, "image_id": 7, "category_id": 5, "area": NaN, "segmentation": [[1, 0, 3, 0, 3, 2, 1, 2]]},
    {"id": 12, "image_id": 7, "segmentation": []},
    {"segmentation": {"counts": [1, 3, 2], "size": [2, 3]}, "iscrowd": 1, "image_id": 7.0, "id": "x"}]"#;
const RESULTS: &str = r#"[
{"image_id":7,"category_id":5,"score":0.12345678901234567890,"segmentation":{"size":[2,3],"counts":"132"}}
]
"#;

fn with_annotations() -> Folder {
    let folder = Folder::with(&[]);
    folder.write("in.json", format!("{{{ANNOTATIONS}, {IMAGES}, \"categories\": [{{\"id\": 5}}]}}"));
    folder
}

#[test]
fn a_file_is_read_in_any_order_and_encoding_and_its_losses_are_said() {
    let folder = with_annotations();
    let remarks = folder.remarks("encode in.json -o a.qt");
    for words in ["polygons become pixels", "no segmentation", "file's categories", "file_name", "annotations' area"] {
        assert!(remarks.contains(words), "{remarks}");
    }
    let other = format!("\u{feff} {{\"year\":2014,{IMAGES},{ANNOTATIONS}}}\n");
    for file in [other.encode_utf16().flat_map(u16::to_le_bytes).collect(), other.into_bytes()] {
        assert!(folder.pipe("encode - -o b.qt", &file).status.success());
        assert_eq!(folder.read("b.qt"), folder.read("a.qt"));
    }
    let info = folder.json("info a.qt");
    assert_eq!((&info["names"], &info["area"]), (&json!(["11", "x"]), &json!(7)));
    assert_eq!(info["annotations"][0], json!({"id": 11, "image_id": 7, "category_id": 5}));
    for file in ["a.qt", "in.json"] {
        assert_eq!(folder.json(&format!("info {file} --name x"))["annotation"]["iscrowd"], 1);
    }
    assert!(folder.run("info a.qt --name 11").contains("image_id 7, category_id 5"));
}

#[test]
fn each_mask_goes_back_with_its_annotation() {
    let folder = with_annotations();
    folder.run("encode in.json -o a.qt");
    let first = "{\"size\":[2,3],\"counts\":\"24\",\"id\":11,\"image_id\":7,\"category_id\":5}\n";
    assert_eq!(folder.run("decode a.qt - --format json --name 11"), first);
    folder.run("decode a.qt masks/");
    assert_eq!(text(&folder.read("masks/11.json")), first);
    folder.run("encode masks/11.json one.qt");
    assert_eq!(folder.run("decode one.qt - --format json"), first);
    assert!(!folder.remarks("decode a.qt all.json --counts list").contains("warning"));
    let all: Value = serde_json::from_slice(&folder.read("all.json")).unwrap();
    assert_eq!(all[1]["segmentation"]["counts"], json!([1, 3, 2]));
    folder.run("encode all.json -o b.qt");
    assert_eq!(folder.read("b.qt"), folder.read("a.qt"));
    assert!(folder.remarks("decode a.qt a.png --name 11").contains("COCO annotation"));
}

#[test]
fn results_are_named_by_their_place_and_come_back_digit_for_digit() {
    let folder = Folder::with(&[]);
    folder.write("in.json", RESULTS);
    assert!(!folder.remarks("encode in.json -o a.qt").contains("warning"));
    assert_eq!(folder.json("info a.qt")["names"], json!(["1"]));
    assert_eq!(folder.run("decode a.qt - --format json"), RESULTS);
}

#[test]
fn a_bad_annotation_is_refused_by_name() {
    let folder = Folder::with(&[]);
    for (rest, words) in [
        (r#""image_id": 7, "segmentation": [[0, 0, 2, 0, 2]]"#, "odd count"),
        (r#""image_id": 7, "segmentation": [[0, 0, 2, 0, 2, 1e300]]"#, "1e300"),
        (r#""image_id": 7, "segmentation": [0, 0, 2, 0, 2, 2]"#, "neither polygons"),
        (r#""image_id": 7, "segmentation": {"size": [2, 3], "counts": [1]}"#, "add up to 1"),
        (r#""image_id": 8, "segmentation": [[0, 0, 2, 0, 2, 2]]"#, "image 8 is missing"),
        (r#""image_id": 8, "segmentation": {"size": [2, 3], "counts": [6]}"#, "image 8 is missing"),
        (r#""segmentation": [[0, 0, 2, 0, 2, 2]]"#, "no \"image_id\""),
    ] {
        folder.write("in.json", format!(r#"{{"annotations": [{{"id": 31, {rest}}}], {IMAGES}}}"#));
        folder.refuses("encode in.json", &["in.json", "annotation 31", words]);
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let file = with_annotations().read("in.json");
    for length in 0..file.len() {
        let cut = std::io::Cursor::new(file[..length].to_vec());
        assert!(qtc::formats::StackReader::new(cut, &Default::default()).is_err(), "{length}");
    }
}

#[test]
fn memory_holds_one_annotation_and_not_the_file() {
    let folder = Folder::with(&[]);
    let entry = format!(r#"{{"note": "{}", "segmentation": {{"size": [2, 3], "counts": "132"}}}}"#, "x".repeat(9000));
    folder.write("in.json", format!("[{}]", vec![entry; 200].join(",")));
    let mut limits = qtc::Limits::default();
    limits.max_bytes = 100_000;
    let options = qtc::formats::ReadOptions::default().limits(limits);
    let mut pages = qtc::formats::StackReader::open(folder.path("in.json"), &options).unwrap();
    assert_eq!(pages.find("200").unwrap(), Some(199));
    assert_eq!(pages.page(199).unwrap().read_raster().unwrap().as_bytes(), [0b0100_0000, 0b1100_0000]);
}
