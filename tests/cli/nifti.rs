//! NIfTI volumes, against files that are put together here from the offsets in `nifti1.h` and `nifti2.h`.

use serde_json::json;

use crate::folder::{Folder, gunzip, gzip};
use crate::tiff_builder::word;

const AFFINE: [[f64; 4]; 3] = [[0.0, -2.0, 0.0, 10.0], [1.5, 0.0, 0.0, -20.0], [0.0, 0.0, 3.0, 30.0]];

/// All that comes before the voxels: `int16`, millimetres, an sform, a description and one extension.
fn header(version: usize, is_big_endian: bool, sides: &[u64]) -> Vec<u8> {
    let length = [348, 540][version - 1];
    let mut bytes = vec![0; length + 20];
    let mut put = |places: [usize; 2], data: &[u8]| bytes[places[version - 1]..][..data.len()].copy_from_slice(data);
    let whole = |number, lengths: [usize; 2]| word(number, lengths[version - 1], is_big_endian);
    let real = |number: f64| whole([u64::from((number as f32).to_bits()), number.to_bits()][version - 1], [4, 8]);
    put([0, 0], &whole(length as u64, [4, 4]));
    put([344, 4], [&b"n+1\0"[..], b"n+2\0\r\n\x1a\n"][version - 1]);
    put([40, 16], &Vec::from_iter([sides.len() as u64].iter().chain(sides).flat_map(|&side| whole(side, [2, 8]))));
    put([70, 12], &[whole(4, [2, 2]), whole(16, [2, 2])].concat());
    put([108, 168], &if version == 1 { real(368.0) } else { whole(560, [8, 8]) });
    put([123, 500], &whole(2, [1, 4]));
    put([148, 240], b"made by hand");
    put([254, 348], &whole(1, [2, 4]));
    put([280, 400], &Vec::from_iter(AFFINE.as_flattened().iter().flat_map(|&number| real(number))));
    put([length; 2], &[vec![1, 0, 0, 0], whole(16, [4, 4]), whole(6, [4, 4]), b"comment.".to_vec()].concat());
    bytes
}

/// Each voxel has its own number.
fn voxels(count: u64, is_big_endian: bool) -> Vec<u8> {
    (0..count).flat_map(|number| word(number, 2, is_big_endian)).collect()
}

fn volume() -> Vec<u8> {
    [header(1, false, &[6, 4, 5]), voxels(120, false)].concat()
}

#[test]
fn a_volume_of_either_version_and_byte_order_comes_back_byte_for_byte() {
    let folder = Folder::with(&[]);
    let shapes: [&[u64]; 4] = [&[6, 4], &[6, 4, 5], &[6, 4, 5, 2], &[6, 4, 5, 1, 3]];
    for ((version, is_big_endian), sides) in
        [(1, false), (1, true), (2, false), (2, true)].into_iter().flat_map(|form| shapes.map(|sides| (form, sides)))
    {
        let count = sides.iter().product();
        let file = [header(version, is_big_endian, sides), voxels(count, is_big_endian)].concat();
        folder.write("a.nii.gz", gzip(&file));
        assert_eq!(folder.remarks("encode a.nii.gz --force"), "");
        assert_eq!(folder.voxels("a.qt"), voxels(count, false));
        assert_eq!(folder.remarks("decode a.qt b.nii") + &folder.remarks("decode a.qt --force"), "");
        assert!(folder.read("b.nii") == file && gunzip(&folder.read("a.nii.gz")) == file, "{version} {sides:?}");
    }
}

#[test]
fn the_affine_and_a_fourth_axis_go_to_another_format_and_back() {
    let folder = Folder::with(&[]);
    folder.write("a.nii", [header(1, true, &[6, 4, 5, 2]), voxels(240, true)].concat());
    assert!(folder.remarks("decode a.nii b.nrrd").contains("NIfTI header"));
    folder.run("decode b.nrrd c.nii");
    for name in ["a.nii", "b.nrrd", "c.nii"] {
        let info = folder.json(&format!("info {name}"));
        let found = ["axes", "affine", "spacing", "unit"].map(|key| &info[key]);
        assert_eq!(json!(found), json!([[2, 5], AFFINE, [1.5, 2.0, 3.0], "mm"]), "{name}");
        assert_eq!(folder.voxels(name), voxels(240, false));
    }
    assert!(folder.remarks("decode a.nii d.npy").contains("affine"));
    assert!(String::from_utf8_lossy(&folder.read("d.npy")).contains("(2, 5, 4, 6)"));
}

#[test]
fn a_part_of_a_volume_lies_where_it_did() {
    let folder = Folder::with(&[]);
    folder.write("a.nii", volume());
    folder.run("encode a.nii");
    for (flags, side, [x, y, z]) in [
        ("--frame 3", 1.0, [0.0, 0.0, 3.0]),
        ("--window 2,1,3,3", 1.0, [2.0, 1.0, 0.0]),
        ("--window 2,2,4,2 --level 1 --frame 1", 2.0, [2.5, 2.5, 1.0]),
    ] {
        assert_eq!(folder.remarks(&format!("decode a.qt part.nii {flags}")), "");
        let wanted = AFFINE.map(|[a, b, c, d]| [a * side, b * side, c, a * x + b * y + c * z + d]);
        assert_eq!(folder.json("info part.nii")["affine"], json!(wanted), "{flags}");
        assert!(folder.read("part.nii")[148..].starts_with(b"made by hand"));
    }
}

#[test]
fn a_scale_is_kept_and_named_but_a_mask_does_not_get_it() {
    let (folder, mut file) = (Folder::with(&[]), volume());
    file[112..120].copy_from_slice([2f32, -1024.0].map(f32::to_le_bytes).as_flattened());
    folder.write("a.nii", &file);
    folder.run("encode a.nii");
    assert_eq!((folder.remarks("decode a.qt b.nii"), folder.read("b.nii")), (String::new(), file));
    assert!(folder.remarks("decode a.qt b.npy").contains("scales them by 2 and adds -1024"));

    assert!(folder.remarks("encode a.nii mask.qt --binarize=99").contains("-1024"));
    folder.run("decode mask.qt mask.nii");
    let mask = folder.read("mask.nii");
    assert_eq!((&mask[70..74], &mask[112..120]), (&[2, 0, 8, 0][..], [1f32, 0.0].map(f32::to_le_bytes).as_flattened()));
    assert_eq!(mask[368..], [vec![0; 100], vec![1; 20]].concat());
}

#[test]
fn a_file_that_is_cut_or_damaged_or_of_another_kind_is_refused() {
    let (folder, file) = (Folder::with(&[]), volume());
    let changed = |at: usize, data: &[u8]| [&file[..at], data, &file[at + data.len()..]].concat();
    let mut wrong_checksum = gzip(&file);
    *wrong_checksum.iter_mut().nth_back(6).unwrap() ^= 1;
    for (bad, cause) in [
        (file[..360].to_vec(), "within its header"),
        (file[..400].to_vec(), "cut short"),
        (gzip(&file[..400]), "cut short"),
        (wrong_checksum, "damaged"),
        (changed(40, &[9, 0]), "dimensions"),
        (changed(44, &[0xff, 0xff]), "dimensions"),
        (changed(70, &[0, 6]), "datatype 1536"),
        (changed(344, b"ni1"), ".img"),
    ] {
        folder.write("a.nii", bad);
        for flags in ["", "--frame 0"] {
            folder.refuses(&format!("encode a.nii {flags}"), &["a.nii", cause]);
        }
    }
    folder.write("a.nii", gzip(&[&file[..], b"more"].concat()));
    assert!(folder.remarks("encode a.nii").contains("after the first array"));
}

#[test]
fn a_header_that_promises_too_much_is_refused_before_the_stream_is_unpacked() {
    let folder = Folder::with(&[]);
    let mut far_voxels = header(1, false, &[1, 1, 1]);
    far_voxels[108..112].copy_from_slice(&1e9f32.to_le_bytes());
    for (start, cause) in [
        (header(1, false, &[30_000, 30_000, 30_000]), "--max-pixels"),
        (header(1, false, &[1, 1, 30_000, 30_000]), "--max-pages"),
        (header(2, false, &[1 << 40, 1, 1]), "2^30"),
        (header(1, false, &[2000, 2000, 2000]), "can hold only"),
        (far_voxels, "--max-bytes"),
    ] {
        folder.write("a.nii.gz", gzip(&[start, vec![0; 1 << 16]].concat()));
        folder.refuses("encode a.nii.gz", &["a.nii.gz", cause]);
    }
}

#[test]
fn each_volume_of_a_folder_goes_back_to_its_own_format() {
    let folder = Folder::with(&[]);
    folder.write("scans/a.nii.gz", gzip(&volume()));
    folder.run("decode scans/a.nii.gz scans/b.seg.nrrd");
    assert_eq!(folder.json("encode scans packed")["converted"], 2);
    folder.run("decode packed back");
    assert!(gunzip(&folder.read("back/a.nii.gz")) == volume());
    assert!(folder.read("back/b.seg.nrrd") == folder.read("scans/b.seg.nrrd"));
}
