//! `select`, `compare`, `render`, the areas in `info`, and votes.

use qtc::{Georeferencing, Size};
use serde_json::{Value, json};

use crate::folder::Folder;

fn with_rows(rows: &[(&str, &[u8])]) -> Folder {
    let folder = Folder::with(&[]);
    rows.iter().for_each(|(name, row)| folder.save_grey(name, row.len() as u32, row));
    folder
}

fn save_placed(folder: &Folder, from: &str, to: &str, left: f64) {
    let (mut raster, mut ground) = (folder.raster(from), Georeferencing::default());
    (ground.pixel_scale, ground.tie_points) = (vec![1.0, 1.0, 0.0], vec![0.0, 0.0, 0.0, left, 50.0, 0.0]);
    raster.metadata_mut().georeferencing = Some(ground);
    raster.save(folder.path(to)).unwrap();
}

fn fields<const N: usize>(report: &Value, keys: [&str; N]) -> Value {
    keys.iter().map(|&key| report[key].clone()).collect()
}

#[test]
fn select_makes_a_mask_on_the_same_ground() {
    let folder = with_rows(&[("a.png", &[0, 1, 2, 3, 4, 5, 6, 7])]);
    save_placed(&folder, "a.png", "a.tif", 10.0);
    assert_eq!(folder.json("select a.tif --values -2..1,3..5")["area"], 5);
    let mask = folder.raster("select.qt");
    assert_eq!(mask.as_bytes(), [0b1101_1100]);
    assert_eq!(mask.info().metadata.georeferencing, folder.raster("a.tif").info().metadata.georeferencing);
    assert!(folder.remarks("select a.png --values 9 -o none.png").contains("no pixel"));
    folder.refuses("select a.png --values 1", &["select.qt", "--force"]);
    folder.refuses("select a.png --values 1:2:3 -o b.qt", &["a.png", "1:2:3"]);
    folder.exits(2, "select a.png --values 5..3", &["lower end"]);
}

#[test]
fn compare_takes_the_first_mask_for_the_truth() {
    let folder = with_rows(&[("a.png", &[1, 1, 1, 1, 0]), ("b.png", &[255, 0, 0, 0, 0]), ("blank.png", &[0; 5])]);
    let scores = |line| fields(&folder.json(line), ["iou", "dice", "precision", "recall"]);
    assert_eq!(scores("compare a.png b.png"), json!([0.25, 0.4, 1.0, 0.25]));
    assert_eq!(scores("compare a.png b.png --foreground black"), json!([0.25, 0.4, 0.25, 1.0]));
    assert_eq!(scores("compare blank.png blank.png"), json!([1.0, 1.0, 1.0, 1.0]));
    assert!(folder.run("compare a.png b.png").contains("IoU 0.250000"));
    assert_eq!(folder.json("compare a.png b.png --pictures")["max_error"], 254.0);
}

#[test]
fn compare_scores_labels_and_pictures() {
    let folder = with_rows(&[("a.png", &[0, 0, 1, 255]), ("b.png", &[0, 1, 1, 2]), ("mask.png", &[0, 1, 1, 0])]);
    let report = folder.json("compare a.png b.png --labels --ignore 255");
    assert_eq!(fields(&report, ["mean_iou", "ignored"]), json!([0.5, 1]));
    assert_eq!(fields(&report["classes"][1], ["value", "precision", "recall"]), json!([[1], 0.5, 1.0]));
    let errors = |line| fields(&folder.json(line), ["max_error", "psnr", "identical"]);
    assert_eq!(errors("compare a.png a.png"), json!([0.0, null, true]));
    assert_eq!(errors("compare a.png b.png")[0], 253.0);
    assert!(folder.remarks("compare mask.png b.png").contains("b.png is not a mask"));
    folder.exits(2, "compare a.png b.png --ignore 255", &["--labels"]);
}

#[test]
fn compare_refuses_images_that_do_not_line_up() {
    let folder = with_rows(&[("a.png", &[0, 1, 2]), ("b.png", &[0, 1])]);
    save_placed(&folder, "a.png", "here.tif", 10.0);
    save_placed(&folder, "a.png", "there.tif", 77.0);
    folder.refuses("compare a.png b.png", &["a.png is 3", "b.png is 2"]);
    folder.refuses("compare here.tif there.tif --labels", &["here.tif", "there.tif", "77"]);
    folder.refuses("compare - -", &["only once"]);
}

#[test]
fn info_lists_areas_and_a_box_but_not_a_photographs_colours() {
    let folder = Folder::with(&["photo.png"]);
    folder.save_grey("a.png", 3, &[0, 0, 0, 0, 9, 9]);
    let wanted = json!([[1, 1, 2, 1], [{"value": [0], "area": 4}, {"value": [9], "area": 2}]]);
    assert_eq!(fields(&folder.json("info a.png"), ["bbox", "values"]), wanted);
    assert_eq!(fields(&folder.json("info photo.png"), ["bbox", "values"]), json!([null, null]));
    assert!(folder.run("info photo.png --channel red").lines().count() < 50);
}

#[test]
fn a_vote_takes_the_first_operands_form() {
    let folder = with_rows(&[("a.png", &[7, 7, 0, 0]), ("b.png", &[1, 0, 1, 0]), ("c.png", &[0, 0, 255, 255])]);
    folder.run("union a.png b.png c.png --at-least 2 -o vote.png");
    assert_eq!(folder.raster("vote.png").as_bytes(), [7, 0, 7, 0]);
    folder.refuses("union a.png b.png --at-least 3", &["1 to 2"]);
    folder.exits(2, "xor a.png b.png --at-least 1", &["--at-least"]);
}

#[test]
fn render_draws_the_tree_that_a_threshold_gives() {
    let folder = Folder::with(&["photo.png"]);
    let drawn = folder.json("render photo.png --threshold 20 --size 400");
    assert_eq!(folder.raster("render.png").size(), Size::new(384, 256));
    let encoded = folder.json("encode photo.png --threshold 20 --fast");
    assert_eq!(drawn["leaves"], folder.json("info photo.qt")["leaves"]);
    assert_eq!(drawn["max_error"], encoded["max_error"]);

    assert_eq!(folder.json("render photo.qt -o a.svg")["format"], "svg");
    let svg = folder.run("render photo.qt -o - --format svg");
    assert!(svg.starts_with("<svg ") && svg.ends_with("</svg>\n") && svg.as_bytes() == folder.read("a.svg"));
    folder.refuses("render photo.qt -o a.pdf", &["a.pdf", "svg"]);
    folder.refuses("render photo.qt", &["render.png", "--force"]);
    folder.refuses("render photo.qt -o a.png --max-bytes 1M", &["--max-bytes"]);
}
