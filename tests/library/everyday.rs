//! The short ways to do common things give what the long ways do.

use std::error::Error as _;
use std::io::Cursor;

use qtc::formats::{Format, ReadOptions, Reader, Writer};
use qtc::{Decoder, Effort, Limits, Mask, Raster, Rect, Remedy, Selection, Size, View};

use crate::seeds::for_seeds;
use crate::support::{assert_refused, encoded, opened};

fn labels(dice: &mut fastrand::Rng) -> Raster {
    let (size, step) = (Size::new(dice.u32(1..1300), dice.u32(1..40)), dice.u64(1..90));
    let samples = (0..size.area()).map(|place| (place % u64::from(size.width) / step % 7) as u16 * 300);
    Raster::from_vec(size, 1, samples.collect()).unwrap()
}

#[test]
fn a_raster_answers_as_its_file_does() {
    for_seeds(12, |dice| {
        let raster = labels(dice);
        let file = encoded(&raster, Effort::Balanced);
        let wanted = Selection::default().value(300).range(900..=1500);
        assert_eq!(wanted.to_string(), "300,900..1500");
        assert_eq!(raster.select(&wanted).unwrap(), opened(&file).select(&wanted).unwrap());
        let scores = opened(&file).compare_labels(&mut opened(&file), Some(&wanted)).unwrap();
        assert_eq!(raster.compare_labels(&raster, Some(&wanted)).unwrap(), scores);
        assert_eq!(raster.render(64).unwrap().leaf_count(), opened(&file).render(64).unwrap().leaf_count());
        let view = View::default().level(2);
        assert_eq!(raster.view(&view).unwrap(), opened(&file).read_view(&view).unwrap());
    });
}

#[test]
fn numbers_go_into_a_raster_and_come_out_only_as_their_own_type() {
    let raster = Raster::from_vec(Size::new(2, 1), 2, vec![-1.5f32, 0.0, 2.0, 1e30]).unwrap();
    assert_eq!(raster.to_vec::<f32>().unwrap(), [-1.5, 0.0, 2.0, 1e30]);
    assert!(raster.to_vec::<u32>().is_err());
    assert!(Raster::from_vec(Size::new(2, 2), 1, vec![0u8; 3]).is_err());
}

#[test]
fn masks_assign_and_compare_as_sets_do() {
    let (whole, part) =
        (Mask::from_rect(90, 70, Rect::new(5, 5, 60, 50)), Mask::from_rect(90, 70, Rect::new(9, 9, 3, 3)));
    assert!(part.is_subset(&whole).unwrap() && !whole.is_subset(&part).unwrap());
    let mut mask = Mask::from_bytes(&whole.to_bytes()).unwrap();
    mask -= &part;
    assert!(mask.is_disjoint(&part).unwrap() && !mask.is_disjoint(&whole).unwrap());
    mask |= &part;
    assert_eq!(mask, whole);
    mask &= &part;
    assert!(!mask.is_empty());
    mask ^= &part;
    assert!(mask.is_empty());
    assert_refused(part.is_subset(&Mask::full(9, 9)), &["90 x 70", "9 x 9"]);
}

#[test]
fn a_reader_borrows_the_bytes_of_every_streamed_format() {
    let raster = labels(&mut fastrand::Rng::with_seed(3));
    for format in [Format::Qt, Format::Png, Format::Pgm, Format::Tiff, Format::Npy] {
        let mut writer = Writer::new(Vec::new(), format, raster.info()).unwrap();
        writer.write_rows(raster.as_bytes()).unwrap();
        let file = writer.finish().unwrap();
        let reader = Reader::new(Cursor::new(&file[..]), &ReadOptions::default()).unwrap();
        assert_eq!(reader.read_raster().unwrap().as_bytes(), raster.as_bytes(), "{format}");
    }
}

#[test]
fn an_error_has_its_remedy_and_its_source_as_values() {
    let (file, mut limits) = (Mask::full(99, 99).to_bytes(), Limits::default());
    limits.max_pixels = 9;
    let error = Decoder::with_limits(Cursor::new(file), limits).unwrap().read_raster().unwrap_err();
    assert_eq!(error.note().remedies(), [Remedy::RaiseMaxPixels]);
    let missing = Decoder::open("no such file.qt").unwrap_err();
    assert_eq!(
        missing.source().unwrap().downcast_ref::<std::io::Error>().unwrap().kind(),
        std::io::ErrorKind::NotFound
    );
}
