//! Which samples are nodata, and what becomes of them in a mask.

use qtc::{Number, Raster, Size};

use crate::folder::Folder;

/// What ArcGIS writes for pixels of the lowest float.
const ESRI_NODATA: &str = "-3.40282306073709653e+38";

fn save<T: Number>(folder: &Folder, name: &str, width: u32, samples: &[T], nodata: Option<&str>) {
    let mut raster = Raster::from_vec(Size::new(width, samples.len() as u32 / width), 1, samples.to_vec()).unwrap();
    raster.metadata_mut().nodata = nodata.map(String::from);
    raster.save(folder.path(name)).unwrap();
}

fn samples<T: Number>(folder: &Folder, name: &str) -> Vec<T> {
    folder.raster(name).to_vec().unwrap()
}

/// A call that says nothing, and writes these samples with this nodata value.
#[track_caller]
fn assert_writes(folder: &Folder, line: &str, wanted: &[i16], nodata: Option<&str>) {
    for out in ["out.qt", "out.tif"] {
        assert!(!folder.remarks(&format!("{line} -o {out}")).contains("nodata"), "{line}");
        assert_eq!(samples::<i16>(folder, out), wanted, "{line}");
        assert_eq!(folder.raster(out).info().metadata.nodata.as_deref(), nodata, "{line}");
    }
}

#[test]
fn float_nodata_is_found_where_gdal_finds_it() {
    let folder = Folder::with(&[]);
    let found = || {
        folder.run("select in.tif --values nodata -o out.qt");
        samples::<u8>(&folder, "out.qt")
    };
    let steps = [0, 1, 4, 5].map(|ulps| f32::from_bits((-9999f32).to_bits() + ulps));
    for (nodata, row, wanted) in [
        ("-9999", steps, [1, 1, 1, 0]),
        (ESRI_NODATA, [f32::MIN, -1e35, -1e30, f32::NEG_INFINITY], [1, 1, 0, 0]),
        ("3.4028234664e38", [f32::MAX, f32::MIN, f32::INFINITY, 0.0], [1, 0, 0, 0]),
        ("0", [0.0, -0.0, f32::MIN_POSITIVE, 1.0], [1, 1, 0, 0]),
    ] {
        save(&folder, "in.tif", 4, &row, Some(nodata));
        assert_eq!(found(), wanted, "{nodata}");
    }
    save(&folder, "in.tif", 3, &[-9999.0, -9999.004, -9999.005f64], Some("-9999"));
    assert_eq!(found(), [1, 1, 0]);
    save(&folder, "in.tif", 2, &[i32::MAX, i32::MAX - 1], Some("2147483647"));
    assert_eq!(found(), [1, 0]);
}

#[test]
fn float_nodata_is_kept_exactly_and_averaged_into_nothing() {
    let folder = Folder::with(&[]);
    let mut dice = fastrand::Rng::with_seed(1);
    for (nodata, blanks) in [(ESRI_NODATA, [f32::MIN; 2]), ("99.5", [99.500_01, 99.499_99])] {
        let height =
            |at: usize| if at % 64 < 5 || at.is_multiple_of(37) { blanks[at % 2] } else { 100.0 + 50.0 * dice.f32() };
        let heights = Vec::from_iter((0..64 * 64).map(height));
        save(&folder, "in.tif", 64, &heights, Some(nodata));
        folder.run("encode in.tif -o out.qt");
        assert_eq!(folder.raster("out.qt"), folder.raster("in.tif"));
        for flags in ["--threshold 3", "--threshold 30 --fast", "--threshold 3 --best"] {
            folder.run(&format!("encode in.tif -o out.qt {flags}"));
            let mut pairs = heights.iter().zip(samples::<f32>(&folder, "out.qt"));
            assert!(pairs.all(|(&a, b)| a == b || !(blanks.contains(&a) || blanks.contains(&b))), "{flags}");
        }
        for line in ["decode in.tif -o out.qt --level 1", "encode in.tif -o out.qt --min-block 2"] {
            folder.run(line);
            assert!(samples(&folder, "out.qt").iter().all(|height| blanks.contains(height) || *height >= 100.0));
        }
        folder.run("mesh in.tif --max-error 5 -o out.obj");
        let mesh = String::from_utf8(folder.read("out.obj")).unwrap();
        let mut vertices = mesh.lines().filter_map(|line| line.strip_prefix("v ")?.rsplit(' ').next());
        assert!(vertices.all(|height| height.parse::<f64>().unwrap() >= 100.0));
        let measured = heights.iter().filter(|height| !blanks.contains(height)).count();
        assert_eq!(folder.json("info in.tif --binarize=0")["area"], measured);
    }
    save(&folder, "mask.tif", 4, &[0.0, 1.0, f32::MIN, f32::MIN], Some(ESRI_NODATA));
    assert_eq!(folder.json("info mask.tif")["area"], 1);
}

#[test]
fn a_note_names_the_flag_where_nodata_is_met_and_the_command_has_it() {
    let folder = Folder::with(&[]);
    save(&folder, "holed.tif", 4, &[0u8, 0, 1, 255], Some("255"));
    save(&folder, "whole.tif", 4, &[0u8, 0, 1, 0], Some("255"));
    save(&folder, "blank.tif", 4, &[0u8, 0, 0, 255], Some("255"));
    for line in ["invert", "union", "dilate -r 1", "edges", "select --values 0", "encode --binarize=0"] {
        for name in ["holed.tif", "blank.tif"] {
            assert!(folder.remarks(&format!("{line} {name} -o out.qt")).contains("--keep-nodata"), "{line} {name}");
        }
        assert_eq!(folder.remarks(&format!("{line} whole.tif -o out.qt")), "");
    }
    folder.run("invert holed.tif -o out.qt");
    assert_eq!(samples::<u8>(&folder, "out.qt"), [1, 1, 0, 1]);
    assert_eq!(folder.remarks("select holed.tif --values 1,nodata -o out.qt"), "");
    for line in ["components holed.tif", "info holed.tif --binarize=0"] {
        let remarks = folder.remarks(line);
        assert!(remarks.contains("taken as clear") && !remarks.contains("--keep-nodata"), "{remarks}");
    }
}

#[test]
fn every_command_that_makes_a_mask_can_keep_nodata() {
    let folder = Folder::with(&[]);
    save(&folder, "a.tif", 6, &[0i16, 0, 1, 1, -9, 0], Some("-9"));
    save(&folder, "b.tif", 6, &[0u8, 1, 0, 1, 1, 7], Some("7"));
    for (line, wanted, nodata) in [
        ("invert a.tif", [1, 1, 0, 0, -9, 1], "-9"),
        ("union a.tif b.tif", [0, 1, 1, 1, -9, -9], "-9"),
        ("union b.tif a.tif --at-least 2", [0, 0, 0, 1, 7, 7], "7"),
        ("intersect a.tif b.tif", [0, 0, 0, 1, -9, -9], "-9"),
        ("xor a.tif b.tif", [0, 1, 1, 0, -9, -9], "-9"),
        ("subtract a.tif b.tif", [0, 0, 1, 0, -9, -9], "-9"),
        ("dilate a.tif -r 1", [0, 1, 1, 1, -9, 0], "-9"),
        ("erode b.tif -r 1", [0, 0, 0, 0, 0, 7], "7"),
        ("edges a.tif", [0, 1, 1, 1, 255, 1], "255"),
        ("select a.tif --values ..0", [1, 1, 0, 0, 255, 1], "255"),
        ("encode a.tif --binarize=0", [0, 0, 1, 1, 255, 0], "255"),
        ("xor a.tif b.tif --binarize=0", [0, 1, 1, 0, 255, 255], "255"),
    ] {
        assert_writes(&folder, &format!("{line} --keep-nodata"), &wanted, Some(nodata));
    }
    assert_eq!(folder.json("select a.tif --values 0 --keep-nodata -o out.qt")["area"], 3);
    save(&folder, "nan.tif", 3, &[2.0, f32::NAN, 0.0], None);
    assert_writes(&folder, "select nan.tif --values 1.. --keep-nodata", &[1, 255, 0], Some("255"));
}

#[test]
fn a_result_makes_room_for_nodata_beside_its_two_values() {
    let folder = Folder::with(&[]);
    save(&folder, "holed.tif", 3, &[0u8, 1, 255], Some("255"));
    save(&folder, "bits.tif", 3, &[true, false, false], None);
    save(&folder, "white.tif", 3, &[255u8, 0, 0], None);
    save(&folder, "sevens.tif", 3, &[7u8, 0, 0], None);
    save(&folder, "zero.tif", 3, &[0u8, 1, 1], Some("0"));
    save(&folder, "blank.tif", 3, &[0u8, 0, 255], Some("255"));
    save(&folder, "void.tif", 3, &[255u8; 3], Some("255"));
    for (line, wanted) in [
        ("union bits.tif holed.tif", [1, 1, 255]),
        ("union white.tif holed.tif", [1, 1, 255]),
        ("union sevens.tif holed.tif", [7, 7, 255]),
        ("intersect white.tif holed.tif --foreground black", [1, 1, 255]),
        ("invert zero.tif", [255, 0, 0]),
        ("invert blank.tif", [1, 1, 255]),
        ("dilate blank.tif -r 1", [0, 0, 255]),
        ("invert void.tif", [255; 3]),
    ] {
        assert_writes(&folder, &format!("{line} --keep-nodata"), &wanted, Some("255"));
    }
    assert_writes(&folder, "invert white.tif --keep-nodata", &[0, 255, 255], None);
    assert_writes(&folder, "select sevens.tif --values 7 --keep-nodata", &[1, 0, 0], None);
}

#[test]
fn nodata_is_kept_across_uniform_and_mixed_tiles() {
    let folder = Folder::with(&[]);
    let pick = |pair: [u8; 2], x: u32| pair[x as usize / 3 % 2];
    // Every kind of tile meets every other.
    let kinds = [[0, 0], [1, 1], [9, 9], [0, 1], [1, 9]];
    let width = 25 * 1024;
    let a = Vec::from_iter((0..width).map(|x| pick(kinds[x as usize / 1024 % 5], x)));
    let b = Vec::from_iter((0..width).map(|x| pick(kinds[x as usize / 1024 / 5], x + 1)));
    save(&folder, "a.qt", width, &a, Some("9"));
    save(&folder, "b.qt", width, &b, Some("9"));
    type Logic = fn(u8, u8) -> u8;
    let cases: [(&str, Logic); 2] = [("union", |a, b| a | b), ("intersect", |a, b| a & b)];
    for (verb, logic) in cases {
        folder.run(&format!("{verb} a.qt b.qt --keep-nodata -o out.qt"));
        let wanted = Vec::from_iter(a.iter().zip(&b).map(|(&a, &b)| if a.max(b) == 9 { 9 } else { logic(a, b) }));
        save(&folder, "wanted.qt", width, &wanted, Some("9"));
        assert!(folder.read("out.qt") == folder.read("wanted.qt"), "{verb}");
    }
    folder.run("dilate b.qt -r 0 --keep-nodata -o out.qt");
    assert!(folder.read("out.qt") == folder.read("b.qt"));
}
