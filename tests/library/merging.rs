//! Lossy merging does what its criterion says, and reports the error that it made.

use qtc::{
    Block, Colour, Criterion, Effort, Encoder, Loss, Options, Pixel, PixelFormat, Raster, Sample, SampleType, Size,
};

use crate::support::*;

/// The packed coding adds no error to what merging makes.
fn lossy(raster: &Raster, options: Options) -> (Raster, Loss) {
    reported(raster, &options.effort(Effort::Fast))
}

fn reported(raster: &Raster, options: &Options) -> (Raster, Loss) {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, raster.info(), options).unwrap();
    encoder.write_rows(raster.as_bytes()).unwrap();
    let loss = encoder.finish().unwrap().loss.unwrap();
    (qtc::decode(&file).unwrap(), loss)
}

fn plain_value(values: &[u8], criterion: Criterion, threshold: i64, is_forced: bool) -> Option<u8> {
    let numbers = || values.iter().map(|&value| i64::from(value));
    let (count, sum) = (values.len() as i64, numbers().sum::<i64>());
    let mean = (2 * sum + count) / (2 * count);
    let (lowest, highest) = (numbers().max()? - threshold, numbers().min()? + threshold);
    let (value, is_homogeneous) = match criterion {
        Criterion::Range if lowest <= highest => (mean.clamp(lowest, highest), true),
        Criterion::Range => (mean, false),
        Criterion::Stddev => {
            (mean, count * numbers().map(|n| n * n).sum::<i64>() - sum * sum <= (threshold * count).pow(2))
        }
        _ => {
            let mut votes = [0; 256];
            values.iter().for_each(|&value| votes[usize::from(value)] += 1);
            let winner = (0..256).rev().max_by_key(|&value| votes[value])?;
            (winner as i64, 100 * (count - votes[winner]) <= threshold * count)
        }
    };
    (is_homogeneous || is_forced).then_some(value as u8)
}

#[test]
fn each_criterion_matches_a_plain_top_down_version() {
    for_seeds(200, |dice| {
        let size = any_size(dice);
        let palette = Vec::from_iter((0..dice.usize(2..9)).map(|_| dice.u8(100..130)));
        let flat = Flat::shapes(dice, size, &palette);
        let criterion = pick(dice, &[Criterion::Range, Criterion::Stddev, Criterion::Majority]);
        let (threshold, min_block) = (pick(dice, &[1, 4, 9, 30]), pick(dice, &[1, 1, 1, 4, 2048]));
        let max_depth = pick(dice, &[99, 99, 99, 0, 3]);
        let forced_side = min_block.max(size.root().side().unbounded_shr(max_depth));
        let value_of = |block: Block, values: &[u8]| {
            let is_forced = block.side() <= forced_side;
            plain_value(values, criterion, threshold, is_forced).filter(|_| is_forced || block.side() <= 1024)
        };
        let options = Options::default().criterion(criterion).threshold(threshold as f64);
        let raster = flat.map(|&value| Pixel::from_bytes(&[value])).raster(GREY);
        let (merged, loss) = lossy(&raster, options.min_block(min_block).max_depth(max_depth));
        let merged = Flat { size, values: merged.into_bytes() };
        for (block, value) in flat.decompose(size.root(), &value_of) {
            assert!(merged.within(block).iter().all(|&found| found == value), "{criterion:?} in {block:?}");
        }

        let errors = || flat.values.iter().zip(&merged.values).map(|(a, b)| f64::from(a.abs_diff(*b)));
        let psnr = 10.0 * (255.0 * 255.0 * size.area() as f64 / errors().map(|e| e * e).sum::<f64>()).log10();
        assert_eq!(loss.max_error, errors().fold(0.0, f64::max));
        assert!(loss.psnr == psnr || (loss.psnr - psnr).abs() < 1e-9, "{} is not {psnr}", loss.psnr);
    });
}

fn is_within(a: Sample, b: Sample, bound: f64) -> bool {
    match (a, b) {
        (Sample::Unsigned(a), Sample::Unsigned(b)) => u128::from(a.abs_diff(b)) <= bound as u128,
        (Sample::Signed(a), Sample::Signed(b)) => u128::from(a.abs_diff(b)) <= bound as u128,
        _ => a.to_f64().to_bits() == b.to_f64().to_bits() || (a.to_f64() - b.to_f64()).abs() <= bound,
    }
}

#[test]
fn no_sample_of_any_type_is_off_by_more_than_the_threshold() {
    let mut changed = 0;
    for_seeds(600, |dice| {
        let (size, format) = (small_size(dice), any_format(dice));
        // Flipping low bits gives near neighbours, even among 64-bit samples.
        let flat = Flat::any_image(dice, size, format).map(|pixel| {
            let mut bytes = pixel.as_bytes().to_vec();
            bytes[0] ^= dice.u8(..1 << format.sample().bits().min(3));
            Pixel::from_bytes(&bytes)
        });
        let bound = pick(dice, &[1e-7, 0.5, 1.0, 2.5, 100.0, 4e18, 1e38, f64::MAX]);
        let options = Options::default().threshold(bound);
        let merged = match pick(dice, &EFFORTS) {
            Effort::Fast => lossy(&flat.raster(format), options).0,
            effort => qtc::decode(&qtc::encode(&flat.raster(format), &options.effort(effort)).unwrap()).unwrap(),
        };
        let merged = Flat::of(&merged);
        for (before, after) in flat.values.iter().zip(&merged.values) {
            let mut pairs = format.samples(before).zip(format.samples(after));
            assert!(pairs.all(|(a, b)| is_within(a, b, bound)), "{format}: {before:?} became {after:?}");
        }
        changed += u32::from(merged != flat);
    });
    assert!(changed > 200, "only {changed} images were merged at all");
}

#[test]
fn a_slope_spends_the_allowance_and_reports_it() {
    for_seeds(30, |dice| {
        let (threshold, nodata) = (pick(dice, &[1.0, 2.5, 8.0]), dice.u8(20..80));
        let flat = Flat::from_fn(Size::new(70, 50), |x, y| (x + y + dice.u32(..30)).min(120) as u8);
        let mut raster = flat.map(|&value| Pixel::from_bytes(&[value])).raster(GREY);
        raster.metadata_mut().nodata = Some(nodata.to_string());
        raster.metadata_mut().max_value = Some(120);
        let options = Options::default().threshold(threshold).effort(pick(dice, &EFFORTS[1..]));
        let (decoded, loss) = reported(&raster, &options);
        let pairs = || flat.values.iter().zip(decoded.as_bytes());
        assert!(pairs().all(|(&a, &b)| (a == nodata) == (b == nodata) && b <= 120));
        let errors = || pairs().map(|(a, b)| f64::from(a.abs_diff(*b)));
        assert_eq!([errors().fold(0.0, f64::max), loss.max_error], [threshold.floor(); 2]);
        assert!(errors().filter(|&error| error > 0.0).count() > 70 * 50 / 2);
        let psnr = 10.0 * (120.0 * 120.0 * 70.0 * 50.0 / errors().map(|e| e * e).sum::<f64>()).log10();
        assert!((loss.psnr - psnr).abs() < 1e-9, "{} is not {psnr}", loss.psnr);
    });
}

#[test]
fn a_threshold_never_makes_a_flat_image_larger() {
    for_seeds(60, |dice| {
        let palette = Vec::from_iter((0..dice.usize(2..9)).map(|_| Pixel::from_bytes(&[dice.u8(..30)])));
        let raster = Flat::shapes(dice, Size::new(150, 90), &palette).raster(GREY);
        let file = qtc::encode(&raster, &Options::default().threshold(pick(dice, &[1.0, 4.0, 9.0]))).unwrap();
        let exact = encoded(&raster, Effort::Balanced);
        assert!(file.len() <= exact.len(), "{file:?} against {exact:?}");
    });
}

#[test]
fn a_lossy_image_of_two_values_is_stored_as_that_mask_is() {
    let flat = Flat::from_fn(Size::new(64, 64), |x, y| Pixel::from_bytes(&[(x / 32 * 200 + (x + y) % 3) as u8]));
    let file = qtc::encode(&flat.raster(GREY), &Options::default().threshold(1.0)).unwrap();
    assert_eq!(opened(&file).read_mask(None).unwrap().area(), 32 * 64);
    assert_eq!(file, encoded(&qtc::decode(&file).unwrap(), Effort::Balanced));
}

#[test]
fn reserved_values_are_neither_averaged_nor_made() {
    let mut with_nodata = row(GREY, &[4, 6, 5, 7, 20, 22]);
    let mut with_key = with_nodata.clone();
    with_nodata.metadata_mut().nodata = Some("5".into());
    with_key.metadata_mut().transparent = Some(Pixel::from_bytes(&[5]));
    for criterion in [Criterion::Range, Criterion::Stddev] {
        let options = Options::default().criterion(criterion).threshold(3.0);
        for raster in [&with_nodata, &with_key] {
            assert_eq!(lossy(raster, options.clone()).0.as_bytes(), [4, 6, 5, 7, 21, 21]);
            assert_eq!(lossy(raster, options.clone().min_block(2)).0.as_bytes(), [4, 4, 7, 7, 21, 21]);
        }
        let indices = row(PixelFormat::new(SampleType::U8, Colour::Palette, 1, false).unwrap(), &[1, 3, 3, 3]);
        assert_eq!(lossy(&indices, options.clone()).0, indices);
        assert_eq!(lossy(&indices, options.clone().max_depth(0)).0.as_bytes(), [3; 4]);
        let floats =
            |values: [f32; 4]| row(PixelFormat::grey(SampleType::F32), values.map(f32::to_le_bytes).as_flattened());
        assert_eq!(lossy(&floats([f32::NAN, 1.0, 2.0, 3.0]), options).0, floats([f32::NAN, 1.0, 2.5, 2.5]));
    }
}

#[test]
fn a_forced_leaf_spans_tiles_both_ways() {
    let flat =
        Flat::from_fn(Size::new(2100, 1030), |x, y| Pixel::from_bytes(&[if x < 1024 && y < 1024 { 0 } else { 200 }]));
    let (merged, loss) = lossy(&flat.raster(GREY), Options::default().criterion(Criterion::Range).min_block(2048));
    assert!(
        Flat::of(&merged) == Flat::from_fn(flat.size, |x, _| Pixel::from_bytes(&[if x < 2048 { 101 } else { 200 }]))
    );
    assert_eq!(loss.max_error, 101.0);
}

#[test]
fn senseless_settings_are_refused() {
    let encode = |options| qtc::encode(&row(GREY, &[1, 2]), &options);
    assert_refused(encode(Options::default().threshold(-1.0)), &["threshold", "-1"]);
    assert_refused(encode(Options::default().threshold(f64::NAN)), &["threshold"]);
    assert_refused(encode(Options::default().threshold(101.0).criterion(Criterion::Majority)), &["percent"]);
    assert_refused(encode(Options::default().min_block(6)), &["power of two", "6"]);
}
