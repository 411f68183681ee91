//! Windows and levels, against cropping and shrinking a flat array.

use std::collections::BTreeMap;
use std::io::Cursor;

use fastrand::Rng;
use qtc::{
    Block, Colour, Decoder, Effort, Georeferencing, Mask, Options, Pixel, PixelFormat, Raster, Rect, Resampling,
};
use qtc::{Resolution, ResolutionUnit, SampleType, Size, Transform, View};

use crate::support::*;

pub fn any_window(dice: &mut Rng, size: Size) -> Rect {
    let (x, y) = (dice.u32(..size.width), dice.u32(..size.height));
    Rect::new(x, y, dice.u32(1..=size.width - x), dice.u32(1..=size.height - y))
}

fn shrunk<T: Clone + PartialEq>(image: &Flat<T>, window: Rect, level: u32, value: impl Fn(Vec<T>) -> T) -> Flat<T> {
    let (left, top) = (window.x >> level, window.y >> level);
    let size = Size::new(window.right().div_ceil(1 << level) - left, window.bottom().div_ceil(1 << level) - top);
    Flat::from_fn(size, |x, y| value(image.within(Block::new((left + x) << level, (top + y) << level, level).unwrap())))
}

fn commonest(values: Vec<i16>) -> i16 {
    let mut counts = BTreeMap::new();
    values.into_iter().for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).unwrap().0
}

fn heights(image: &Flat<i16>) -> Raster {
    let mut raster =
        image.map(|value| Pixel::from_bytes(&value.to_le_bytes())).raster(PixelFormat::grey(SampleType::I16));
    raster.metadata_mut().nodata = Some("-9".into());
    raster
}

#[test]
fn a_window_is_a_crop() {
    for_seeds(80, |dice| {
        let (size, format) = (any_size(dice), any_format(dice));
        let (image, window) = (Flat::any_image(dice, size, format), any_window(dice, size));
        let file = encoded(&image.raster(format), Effort::Fast);
        let wanted = Flat::from_fn(window.size(), |x, y| image.at(window.x + x, window.y + y)).raster(format);
        assert_eq!(opened(&file).read_window(window).unwrap(), wanted);
        assert_eq!(opened(&file).read_pixel(window.x, window.y).unwrap(), image.at(window.x, window.y));

        let mut reader = opened(&file).into_view(&View::default().window(window)).unwrap();
        let mut rows = vec![0; wanted.as_bytes().len()];
        rows.chunks_mut(7 * wanted.info().row_bytes()).for_each(|rows| reader.read_rows(rows).unwrap());
        assert_eq!(rows, wanted.as_bytes());
        assert_refused(reader.read_rows(&mut rows), &["rows"]);
    });
}

#[test]
fn a_level_is_each_blocks_mean_or_majority_with_or_without_previews() {
    for_seeds(80, |dice| {
        let (size, values) = (any_size(dice), pick(dice, &[&[-9, 4][..], &[7, -300], &[-9, 0, 5, -32768, 32767]]));
        let (image, window) = (Flat::shapes(dice, size, values), any_window(dice, size));
        let options = Options::default().effort(Effort::Fast).progressive(dice.bool());
        let (file, level) =
            (qtc::encode(&heights(&image), &options).unwrap(), pick(dice, &[1, 2, 3, 5, 7, 10, 11, 13]));
        let mean = |mut values: Vec<i16>| {
            values.retain(|&value| value != -9);
            let sum: f64 = values.iter().copied().map(f64::from).sum();
            if values.is_empty() { -9 } else { (sum / values.len() as f64 + 0.5).floor() as i16 }
        };
        let read =
            |rule| opened(&file).read_view(&View::default().window(window).level(level).resampling(rule)).unwrap();
        assert_eq!(read(Resampling::Mean), heights(&shrunk(&image, window, level, mean)));
        assert_eq!(read(Resampling::Majority), heights(&shrunk(&image, window, level, commonest)));
    });
}

#[test]
fn a_masks_level_is_its_majority() {
    for_seeds(40, |dice| {
        let size = any_size(dice);
        let (mask, window, level) = (Flat::any_mask(dice, size), any_window(dice, size), dice.u32(1..13));
        let wanted = shrunk(&mask, window, level, |set| 2 * set.iter().filter(|&&set| set).count() > set.len());
        let file = encoded(&mask.bilevel(), Effort::Fast);
        assert_eq!(opened(&file).read_view(&View::default().window(window).level(level)).unwrap(), wanted.bilevel());
    });
}

#[test]
fn labels_are_voted_on_and_pictures_averaged_unless_told() {
    let labels = Flat::from_fn(Size::new(200, 200), |x, y| (x / 13 * 31 + y / 11 * 7) as i16);
    let slope = Flat::from_fn(Size::new(200, 200), |x, y| (3 * x + y) as i16);
    for (image, rule) in [(labels, Resampling::Majority), (slope, Resampling::Mean)] {
        let (file, view) = (encoded(&heights(&image), Effort::Fast), View::default().level(2));
        assert_eq!(opened(&file).read_view(&view).unwrap(), opened(&file).read_view(&view.resampling(rule)).unwrap());
    }
}

#[test]
fn a_float_mean_leaves_out_nan_and_does_not_overflow() {
    let bytes = [f64::MAX, f64::MAX / 2.0, f64::NAN, 3.0, f64::NAN, f64::NAN].map(f64::to_le_bytes).concat();
    let file = encoded(&row(PixelFormat::grey(SampleType::F64), &bytes), Effort::Fast);
    let level = opened(&file).read_view(&View::default().level(1).resampling(Resampling::Mean)).unwrap();
    assert_eq!(level.as_bytes(), [f64::MAX * 0.75, 3.0, f64::NAN].map(f64::to_le_bytes).concat());
}

#[test]
fn a_view_keeps_its_place_on_the_ground_and_its_physical_size() {
    for coefficients in [[2.0, 0.0, 100.0, 0.0, -2.0, 50.0], [1.0, 0.5, -7.0, 0.25, 3.0, 9.0]] {
        let (ground, mut raster) = (Transform::new(coefficients).unwrap(), row(GREY, &[1; 64]));
        raster.metadata_mut().georeferencing = Some(Georeferencing::new(&ground, None));
        raster.metadata_mut().resolution = Some(Resolution { x: [300, 1], y: [75, 1], unit: ResolutionUnit::Inch });
        let view = View::default().window(Rect::new(9, 0, 30, 1)).level(2);
        let metadata = opened(&encoded(&raster, Effort::Fast)).read_view(&view).unwrap().info().metadata.clone();
        let moved = metadata.georeferencing.unwrap().transform().unwrap();
        assert_eq!(moved.to_map([1.0, 2.0]), ground.to_map([12.0, 8.0]));
        assert_eq!(metadata.resolution.map(|dots| (dots.x, dots.y)), Some(([75, 1], [75, 4])));
    }
}

#[test]
fn a_terapixel_gives_windows_and_levels() {
    let mut file = Vec::new();
    let half = Mask::from_rect(1 << 20, 1 << 20, Rect::new(0, 0, 1 << 19, 1 << 20));
    half.write(&mut file, &Options::default().progressive(true)).unwrap();
    let area = |view: View| Mask::from_raster(&opened(&file).read_view(&view).unwrap(), None).unwrap().area();
    assert_eq!(area(View::default().window(Rect::new((1 << 19) - 3, 900_000, 10, 10))), 30);
    assert_eq!([area(View::default().level(14)), area(View::default().level(15))], [2048, 512]);
    assert_refused(opened(&file).read_view(&View::default().level(1)), &["Limits::max_pixels"]);
}

#[test]
fn a_window_reads_only_its_tiles() {
    let stripes = Flat::from_fn(Size::new(3000, 40), |x, y| (x * y) % 7 == 0);
    let mut file = encoded(&stripes.bilevel(), Effort::Fast);
    let middle = file.len() / 2;
    file[middle] ^= 1;
    let mut decoder = Decoder::new(Cursor::new(file)).unwrap();
    assert!(decoder.read_window(Rect::new(0, 0, 1024, 40)).is_ok());
    assert_refused(decoder.read_pixel(1024, 0), &["1024,0", "salvage"]);
}

#[test]
fn a_view_that_does_not_suit_is_refused() {
    let file =
        encoded(&row(PixelFormat::new(SampleType::U8, Colour::Palette, 1, false).unwrap(), &[0; 9]), Effort::Fast);
    assert_refused(opened(&file).read_window(Rect::new(5, 0, 5, 1)), &["5,0,5,1", "outside", "9 x 1"]);
    assert_refused(opened(&file).read_window(Rect::new(u32::MAX, 0, 2, 1)), &["outside"]);
    assert_refused(opened(&file).read_window(Rect::new(0, 0, 0, 1)), &["empty"]);
    assert_refused(opened(&file).read_pixel(0, 1), &["pixel 0,1"]);
    assert_refused(opened(&file).read_view(&View::default().level(31)), &["level 31"]);
    assert_refused(opened(&file).read_view(&View::default().level(1).resampling(Resampling::Mean)), &["palette"]);
}
