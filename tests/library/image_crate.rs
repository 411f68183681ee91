//! qtc inside the `image` crate, against that crate's own reading of PNG.

use std::io::Cursor;

use image::{ColorType, DynamicImage, ImageDecoder, ImageEncoder, ImageError};
use qtc::formats::{Format, QtDecoder, QtEncoder, Writer, register_image_hooks};
use qtc::{Colour, Effort, Mask, Options, PixelFormat, Raster, SampleKind, SampleType};

use crate::support::*;

#[test]
fn a_file_opens_as_the_same_image_in_a_png_does() {
    register_image_hooks();
    for_seeds(120, |dice| {
        let (colour, bits, alpha) = match dice.u8(..3) {
            0 => (pick(dice, &[Colour::Grey, Colour::Palette]), pick(dice, &[1, 2, 4, 8]), false),
            _ => (pick(dice, &[Colour::Grey, Colour::Rgb]), pick(dice, &[8, 16]), dice.bool()),
        };
        let sample = SampleType::new(SampleKind::Unsigned, bits).unwrap();
        let (format, size) =
            (PixelFormat::new(sample, colour, colour.bands() + usize::from(alpha), alpha).unwrap(), any_size(dice));
        let flat = Flat::any_image(dice, size, format);
        let mut raster = flat.raster(format);
        if colour == Colour::Palette {
            raster.metadata_mut().palette =
                Vec::from_iter((0..1 << bits).map(|_| [(); 4].map(|()| 257 * dice.u16(..255))));
        } else if !alpha && dice.bool() {
            raster.metadata_mut().transparent = Some(flat.at(0, 0));
        }
        let mut png = Writer::new(Vec::new(), Format::Png, raster.info()).unwrap();
        png.write_rows(raster.as_bytes()).unwrap();
        let wanted = image::load_from_memory(&png.finish().unwrap()).unwrap().into_rgba16();
        assert!(image::load_from_memory(&encoded(&raster, Effort::Fast)).unwrap().into_rgba16() == wanted, "{format}");
        assert!(DynamicImage::try_from(&raster).unwrap().into_rgba16() == wanted, "{format}");
    });
}

#[test]
fn every_colour_type_comes_back_with_its_profile() {
    use ColorType::*;
    let mut dice = fastrand::Rng::with_seed(1);
    for kind in [L8, La8, Rgb8, Rgba8, L16, La16, Rgb16, Rgba16, Rgb32F, Rgba32F] {
        let pixels = Vec::from_iter((0..35 * kind.bytes_per_pixel() as usize).map(|_| dice.u8(..64)));
        let mut file = Vec::new();
        let mut encoder = QtEncoder::new(&mut file, &Options::default());
        encoder.set_icc_profile(vec![1, 2, 3]).unwrap();
        encoder.write_image(&pixels, 7, 5, kind.into()).unwrap();

        let mut decoder = QtDecoder::new(Cursor::new(&file)).unwrap();
        assert_eq!(decoder.icc_profile().unwrap(), Some(vec![1, 2, 3]));
        let image = DynamicImage::from_decoder(decoder).unwrap();
        assert_eq!((image.color(), image.as_bytes()), (kind, &pixels[..]));
        assert_eq!(DynamicImage::try_from(&Raster::try_from(&image).unwrap()).unwrap(), image);
    }
}

#[test]
fn what_the_crate_cannot_hold_is_an_error() {
    register_image_hooks();
    let heights = row(PixelFormat::grey(SampleType::I16), &[1, 2]);
    assert_refused(DynamicImage::try_from(&heights), &["image crate", "Raster"]);
    assert!(image::load_from_memory(&encoded(&heights, Effort::Fast)).is_err());

    let mut terapixel = Vec::new();
    Mask::full(1 << 20, 1 << 20).write(&mut terapixel, &Options::default()).unwrap();
    assert!(matches!(image::load_from_memory(&terapixel), Err(ImageError::Limits(_))));
    assert!(matches!(image::load_from_memory(&terapixel[..9]), Err(ImageError::Decoding(_))));
    assert!(QtEncoder::new(Vec::new(), &Options::default()).write_image(&[0; 3], 2, 2, ColorType::L8.into()).is_err());
}
