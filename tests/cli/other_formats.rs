//! GIF, BMP, WebP, TGA, QOI and JPEG, and what holds for every format.

use std::fs::File;
use std::io::Cursor;

use image::codecs::gif::GifEncoder;
use image::{Frame, Rgb, RgbImage, Rgba, RgbaImage};
use qtc::formats::{Format, ReadOptions, Reader};
use qtc::{Colour, ImageInfo, Limits, PixelFormat, Raster, Resolution, ResolutionUnit, SampleKind, SampleType};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::folder::Folder;

#[test]
fn another_programs_files_are_read_and_refused_when_cut() {
    let folder = Folder::with(&[]);
    let picture = RgbImage::from_fn(64, 64, |x, y| Rgb([x as u8 / 8 * 8, y as u8 / 8 * 8, 90]));
    for (name, tolerance) in [("a.bmp", 0), ("a.webp", 0), ("a.qoi", 0), ("a.tga", 0), ("a.gif", 0), ("a.jpg", 8)] {
        picture.save(folder.path(name)).unwrap();
        folder.run(&format!("encode {name} a.qt"));
        folder.run("decode a.qt a.ppm");
        let read = folder.raster("a.ppm").into_bytes();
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
    folder.run("decode a.qt a.ppm");
    assert_eq!(folder.raster("a.ppm").as_bytes(), [20, 0, 0]);
}

#[test]
fn a_gif_frame_is_drawn_over_those_before_it() {
    let mut encoder = gif::Encoder::new(Vec::new(), 2, 1, &[1, 2, 3, 4, 5, 6]).unwrap();
    encoder.write_frame(&gif::Frame::from_indexed_pixels(2, 1, [0, 0], None)).unwrap();
    encoder.write_frame(&gif::Frame::from_indexed_pixels(1, 1, [1], None)).unwrap();
    let folder = Folder::with(&[]);
    folder.write("a.gif", encoder.into_inner().unwrap());
    folder.run("encode a.gif --frame 1");
    assert_eq!(folder.raster("a.qt").as_bytes(), [4, 5, 6, 1, 2, 3]);
}

#[test]
fn an_animated_webp_needs_a_frame() {
    let folder = Folder::with(&[]);
    let chunk = |name: &[u8], data: &[u8]| [name, &(data.len() as u32).to_le_bytes(), data].concat();
    let frames = [10, 20].map(|red| {
        RgbImage::from_pixel(1, 1, Rgb([red, 0, 0])).save(folder.path("a.webp")).unwrap();
        // A 1 x 1 frame at the corner that is not blended, then the still file's one chunk.
        chunk(b"ANMF", &[&[0; 15][..], &[2], &folder.read("a.webp")[12..]].concat())
    });
    let header = [&b"WEBP"[..], &chunk(b"VP8X", &[2, 0, 0, 0, 0, 0, 0, 0, 0, 0]), &chunk(b"ANIM", &[0; 6])].concat();
    folder.write("a.webp", chunk(b"RIFF", &[header, frames.concat()].concat()));
    folder.refuses("encode a.webp", &["a.webp", "--frame"]);
    folder.run("encode a.webp --frame 1");
    assert_eq!(folder.raster("a.qt").as_bytes(), [20, 0, 0]);
}

const PICTURES: [&str; 5] = ["gif", "bmp", "webp", "tga", "qoi"];

fn raster(width: u32, colour: Colour, bits: u32, bands: usize, rows: Vec<u8>) -> Raster {
    let sample = SampleType::new(SampleKind::Unsigned, bits).unwrap();
    let format = PixelFormat::new(sample, colour, bands, bands > colour.bands()).unwrap();
    Raster::new(ImageInfo::new(width, (rows.len() / format.row_bytes(width)) as u32, format), rows).unwrap()
}

/// RGBA, as the `image` crate sees a file.
fn shown(folder: &Folder, name: &str) -> Vec<u8> {
    image::open(folder.path(name)).unwrap().into_rgba8().into_raw()
}

#[test]
fn the_smallest_images_pass_through_every_format_whatever_the_file_is_called() {
    let folder = Folder::with(&[]);
    for (width, height) in [(1, 1), (256, 1), (1, 256)] {
        let samples: Vec<u8> = (0..width * height).map(|index| (7 * index + 1) as u8).collect();
        folder.save_grey("in.qt", width, &samples);
        for extension in PICTURES.iter().chain(&["png", "pgm", "ppm", "pam", "npy"]) {
            let name = format!("A.{}", extension.to_uppercase());
            assert_eq!(folder.remarks(&format!("decode in.qt {name}")), "");
            folder.write("wrong.jpg", folder.read(&name));
            folder.raster("wrong.jpg").save(folder.path("out.pgm")).unwrap();
            assert_eq!(folder.raster("out.pgm"), folder.raster("in.qt"), "{name}, {width} x {height}");
        }
        RgbImage::from_pixel(width, height, Rgb([128; 3])).save(folder.path("a.jpg")).unwrap();
        assert_eq!(folder.raster("a.jpg").as_bytes(), vec![128; 3 * samples.len()]);
    }
}

#[test]
fn every_pixel_type_shows_the_same_picture_as_its_png() {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    let types = [(Colour::Grey, 1, 1), (Colour::Grey, 2, 1), (Colour::Grey, 4, 1), (Colour::Grey, 8, 1)];
    for (colour, bits, bands) in
        types.into_iter().chain([(Colour::Grey, 8, 2), (Colour::Rgb, 8, 3), (Colour::Rgb, 8, 4)])
    {
        for has_key in [false, true].into_iter().filter(|&has_key| !has_key || bands % 2 == 1) {
            let rows = (0..13 * 6 * bands).map(|_| random.u8(..) >> ((8 - bits) % 7)).collect();
            let mut image = raster(13, colour, bits, bands, rows);
            image.metadata_mut().transparent = image.pixel(0, 0).filter(|_| has_key);
            image.save(folder.path("a.png")).unwrap();
            for extension in PICTURES.into_iter().filter(|&extension| extension != "gif" || bands % 2 == 1) {
                let name = format!("a.{extension}");
                image.save(folder.path(&name)).unwrap();
                folder.raster(&name).save(folder.path("back.png")).unwrap();
                let wanted = shown(&folder, "a.png");
                assert_eq!(shown(&folder, "back.png"), wanted, "{name}: {image:?}");
                assert_eq!(shown(&folder, &name), wanted, "{name}: {image:?}");
            }
        }
    }
}

#[test]
fn palettes_and_indices_survive() {
    let folder = Folder::with(&[]);
    for (name, bits, alpha) in [
        ("a.gif", 1, 255),
        ("a.gif", 2, 0),
        ("a.gif", 8, 0),
        ("a.bmp", 1, 255),
        ("a.bmp", 4, 255),
        ("a.bmp", 8, 255),
        ("a.tga", 8, 255),
        ("a.tga", 8, 9),
    ] {
        let mut image =
            raster(5, Colour::Palette, bits, 1, (0..10).map(|index| (index * 29) as u8 >> ((8 - bits) % 7)).collect());
        // Indices share colours, so that they cannot be told from those.
        image.metadata_mut().palette = (0..1 << bits)
            .map(|index| [index / 2, 3, 4, if index == 1 { alpha } else { 255 }].map(|level| 257 * level))
            .collect();
        assert_eq!(image.save(folder.path(name)).unwrap(), [""; 0]);
        assert_eq!(folder.raster(name), image, "{name}");
    }
}

#[test]
fn run_length_and_short_palettes_keep_their_indices() {
    let folder = Folder::with(&[]);
    let words = [0u32, 0, 62, 40, 3, 1, 1 | 8 << 16, 1, 0, 0, 0, 2, 0].map(u32::to_le_bytes).concat();
    folder.write("a.bmp", [&b"BM"[..], &words, &[9, 9, 9, 0, 9, 9, 9, 0], &[2, 1, 1, 3, 0, 1]].concat());
    assert!(folder.remarks("encode a.bmp").contains("before index 3"));
    assert_eq!(folder.raster("a.qt").as_bytes(), [1, 1, 3]);

    // One 15-bit red at index 300, and two 16-bit indices in a run.
    folder.write("a.tga", [0, 1, 9, 44, 1, 1, 0, 15, 0, 0, 0, 0, 2, 0, 1, 0, 16, 0, 0, 0x7c, 0x81, 44, 1]);
    let read = folder.raster("a.tga");
    assert_eq!((read.as_bytes(), read.info().metadata.palette[300]), (&[44, 1, 44, 1][..], [65535, 0, 0, 65535]));
}

#[test]
fn metadata_is_kept_or_its_loss_is_named() {
    let (folder, mut image) = (Folder::with(&[]), raster(2, Colour::Rgb, 8, 4, vec![1, 2, 3, 0, 4, 5, 6, 255]));
    let metadata = image.metadata_mut();
    (metadata.icc_profile, metadata.orientation, metadata.gamma) = (Some(vec![7; 601]), Some(6), Some(100_000));
    metadata.resolution = Some(Resolution { x: [8031, 1], y: [3858, 1], unit: ResolutionUnit::Metre });
    for (name, kept) in [
        ("a.gif", "ICC"),
        ("a.bmp", "ICC resolution"),
        ("a.webp", "ICC orientation"),
        ("a.tga", ""),
        ("a.qoi", "gamma"),
    ] {
        let warnings = image.save(folder.path(name)).unwrap().concat();
        let read = folder.raster(name);
        let (before, after) = (&image.info().metadata, &read.info().metadata);
        for (field, is_same) in [
            ("ICC", before.icc_profile == after.icc_profile),
            ("orientation", before.orientation == after.orientation),
            ("gamma", before.gamma == after.gamma),
            ("resolution", before.resolution == after.resolution),
        ] {
            assert_eq!((is_same, warnings.contains(field)), (kept.contains(field), !is_same), "{name}: {field}");
        }
        assert_eq!(shown(&folder, name), image.as_bytes(), "{name}: the colour under zero alpha");
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let folder = Folder::with(&[]);
    let save = |name, image: Raster| image.save(folder.path(name)).unwrap();
    save("deep.qt", raster(1, Colour::Grey, 16, 1, vec![1, 2]));
    save("ink.qt", raster(1, Colour::Cmyk, 8, 4, vec![1; 4]));
    save("wide.qt", raster(65536, Colour::Grey, 1, 1, vec![0; 8192]));
    save("many.qt", raster(257, Colour::Rgb, 8, 3, (0..257u16).flat_map(|x| [x as u8, (x >> 8) as u8, 0]).collect()));
    save("veil.qt", raster(1, Colour::Rgb, 8, 4, vec![9; 4]));
    for extension in PICTURES {
        folder.refuses(&format!("decode deep.qt a.{extension}"), &["16-bit", ".qt"]);
        folder.refuses(&format!("decode ink.qt a.{extension}"), &["CMYK"]);
        if extension != "qoi" {
            folder.refuses(&format!("decode wide.qt a.{extension}"), &["65536", "a side"]);
        }
    }
    folder.refuses("decode many.qt a.gif", &["a.gif", "256 colours"]);
    folder.refuses("decode veil.qt a.gif", &["a.gif", "transparency"]);
    folder.refuses("decode many.qt a.jpg", &["a.jpg", "does not write"]);

    let words = [0u32, 0, 66, 40, 1, 1, 1 | 32 << 16, 3, 0, 0, 0, 0, 0, 0x3ff << 20, 0x3ff << 10, 0x3ff, 1];
    folder.write("ten.bmp", [b"BM".to_vec(), words.map(u32::to_le_bytes).concat()].concat());
    folder.refuses("encode ten.bmp", &["ten.bmp", "more than 8 bits"]);
}

#[test]
fn other_files_are_not_taken_for_tga() {
    let cursor = [0, 0, 2, 0, 1, 0, 32, 32, 0, 0, 1, 0, 1, 0, 168, 16, 32, 0];
    for start in [&[0; 64][..], &cursor, b"a line of text that is long enough", &[0, 0, 2]] {
        assert!(Format::detect(&mut Cursor::new(start)).is_err(), "{start:?}");
    }
}

#[test]
fn damage_gives_an_error_or_an_image_and_a_cut_never_gives_another_image() {
    let (folder, mut limits) = (Folder::with(&[]), Limits::default());
    limits.max_bytes = 1 << 20;
    let read =
        |file: &[u8]| Reader::new(Cursor::new(file.to_vec()), &ReadOptions::default().limits(limits))?.read_raster();
    let mut image = raster(3, Colour::Palette, 4, 1, vec![0, 1, 2, 2, 1, 1]);
    image.metadata_mut().palette = vec![[0, 257, 514, 65535], [257, 0, 0, 65535], [65535; 4]];
    for extension in PICTURES.iter().chain(&["npy"]) {
        let name = format!("a.{extension}");
        image.save(folder.path(&name)).unwrap();
        let (file, whole) = (folder.read(&name), folder.raster(&name));
        for place in 0..file.len() {
            assert!(read(&file[..place]).ok().is_none_or(|cut| cut == whole), "{name} cut at {place}");
            for bit in 0..8 {
                let mut flipped = file.clone();
                flipped[place] ^= 1 << bit;
                drop(read(&flipped));
            }
        }
    }
}

#[test]
fn a_cut_jpeg_is_refused_even_with_its_end_marker() {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    RgbImage::from_fn(64, 64, |_, _| Rgb([random.u8(..); 3])).save(folder.path("a.jpg")).unwrap();
    let file = folder.read("a.jpg");
    folder.write("a.jpg", [&file[..file.len() / 2], &[0xff, 0xd9]].concat());
    folder.refuses("encode a.jpg", &["a.jpg", "cut short"]);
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

    folder.refuses("decode a.tif a.png", &["a.png", "--frame"]);
    folder.run("encode a.tif first.qt --frame 0");
    folder.run("encode a.tif second.qt --frame 1");
    let (first, second) = (folder.raster("first.qt"), folder.raster("second.qt"));
    assert_eq!((first.format().sample(), first.as_bytes()), (SampleType::F32, &1.5f32.to_le_bytes()[..]));
    assert_eq!(first.info().metadata.nodata.as_deref(), Some("-9999"));
    assert_eq!(first.info().metadata.georeferencing.as_ref().unwrap().pixel_scale, [30.0, 30.0, 0.0]);
    assert_eq!((second.format().colour(), second.as_bytes()), (Colour::Cmyk, &[1, 2, 3, 4][..]));
}
