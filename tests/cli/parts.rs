//! Reading a part of a file.

use serde_json::json;

use crate::folder::Folder;

#[test]
fn a_window_a_level_and_a_pixel_come_from_any_image() {
    let folder = Folder::with(&[]);
    folder.save_grey("in.png", 4, &[0, 10, 20, 30, 40, 50, 60, 70]);
    folder.run("encode in.png in.qt --progressive");
    for input in ["in.png", "in.qt"] {
        folder.run(&format!("decode {input} part.png --window 1,1,2,1"));
        assert_eq!(folder.raster("part.png").as_bytes(), [50, 60]);
        folder.run(&format!("decode {input} part.png --level 1"));
        assert_eq!(folder.raster("part.png").as_bytes(), [25, 45]);
        folder.run(&format!("decode {input} part.png --level 1 --resample majority"));
        assert_eq!(folder.raster("part.png").as_bytes(), [0, 20]);
        assert_eq!(folder.run(&format!("decode {input} --pixel 3,1")), "70\n");
        folder.refuses(&format!("decode {input} part.png --window 3,0,2,1"), &[input, "outside", "4 x 2"]);
    }
    folder.exits(2, "decode in.qt part.png --window -1,0,2,1", &["negative"]);
}

#[test]
fn a_cut_file_names_the_flag_that_reads_it() {
    let folder = Folder::with(&["land.png"]);
    folder.run("encode land.png land.qt --progressive");
    let file = folder.read("land.qt");
    folder.write("cut.qt", &file[..file.len() / 10]);
    folder.refuses("decode cut.qt out.png", &["cut.qt", "--partial"]);
    assert!(folder.remarks("decode cut.qt out.png --partial").contains("missing"));
    let (report, size) = (folder.json("decode cut.qt out.png --partial"), folder.raster("land.png").size());
    assert_eq!(report["missing"], json!([[0, 0, size.width, size.height]]));
    assert_eq!(folder.raster("out.png").size(), size);
    assert_eq!(folder.json("decode land.qt out.png --partial")["missing"], json!([]));
}
