//! Set operations on files write what encoding the answer would.

use qtc::{Colour, CombineOptions, Effort, Foreground, Georeferencing, Mask, Options, PixelFormat, SampleType};
use qtc::{SetOperation, Size};

use crate::support::*;

fn combined(operation: SetOperation, files: &[&[u8]], options: &CombineOptions) -> qtc::Result<(Vec<u8>, Vec<String>)> {
    let (mut operands, mut out) = (Vec::from_iter(files.iter().map(|file| opened(file))), Vec::new());
    let report = qtc::combine(operation, &mut operands, options, &mut out)?;
    assert_eq!(report.bytes, out.len() as u64);
    Ok((out, report.notes))
}

fn union(files: &[&[u8]]) -> qtc::Result<(Vec<u8>, Vec<String>)> {
    combined(SetOperation::Union, files, &CombineOptions::default())
}

fn inverted(file: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    qtc::invert(&mut opened(file), &CombineOptions::default(), &mut out).unwrap();
    out
}

#[test]
fn a_result_is_the_answer_encoded_in_the_first_operands_form() {
    let forms: [(PixelFormat, [&[u8]; 2]); 4] = [
        (PixelFormat::BILEVEL, [&[0], &[1]]),
        (GREY, [&[0], &[255]]),
        (PixelFormat::rgb(SampleType::U8), [&[0; 3], &[255; 3]]),
        (PixelFormat::new(SampleType::U8, Colour::Grey, 2, true).unwrap(), [&[0, 255], &[255, 255]]),
    ];
    for_seeds(120, |dice| {
        let size = if dice.u8(..40) == 0 { FOUR_TILES } else { any_size(dice) };
        let operands = Vec::from_iter(
            (0..dice.u8(1..5)).map(|_| (Flat::any_mask(dice, size), pick(dice, &forms), pick(dice, &EFFORTS))),
        );
        let files =
            Vec::from_iter(operands.iter().map(|(flat, form, effort)| encoded(&flat.painted(form.0, form.1), *effort)));
        let (first, (format, values), effort) = &operands[0];
        let assert_holds = |file: &[u8], wanted: &Flat<bool>| {
            let raster = wanted.painted(*format, *values);
            assert_eq!(qtc::decode(file).unwrap(), raster);
            if format.is_one_bit() || (1..size.area()).contains(&wanted.area()) {
                assert!(file == encoded(&raster, *effort));
            }
        };
        let (operation, logic) = pick(dice, &OPERATIONS);
        let files = Vec::from_iter(files.iter().map(Vec::as_slice));
        let (file, notes) = combined(operation, &files, &CombineOptions::default()).unwrap();
        assert_holds(&file, &operands[1..].iter().fold(first.clone(), |flat, other| flat.zip(&other.0, logic)));
        assert_holds(&inverted(files[0]), &first.map(|set| !set));
        assert_eq!(notes.len(), usize::from(operands.iter().all(|operand| 2 * operand.0.area() > size.area())));
    });
}

#[test]
fn de_morgans_law_holds_byte_for_byte() {
    for_seeds(40, |dice| {
        let size = any_size(dice);
        let [a, b] = [(); 2].map(|()| encoded(&Flat::any_mask(dice, size).bilevel(), Effort::Balanced));
        let neither = combined(SetOperation::Intersection, &[&inverted(&a), &inverted(&b)], &CombineOptions::default());
        assert!(inverted(&union(&[&a, &b]).unwrap().0) == neither.unwrap().0);
    });
}

#[test]
fn black_foregrounds_unite_ink_at_the_chosen_effort() {
    let [a, b] = [[0, 255, 255, 255], [255, 0, 255, 255]].map(|page| encoded(&row(GREY, &page), Effort::Fast));
    assert!(union(&[&a, &b]).unwrap().1[0].contains("black as the foreground"));
    let options = CombineOptions::default().foreground(Foreground::Black).effort(Effort::Best);
    let wanted = encoded(&row(GREY, &[0, 0, 255, 255]), Effort::Best);
    assert_eq!(combined(SetOperation::Union, &[&a, &b], &options).unwrap(), (wanted, Vec::new()));
}

#[test]
fn terapixels_combine_from_their_indexes() {
    let side = 1 << 20;
    let [blank, full] = [Mask::empty(side, side), Mask::full(side, side)].map(|mask| {
        let mut file = Vec::new();
        mask.write(&mut file, &Options::default()).unwrap();
        file
    });
    assert_eq!(union(&[&blank, &full]).unwrap().0, full);
    let statistics = opened(&inverted(&blank)).statistics(None).unwrap();
    assert_eq!((statistics.leaves, statistics.depth, statistics.area), (1, 0, Some(1 << 40)));
}

#[test]
fn nodata_that_counts_as_clear_is_noted() {
    let mut raster = row(GREY, &[0, 1, 9]);
    raster.metadata_mut().nodata = Some("9".into());
    let (file, notes) = union(&[&encoded(&raster, Effort::Fast)]).unwrap();
    assert_eq!(qtc::decode(&file).unwrap().as_bytes(), [0, 1, 0]);
    assert_eq!(notes, ["operand 1: nodata (9) is taken as clear; ask to keep nodata"]);
}

#[test]
fn different_sizes_are_refused_naming_both() {
    let [a, b] =
        [5, 6].map(|width| encoded(&Flat::from_fn(Size::new(width, 2), |x, _| x == 0).bilevel(), Effort::Fast));
    assert_refused(union(&[&a, &a, &b]), &["operand 1 is 5 x 2", "operand 3 is 6 x 2"]);
    assert_refused(union(&[]), &["operand"]);
}

#[test]
fn different_ground_is_refused_but_rounding_is_not() {
    let placed = |left: f64, code: u16| {
        let (mut raster, mut geo) = (row(GREY, &[0, 1]), Georeferencing::default());
        geo.pixel_scale = vec![30.0, 30.0, 0.0];
        geo.tie_points = vec![0.0, 0.0, 0.0, left, 900.0, 0.0];
        geo.keys = vec![1, 1, 0, 1, 3072, 0, 1, code];
        raster.metadata_mut().georeferencing = Some(geo);
        encoded(&raster, Effort::Fast)
    };
    let home = placed(500.0, 32633);
    assert_eq!(union(&[&home, &placed(500.000_01, 32633)]).unwrap(), (home.clone(), Vec::new()));
    assert_refused(union(&[&home, &placed(515.0, 32633)]), &["(500, 900)", "(515, 900)"]);
    assert_refused(union(&[&home, &placed(500.0, 32634)]), &["EPSG:32633", "EPSG:32634"]);
    assert!(union(&[&home, &encoded(&row(GREY, &[0, 1]), Effort::Fast)]).unwrap().1[0].contains("no georeferencing"));
}
