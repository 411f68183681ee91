//! Every coding, both ways: the input as a tile's payload, and as the pixels of an image that must come back.
#![no_main]

use qtc::{Colour, Effort, ImageInfo, Options, PixelFormat, Raster, SampleKind, SampleType};

const KINDS: [SampleKind; 3] = [SampleKind::Unsigned, SampleKind::Signed, SampleKind::Float];

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| {
    let [sample, shape, width, height, coding, rest @ ..] = data else { return };
    let (bands, width, height) = (shape % 4 + 1, width % 127 + 1, height % 40 + 1);
    let header = [0x89, b'Q', b'T', 1, 0b1001, *sample, 0, bands, width, height, *coding];
    _ = qtc::decode(&[&header, rest, &[0; 4]].concat());

    let Some(&kind) = KINDS.get(usize::from(sample >> 6)) else { return };
    let Ok(sample) = SampleType::new(kind, u32::from(sample % 64) + 1) else { return };
    let format = PixelFormat::new(sample, Colour::None, bands.into(), false).expect("any bands suit no colour");
    let rows = rest.len() / format.row_bytes(width.into());
    let info = ImageInfo::new(width.into(), rows as u32, format);
    let Ok(raster) = Raster::new(info.clone(), rest[..rows * info.row_bytes()].to_vec()) else { return };
    let options = Options::default().effort([Effort::Fast, Effort::Balanced, Effort::Best][usize::from(coding % 3)]);
    let threshold = f64::from(shape >> 6);
    let decoded =
        qtc::decode(&qtc::encode(&raster, &options.threshold(threshold)).expect("it encodes")).expect("it decodes");
    let pixels = |raster: &Raster| {
        (0..rows as u32)
            .flat_map(|y| (0..width.into()).map(move |x| (x, y)))
            .filter_map(|(x, y)| raster.pixel(x, y))
            .collect::<Vec<_>>()
    };
    for (before, after) in pixels(&raster).iter().zip(&pixels(&decoded)).filter(|(before, after)| before != after) {
        assert!(threshold > 0.0, "a lossless round trip changed a pixel");
        for (before, after) in format.samples(before).zip(format.samples(after)).map(|(a, b)| (a.to_f64(), b.to_f64()))
        {
            // Wider integers do not fit a float exactly.
            let is_within = (before - after).abs() <= threshold || (kind != SampleKind::Float && before.abs() > 9e15);
            assert!(is_within || before.to_bits() == after.to_bits(), "{before} became {after}");
        }
    }
});
