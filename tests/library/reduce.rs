//! Reading one channel, or a mask, against the same sums on flat arrays.

use std::io::Cursor;

use qtc::formats::{ReadOptions, Reader};
use qtc::{Colour, Georeferencing, ImageInfo, Options, Pixel, PixelFormat, Raster, SampleType};

fn read(image: &Raster, options: ReadOptions) -> qtc::Result<Raster> {
    Reader::new(Cursor::new(qtc::encode(image, &Options::default())?), &options)?.read_raster()
}

fn row(sample: SampleType, colour: Colour, bands: usize, bytes: &[u8]) -> Raster {
    let format = PixelFormat::new(sample, colour, bands, false).unwrap();
    Raster::new(ImageInfo::new((bytes.len() / format.pixel_bytes()) as u32, 1, format), bytes.to_vec()).unwrap()
}

fn mask(image: &Raster, threshold: Option<f64>) -> u8 {
    read(image, ReadOptions::default().binarize(threshold)).unwrap().as_bytes()[0]
}

#[test]
fn channels_and_masks_of_rgba_match_the_flat_answer() {
    let (width, height, mut random) = (301, 230, fastrand::Rng::with_seed(1));
    let mut info = ImageInfo::new(width, height, PixelFormat::new(SampleType::U8, Colour::Rgb, 4, true).unwrap());
    info.metadata.georeferencing = Some(Georeferencing::default());
    let image = Raster::new(info, (0..4 * width * height).map(|_| 85 * random.u8(..4)).collect()).unwrap();
    let green = read(&image, ReadOptions::default().channel(1)).unwrap();
    assert!(green.as_bytes().iter().eq(image.as_bytes().iter().skip(1).step_by(4)));
    let bright = read(&image, ReadOptions::default().binarize(None)).unwrap();
    let opaque = read(&image, ReadOptions::default().channel(3).binarize(Some(170.0))).unwrap();
    assert_eq!((&bright.info().metadata, &green.info().metadata), (&image.info().metadata, &image.info().metadata));
    for (index, pixel) in (0..).zip(image.as_bytes().chunks(4)) {
        let luma: u32 = pixel.iter().zip([299, 587, 114]).map(|(&level, weight)| u32::from(level) * weight).sum();
        let is_set = |mask: &Raster| mask.pixel(index % width, index / width).unwrap().as_bytes() == [1];
        assert_eq!((is_set(&bright), is_set(&opaque)), (luma > 127_500 && pixel[3] > 0, pixel[3] == 255), "{pixel:?}");
    }
    assert!(read(&image, ReadOptions::default().channel(4)).unwrap_err().to_string().contains("one band, from 0 to 3"));
}

#[test]
fn a_palette_gives_its_colours() {
    let mut image = row(SampleType::U8, Colour::Palette, 1, &[2, 1, 0]);
    image.metadata_mut().palette = vec![[65535; 4], [65535, 65535, 65535, 0], [257, 514, 0, 65535]];
    assert_eq!(read(&image, ReadOptions::default().channel(1)).unwrap().as_bytes(), [2, 255, 255]);
    assert_eq!((mask(&image, None), mask(&image, Some(1.0))), (0b0010_0000, 0b1010_0000));
}

#[test]
fn transparent_nodata_and_nan_pixels_are_clear() {
    let mut grey = row(SampleType::U8, Colour::Grey, 1, &[50, 51, 98, 99, 100]);
    let metadata = grey.metadata_mut();
    (metadata.max_value, metadata.nodata) = (Some(100), Some("99".into()));
    metadata.transparent = Some(Pixel::from_bytes(&[98]));
    assert_eq!(mask(&grey, None), 0b0100_1000);
    let floats = row(SampleType::F32, Colour::Grey, 1, &[0.5, 0.6, f32::NAN, -1.0].map(f32::to_le_bytes).concat());
    assert_eq!((mask(&floats, None), mask(&floats, Some(-2.0))), (0b0100_0000, 0b1101_0000));
}

#[test]
fn bands_that_are_not_colours_need_a_channel() {
    let refusal = read(&row(SampleType::U8, Colour::None, 2, &[1, 2]), ReadOptions::default().binarize(None));
    assert!(refusal.unwrap_err().to_string().contains("one band"));
}
