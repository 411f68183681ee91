//! `encode` and `decode`.

use crate::folder::Folder;

#[test]
fn every_class_of_image_comes_back_exactly_at_every_effort() {
    for name in ["land.png", "page.png", "labels.png", "screen.png", "photo.png", "elevation.png"] {
        let folder = Folder::with(&[name]);
        for effort in ["--fast", "", "--best"] {
            assert_eq!(folder.remarks(&format!("encode {name} a.qt {effort}")), "");
            assert_eq!(folder.remarks("decode a.qt back.png"), "");
            assert_eq!(folder.raster("back.png"), folder.raster(name), "{name} {effort}");
        }
    }
}

#[test]
fn the_command_writes_the_librarys_bytes_at_any_thread_count() {
    let folder = Folder::with(&["land.png"]);
    let wanted = qtc::encode(&folder.raster("land.png"), &qtc::Options::default()).unwrap();
    for line in ["--threads 1 encode land.png a.qt", "encode --threads 3 land.png a.qt", "encode land.png -o a.qt"] {
        folder.run(line);
        assert_eq!(folder.read("a.qt"), wanted, "{line}");
    }
    folder.raster("land.png").save(folder.path("saved.qt")).unwrap();
    assert_eq!(folder.read("saved.qt"), wanted);
}

#[test]
fn a_threshold_bounds_the_error_and_the_report_gives_the_real_one() {
    let folder = Folder::with(&["photo.png"]);
    let report = folder.json("encode photo.png lossy.qt --threshold 6");
    let (before, after) = (folder.raster("photo.png"), folder.raster("lossy.qt"));
    let worst = before.as_bytes().iter().zip(after.as_bytes()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
    assert!((1..=6).contains(&worst));
    assert_eq!(report["max_error"].as_f64(), Some(worst.into()));
    assert_eq!(report["bytes"], folder.read("lossy.qt").len());
}

#[test]
fn a_threshold_on_palette_indices_loses_nothing_and_names_majority() {
    let folder = Folder::with(&[]);
    let format = qtc::PixelFormat::new(qtc::SampleType::U8, qtc::Colour::Palette, 1, false).unwrap();
    let mut raster = qtc::Raster::new(qtc::ImageInfo::new(2, 2, format), vec![0, 1, 2, 1]).unwrap();
    raster.metadata_mut().palette = vec![[0; 4], [257; 4], [514; 4]];
    folder.write("in.qt", qtc::encode(&raster, &qtc::Options::default()).unwrap());
    assert!(folder.remarks("encode in.qt out.qt --threshold 9").contains("--criterion majority"));
    assert_eq!(folder.raster("out.qt"), raster);
    assert!(!folder.remarks("encode in.qt out.qt --threshold 9 --criterion majority").contains("palette"));
}

#[test]
fn each_lossy_flag_reaches_the_encoder() {
    let folder = Folder::with(&[]);
    folder.save_grey("in.png", 2, &[0, 0, 0, 8]);
    for (flags, wanted) in [
        ("--threshold 4 --fast", [4; 4]),
        ("--threshold 4 --criterion stddev", [2; 4]),
        ("--threshold 25 --criterion majority", [0; 4]),
        ("--min-block 2 --criterion majority", [0; 4]),
        ("--max-depth 0 --criterion stddev", [2; 4]),
    ] {
        folder.run(&format!("encode in.png -o out.png {flags}"));
        assert_eq!(folder.raster("out.png").as_bytes(), wanted, "{flags}");
    }
}

#[test]
fn an_input_is_known_by_its_content_and_an_extension_in_either_case() {
    let folder = Folder::with(&["labels.png"]);
    folder.write("misnamed.jpg", folder.read("labels.png"));
    folder.run("encode misnamed.jpg é.QT");
    folder.run("decode é.QT back.PNG");
    assert!(folder.read("back.PNG").starts_with(b"\x89PNG"));
    assert_eq!(folder.raster("back.PNG"), folder.raster("labels.png"));
}
