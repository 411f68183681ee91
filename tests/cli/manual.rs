//! Every shell example in the manual's pages about commands, run on small files that have the names it uses.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::folder::{Folder, text};

const SQUARE: &str = r#"{"type":"Feature","properties":{"district":3},"geometry":{"type":"Polygon","coordinates":[[[1,1],[9,1],[9,9],[1,9],[1,1]]]}}"#;

/// The files that the examples read.
fn stage() -> Folder {
    let folder = Folder::with(&["land.png", "flood.png", "page.png", "labels.png", "elevation.png"]);
    let copy = |from: &str, names: &str| names.split(' ').for_each(|name| folder.write(name, folder.read(from)));
    copy("land.png", "scaled.png masks/a/b.png");
    copy("page.png", "one.png two.png pages/1.png");
    copy("labels.png", "annotation.png photo.png truth.png");
    let shape = qtc::Raster::from_vec(qtc::Size::new(2, 1), 4, vec![9u8, 9, 9, 0, 9, 9, 9, 255]).unwrap();
    ["a.png", "b.png"].into_iter().for_each(|name| drop(shape.save(folder.path(name)).unwrap()));
    folder.save_grey("floor.png", 800, &[255; 800 * 500]);
    ["land.geojson", "fields.geojson"].into_iter().for_each(|name| folder.write(name, SQUARE));
    folder.write("frames.npy", crate::npy::array(1, "'|u1'", "False", "2, 1, 2", &[0, 1, 1, 2]));
    let annotation = r#"{"id":1774,"image_id":1,"segmentation":[[1,1,9,1,9,9]]}"#;
    folder.write(
        "instances.json",
        format!(r#"{{"images":[{{"id":1,"width":9,"height":9}}],"annotations":[{annotation}]}}"#),
    );
    folder.write("cities.csv", "lon,lat\n-74,40.7\n");
    folder.write("cells.csv", "x,y\n500,300\n");
    for (name, samples) in [("organs", [0, 1, 1, 2]), ("tumour", [0, 0, 1, 0]), ("scan", [0u16, 200, 400, 900])] {
        let header = b"NRRD0004\ntype: uint16\nendian: little\ndimension: 3\nsizes: 2 1 2\nencoding: raw\n\n";
        folder.write("volume.nrrd", [header, samples.map(u16::to_le_bytes).as_flattened()].concat());
        folder.run("encode volume.nrrd -o volume.qt");
        folder.run(&format!("decode volume.qt -o {name}.nii.gz"));
    }
    for line in [
        "encode flood.png b.qt",
        "encode land.png land.qt",
        "encode land.png tissue.qt",
        "encode land.png map.qt --progressive",
        "decode labels.png predicted.npy",
        "decode elevation.png heights.tif --window 0,0,64,64",
        "decode page.png page.pbm",
        "rasterize land.geojson --size 40,40 --bounds 0,0,10,10 -o scene.tif",
    ] {
        folder.run(line);
    }
    folder
}

/// Runs the examples of a page, of which there are at `least` so many.
fn run_examples(page: &str, least: usize, folder: &Folder) {
    let program = Path::new(env!("CARGO_BIN_EXE_qtc")).parent().unwrap();
    let path = format!("{}:{}", program.display(), env::var("PATH").unwrap());
    let page = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page)).unwrap();
    let examples = Vec::from_iter(page.split("```").filter_map(|block| block.strip_prefix("sh\n")));
    assert!(examples.len() >= least);
    for example in examples {
        let mut shell = Command::new("sh");
        let output = shell.args(["-ec", example]).env("PATH", &path).current_dir(folder.path("")).output().unwrap();
        let remarks = text(&output.stderr);
        // A failure in the middle of a pipe shows only in its message.
        assert!(output.status.success() && !remarks.contains("error"), "{example}{remarks}");
    }
}

#[test]
fn every_example_of_a_command_works() {
    let pages =
        [("commands", 4), ("encoding", 2), ("masks", 3), ("measuring", 3), ("geometry", 6), ("file-formats", 3)];
    pages.into_iter().for_each(|(page, least)| run_examples(&format!("{page}.md"), least, &stage()));
}

#[test]
fn the_tour_of_stacks_works() {
    run_examples("stacks.md", 3, &stage());
}

#[test]
fn the_tour_of_label_maps_needs_only_its_one_fixture() {
    run_examples("labels.md", 2, &Folder::with(&["labels.png"]));
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    for page in
        pages.filter(|path| path.extension().is_some_and(|ending| ending == "md")).chain([root.join("README.md")])
    {
        let text = fs::read_to_string(&page).unwrap();
        let prose = String::from_iter(text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)));
        for link in
            prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains(':'))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            let is_found =
                target.exists() && (heading.is_empty() || fs::read_to_string(&target).is_ok_and(has_heading));
            assert!(is_found, "{} links to {link}", page.display());
        }
    }
}
