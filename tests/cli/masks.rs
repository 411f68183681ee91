//! Masks as they come, `--channel` and `--binarize`.

use qtc::{Colour, ImageInfo, Mask, PixelFormat, Raster, SampleType};

use crate::folder::Folder;

const SIDE: u32 = 24;

fn left(x: u32, _: u32) -> bool {
    x < 8
}

fn top(_: u32, y: u32) -> bool {
    y < 5
}

/// Saves grey, RGB or RGBA pixels.
fn save<const N: usize>(folder: &Folder, name: &str, pixel: impl Fn(u32, u32) -> [u8; N]) {
    let format = PixelFormat::new(SampleType::U8, if N == 1 { Colour::Grey } else { Colour::Rgb }, N, N == 4).unwrap();
    let samples = (0..SIDE * SIDE).flat_map(|at| pixel(at % SIDE, at / SIDE)).collect();
    Raster::new(ImageInfo::new(SIDE, SIDE, format), samples).unwrap().save(folder.path(name)).unwrap();
}

fn level(is_set: bool) -> u8 {
    255 * u8::from(is_set)
}

#[track_caller]
fn assert_unites(folder: &Folder, arguments: &str) {
    folder.run(&format!("union {arguments} -o out.qt"));
    let found = Mask::from_raster(&folder.raster("out.qt"), None).unwrap();
    assert_eq!(found, Mask::from_fn(SIDE, SIDE, |x, y| left(x, y) || top(x, y)), "{arguments}");
}

#[test]
fn every_form_of_mask_combines_with_every_other() {
    let folder = Folder::with(&[]);
    for (name, shape) in [("left", left as fn(u32, u32) -> bool), ("top", top)] {
        let bits = std::fs::File::create(folder.path(&format!("{name}0"))).unwrap();
        Mask::from_fn(SIDE, SIDE, shape).write(bits, &Default::default()).unwrap();
        folder.run(&format!("decode {name}0"));
        save(&folder, &format!("{name}1.png"), |x, y| [shape(x, y).into()]);
        save(&folder, &format!("{name}2.png"), |x, y| [level(shape(x, y))]);
        save(&folder, &format!("{name}3.png"), |x, y| [level(shape(x, y)); 3]);
        save(&folder, &format!("{name}4.png"), |x, y| [0, 0, 0, level(shape(x, y))]);
    }
    (0..25).for_each(|pair| assert_unites(&folder, &format!("left{}.png top{}.png", pair / 5, pair % 5)));
}

#[test]
fn a_shape_in_the_alpha_of_a_picture_is_read_from_any_file() {
    let folder = Folder::with(&[]);
    save(&folder, "left.png", |x, y| [x as u8, y as u8, 9, level(left(x, y))]);
    save(&folder, "top.qt", |x, y| [y as u8, 0, x as u8, level(top(x, y))]);
    folder.refuses("union left.png top.qt", &["left.png", "--channel"]);
    assert_unites(&folder, "left.png top.qt --channel alpha");
    assert_unites(&folder, "top.qt left.png --channel 3");
    assert_eq!(folder.json("info top.qt --channel alpha")["area"], 5 * SIDE);
}

#[test]
fn ids_in_one_channel_are_encoded_alone() {
    let folder = Folder::with(&[]);
    save(&folder, "ids.png", |x, y| [x as u8 / 4, y as u8, 77]);
    for (band, name) in ["red", "green", "BLUE"].into_iter().enumerate() {
        folder.run(&format!("encode ids.png out.qt --channel {name}"));
        let wanted = Vec::from_iter(folder.raster("ids.png").as_bytes().chunks(3).map(|pixel| pixel[band]));
        assert_eq!(folder.raster("out.qt").as_bytes(), wanted, "{name}");
    }
    assert_eq!(folder.json("info ids.png --channel red --binarize=0")["area"], (SIDE - 4) * SIDE);
    folder.refuses("encode ids.png --channel alpha", &["ids.png", "no alpha"]);
    folder.refuses("encode ids.png --channel 3", &["ids.png"]);
    folder.exits(2, "encode ids.png --channel mauve", &["red, green, blue or alpha"]);
    folder.exits(2, "encode ids.png --binarize=nan", &["give a number"]);
}

#[test]
fn stray_values_encode_exactly_and_a_set_operation_offers_binarize() {
    let folder = Folder::with(&[]);
    save(&folder, "left.png", |x, y| [level(left(x, y)) ^ (y as u8 % 8)]);
    save(&folder, "top.png", |x, y| [level(top(x, y))]);
    folder.run("encode left.png --best");
    assert_eq!(folder.raster("left.qt"), folder.raster("left.png"));
    for name in ["left.png", "left.qt"] {
        folder.refuses(&format!("union top.png {name}"), &[name, "0, 1, 2", "254, 255", "--binarize", "select"]);
        assert_unites(&folder, &format!("--binarize {name} top.png"));
    }
    assert_eq!(folder.json("info out.qt")["effort"], "best");
    folder.run("encode --binarize left.png bits.qt");
    assert_eq!(folder.json("info bits.qt")["bits"], 1);
    assert_unites(&folder, "bits.qt top.png");
}
