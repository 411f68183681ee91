//! NRRD volumes and 3D Slicer's segmentations, against files that are written out here.

use serde_json::json;

use crate::folder::{Folder, gzip, text};

/// Two layers of 3 x 2 x 2 voxels.
const SEGMENTATION: &str = "NRRD0004
# A comment
type: unsigned char
dimension: 4
space: left-posterior-superior
sizes: 2 3 2 2
space directions: none (0.5,0,0) (0,2,0) (0,0,3)
kinds: list domain domain domain
encoding: raw
space origin: (1,2,3)
Segment0_Name:=right lung: upper lobe
Segment0_Extent:=0 2 1 1 0 0
Segment0_Layer:=1
Patient:=Zoë

";

fn segmentation() -> Vec<u8> {
    [SEGMENTATION.as_bytes(), &Vec::from_iter(0..24)].concat()
}

fn shorts(fields: &str) -> String {
    format!("NRRD0005\r\nType: short\r\ndimension: 3\r\nsizes: 2 1 2\r\n{fields}\r\n\r\n")
}

#[test]
fn a_segmentation_comes_back_byte_for_byte_with_its_layers_as_bands() {
    let folder = Folder::with(&[]);
    folder.write("a.seg.nrrd", segmentation());
    assert_eq!(folder.remarks("encode a.seg.nrrd") + &folder.remarks("decode a.seg.qt b.nrrd"), "");
    assert!(folder.read("b.nrrd") == segmentation());
    let info = folder.json("info a.seg.qt");
    let in_ras = [[-0.5, 0.0, 0.0, -1.0], [0.0, -2.0, 0.0, -2.0], [0.0, 0.0, 3.0, 3.0]];
    assert_eq!(json!([info["pages"], info["bands"], info["affine"]]), json!([2, 2, in_ras]));
}

#[test]
fn the_segments_follow_a_window_and_do_not_describe_a_mask() {
    let folder = Folder::with(&[]);
    folder.write("a.nrrd", segmentation());
    assert_eq!(folder.remarks("decode a.nrrd part.nrrd --window 1,1,2,1"), "");
    let part = text(&folder.read("part.nrrd"));
    for line in ["sizes: 2 2 1 2\n", "origin: (1.5,4,3)\n", "Name:=right lung: upper lobe\n", "Extent:=0 1 0 0 0 1\n"] {
        assert!(part.contains(line), "{line}{part}");
    }
    assert_eq!(folder.voxels("part.nrrd"), [8, 9, 10, 11, 20, 21, 22, 23]);

    folder.run("encode a.nrrd mask.nrrd --channel 1 --binarize=20 --force");
    let mask = text(&folder.read("mask.nrrd"));
    assert!(mask.contains("sizes: 3 2 2\n") && mask.contains("Zoë") && !mask.contains("Segment"), "{mask}");
    assert_eq!(folder.voxels("mask.nrrd"), [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1]);
}

#[test]
fn every_encoding_and_byte_order_gives_the_same_samples() {
    let (folder, samples) = (Folder::with(&[]), [1i16, -2, 300, 4]);
    let [little, big] = [i16::to_le_bytes, i16::to_be_bytes].map(|order| samples.map(order).concat());
    for (fields, data) in [
        ("encoding: raw\nendian: little", little.clone()),
        ("encoding: raw\nendian: big\nlineskip: 1\nbyte skip: 2", [b"line\n..", &big[..]].concat()),
        ("encoding: raw\nendian: big\nbyte skip: -1", [b"anything", &big[..]].concat()),
        ("encoding: gz\nendian: big", [gzip(&big[..3]), gzip(&big[3..])].concat()),
        ("encoding: ASCII", b"1 -2\n300\t4".to_vec()),
    ] {
        folder.write("a.nrrd", [shorts(fields).into_bytes(), data].concat());
        assert_eq!(folder.remarks("encode a.nrrd a.qt") + &folder.remarks("decode a.qt b.nrrd"), "", "{fields}");
        assert_eq!((folder.voxels("a.qt"), folder.voxels("b.nrrd")), (little.clone(), little.clone()), "{fields}");
    }
}

#[test]
fn a_header_that_cannot_be_followed_is_refused_by_name() {
    let folder = Folder::with(&[]);
    for (file, cause) in [
        (shorts("encoding: raw") + "12345678", "byte order"),
        (shorts("encoding: raw\nendian: big") + "1234567", "cut short"),
        (shorts("encoding: bzip2\nendian: big"), "bzip2"),
        (shorts("encoding: text") + "1 2 3 99999", "99999"),
        (shorts("encoding: raw\nendian: big\ndata file: LIST"), "several data files"),
        (shorts("endian: big"), "no encoding"),
        (shorts("encoding: raw").replace("2 1 2", "2 2"), "sizes"),
        (shorts("encoding: gzip\nendian: big").replace("2 1 2", "99999 99999 99999"), "--max-pixels"),
    ] {
        folder.write("a.nrrd", file);
        folder.refuses("encode a.nrrd", &["a.nrrd", cause]);
    }
}

#[test]
fn a_data_file_is_read_only_within_the_headers_folder() {
    let folder = Folder::with(&[]);
    let header =
        |name: &str| folder.write("scan/a.nhdr", shorts(&format!("encoding: raw\nendian: little\ndata file: {name}")));
    folder.write("scan/data/a.raw", "12345678");
    folder.write("outside.raw", "87654321");
    header("./data/a.raw");
    folder.run("encode scan/a.nhdr a.qt");
    folder.run("decode a.qt b.nrrd");
    assert!(folder.read("b.nrrd").ends_with(b"endian: little\n\n12345678"));

    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path("outside.raw"), folder.path("scan/link.raw")).unwrap();
    for name in ["../outside.raw", "data/../../outside.raw", folder.path("outside.raw").to_str().unwrap(), "link.raw"] {
        header(name);
        folder.refuses("encode scan/a.nhdr b.qt", &["a.nhdr", "own folder"]);
    }
}
