//! Comparisons of masks, label maps and pictures, against counts over flat arrays.

use qtc::{Colour, Effort, Encoder, Loss, Mask, Options, Pixel, PixelFormat, Raster, SampleType};

use crate::support::*;

const FLOAT: PixelFormat = PixelFormat::grey(SampleType::F32);

fn loss(truth: &Raster, copy: &Raster) -> qtc::Result<Loss> {
    opened(&encoded(truth, Effort::Fast)).compare_pictures(&mut opened(&encoded(copy, Effort::Fast)))
}

#[test]
fn an_overlap_counts_the_pixels_of_each_mask_and_of_both() {
    for_seeds(100, |dice| {
        let size = if dice.u8(..40) == 0 { FOUR_TILES } else { any_size(dice) };
        let (a, b) = (Flat::any_mask(dice, size), Flat::any_mask(dice, size));
        let overlap = a.mask().overlap(&b.mask()).unwrap();
        let wanted = [a.area(), b.area(), a.zip(&b, |a, b| a & b).area(), a.zip(&b, |a, b| a | b).area()];
        assert_eq!([overlap.truth, overlap.prediction, overlap.intersection, overlap.union()], wanted);
        let files = [a.bilevel(), b.painted(GREY, [&[0], &[9]])].map(|raster| encoded(&raster, Effort::Fast));
        assert_eq!(opened(&files[0]).compare_masks(&mut opened(&files[1]), None).unwrap(), overlap);
    });
}

#[test]
fn two_empty_masks_agree_and_one_empty_mask_scores_nothing() {
    let (empty, full) = (Mask::empty(5, 5), Mask::full(5, 5));
    for (a, b, score) in [(&empty, &empty, 1.0), (&empty, &full, 0.0), (&full, &empty, 0.0)] {
        let overlap = a.overlap(b).unwrap();
        assert_eq!([a.iou(b).unwrap(), overlap.dice(), overlap.precision(), overlap.recall()], [score; 4]);
    }
}

#[test]
fn classes_are_counted_outside_the_ignored_pixels_whatever_their_type() {
    for_seeds(60, |dice| {
        let size = any_size(dice);
        let labels = &[255u8, 0, 7, 1, 30][..dice.usize(2..6)];
        let (a, b) = (Flat::shapes(dice, size, labels), Flat::shapes(dice, size, labels));
        let truth = encoded(&a.map(|&id| Pixel::from_bytes(&[id])).raster(GREY), Effort::Fast);
        let other = encoded(&b.map(|&id| Pixel::from_bytes(&f32::from(id).to_le_bytes())).raster(FLOAT), Effort::Fast);
        let scores = opened(&truth).compare_labels(&mut opened(&other), Some(&"255".parse().unwrap())).unwrap();

        let count = |holds: &dyn Fn(u8, u8) -> bool| {
            a.values.iter().zip(&b.values).filter(|&(&a, &b)| a != 255 && holds(a, b)).count() as u64
        };
        let areas = |id| [count(&|a, _| a == id), count(&|_, b| b == id), count(&|a, b| a == id && b == id)];
        let wanted =
            Vec::from_iter([0, 1, 7, 30].map(|id| (id, areas(id))).into_iter().filter(|(_, areas)| *areas != [0; 3]));
        let found = scores.classes.iter().map(|class| {
            (class.value[0].to_f64() as u8, [class.overlap.truth, class.overlap.prediction, class.overlap.intersection])
        });
        assert_eq!(Vec::from_iter(found), wanted);
        assert_eq!(scores.ignored, size.area() - count(&|_, _| true));
        let ious = wanted.iter().map(|(_, [a, b, both])| *both as f64 / (a + b - both) as f64);
        assert_eq!(scores.mean_iou(), if wanted.is_empty() { 1.0 } else { ious.sum::<f64>() / wanted.len() as f64 });
    });
}

#[test]
fn a_floats_peak_is_its_range_in_a_comparison_and_in_the_encoders_report() {
    for_seeds(20, |dice| {
        let size = any_size(dice);
        let flat = Flat::shapes(dice, size, &[500.0f32, 501.5, 503.0, 560.0, f32::NAN, -9999.0]);
        let mut raster = flat.map(|value| Pixel::from_bytes(&value.to_le_bytes())).raster(FLOAT);
        raster.metadata_mut().nodata = Some("-9999".into());
        let (mut file, options) = (Vec::new(), Options::default().threshold(2.0).effort(Effort::Fast));
        let mut encoder = Encoder::new(&mut file, raster.info(), &options).unwrap();
        encoder.write_rows(raster.as_bytes()).unwrap();
        let reported = encoder.finish().unwrap().loss.unwrap();

        let copy = qtc::decode(&file).unwrap();
        let pairs = flat.values.iter().zip(copy.as_bytes().as_chunks().0).filter(|(value, _)| **value > 0.0);
        let pairs = Vec::from_iter(pairs.map(|(&a, &b)| [a, f32::from_le_bytes(b)].map(f64::from)));
        let largest = |of: fn(&[f64; 2]) -> f64| pairs.iter().map(of).fold(f64::MIN, f64::max);
        let range = (largest(|[a, _]| *a) + largest(|[a, _]| -a)).max(1.0);
        let squares = pairs.iter().fold(0.0, |sum, [a, b]| sum + (a - b).powi(2));
        let psnr = 10.0 * (range * range * size.area() as f64 / squares).log10();
        for found in [reported, loss(&raster, &copy).unwrap()] {
            assert_eq!(found.max_error, largest(|[a, b]| (a - b).abs()).max(0.0));
            assert!(found.psnr == psnr || (found.psnr - psnr).abs() < 1e-6, "{} is not {psnr}", found.psnr);
        }
    });
}

#[test]
fn pictures_are_compared_as_they_look() {
    let format = |colour, bands, alpha| PixelFormat::new(SampleType::U8, colour, bands, alpha).unwrap();
    let mut indexed = row(format(Colour::Palette, 1, false), &[1, 0]);
    indexed.metadata_mut().palette = vec![[9 * 257, 9 * 257, 9 * 257, u16::MAX], [0, 0, 0, u16::MAX]];
    let same = [indexed, row(GREY, &[0, 9]), row(format(Colour::Rgb, 4, true), &[0, 0, 0, 255, 9, 9, 9, 255])];
    let other = row(format(Colour::Rgb, 4, true), &[0, 0, 0, 250, 9, 12, 9, 255]);
    for picture in &same {
        assert!(same.iter().all(|copy| loss(picture, copy).unwrap().psnr == f64::INFINITY));
        assert_eq!(loss(picture, &other).unwrap().max_error, 5.0);
    }
    assert_refused(loss(&same[1], &row(PixelFormat::grey(SampleType::U16), &[0; 4])), &["8-bit", "16-bit"]);
    let [number, nan] = [1.0, f32::NAN].map(|value| row(FLOAT, &value.to_le_bytes()));
    assert_eq!([loss(&number, &nan).unwrap().max_error, loss(&nan, &nan).unwrap().max_error], [f64::INFINITY, 0.0]);
}
