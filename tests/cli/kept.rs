//! Whatever a file holds is kept, or named in a warning.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::folder::{Folder, text};
use crate::tiff_builder::{Page, file, word};

/// Another decoder, on the file that `name` becomes when it is encoded and decoded without a warning.
fn back(folder: &Folder, name: &str) -> Decoder<Cursor<Vec<u8>>> {
    assert!(!folder.remarks(&format!("encode {name} -o a.qt")).contains("left out"));
    assert_eq!(folder.remarks("decode a.qt -o back.tif"), "");
    Decoder::new(Cursor::new(folder.read("back.tif"))).unwrap()
}

#[test]
fn every_plane_under_one_directory_is_a_page() {
    let folder = Folder::with(&[]);
    let stack = Page::new(2, 2, 8, vec![Vec::from_iter(0..12)]);
    for page in [
        stack.clone().with_bytes(270, 2, b"ImageJ=1.54\nimages=3\nslices=3\n\0"),
        stack.clone().with_bytes(270, 2, b"{\"shape\": [3, 2, 2], \"truncated\": true}\0"),
        stack.with(33629, &[0; 3]),
    ] {
        folder.write("stack.tif", page.file());
        folder.run("encode stack.tif --frame 2 -o a.qt");
        assert_eq!(folder.raster("a.qt").as_bytes(), [8, 9, 10, 11]);
        folder.refuses("encode stack.tif --frame 3", &["no frame 3"]);
        folder.refuses("decode stack.tif -o one.png", &["--frame"]);
    }
    folder.write("cut.tif", Page::new(2, 2, 8, vec![vec![0; 4]]).with_bytes(270, 2, b"ImageJ=1\nimages=9\n\0").file());
    assert!(folder.remarks("encode cut.tif").contains("counts 9 pages"));
}

#[test]
fn a_mask_band_comes_back_inside_a_tiff_and_beside_a_png() {
    let folder = Folder::with(&[]);
    let mask = Page::new(4, 2, 1, vec![vec![0b1001_0000, 0b1111_0000]]).with(254, &[4]).with(262, &[4]);
    folder.write("masked.tif", file(&[Page::new(4, 2, 8, vec![vec![7; 8]]), mask], false, 4));
    let words = |numbers: &[u32]| Some(Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes())));
    back(&folder, "masked.tif");
    assert_eq!(folder.record("back.tif", "gdal:mask"), words(&[4, 2, 1, 1, 3, 0]));
    assert!(folder.remarks("decode a.qt -o out.png").contains("out.png.msk"));
    assert_eq!(folder.raster("out.png.msk").as_bytes(), [255, 0, 0, 255, 255, 255, 255, 255]);
    assert_eq!(folder.record("out.png", "gdal:mask"), words(&[4, 2, 1, 1, 3, 0]));
    folder.run("decode a.qt -o part.tif --window 2,0,2,1");
    assert_eq!(folder.record("part.tif", "gdal:mask"), words(&[2, 1, 1, 0, 1]));
    folder.run("decode a.qt -o half.tif --level 1");
    assert_eq!(folder.record("half.tif", "gdal:mask"), words(&[2, 1, 1, 0, 2]));
    assert!(folder.remarks("compare a.qt masked.tif").contains("mask band"));
}

#[test]
fn exif_iptc_and_private_tags_come_back_in_either_byte_order() {
    for is_big_endian in [false, true] {
        let folder = Folder::with(&[]);
        let word = |number, length| word(number, length, is_big_endian);
        // The strip follows the header, and its one pixel is followed by a directory that has the ISO speed.
        let exif = [word(1, 2), word(34855, 2), word(3, 2), word(1, 4), word(400, 2), vec![0; 6]].concat();
        let page = Page::new(1, 1, 16, vec![[word(513, 2), exif].concat()]).with(34665, &[10]).with(297, &[2, 5]);
        let page =
            page.with_bytes(33723, 7, b"\x1c\x02\x78caption").with_bytes(50839, 1, b"IJIJlabl").with(65000, &[9]);
        folder.write("scan.tif", file(&[page], is_big_endian, 4));
        let mut theirs = back(&folder, "scan.tif");
        assert!(matches!(theirs.read_image().unwrap(), DecodingResult::U16(samples) if samples == [513]));
        assert_eq!(theirs.get_tag_u32_vec(Tag::Unknown(297)).unwrap(), [2, 5]);
        assert_eq!(theirs.get_tag_u32(Tag::Unknown(65000)).unwrap(), 9);
        assert_eq!(folder.read("back.tif")[0], if is_big_endian { b'M' } else { b'I' });
        assert_eq!(folder.record("back.tif", "tiff:34665/34855").unwrap(), [3, 0, 144, 1]);
        assert_eq!(folder.metadata("back.tif"), folder.metadata("scan.tif"));
    }
}

#[test]
fn what_cannot_be_carried_is_named_and_a_folders_summary_says_so() {
    let folder = Folder::with(&[]);
    let page = Page::new(1, 1, 8, vec![vec![0]]);
    folder.write("in/plain.tif", page.file());
    folder.write("in/more.tif", page.with(330, &[8]).with(34412, &[8]).with(34853, &[1 << 30]).file());
    let output = folder.pipe("encode in out", &[]);
    assert!(["SubIFDs", "34412, 34853"].iter().all(|word| text(&output.stderr).contains(word)));
    assert!(text(&output.stdout).contains("keep the originals: 1 of them"));
    assert_eq!(folder.json("encode in again")["incomplete"], serde_json::json!(["in/more.tif"]));

    folder.save_grey("a.png", 1, &[0]);
    folder.write("a.png", [folder.read("a.png"), b"appended".to_vec()].concat());
    assert!(folder.remarks("encode a.png").contains("8 bytes after its end"));
}

#[test]
fn comments_travel_between_the_formats_that_have_them() {
    let folder = Folder::with(&[]);
    folder.write("map.pgm", b"P5\n# CREATOR: 0.05 m/pix\n1 1 # size\n255\n#");
    folder.run("encode map.pgm");
    assert_eq!(folder.remarks("decode map.qt -o map.gif") + &folder.remarks("decode map.qt -o back.pgm"), "");
    assert_eq!(folder.read("back.pgm"), b"P5\n# CREATOR: 0.05 m/pix\n# size\n1 1\n255\n#");
    assert_eq!(folder.metadata("map.gif").extras, folder.metadata("map.pgm").extras);
    folder.run("decode map.qt -o map.png");
    assert_eq!(folder.record("map.png", "png:tEXt").unwrap(), b"Comment\0CREATOR: 0.05 m/pix");
    assert!(folder.remarks("decode map.qt -o map.bmp").contains("comment"));

    let mut jpeg = Vec::new();
    image::codecs::jpeg::JpegEncoder::new(&mut jpeg).encode(&[9], 1, 1, image::ExtendedColorType::L8).unwrap();
    jpeg.splice(2..2, *b"\xff\xfe\0\x04hi\xff\xe5\0\x04??");
    folder.write("photo.jpg", jpeg);
    assert!(folder.remarks("encode photo.jpg").contains("APP5"));
    assert_eq!(folder.record("photo.qt", "comment").unwrap(), b"hi");
}

#[test]
fn a_white_is_zero_tiff_gets_its_own_numbers_back() {
    let folder = Folder::with(&[]);
    folder.write("wiz.tif", Page::new(2, 1, 8, vec![vec![0, 5]]).with(262, &[0]).with_bytes(42113, 2, b"0\0").file());
    let mut theirs = back(&folder, "wiz.tif");
    assert_eq!(theirs.get_tag_u32(Tag::PhotometricInterpretation).unwrap(), 0);
    assert_eq!(theirs.get_tag_ascii_string(Tag::GdalNodata).unwrap(), "0");
    assert_eq!(folder.raster("back.tif").as_bytes(), [255, 250]);
    assert!(folder.remarks("decode a.qt -o a.npy").contains("inverted"));

    folder.write("bool.tif", Page::new(3, 1, 1, vec![vec![0b1000_0000]]).with(262, &[0]).file());
    assert_eq!(back(&folder, "bool.tif").get_tag_u32(Tag::PhotometricInterpretation).unwrap(), 0);
    assert_eq!(folder.raster("back.tif").as_bytes(), [0b0110_0000]);
    assert_eq!(folder.remarks("decode a.qt -o a.png"), "");
}

#[test]
fn a_planar_tiff_is_planar_again() {
    let folder = Folder::with(&[]);
    let page = Page::new(2, 1, 8, vec![vec![1, 2], vec![3, 4], vec![5, 6]]).with(277, &[3]).with(284, &[2]);
    folder.write("planes.tif", page.with(262, &[2]).with(258, &[8; 3]).file());
    assert_eq!(back(&folder, "planes.tif").get_tag_u32(Tag::PlanarConfiguration).unwrap(), 2);
    assert_eq!(folder.raster("back.tif").as_bytes(), [1, 3, 5, 2, 4, 6]);
}

#[test]
fn corels_alpha_and_pillows_palette_are_read_as_gdal_reads_them() {
    let folder = Folder::with(&[]);
    let page = Page::new(1, 1, 8, vec![vec![1, 2, 3, 4]]).with(277, &[4]).with(262, &[2]);
    folder.write("corel.tif", page.with(338, &[999]).file());
    assert_eq!(back(&folder, "corel.tif").get_tag_u32(Tag::ExtraSamples).unwrap(), 2);
    let colours = [0, 0xff00, 0, 0x8000, 0, 0];
    folder.write("pillow.tif", Page::new(2, 1, 1, vec![vec![0x40]]).with(262, &[3]).with(320, &colours).file());
    assert_eq!(folder.json("select pillow.tif --values #ff8000")["area"], 1);
}
