//! `components`, the filters by a square, and `edges`.

use qtc::{Georeferencing, Raster};
use serde_json::json;

use crate::folder::{Folder, text};

#[rustfmt::skip]
const SHAPES: [u8; 15] = [
    3, 3, 3, 9, 9,
    9, 3, 3, 3, 9,
    3, 9, 3, 3, 3,
];

fn folder_with_shapes() -> Folder {
    let folder = Folder::with(&["labels.png"]);
    folder.save_grey("a.png", 5, &SHAPES);
    folder
}

#[test]
fn components_come_in_raster_order_with_area_and_box() {
    let folder = folder_with_shapes();
    let (corner, pair) = (json!({"area": 3, "bbox": [3, 0, 2, 2]}), json!({"area": 2, "bbox": [0, 1, 2, 2]}));
    assert_eq!(folder.json("components a.png --connectivity 8"), json!({"count": 2, "components": [corner, pair]}));
    assert_eq!(folder.json("components a.png")["count"], 3);
    assert_eq!(folder.json("components a.png --min-area 2"), json!({"count": 1, "components": [corner]}));
    assert_eq!(folder.json("components a.png --min-area 4"), json!({"count": 0, "components": []}));
    assert_eq!(folder.json("components a.png --foreground 3")["components"][0]["area"], 9);
    let table = folder.run("components a.png");
    assert!(table.starts_with("a.png: 3 components\n") && table.contains("3  3,0,2,2\n"), "{table}");
}

#[test]
fn the_label_map_and_the_edges_keep_the_georeferencing() {
    let folder = folder_with_shapes();
    let (mut raster, mut ground) = (folder.raster("a.png"), Georeferencing::default());
    (ground.pixel_scale, ground.tie_points) = (vec![2.0, 2.0, 0.0], vec![0.0, 0.0, 0.0, 70.0, 80.0, 0.0]);
    raster.metadata_mut().georeferencing = Some(ground.clone());
    raster.save(folder.path("a.qt")).unwrap();
    assert!(folder.run("components a.qt -o map.qt").contains("3 components"));
    assert_eq!(folder.raster("map.qt").as_bytes(), [0, 0, 0, 1, 1, 2, 0, 0, 0, 1, 0, 3, 0, 0, 0]);
    folder.run("edges a.qt");
    for name in ["map.qt", "edges.qt"] {
        assert_eq!(folder.raster(name).info().metadata.georeferencing.as_ref(), Some(&ground));
    }
    let piped = folder.pipe("components - -o - --json", &folder.read("a.qt"));
    assert_eq!(piped.stdout, folder.read("map.qt"));
    assert!(text(&piped.stderr).starts_with(r#"{"count":3,"#));
}

#[test]
fn a_filtered_mask_has_its_operands_values() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 9, &[9, 9, 3, 9, 3, 3, 3, 3, 3]);
    for (line, wanted) in [
        ("dilate a.png --radius 1", [9, 9, 9, 9, 9, 3, 3, 3, 3]),
        ("erode a.png --radius 1", [9, 3, 3, 3, 3, 3, 3, 3, 3]),
        ("open a.png --radius 1", [9, 9, 3, 3, 3, 3, 3, 3, 3]),
        ("close a.png --radius 1", [9, 9, 9, 9, 3, 3, 3, 3, 3]),
        ("dilate a.png --radius 1 --foreground black", [9, 3, 3, 3, 3, 3, 3, 3, 3]),
        ("dilate a.png --radius 4294967295", [9; 9]),
    ] {
        assert_eq!(folder.remarks(&format!("{line} -o out.png")), "");
        assert_eq!(folder.raster("out.png").as_bytes(), wanted, "{line}");
    }
    assert!(folder.remarks("erode out.png --radius 1").contains("--foreground black"));
    folder.refuses("erode a.png --radius 1", &["erode.qt", "--force"]);
}

#[test]
fn edges_lie_on_both_sides_of_every_change_of_value() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 8, &[1, 1, 2, 2, 2, 7, 7, 7]);
    folder.run("edges a.png -o out.png");
    assert_eq!(Raster::into_bytes(folder.raster("out.png")), [0b0110_1100]);
}

#[test]
fn a_wrong_radius_connectivity_or_operand_is_refused() {
    let folder = folder_with_shapes();
    folder.exits(2, "dilate a.png --radius -3", &["cannot be negative"]);
    folder.exits(2, "open a.png --radius 1.5", &["whole number"]);
    folder.exits(2, "components a.png --connectivity 5", &["4 or 8"]);
    folder.refuses("components a.png --connectivity 6", &["a.png", "one image", "4 or 8"]);
    for line in ["components labels.png -o map.qt", "close labels.png --radius 2"] {
        folder.refuses(line, &["labels.png", "select"]);
    }
}
