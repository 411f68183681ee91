//! A folder as one file, and a stack's pages as a folder, whatever their names say.

use std::fs::{self, File};

use qtc::{Options, Raster, Size, StackEncoder, StackInfo};
use serde_json::json;

use crate::folder::Folder;

/// A stack in which each page is one pixel that has the page's number.
fn save_stack(folder: &Folder, names: &[&str]) {
    let file = File::create(folder.path("a.qt")).unwrap();
    let mut encoder = StackEncoder::new(file, &StackInfo::default(), &Options::default()).unwrap();
    for (number, name) in (0u8..).zip(names) {
        encoder.add_raster(Some(name), &Raster::from_vec(Size::new(1, 1), 1, vec![number]).unwrap()).unwrap();
    }
    encoder.finish().unwrap();
}

/// The paths of all the files under a folder, from there and in order.
fn files_under(folder: &Folder, name: &str) -> Vec<String> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder.path(name)).unwrap().map(Result::unwrap) {
        let own = entry.file_name().into_string().unwrap();
        match entry.file_type().unwrap().is_dir() {
            true => {
                files.extend(files_under(folder, &format!("{name}/{own}")).iter().map(|rest| format!("{own}/{rest}")))
            }
            false => files.push(own),
        }
    }
    files.sort();
    files
}

fn data_set() -> (Folder, [&'static str; 4]) {
    let (folder, names) = (Folder::with(&["labels.png"]), ["2.png", "10.pgm", "b/labels.png", "b/x.tif"]);
    folder.write("set.v1/b/labels.png", folder.read("labels.png"));
    folder.save_grey("set.v1/2.png", 2, &[1, 2]);
    folder.save_grey("set.v1/10.pgm", 1, &[3, 4, 5]);
    folder.save_with("set.v1/b/x.tif", |metadata| metadata.nodata = Some("7".into()));
    (folder, names)
}

#[test]
fn a_folder_comes_back_with_its_names_formats_and_metadata() {
    let (folder, names) = data_set();
    assert_eq!(folder.remarks("encode set.v1/ --stack"), "");
    let info = folder.json("info set.v1.qt");
    assert_eq!(json!([info["names"], info["width"], info["bits"]]), json!([names, null, null]));

    fs::rename(folder.path("set.v1"), folder.path("old")).unwrap();
    assert_eq!(folder.remarks("decode set.v1.qt"), "");
    assert_eq!(files_under(&folder, "set.v1"), files_under(&folder, "old"));
    for name in names {
        let [old, new] = ["old", "set.v1"].map(|place| format!("{place}/{name}"));
        assert_eq!(folder.raster(&old), folder.raster(&new), "{name}");
        assert_eq!(folder.read(&old)[..2], folder.read(&new)[..2], "{name}");
    }
    folder.run("decode set.v1.qt tiffs/ --format tif");
    assert_eq!(files_under(&folder, "tiffs"), ["10.tif", "2.tif", "b/labels.tif", "b/x.tif"]);
}

#[test]
fn a_page_is_found_by_its_name_or_its_place_in_natural_order() {
    let (folder, _) = data_set();
    folder.run("encode set.v1 a.qt --stack");
    for choice in ["a.qt --name 10.pgm", "a.qt --frame 1", "set.v1 --stack --name 10.pgm"] {
        folder.run(&format!("decode {choice} -o page.png"));
        assert_eq!(folder.raster("page.png").as_bytes(), [3, 4, 5]);
    }
    folder.refuses("decode a.qt page.png --name 3.png", &["a.qt", "3.png"]);
    folder.refuses("decode a.qt all.npy", &["one shape", "folder"]);
    assert!(folder.remarks("decode a.qt all.tif").contains("names of pages"));
    assert_eq!(folder.voxels("all.tif"), folder.voxels("a.qt"));
}

#[test]
fn what_a_folder_holds_besides_images_is_named() {
    let (folder, _) = data_set();
    folder.write("set.v1/notes.txt", "words");
    assert!(folder.remarks("encode set.v1 a.qt --stack").contains("1 of its files"));
    folder.run("decode a.qt set.v1/all.tif");
    folder.refuses("encode set.v1 b.qt --stack", &["all.tif", "several pages"]);
    folder.write("empty/notes.txt", "words");
    folder.refuses("encode empty --stack", &["empty", "no images"]);
    folder.write("broken/a.png", &folder.read("labels.png")[..99]);
    folder.refuses("encode broken --stack", &["a.png", "cut short"]);
}

#[test]
fn a_file_whose_extension_is_wrong_keeps_both_its_name_and_its_format() {
    let folder = Folder::with(&["labels.png"]);
    ["set/a.jpg", "set/b"].into_iter().for_each(|name| folder.write(name, folder.read("labels.png")));
    folder.run("encode set --stack");
    folder.run("decode set.qt out/");
    assert_eq!(files_under(&folder, "out"), ["a.jpg", "b"]);
    assert!(folder.read("out/a.jpg").starts_with(b"\x89PNG"));
}

#[test]
fn pages_without_names_go_by_their_numbers() {
    let folder = Folder::with(&[]);
    folder.write("a.npy", crate::npy::array(1, "'|u1'", "False", "11, 1, 1", &Vec::from_iter(0..11)));
    assert_eq!(folder.json("decode a.npy out/ --stack")["format"], "folder");
    assert_eq!(files_under(&folder, "out"), Vec::from_iter((0..11).map(|page| format!("{page:02}.png"))));
    assert_eq!(folder.raster("out/07.png").as_bytes(), [7]);
}

#[test]
fn every_page_gets_a_file_of_its_own_inside_the_folder() {
    let folder = Folder::with(&[]);
    let (absolute, long) = (folder.path("absolute.png").display().to_string(), "é".repeat(300) + ".png");
    let names = [
        "../up.png",
        "a/../../../up.png",
        &absolute,
        "..",
        "/",
        "a\0b.png",
        &long,
        "a.png",
        "a.png",
        "./a.png",
        "a.png/b.png",
        "a",
    ];
    save_stack(&folder, &names);
    assert!(folder.remarks("decode a.qt deep/out/").contains("no safe path"));
    let files = Vec::from_iter(files_under(&folder, ".").into_iter().filter(|file| file != "a.qt"));
    assert!(files.iter().all(|file| file.starts_with("deep/out/")), "{files:?}");
    let mut numbers = Vec::from_iter(files.iter().map(|file| folder.raster(file).as_bytes()[0]));
    numbers.sort();
    assert_eq!(numbers, Vec::from_iter(0..names.len() as u8));
    assert_eq!(folder.raster("deep/out/a.png").as_bytes(), [7]);
}

#[test]
fn no_file_is_written_if_one_would_be_replaced_without_force() {
    let folder = Folder::with(&[]);
    save_stack(&folder, &["a.png", "b.png"]);
    folder.write("out/b.png", "mine");
    folder.refuses("decode a.qt out", &["b.png", "--force"]);
    assert_eq!((files_under(&folder, "out"), folder.read("out/b.png")), (vec!["b.png".into()], b"mine".into()));
    folder.run("decode a.qt out --force");
    assert_eq!(folder.raster("out/b.png").as_bytes(), [1]);
}

#[test]
#[cfg(unix)]
fn a_link_in_the_folder_is_never_followed() {
    for (link, target) in
        [("out/sub", "elsewhere"), ("out/a.png", "elsewhere/b.png"), ("out/a.png", "elsewhere/new.png")]
    {
        let folder = Folder::with(&[]);
        save_stack(&folder, &["a.png", "sub/b.png"]);
        folder.write("elsewhere/b.png", "mine");
        fs::create_dir(folder.path("out")).unwrap();
        std::os::unix::fs::symlink(folder.path(target), folder.path(link)).unwrap();
        folder.refuses("decode a.qt out --force", &[link, "link"]);
        assert_eq!(files_under(&folder, "elsewhere"), ["b.png"]);
        assert_eq!(folder.read("elsewhere/b.png"), b"mine");
    }
}
