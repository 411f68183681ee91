//! Selections, areas, votes and drawings, against flat arrays.

use std::collections::BTreeMap;

use qtc::{
    Colour, CombineOptions, Effort, Mask, Options, Pixel, PixelFormat, Raster, Rect, SampleType, Selection, Size,
};

use crate::support::*;

fn selected(raster: &Raster, values: &str) -> qtc::Result<Vec<u32>> {
    let mask = opened(&encoded(raster, Effort::Fast)).select(&values.parse()?)?;
    Ok((0..raster.size().width).filter(|&x| mask.get(x, 0)).collect())
}

#[test]
fn a_selection_is_the_pixels_within_its_ranges() {
    for_seeds(80, |dice| {
        let (format, size) = (PixelFormat::grey(any_sample_type(dice)), any_size(dice));
        let flat = Flat::any_image(dice, size, format);
        let sample = |pixel: &Pixel| format.samples(pixel).next().unwrap();
        let [one, a, b] = [(); 3].map(|()| sample(&pick(dice, &flat.values)));
        // Samples of one type have the order of their fields.
        let is_at_most = |a, b| match (a, b) {
            (qtc::Sample::Unsigned(a), qtc::Sample::Unsigned(b)) => a <= b,
            (qtc::Sample::Signed(a), qtc::Sample::Signed(b)) => a <= b,
            (a, b) => a.to_f64() <= b.to_f64(),
        };
        let text = if is_at_most(a, b) { format!("{one}, {a}..{b}") } else { one.to_string() };
        let wanted = flat.map(|pixel| {
            let value = sample(pixel);
            let is_one = value == one || (value.to_f64().is_nan() && one.to_f64().is_nan());
            is_one || (is_at_most(a, value) && is_at_most(value, b))
        });
        let file = encoded(&flat.raster(format), Effort::Fast);
        assert_eq!(opened(&file).select(&text.parse().unwrap()).unwrap(), wanted.mask(), "{text}");
    });
}

#[test]
fn nodata_and_nan_are_selected_only_by_name() {
    let values = [0.1, -9999.0, f32::NAN, -0.0, -2.5, f32::INFINITY];
    let mut heights = row(PixelFormat::grey(SampleType::F32), values.map(f32::to_le_bytes).as_flattened());
    heights.metadata_mut().nodata = Some("-9999".into());
    let cases: [(&str, &[u32]); 8] = [
        ("..", &[0, 3, 4, 5]),
        ("..0", &[3, 4]),
        ("0..0.1", &[0, 3]),
        ("0.1,0", &[0, 3]),
        ("-3..-2,1e3..", &[4, 5]),
        ("-9999", &[1]),
        ("NaN", &[2]),
        ("nodata", &[1, 2]),
    ];
    cases.iter().for_each(|(text, wanted)| assert_eq!(selected(&heights, text).unwrap(), *wanted, "{text}"));
}

#[test]
fn colours_are_selected_in_rgb_and_palette_images() {
    let rgb = row(PixelFormat::rgb(SampleType::U8), &[255, 0, 0, 210, 9, 9, 255, 255, 255]);
    let mut indexed = row(PixelFormat::new(SampleType::U8, Colour::Palette, 1, false).unwrap(), &[0, 1, 2]);
    indexed.metadata_mut().palette =
        [[255, 0, 0, 255], [210, 9, 9, 255], [255; 4]].map(|entry| entry.map(|v| 257 * v)).into();
    for raster in [&rgb, &indexed] {
        assert_eq!(selected(raster, "#FF0000,255:255:255").unwrap(), [0, 2]);
        assert_eq!(selected(raster, "200..:..50:..50").unwrap(), [0, 1]);
    }
    assert_eq!(selected(&indexed, "0.5..1.5,300").unwrap(), [1]);
    assert_refused(selected(&rgb, "255,0,0"), &["255:0:0", "one band"]);
    assert_refused(selected(&row(GREY, &[1]), "#ff0000"), &["8-bit grey"]);
    for text in ["", "1,", "3-5", "5..3", "1...5", "nan..", "#f00", "#+ff000", "1..2..3"] {
        assert!(text.parse::<Selection>().is_err(), "{text}");
    }
}

#[test]
fn statistics_give_each_values_area_and_a_masks_box() {
    for_seeds(60, |dice| {
        let (format, size) = (any_format(dice), any_size(dice));
        let (flat, mut wanted) = (Flat::any_image(dice, size, format), BTreeMap::new());
        flat.values.iter().for_each(|value| *wanted.entry(value.clone()).or_default() += 1);
        let statistics = opened(&encoded(&flat.raster(format), Effort::Fast)).statistics(None).unwrap();
        assert_eq!(BTreeMap::from_iter(statistics.values.unwrap()), wanted);

        let flat = Flat::any_mask(dice, size);
        let statistics = opened(&encoded(&flat.bilevel(), Effort::Fast)).statistics(None).unwrap();
        assert_eq!(statistics.bounding_box, flat.mask().bounding_box());
    });
    let listed = |count: u16| {
        let raster = row(PixelFormat::grey(SampleType::U16), &Vec::from_iter((0..count).flat_map(u16::to_le_bytes)));
        opened(&encoded(&raster, Effort::Fast)).statistics(None).unwrap().values.map(|values| values.len())
    };
    assert_eq!([listed(4096), listed(4097)], [Some(4096), None]);
}

#[test]
fn a_vote_counts_the_masks_that_are_set() {
    for_seeds(60, |dice| {
        let size = any_size(dice);
        let flats = Vec::from_iter((0..dice.usize(1..10)).map(|_| Flat::any_mask(dice, size)));
        let at_least = dice.usize(1..=flats.len());
        let wanted = Flat::from_fn(size, |x, y| flats.iter().filter(|flat| flat.at(x, y)).count() >= at_least);
        assert_eq!(Mask::vote(at_least, &Vec::from_iter(flats.iter().map(Flat::mask))).unwrap(), wanted.mask());

        let files = Vec::from_iter(flats.iter().map(|flat| encoded(&flat.bilevel(), Effort::Fast)));
        let (mut operands, mut out) = (Vec::from_iter(files.iter().map(|file| opened(file))), Vec::new());
        qtc::vote(at_least, &mut operands, &CombineOptions::default(), &mut out).unwrap();
        assert!(out == encoded(&wanted.bilevel(), Effort::Fast));
    });
    let (small, large) = (Mask::empty(2, 2), Mask::empty(3, 3));
    assert_refused(Mask::vote(0, &[&small]), &["1 to 1"]);
    assert_refused(Mask::vote(3, &[&small, &small]), &["1 to 2"]);
    assert_refused(Mask::vote(1, &[&small, &large]), &["2", "3"]);
}

#[test]
fn a_drawing_has_a_line_at_the_top_and_left_of_each_leaf() {
    for_seeds(30, |dice| {
        let (size, zoom) = (small_size(dice), dice.u32(4..7));
        let flat = Flat::shapes(dice, size, &[0, 255]);
        let file = encoded(&flat.map(|&level| Pixel::from_bytes(&[level])).raster(GREY), Effort::Fast);
        let rendering = opened(&file).render(zoom * size.width.max(size.height)).unwrap();
        let (drawing, leaves) =
            (Flat::of(&rendering.to_raster(qtc::Limits::default()).unwrap()), flat.maximal_blocks());
        assert_eq!(
            (drawing.size, rendering.leaf_count()),
            (Size::new(zoom * size.width, zoom * size.height), leaves.len() as u64)
        );
        for (block, level) in leaves {
            let Size { width, height } = size.clip(block).unwrap();
            for (x, y) in (0..zoom * height).flat_map(|y| (0..zoom * width).map(move |x| (x, y))) {
                let (across, down) = (zoom * block.x() + x, zoom * block.y() + y);
                let is_line = x == 0 || y == 0 || across + 1 == drawing.size.width || down + 1 == drawing.size.height;
                assert_eq!(drawing.at(across, down).as_bytes() != [level; 3], is_line);
            }
        }
    });
}

#[test]
fn any_image_is_drawn_within_the_size_asked_for() {
    for_seeds(60, |dice| {
        let (format, size, side) = (any_format(dice), any_size(dice), pick(dice, &[1, 2, 7, 100, 300]));
        let file = encoded(&Flat::any_image(dice, size, format).raster(format), Effort::Fast);
        let Size { width, height } =
            opened(&file).render(side).unwrap().to_raster(qtc::Limits::default()).unwrap().size();
        assert!(width.max(height) <= side && 2 * width.max(height) >= side.min(64));
    });
}

#[test]
fn measurements_are_stretched_and_nodata_is_not() {
    let values = [1000.0f32, 1010.0, 1040.0, -9999.0];
    let mut heights = row(PixelFormat::grey(SampleType::F32), values.map(f32::to_le_bytes).as_flattened());
    heights.metadata_mut().nodata = Some("-9999".into());
    let drawing =
        opened(&encoded(&heights, Effort::Fast)).render(40).unwrap().to_raster(qtc::Limits::default()).unwrap();
    let shown = [5, 15, 25, 35].map(|x| drawing.pixel(x, 5).unwrap().as_bytes().to_vec());
    assert_eq!(shown, [[0; 3], [64; 3], [255; 3], [176, 196, 222]]);
}

#[test]
fn half_a_terapixel_is_queried_by_its_tiles() {
    let (width, height, rect) = (1 << 20, 1 << 19, Rect::new(1 << 18, 1 << 18, (1 << 18) + 5, 1024));
    let mut file = Vec::new();
    let mask = Mask::from_rect(width, height, rect);
    mask.write(&mut file, &Options::default().effort(Effort::Fast)).unwrap();
    assert_eq!(opened(&file).select(&"0".parse().unwrap()).unwrap(), !&mask);
    assert_eq!(opened(&file).statistics(None).unwrap().bounding_box, Some(rect));
    assert_eq!(opened(&file).compare_masks(&mut opened(&file), None).unwrap().intersection, rect.size().area());
    assert_eq!(opened(&file).compare_labels(&mut opened(&file), None).unwrap().mean_iou(), 1.0);
    assert_eq!(opened(&file).compare_pictures(&mut opened(&file)).unwrap().max_error, 0.0);
    assert_eq!(opened(&file).render(256).unwrap().size(), Size::new(256, 128));
}
