//! Netpbm in and out, and the conversions that it needs.

use qtc::{Colour, ImageInfo, PixelFormat, Raster, SampleType};

use crate::folder::Folder;

fn through_qt(input: &[u8], extension: &str) -> Vec<u8> {
    let folder = Folder::with(&[]);
    folder.write("in", input);
    folder.run("encode in a.qt");
    folder.run(&format!("decode a.qt out.{extension}"));
    folder.read(&format!("out.{extension}"))
}

#[test]
fn raw_files_come_back_byte_for_byte() {
    let files: [&[u8]; 7] = [
        b"P4\n10 2\n\xa5\x40\x0a\xc0",
        b"P5\n3 1\n255\n\n #",
        b"P5\n2 1\n1000\n\x03\xe8\x00\x07",
        b"P6\n1 1\n15\n\x01\x02\x0f",
        b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 1\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\x01\x00",
        b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\nabcd",
        b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 5\nMAXVAL 255\nENDHDR\nabcde",
    ];
    files.iter().for_each(|file| assert_eq!(through_qt(file, "pnm"), *file));
}

#[test]
fn plain_files_with_comments_are_read() {
    assert_eq!(through_qt(b"P1 # bits\n3 2\n101\n0 # more\n1 1", "pbm"), b"P4\n# bits\n3 2\n\xa0\x60");
    assert_eq!(through_qt(b"P2\r\n2#c\r\n1\r\n300\r\n300 1\r\n", "pgm"), b"P5\n# c\n2 1\n300\n\x01\x2c\x00\x01");
    assert_eq!(through_qt(b"P3 1 1 255 1 2 3", "ppm"), b"P6\n1 1\n255\n\x01\x02\x03");
}

#[test]
fn a_one_in_a_pbm_is_black() {
    assert_eq!(through_qt(b"P1 2 1 1 0", "pgm"), b"P5\n2 1\n1\n\x00\x01");
    assert_eq!(through_qt(b"P2 2 1 1 0 1", "pbm"), b"P4\n2 1\n\x80");
}

#[test]
fn a_maxval_is_metadata_only_when_the_depth_does_not_imply_it() {
    let folder = Folder::with(&[]);
    for (maxval, kept) in [(1023, None), (1000, Some(1000))] {
        folder.write("a.pgm", format!("P2 1 1 {maxval} 5"));
        let raster = folder.raster("a.pgm");
        assert_eq!((raster.format().sample().bits(), raster.info().metadata.max_value), (10, kept));
        assert!(folder.remarks("decode a.pgm a.png").contains(&format!("maximum of {maxval}")));
        assert_eq!(folder.raster("a.png").as_bytes(), [5, 0]);
    }
}

#[test]
fn masks_of_other_forms_become_a_pbm() {
    for mask in ["P2 2 1 255 0 255", "P2 2 1 255 0 1", "P3 2 1 255 0 0 0 255 255 255"] {
        assert_eq!(through_qt(mask.as_bytes(), "pbm"), b"P4\n2 1\n\x80", "{mask}");
    }
}

#[test]
fn a_palette_is_expanded_with_a_warning_and_its_transparency_needs_pam() {
    let folder = Folder::with(&[]);
    for opacity in [u16::MAX, 0] {
        let mut info = ImageInfo::new(2, 1, PixelFormat::new(SampleType::U8, Colour::Palette, 1, false).unwrap());
        info.metadata.palette = vec![[257, 514, 771, u16::MAX], [0, 0, u16::MAX, opacity]];
        Raster::new(info, vec![1, 0]).unwrap().save(folder.path(&format!("{opacity}.png"))).unwrap();
    }
    assert!(folder.remarks("decode 65535.png a.ppm").contains("palette"));
    assert_eq!(folder.read("a.ppm"), b"P6\n2 1\n255\n\x00\x00\xff\x01\x02\x03");
    folder.refuses("decode 0.png a.ppm", &["a.ppm", "transparency", ".pam"]);
    folder.run("decode 0.png a.pam");
    assert_eq!(folder.raster("a.pam").as_bytes(), [0, 0, 255, 0, 1, 2, 3, 255]);
}

#[test]
fn an_output_that_cannot_hold_the_samples_is_refused() {
    let folder = Folder::with(&["photo.png"]);
    folder.refuses("decode photo.png a.pgm", &["a.pgm", "colours", ".ppm"]);
    folder.save_grey("three.png", 3, &[0, 1, 255]);
    folder.refuses("decode three.png a.pbm", &["a.pbm", "grey levels"]);
    let ids = Raster::new(ImageInfo::new(1, 1, PixelFormat::grey(SampleType::U32)), vec![1, 2, 3, 4]).unwrap();
    ids.save(folder.path("ids.qt")).unwrap();
    folder.refuses("decode ids.qt a.png", &["a.png", "32-bit"]);
    folder.refuses("decode ids.qt a.pam", &["a.pam", "32-bit"]);
}

#[test]
fn malformed_files_are_refused_with_the_cause() {
    let folder = Folder::with(&[]);
    for (file, cause) in [
        ("P5 1 1 100 z", "122"),
        ("P2 1 1 9 10", "maxval of 9"),
        ("P2 1 1 0 0", "maxval is 0"),
        ("P1 2 1 1 x", "\"x\""),
        ("P4 0 5 ", "0 x 5"),
        ("P5 99999999999 1 255 ", "too large"),
        ("P7\nWIDTH 1\nCOLOUR 3\n", "COLOUR"),
    ] {
        folder.write("a.pnm", file);
        folder.refuses("encode a.pnm", &["a.pnm", cause]);
    }
}

#[test]
fn a_file_of_several_images_needs_a_frame() {
    let folder = Folder::with(&[]);
    folder.write("two.pgm", "P5 1 1 255 aP5 2 1 255 bc\n");
    folder.refuses("encode two.pgm", &["two.pgm", "--frame"]);
    folder.refuses("encode two.pgm --frame 2", &["no frame 2"]);
    folder.run("encode two.pgm --frame 1");
    assert_eq!(folder.raster("two.qt").as_bytes(), b"bc");
}
