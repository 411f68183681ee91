//! Which of an image's values is set.

use qtc::{Colour, CombineOptions, Effort, Foreground, Mask, Pixel, PixelFormat, Raster, SampleType};

use crate::support::*;

fn bytes_of(colour: Colour, alpha: bool) -> PixelFormat {
    PixelFormat::new(SampleType::U8, colour, colour.bands() + usize::from(alpha), alpha).unwrap()
}

/// Checks a row, drawn with `#` for set, as a raster, as a file, and as that file inverted.
#[track_caller]
fn assert_reads(raster: &Raster, foreground: Option<&str>, wanted: &str) {
    let foreground = foreground.map(|text| text.parse::<Foreground>().unwrap());
    let wanted = Mask::from_fn(wanted.len() as u32, 1, |x, _| wanted.as_bytes()[x as usize] == b'#');
    assert_eq!(Mask::from_raster(raster, foreground.as_ref()).unwrap(), wanted);
    let (file, mut inverse) = (encoded(raster, Effort::Fast), Vec::new());
    assert_eq!(opened(&file).read_mask(foreground.as_ref()).unwrap(), wanted);
    let options = foreground.clone().into_iter().fold(CombineOptions::default(), CombineOptions::foreground);
    qtc::invert(&mut opened(&file), &options, &mut inverse).unwrap();
    assert_eq!(opened(&inverse).read_mask(foreground.as_ref()).unwrap(), !wanted);
}

#[test]
fn the_darker_value_is_clear() {
    assert_reads(&row(GREY, &[9, 3]), None, "#.");
    assert_reads(&row(bytes_of(Colour::Rgb, false), &[0, 0, 255, 0, 255, 0]), None, ".#");
    assert_reads(&row(bytes_of(Colour::Cmyk, false), &[0, 0, 0, 255, 0, 0, 0, 0]), None, ".#");
    let mut indexed = row(bytes_of(Colour::Palette, false), &[0, 1]);
    indexed.metadata_mut().palette = vec![[u16::MAX; 4], [0, 0, 0, u16::MAX]];
    assert_reads(&indexed, None, "#.");
}

#[test]
fn a_transparent_value_is_clear_however_light() {
    assert_reads(&row(bytes_of(Colour::Grey, true), &[255, 0, 0, 255]), None, ".#");
    let mut keyed = row(GREY, &[255, 0]);
    keyed.metadata_mut().transparent = Some(Pixel::from_bytes(&[255]));
    assert_reads(&keyed, None, ".#");
}

#[test]
fn a_lone_value_is_clear_if_transparent_or_black() {
    assert_reads(&row(GREY, &[0]), None, ".");
    assert_reads(&row(GREY, &[1]), None, "#");
    assert_reads(&row(bytes_of(Colour::Grey, true), &[255, 0]), None, ".");
    assert_reads(&row(bytes_of(Colour::Grey, true), &[0, 255]), None, ".");
    assert_reads(&row(bytes_of(Colour::Cmyk, false), &[0; 4]), None, "#");
    for (colour, wanted) in [([0, 0, 0, u16::MAX], "."), ([u16::MAX; 4], "#")] {
        let mut indexed = row(bytes_of(Colour::Palette, false), &[0]);
        indexed.metadata_mut().palette = vec![colour];
        assert_reads(&indexed, None, wanted);
    }
}

#[test]
fn a_made_up_white_respects_the_maximum_value() {
    let (mut blank, mut inverse) = (row(GREY, &[0]), Vec::new());
    blank.metadata_mut().max_value = Some(100);
    qtc::invert(&mut opened(&encoded(&blank, Effort::Fast)), &CombineOptions::default(), &mut inverse).unwrap();
    assert_eq!(qtc::decode(&inverse).unwrap().as_bytes(), [100]);
}

#[test]
fn nodata_is_clear_unless_the_only_other_value_is_zero() {
    for (bytes, wanted) in [(&[0, 1, 255][..], ".#."), (&[1, 255], "#."), (&[0, 255], ".#")] {
        let mut raster = row(GREY, bytes);
        raster.metadata_mut().nodata = Some("255".into());
        assert_reads(&raster, None, wanted);
    }
}

#[test]
fn a_foreground_names_the_set_value() {
    assert_reads(&row(GREY, &[0, 255]), Some("black"), "#.");
    assert_reads(&row(GREY, &[255]), Some("black"), ".");
    assert_reads(&row(GREY, &[3, 9]), Some("3"), "#.");
    assert_reads(&row(GREY, &[9]), Some("3"), ".");
    assert_reads(&row(bytes_of(Colour::Rgb, true), &[255, 0, 0, 255, 255, 255, 255, 255]), Some("255,0,0"), "#.");
    assert_refused(Mask::from_raster(&row(GREY, &[3, 9]), Some(&"4".parse().unwrap())), &["4", "3, 9"]);
    assert_refused("mauve".parse::<Foreground>(), &["mauve", "black"]);
}

#[test]
fn a_third_value_is_refused_naming_select() {
    let raster = row(GREY, &[7, 0, 255]);
    assert_refused(Mask::from_raster(&raster, None), &["0, 7, 255", "select"]);
    let file = encoded(&raster, Effort::Fast);
    assert_refused(opened(&file).named("a.qt").read_mask(None), &["a.qt", "0, 7, 255", "select"]);
    assert_eq!(opened(&file).statistics(None).unwrap().area, None);
}
