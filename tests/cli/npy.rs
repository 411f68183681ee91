//! NumPy arrays, against files that are put together here.

use qtc::formats::{ReadOptions, Reader};
use qtc::{Limits, PixelFormat};

use crate::folder::Folder;

/// As NumPy writes it.
pub fn array(version: u8, descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let length_bytes = if version == 1 { 2 } else { 4 };
    let text = format!("{{'descr': {descr}, 'fortran_order': {fortran_order}, 'shape': ({shape}), }}");
    let text = format!("{text:0$}\n", 119 - length_bytes);
    [b"\x93NUMPY", &[version, 0][..], &text.len().to_le_bytes()[..length_bytes], text.as_bytes(), data].concat()
}

#[test]
fn every_type_order_and_version_comes_back_in_c_order() {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    for code in ["b1", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f4", "f8"] {
        for (shape, bands) in [("5, 11", 1), ("5, 11, 1", 1), ("5, 11, 3", 3)] {
            let bytes: usize = code[1..].parse().unwrap();
            let data: Vec<u8> =
                (0..55 * bands * bytes).map(|_| random.u8(..=if code == "b1" { 1 } else { 255 })).collect();
            let plain = array(1, &format!("'{}{code}'", if bytes == 1 { '|' } else { '<' }), "False", shape, &data);
            let places =
                (0..bands).flat_map(|band| (0..11).flat_map(move |x| (0..5).map(move |y| (y * 11 + x) * bands + band)));
            let columns: Vec<u8> =
                places.flat_map(|place| data[place * bytes..][..bytes].iter().rev().copied()).collect();
            folder.write("c.npy", &plain);
            folder.write("f.npy", array(random.u8(2..=3), &format!("'>{code}'"), "True", shape, &columns));
            assert_eq!(folder.raster("f.npy"), folder.raster("c.npy"), "{code} ({shape})");
            folder.run("encode f.npy a.qt");
            assert_eq!(folder.remarks("decode a.qt out.npy"), "");
            assert_eq!(folder.read("out.npy"), plain, "{code} ({shape})");
        }
    }
}

#[test]
fn booleans_are_one_bit() {
    let folder = Folder::with(&[]);
    folder.write("a.npy", array(1, "'|b1'", "False", "1L, 3L", &[1, 0, 255]));
    let read = folder.raster("a.npy");
    assert_eq!((read.format(), read.as_bytes()), (PixelFormat::BILEVEL, &[0b1010_0000][..]));
}

#[test]
fn a_fortran_array_is_read_in_bands_under_a_small_limit() {
    let (folder, mut limits) = (Folder::with(&[]), Limits::default());
    limits.max_bytes = 100;
    for height in [70, 5000] {
        let value = |x: usize, y: usize| (y * 3 + x * 101) as u8;
        let columns: Vec<u8> = (0..3 * height).map(|index| value(index / height, index % height)).collect();
        folder.write("a.npy", array(1, "'|u1'", "True", &format!("{height}, 3"), &columns));
        let mut rows = vec![0; 3 * height];
        Reader::open(folder.path("a.npy"), &ReadOptions::default().limits(limits))
            .unwrap()
            .read_rows(&mut rows)
            .unwrap();
        assert!(rows.iter().enumerate().all(|(index, &sample)| sample == value(index % 3, index / 3)));
    }
}

#[test]
fn other_arrays_are_refused_by_name() {
    let folder = Folder::with(&[]);
    for (descr, shape, cause) in [
        ("'|O'", "1, 1", "objects"),
        ("'<f2'", "1, 1", "float16"),
        ("'<c8'", "1, 1", "complex"),
        ("'<U3'", "1, 1", "U3"),
        ("[('a', '<i4')]", "1, 1", "records"),
        ("'|u1'", "", "0-dimensional"),
        ("'|u1'", "4,", "1-dimensional"),
        ("'|u1'", "1, 1, 2, 2", "4-dimensional"),
        ("'|u1'", "0, 4", "at least one pixel"),
        ("'|u1'", "1, 1, 0", "0 bands"),
        ("'|u1'", "1, 99999999999", "2^30"),
        ("'<u8'", "1000000, 1000000", "cut short"),
    ] {
        folder.write("a.npy", array(1, descr, "False", shape, &[0; 16]));
        folder.refuses("encode a.npy", &["a.npy", cause]);
    }
}

#[test]
fn a_palette_or_a_second_array_is_not_lost_in_silence() {
    let folder = Folder::with(&["labels.png"]);
    folder.run("encode labels.png a.qt");
    assert!(folder.remarks("decode a.qt a.npy").contains("indices"));
    assert_eq!(folder.raster("a.npy").as_bytes(), folder.raster("labels.png").as_bytes());
    folder.write("two.npy", folder.read("a.npy").repeat(2));
    assert!(folder.remarks("encode two.npy").contains("after the first array"));
}
