//! TIFF files of several pages, and what ImageJ, OME and tifffile say of their axes.

use std::io::Cursor;

use serde_json::json;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::folder::Folder;
use crate::tiff_builder::{Page, file};

const IMAGEJ: &str = "ImageJ=1.54f\nimages=6\nslices=3\nframes=2\nhyperstack=true\nunit=micron\nspacing=2.5\nmax=99\n";
const OME: &str = r#"<?xml version="1.0"?><OME><Image ID="Image:0"><Pixels DimensionOrder="XYCZT" Type="uint8" SizeX="2" SizeY="1" SizeC="1" SizeZ="3" SizeT="2" PhysicalSizeX="0.5" PhysicalSizeY="0.25" PhysicalSizeZ="2000" PhysicalSizeZUnit="nm"><TiffData/></Pixels></Image></OME>"#;

/// A folder with `a.tif`: six pages of 2 x 1 that count from 0 to 11.
fn described(description: &str) -> Folder {
    let mut pages = Vec::from_iter((0..6).map(|page| Page::new(2, 1, 8, vec![vec![2 * page, 2 * page + 1]])));
    pages[0] = pages[0].clone().with_bytes(270, 2, format!("{description}\0").as_bytes());
    let folder = Folder::with(&[]);
    folder.write("a.tif", file(&pages, false, 4));
    folder
}

/// The first description and all the samples, as another decoder finds them.
fn read_back(folder: &Folder, name: &str) -> (String, Vec<u8>) {
    let mut decoder = Decoder::new(Cursor::new(folder.read(name))).unwrap();
    let (description, mut samples) = (decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap(), Vec::new());
    loop {
        let DecodingResult::U8(page) = decoder.read_image().unwrap() else { panic!("the samples are not bytes") };
        samples.extend(page);
        if !decoder.more_images() {
            return (description, samples);
        }
        decoder.next_image().unwrap();
    }
}

#[test]
fn a_description_gives_the_axes_and_the_spacing_and_comes_back_whole() {
    for (description, spacing, unit) in [
        (IMAGEJ, Some([1.0, 1.0, 2.5]), json!("um")),
        (OME, Some([0.5, 0.25, 2.0]), json!("um")),
        (r#"{"shape": [2, 3, 1, 2]}"#, None, json!(null)),
    ] {
        let folder = described(description);
        assert_eq!(folder.remarks("encode a.tif") + &folder.remarks("decode a.qt b.tif"), "");
        assert_eq!(read_back(&folder, "b.tif"), (description.into(), Vec::from_iter(0..12)));
        folder.run("decode a.qt c.nrrd");
        for name in ["a.qt", "c.nrrd"] {
            let info = folder.json(&format!("info {name}"));
            assert_eq!((&info["axes"], &info["unit"]), (&json!([2, 3]), &unit), "{name}: {description}");
            let rounded = |steps: &Vec<serde_json::Value>| [0, 1, 2].map(|axis| steps[axis].as_f64().unwrap() as f32);
            assert_eq!(info["spacing"].as_array().map(rounded), spacing, "{name}: {description}");
        }
    }
}

#[test]
fn a_volume_from_elsewhere_gets_imagejs_description() {
    let folder = described(OME);
    folder.run("decode a.tif b.nrrd");
    folder.run("decode b.nrrd c.tif");
    let (description, samples) = read_back(&folder, "c.tif");
    assert_eq!(samples, Vec::from_iter(0..12));
    for line in ["ImageJ=", "\nslices=3\n", "\nframes=2\n", "\nunit=micron\n", "\nspacing=2"] {
        assert!(description.contains(line), "{description}");
    }
    let spacing = &folder.json("info c.tif")["spacing"];
    assert_eq!([0, 1].map(|axis| spacing[axis].as_f64().unwrap() as f32), [0.5, 0.25]);
}

#[test]
fn a_description_never_outlives_what_it_describes() {
    let folder = described(OME);
    assert!(folder.remarks("decode a.tif part.tif --window 1,0,1,1").contains("cannot be made to fit"));
    let (description, samples) = read_back(&folder, "part.tif");
    assert!(!description.contains("SizeX") && samples == [1, 3, 5, 7, 9, 11], "{description}");

    let folder = described(IMAGEJ);
    folder.run("encode a.tif b.tif --channel 0");
    assert_eq!(read_back(&folder, "b.tif").0, IMAGEJ.replace("max=99\n", ""));
}

#[test]
fn pages_that_alternate_between_channels_are_not_taken_for_depth() {
    let folder = described(&IMAGEJ.replace("frames", "channels"));
    assert!(folder.remarks("encode a.tif").contains("ZC"));
    let info = folder.json("info a.qt");
    assert_eq!(json!([info["axes"], info["affine"]]), json!([[3, 2], null]));
}

#[test]
fn pages_of_different_shapes_keep_their_own_tags() {
    let folder = Folder::with(&[]);
    let wide = Page::new(3, 1, 8, vec![vec![1, 2, 3]]).with_bytes(270, 2, b"the cover\0");
    let deep = Page::new(1, 1, 16, vec![vec![4, 5]]).with_bytes(42113, 2, b"7\0");
    folder.write("a.tif", file(&[wide, deep], false, 8));
    assert_eq!(folder.remarks("encode a.tif") + &folder.remarks("decode a.qt b.tif"), "");
    for frame in 0..2 {
        folder.run(&format!("encode a.tif old.qt --frame {frame}"));
        folder.run(&format!("encode b.tif new.qt --frame {frame}"));
        assert_eq!(folder.raster("old.qt"), folder.raster("new.qt"));
    }
    folder.refuses("encode a.tif c.qt --max-pages 1", &["--max-pages"]);
    folder.refuses("encode a.tif c.qt --max-pixels 3", &["--max-pixels"]);
}
