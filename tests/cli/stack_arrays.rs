//! NumPy arrays as stacks, and what `decode`, `info` and `verify` do with any stack.

use serde_json::json;

use crate::folder::{Folder, text};
use crate::npy::array;

fn bytes(shape: &str, samples: &[u8]) -> Vec<u8> {
    array(1, "'|u1'", "False", shape, samples)
}

/// A folder with `a.npy` and `a.qt`: so many pages of 16 x 12, and their samples.
fn noisy_stack(pages: usize) -> (Folder, Vec<u8>) {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    let samples = Vec::from_iter((0..pages * 192).map(|_| random.u8(..4)));
    folder.write("a.npy", bytes(&format!("{pages}, 12, 16"), &samples));
    folder.run("encode a.npy --stack");
    (folder, samples)
}

#[test]
fn an_array_of_pages_comes_back_in_its_own_shape_from_either_order() {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    let shapes: [&[usize]; 6] =
        [&[1, 5, 11], &[33, 5, 11], &[4, 5, 11, 1], &[4, 5, 11, 3], &[1, 2, 3, 5, 11], &[2, 1, 5, 11, 3]];
    for (sides, code) in shapes.into_iter().flat_map(|sides| ["|b1", "<i2", "<f8"].map(|code| (sides, code))) {
        let (count, length) = (sides.iter().product::<usize>(), code[2..].parse::<usize>().unwrap());
        let samples = Vec::from_iter((0..count * length).map(|_| random.u8(..2)));
        let place_in_c_order =
            |at: usize| sides.iter().fold((0, at), |(place, rest), side| (place * side + rest % side, rest / side)).0;
        let columns =
            Vec::from_iter((0..count).flat_map(|at| samples[place_in_c_order(at) * length..][..length].to_vec()));
        let (descr, shape) = (format!("'{code}'"), Vec::from_iter(sides.iter().map(usize::to_string)).join(", "));
        for (is_fortran, data) in [("False", &samples), ("True", &columns)] {
            folder.write("a.npy", array(1, &descr, is_fortran, &shape, data));
            folder.run("encode a.npy a.qt --stack");
            assert_eq!(folder.remarks("decode a.qt b.npy"), "");
            assert!(
                folder.read("b.npy") == array(1, &descr, "False", &shape, &samples),
                "{code} ({shape}) {is_fortran}"
            );
        }
    }
}

#[test]
fn an_array_that_may_be_pages_gets_a_note_and_one_row_is_one_page() {
    let folder = Folder::with(&[]);
    folder.write("rgb.npy", bytes("2, 8, 3", &[0; 48]));
    assert_eq!(folder.remarks("encode rgb.npy"), "");
    folder.write("deep.npy", bytes("2, 3, 8", &[0; 48]));
    assert!(folder.remarks("encode deep.npy").contains("--stack"));
    assert_eq!(folder.json("info deep.qt")["bands"], 8);

    folder.write("one.npy", bytes("1, 6, 8", &Vec::from_iter(0..48)));
    let report = folder.json("encode one.npy");
    assert_eq!((&report["width"], &report["height"]), (&json!(8), &json!(6)));
    folder.run("decode one.qt back.npy");
    assert_eq!(folder.read("back.npy"), folder.read("one.npy"));

    folder.write("four.npy", bytes("2, 2, 3, 4", &[0; 48]));
    folder.refuses("encode four.npy", &["four.npy", "--stack"]);
}

#[test]
fn one_page_or_one_window_of_every_page_is_read_by_itself() {
    let (folder, samples) = noisy_stack(40);
    for input in ["a.qt", "a.npy --stack"] {
        folder.run(&format!("decode {input} -o page.png --frame 35"));
        assert_eq!(folder.raster("page.png").as_bytes(), &samples[35 * 192..][..192]);
        folder.run(&format!("decode {input} -o part.npy --window 3,2,4,1"));
        let wanted = Vec::from_iter(samples.chunks(192).flat_map(|page| page[35..39].to_vec()));
        assert_eq!(folder.read("part.npy"), bytes("40, 1, 4", &wanted));
    }
    assert_eq!(folder.json("decode a.qt --pixel 3,2 --frame 39")["value"], json!([samples[39 * 192 + 35]]));
    folder.refuses("decode a.qt all.png", &["40 pages", "--frame", ".npy"]);
    folder.refuses("decode a.qt page.png --frame 40", &["a.qt", "--frame 39"]);
    folder.refuses("decode a.qt page.png --name first", &["a.qt", "first"]);
    folder.refuses("leaves a.qt", &["a.qt", "--frame"]);
    folder.refuses("encode a.npy --stack -o b.qt --progressive", &["previews"]);
    folder.refuses("encode a.npy --stack -o pages/", &["qtc decode"]);
}

#[test]
fn a_level_has_one_rule_for_all_the_pages() {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    // By itself the first page is a mask, and would take the majority.
    let mask = (0..64 * 64).map(|at| if at % 2 == 0 { 0 } else { 100 });
    let photographs = (0..2 * 64 * 64).map(|at| (at % 64 + at / 64 % 64) as u8 + random.u8(..9));
    folder.write("a.npy", bytes("3, 64, 64", &Vec::from_iter(mask.chain(photographs))));
    folder.run("encode a.npy --stack");
    assert_eq!(folder.json("decode a.qt half.npy --level 1")["resample"], "mean");
    assert_eq!(folder.voxels("half.npy")[..32 * 32], [50; 32 * 32]);
}

#[test]
fn info_takes_the_set_value_from_all_the_pages() {
    let folder = Folder::with(&[]);
    // The first page is all of the darker value, which by itself would be set.
    folder.write("a.npy", bytes("3, 2, 3", &[5, 5, 5, 5, 5, 5, 5, 9, 5, 5, 5, 5, 5, 5, 5, 5, 9, 9]));
    folder.run("encode a.npy --stack --best");
    for (input, effort) in [("a.qt", json!("best")), ("a.npy --stack", json!(null))] {
        let info = folder.json(&format!("info {input}"));
        let found = ["pages", "width", "height", "area", "bbox", "effort", "names"].map(|key| &info[key]);
        assert_eq!(json!(found), json!([3, 3, 2, 3, [1, 0, 1, 2, 2, 2], effort, null]));
        assert_eq!(info["values"], json!([{"value": [5], "area": 15}, {"value": [9], "area": 3}]));
    }
    assert_eq!(folder.json("info a.qt --foreground 5")["area"], 15);
    assert_eq!(folder.json("info a.qt --frame 2")["area"], 2);

    folder.write("b.npy", bytes("2, 1, 2", &[0, 1, 0, 2]));
    assert_eq!(folder.json("info b.npy --stack")["area"], json!(null));
    folder.refuses("info b.npy --stack --foreground 1", &["b.npy", "3 values"]);
}

#[test]
fn a_stack_goes_through_pipes_with_the_same_bytes_on_any_threads() {
    let (folder, _) = noisy_stack(70);
    for threads in [1, 3] {
        let packed = folder.pipe(&format!("encode - --stack --threads {threads}"), &folder.read("a.npy")).stdout;
        assert!(packed == folder.read("a.qt"));
        assert!(
            folder.pipe(&format!("decode - --format npy --threads {threads}"), &packed).stdout == folder.read("a.npy")
        );
    }
}

#[test]
fn damage_is_refused_and_partial_keeps_the_other_groups() {
    let (folder, samples) = noisy_stack(96);
    assert_eq!(folder.json("verify a.qt")["pages"], 96);
    let mut file = folder.read("a.qt");
    let middle = file.len() / 2;
    folder.write("cut.qt", &file[..middle]);
    file[middle] ^= 1;
    folder.write("flipped.qt", file);
    for name in ["cut.qt", "flipped.qt"] {
        folder.refuses(&format!("verify {name}"), &[name, "damaged"]);
        folder.refuses(&format!("decode {name} b.npy"), &[name, "--partial"]);
    }

    let output = folder.pipe("decode cut.qt b.npy --partial --json", &[]);
    assert!(text(&output.stdout).contains(r#""cut":true"#) && text(&output.stderr).contains("after the first 32"));
    assert!(folder.voxels("b.npy") == samples[..32 * 192]);

    let report = folder.json("decode flipped.qt b.npy --partial");
    assert_eq!(report["missing"], json!(Vec::from_iter((32..64).map(|page| [0, 0, page, 16, 12, 1]))));
    assert!(folder.voxels("b.npy") == [&samples[..32 * 192], &[0; 32 * 192], &samples[64 * 192..]].concat());
}

#[test]
fn the_limits_count_pages_and_the_sum_of_their_pixels() {
    let (folder, _) = noisy_stack(40);
    for command in ["decode a.qt b.npy", "encode a.npy b.qt --stack", "info a.qt", "verify a.qt"] {
        folder.refuses(&format!("{command} --max-pages 39"), &["40 pages", "--max-pages"]);
        folder.refuses(&format!("{command} --max-pixels 7679"), &["7680 pixels", "--max-pixels"]);
    }
    folder.run("decode a.qt b.npy --max-pages 40 --max-pixels 7680");
    folder.run("decode a.qt b.npy --frame 3 --max-pixels 192");
    folder.write("short.npy", bytes("1000, 1000, 1000", &[0; 99]));
    folder.refuses("encode short.npy --stack", &["short.npy", "cut short"]);
    folder.write("none.npy", bytes("0, 4, 4", &[]));
    folder.refuses("encode none.npy --stack", &["none.npy", "no pages"]);
}
