//! The formats that are only read.

use std::fs::File;

use image::codecs::gif::GifEncoder;
use image::{Frame, Rgb, RgbImage, Rgba, RgbaImage};
use qtc::{Colour, SampleType};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::folder::Folder;

#[test]
fn bmp_gif_and_jpeg_are_read_and_refused_when_cut() {
    let folder = Folder::with(&[]);
    let picture = RgbImage::from_fn(64, 64, |x, y| Rgb([x as u8 / 8 * 8, y as u8 / 8 * 8, 90]));
    for (name, tolerance) in [("a.bmp", 0), ("a.gif", 0), ("a.jpg", 8)] {
        picture.save(folder.path(name)).unwrap();
        folder.run(&format!("encode {name} a.qt"));
        let read = folder.raster("a.qt").into_bytes();
        assert_eq!(read.len(), picture.len(), "{name}");
        assert!(read.iter().zip(picture.iter()).all(|(a, b)| a.abs_diff(*b) <= tolerance), "{name}");
        let whole = folder.read(name);
        folder.write(name, &whole[..whole.len() - 40]);
        folder.refuses(&format!("encode {name} a.qt"), &[name, "cut short"]);
    }
}

#[test]
fn an_animated_gif_needs_a_frame() {
    let folder = Folder::with(&[]);
    let frames = [10, 20].map(|red| Frame::new(RgbaImage::from_pixel(1, 1, Rgba([red, 0, 0, 255]))));
    GifEncoder::new(File::create(folder.path("a.gif")).unwrap()).encode_frames(frames).unwrap();
    folder.refuses("encode a.gif", &["a.gif", "--frame"]);
    folder.refuses("encode a.gif --frame 2", &["no frame 2", "--frame 1"]);
    folder.run("encode a.gif --frame 1");
    assert_eq!(folder.raster("a.qt").as_bytes(), [20, 0, 0]);
}

#[test]
fn tiff_pages_keep_their_samples_and_an_overview_is_not_a_page() {
    let folder = Folder::with(&[]);
    let mut encoder = TiffEncoder::new(File::create(folder.path("a.tif")).unwrap()).unwrap();
    let mut heights = encoder.new_image::<colortype::Gray32Float>(1, 1).unwrap();
    heights.encoder().write_tag(Tag::GdalNodata, "-9999").unwrap();
    heights.encoder().write_tag(Tag::ModelPixelScaleTag, &[30.0, 30.0, 0.0][..]).unwrap();
    heights.write_data(&[1.5]).unwrap();
    let mut overview = encoder.new_image::<colortype::Gray8>(1, 1).unwrap();
    overview.encoder().write_tag(Tag::NewSubfileType, 1u32).unwrap();
    overview.write_data(&[0]).unwrap();
    encoder.write_image::<colortype::CMYK8>(1, 1, &[1, 2, 3, 4]).unwrap();

    folder.refuses("encode a.tif", &["a.tif", "--frame"]);
    folder.run("encode a.tif first.qt --frame 0");
    folder.run("encode a.tif second.qt --frame 1");
    let (first, second) = (folder.raster("first.qt"), folder.raster("second.qt"));
    assert_eq!((first.format().sample(), first.as_bytes()), (SampleType::F32, &1.5f32.to_le_bytes()[..]));
    assert_eq!(first.info().metadata.nodata.as_deref(), Some("-9999"));
    assert_eq!(first.info().metadata.georeferencing.as_ref().unwrap().pixel_scale, [30.0, 30.0, 0.0]);
    assert_eq!((second.format().colour(), second.as_bytes()), (Colour::Cmyk, &[1, 2, 3, 4][..]));
}
