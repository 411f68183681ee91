//! Documents that come back as Group 4, and the choice of a TIFF's compression.

use std::io::Cursor;

use qtc::formats::{Compression, Format, ReadOptions, Reader, WriteOptions, Writer};
use qtc::{ImageInfo, PixelFormat, Resolution, ResolutionUnit};
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use crate::folder::Folder;
use crate::tiff_builder::{Page, file};
use crate::tiff_files::fax_page;

const NONE: u32 = 1;
const GROUP_4: u32 = 4;
const DEFLATE: u32 = 8;

/// A page in each fax coding, of several sizes, resolutions and polarities.
fn fax_pages() -> Vec<Page> {
    let kinds = [(4, 0, 0, 2), (4, 0, 1, 3), (3, 0, 0, 1), (3, 1, 1, 2), (2, 0, 0, 3)];
    let page = |(number, (compression, options, polarity, unit))| {
        let (width, mut dice) = (61 + number, fastrand::Rng::with_seed(number as u64));
        let pixels = Vec::from_iter((0..width * (20 + number)).map(|_| u64::from(dice.u8(..9) == 0)));
        let page = fax_page(&pixels, width, compression, options).with(262, &[polarity]);
        page.with(282, &[204]).with(283, &[98 + number as u64]).with(296, &[unit])
    };
    kinds.into_iter().enumerate().map(page).collect()
}

fn with_document() -> Folder {
    let folder = Folder::with(&[]);
    folder.write("document.tif", file(&fax_pages(), false, 4));
    folder.write("page.tif", fax_pages()[0].file());
    folder.save_grey("grey.png", 2, &[0, 50, 100, 150]);
    folder
}

/// A tag of each page, as another decoder finds it.
fn tags(folder: &Folder, name: &str, tag: Tag) -> Vec<u32> {
    let mut decoder = Decoder::new(Cursor::new(folder.read(name))).unwrap();
    let mut values = vec![decoder.get_tag_u32(tag).unwrap()];
    while decoder.more_images() {
        decoder.next_image().unwrap();
        values.push(decoder.get_tag_u32(tag).unwrap());
    }
    values
}

fn compressions(folder: &Folder, name: &str) -> Vec<u32> {
    tags(folder, name, Tag::Compression)
}

#[track_caller]
fn assert_is_the_document(folder: &Folder, name: &str) {
    assert_eq!(folder.voxels(name), folder.voxels("document.tif"));
    assert_eq!(tags(folder, name, Tag::PhotometricInterpretation), [0, 1, 0, 1, 0]);
    assert_eq!(tags(folder, name, Tag::ImageWidth), [61, 62, 63, 64, 65]);
    assert_eq!(tags(folder, name, Tag::ImageLength), [20, 21, 22, 23, 24]);
    use ResolutionUnit::{Centimetre, Inch, Unknown};
    for (frame, unit) in (0..).zip([Inch, Centimetre, Unknown, Inch, Centimetre]) {
        let page = Reader::open(folder.path(name), &ReadOptions::default().frame(frame)).unwrap();
        assert_eq!(page.info().metadata.resolution, Some(Resolution { x: [204, 1], y: [98 + frame, 1], unit }));
    }
}

#[test]
fn a_document_comes_back_as_group_4_with_each_pages_size_resolution_and_polarity() {
    let folder = with_document();
    assert_eq!(folder.remarks("encode document.tif a.qt") + &folder.remarks("decode a.qt out.tif"), "");
    assert_is_the_document(&folder, "out.tif");
    assert_eq!(compressions(&folder, "out.tif"), [GROUP_4; 5]);
    assert_eq!(tags(&folder, "out.tif", Tag::RowsPerStrip), [20, 21, 22, 23, 24]);
}

#[test]
fn a_folder_of_pages_comes_back_as_one_file_or_as_a_folder() {
    let folder = with_document();
    fax_pages().iter().enumerate().for_each(|(number, page)| folder.write(&format!("in/{number}.tif"), page.file()));
    folder.run("encode in --stack -o a.qt");
    folder.run("decode a.qt out.tif");
    assert_is_the_document(&folder, "out.tif");
    assert_eq!(compressions(&folder, "out.tif"), [GROUP_4; 5]);
    for (line, name, compression) in [
        ("decode a.qt again/", "again", GROUP_4),
        ("decode a.qt plain/ --compression none", "plain", NONE),
        ("decode document.tif split/ --format tif", "split", GROUP_4),
    ] {
        assert_eq!(folder.remarks(line), "");
        for number in 0..5 {
            let page = format!("{name}/{number}.tif");
            assert_eq!(compressions(&folder, &page), [compression], "{line}");
            assert_eq!(folder.voxels(&page), folder.voxels(&format!("in/{number}.tif")), "{line}");
        }
    }
}

#[test]
fn only_the_pages_that_were_fax_become_group_4() {
    let folder = Folder::with(&[]);
    let pages = [Page::new(8, 1, 1, vec![vec![7]]), fax_pages().remove(0), Page::new(2, 1, 8, vec![vec![1, 2]])];
    folder.write("mixed.tif", file(&pages, true, 4));
    folder.run("encode mixed.tif a.qt");
    folder.run("decode a.qt out.tif");
    assert_eq!(compressions(&folder, "out.tif"), [DEFLATE, GROUP_4, DEFLATE]);
    assert_eq!(folder.voxels("out.tif"), folder.voxels("mixed.tif"));
}

#[test]
fn a_part_of_a_fax_or_a_mask_made_of_it_is_group_4() {
    let folder = with_document();
    folder.write("twice.tif", file(&[fax_pages().remove(0), fax_pages().remove(0)], false, 4));
    for (line, pages) in [
        ("decode page.tif", 1),
        ("decode page.tif --window 3,3,9,9 --level 1", 1),
        ("decode document.tif --frame 3", 1),
        ("invert page.tif", 1),
        ("union page.tif page.tif", 1),
        ("dilate page.tif --radius 1", 1),
        ("xor twice.tif twice.tif", 2),
    ] {
        folder.run(&format!("{line} -o out.tif"));
        assert_eq!(compressions(&folder, "out.tif"), vec![GROUP_4; pages], "{line}");
    }
}

#[test]
fn no_format_warns_that_it_lacks_the_fax_coding() {
    let folder = Folder::with(&[]);
    folder.write("page.tif", fax_page(&[0, 1, 1, 0], 2, 4, 0).file());
    folder.run("encode page.tif a.qt");
    for extension in ["png", "pbm", "npy", "nii", "nrrd", "json", "gif", "bmp", "webp", "tga", "qoi"] {
        assert_eq!(folder.remarks(&format!("decode a.qt out.{extension}")), "", "{extension}");
    }
}

#[test]
fn the_flag_chooses_another_compression_and_changes_nothing_else() {
    let folder = with_document();
    for (name, compression) in [("none", NONE), ("deflate", DEFLATE), ("group4", GROUP_4)] {
        folder.run(&format!("decode document.tif -o out.tif --compression {name}"));
        assert_is_the_document(&folder, "out.tif");
        assert_eq!(compressions(&folder, "out.tif"), [compression; 5]);
    }
    for (line, compression) in [
        ("encode grey.png --binarize --compression group4", GROUP_4),
        ("select grey.png --values 50 --compression group4", GROUP_4),
        ("invert page.tif --compression deflate", DEFLATE),
        ("render page.tif --compression none", NONE),
    ] {
        folder.run(&format!("{line} -o out.tif"));
        assert_eq!(compressions(&folder, "out.tif"), [compression], "{line}");
    }
}

#[test]
fn uncompressed_samples_of_any_type_come_back() {
    let folder = Folder::with(&["photo.png", "elevation.png", "labels.png"]);
    folder.write("floats.npy", crate::npy::array(1, "'<f4'", "False", "1, 2", &[0, 0, 128, 63, 1, 2, 3, 64]));
    for name in ["photo.png", "elevation.png", "labels.png", "floats.npy"] {
        folder.run(&format!("decode {name} -o out.tif --compression none"));
        assert_eq!(compressions(&folder, "out.tif"), [NONE]);
        assert!(folder.raster("out.tif").as_bytes() == folder.raster(name).as_bytes(), "{name}");
    }
}

#[test]
fn a_compression_that_does_not_suit_is_refused_before_any_file_is_written() {
    let folder = with_document();
    folder.write("in/a.tif", folder.read("page.tif"));
    folder.write("in/b.png", folder.read("grey.png"));
    folder.run("encode in --stack -o mixed.qt");
    for line in ["grey.png -o out.tif", "mixed.qt -o out.tif", "mixed.qt -o out/ --format tif"] {
        let words = ["only 1-bit", "8-bit", "leave out --compression", "--binarize"];
        folder.refuses(&format!("decode {line} --compression group4"), &words);
    }
    for line in [
        "decode page.tif -o out.png",
        "decode document.tif -o out.npy",
        "decode mixed.qt -o out/",
        "encode page.tif",
        "invert page.tif",
        "render page.tif -o out.svg",
    ] {
        folder
            .refuses(&format!("{line} --compression none"), &["only TIFF", "--format tif", "leave out --compression"]);
    }
    folder.exits(2, "decode page.tif -o out.tif --compression jpeg", &["group4", "deflate", "none"]);
}

#[test]
fn a_page_too_large_for_one_strip_has_several() {
    let info = ImageInfo::new(1 << 20, 300, PixelFormat::BILEVEL);
    let row = |y: usize| {
        let mut row = vec![0; info.row_bytes()];
        row[y..1000 + 2 * y].fill(u8::MAX);
        row
    };
    let options = WriteOptions::default().compression(Compression::Group4);
    let mut writer = Writer::with_options(Vec::new(), Format::Tiff, &info, &options).unwrap();
    (0..300).for_each(|y| writer.write_rows(&row(y)).unwrap());
    let folder = Folder::with(&[]);
    folder.write("a.tif", writer.finish().unwrap());
    assert_eq!(tags(&folder, "a.tif", Tag::RowsPerStrip), [256]);
    let (mut reader, mut read) = (Reader::open(folder.path("a.tif"), &ReadOptions::default()).unwrap(), row(0));
    for y in 0..300 {
        reader.read_rows(&mut read).unwrap();
        assert!(read == row(y), "row {y}");
    }
}
