use super::*;
use crate::raster::{Sample, SampleKind, SampleType};

fn pixels_of(size: Size, format: PixelFormat, mut stored: impl FnMut(u32, u32) -> u64) -> Pixels {
    let places = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y)));
    let samples = places.flat_map(|place| std::iter::repeat_n(place, format.bands())).map(|(x, y)| stored(x, y));
    Pixels { size, format, bytes: format.pixel_from_stored(samples).as_bytes().to_vec() }
}

fn any_format(dice: &mut fastrand::Rng) -> PixelFormat {
    let sample = match dice.u8(..4) {
        0 => SampleType::new(SampleKind::Unsigned, dice.u32(2..=64)),
        1 => SampleType::new(SampleKind::Signed, 8 << dice.u32(..4)),
        _ => SampleType::new(SampleKind::Float, 32 << dice.u32(..2)),
    };
    PixelFormat::new(sample.unwrap(), Colour::None, [1, 1, 1, 2, 3, 4, 18][dice.usize(..7)], false).unwrap()
}

/// A noisy slope of any steepness, perhaps with a flat corner, and with the type's extremes strewn over it.
fn any_slope(dice: &mut fastrand::Rng) -> Pixels {
    let format = any_format(dice);
    let size = Size::new(dice.u32(2..=4 + 70 / format.bands() as u32), dice.u32(1..40));
    let (sample, all) = (format.sample(), format.sample().bit_mask());
    let float = |value: f64| sample.stored(Sample::Float(value)).unwrap_or(1);
    let extremes = [0, 1, all, all >> 1, all ^ all >> 1, float(f64::INFINITY), float(f64::NEG_INFINITY) - 1, all - 1];
    let (origin, steepness) = (extremes[dice.usize(..8)], 1 + (dice.u64(..) >> dice.u32(..64) >> dice.u32(..64)));
    let unit = [1.0, 0.1, 0.25, 1e-40, 1e30][dice.usize(..5)];
    let (is_numeric, has_corner, rarity) = (dice.bool(), dice.bool(), [3, 50, u32::MAX][dice.usize(..3)]);
    pixels_of(size, format, |x, y| match i64::from(3 * x + y + dice.u32(..3)) - 40 {
        _ if has_corner && x < 32 && size.width > 33 => origin,
        _ if dice.u32(..rarity) == 0 => extremes[dice.usize(..8)],
        height if is_numeric && sample.kind() == SampleKind::Float => float(height as f64 * unit),
        height => origin.wrapping_add(steepness.wrapping_mul(height as u64)) & all,
    })
}

fn check_slope<M: Profile>(seed: u64) -> bool {
    let mut dice = fastrand::Rng::with_seed(seed);
    let pixels = any_slope(&mut dice);
    let Pixels { size, format, .. } = pixels;
    assert!(decode::<M>(&encode::<M>(&pixels, Vec::new()), size, format).unwrap() == pixels, "seed {seed}");

    let (sample, bound) = (format.sample(), [1e-39, 0.3, 1.0, 2.5, 100.0, 1e9, 4e18, 1e31, f64::MAX][dice.usize(..9)]);
    let nodata = format.stored(&pixels.bytes).nth(dice.usize(..2 * pixels.bytes.len() / sample.bytes()));
    let allowance = Allowance { bound, nodata, transparent: dice.bool().then(|| format.zero()) };
    let (bytes, decoded) = encode_within::<M>(&pixels, &allowance, Vec::new());
    assert!(decode::<M>(&bytes, size, format).unwrap() == decoded, "seed {seed}");
    let reserved = allowance.reserved(format, 0);
    for (a, b) in format.stored(&pixels.bytes).zip(format.stored(&decoded.bytes)).filter(|(a, b)| a != b) {
        let is_within = match (sample.value(a), sample.value(b)) {
            (Sample::Float(a), Sample::Float(b)) => (a - b).abs() <= bound,
            (a, b) => a.to_integer().unwrap().abs_diff(b.to_integer().unwrap()) <= bound as u128,
        };
        assert!(is_within && !reserved.contains(&a) && !reserved.contains(&b), "seed {seed}: {a:x} became {b:x}");
    }
    decoded != pixels
}

#[test]
fn every_sample_type_comes_back_exactly_or_within_the_bound() {
    let changed =
        (0..900).filter(|&seed| if seed % 6 == 0 { check_slope::<Rich>(seed) } else { check_slope::<Lean>(seed) });
    assert!(changed.count() > 300);
}

#[test]
fn a_damaged_payload_gives_pixels_of_the_right_size_or_an_error() {
    for seed in 0..400 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let pixels = any_slope(&mut dice);
        let mut bytes = encode::<Lean>(&pixels, Vec::new());
        bytes.truncate(dice.usize(..60));
        bytes.extend((0..dice.usize(..60)).map(|_| dice.u8(..)));
        let decode = if seed % 4 == 0 { decode::<Rich> } else { decode::<Lean> };
        if let Ok(decoded) = decode(&bytes, pixels.size, pixels.format) {
            assert_eq!(decoded.bytes.len(), pixels.bytes.len(), "seed {seed}");
        }
    }
}

#[test]
fn the_same_heights_cost_about_the_same_however_they_are_stored() {
    let length = |sample: SampleType, store: &dyn Fn(u32, u32) -> u64| {
        let mut dice = fastrand::Rng::with_seed(1);
        let height = |x, y| store((x * x + y * y) / 200 + dice.u32(..8), x * y);
        encode::<Lean>(&pixels_of(Size::new(128, 128), PixelFormat::grey(sample), height), Vec::new()).len()
    };
    let float = |value: f32| u64::from(value.to_bits());
    let plain = length(SampleType::U16, &|height, _| height.into());
    assert!(plain < 128 * 128 * 4 / 8, "{plain}");
    for (name, length) in [
        ("whole floats", length(SampleType::F32, &|height, _| float(height as f32 - 50.0))),
        ("tenths", length(SampleType::F32, &|height, _| float(height as f32 / 10.0))),
        ("stretched", length(SampleType::U16, &|height, _| (height * 257).into())),
        (
            "NaN",
            length(SampleType::F32, &|height, place| float(if place % 64 == 0 { f32::NAN } else { height as f32 })),
        ),
        ("nodata", length(SampleType::U16, &|height, place| if place % 64 == 0 { 65535 } else { height.into() })),
    ] {
        assert!(length < plain + plain / 10, "{name}: {length} against {plain}");
    }
}

#[test]
fn the_rare_clamp_is_a_clamp() {
    for (least, most) in [(0, 0), (0, 255), (-9, 9), (i32::MIN, i32::MAX)] {
        let edges = [i64::MIN + 1, least.into(), 0, most.into(), 1 << 32, i64::MAX - 1];
        for number in edges.into_iter().flat_map(|edge: i64| [edge - 1, edge, edge + 1]) {
            let clamped = super::numbers::rarely_clamped(number, least, most);
            assert_eq!(i64::from(clamped), number.clamp(least.into(), most.into()), "{number} in {least}..={most}");
        }
    }
}
