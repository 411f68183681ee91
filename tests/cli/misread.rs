//! Sound files of unusual kinds, which are read as their own programs read them, or refused by the real cause.

use std::io::Write;

use bitvec::prelude::{BitVec, Msb0};
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageEncoder};
use lerc_core::{MaskView, RasterView};
use png::{BitDepth, BlendOp, ColorType, DisposeOp};

use crate::folder::Folder;
use crate::tiff_builder::{Page, file};

/// The samples of a file, by way of `encode` with `flags`.
#[track_caller]
fn samples(name: &str, file: &[u8], flags: &str) -> Vec<u8> {
    let folder = Folder::with(&[]);
    folder.write(name, file);
    folder.run(&format!("encode {name} -o a.qt {flags}"));
    folder.raster("a.qt").into_bytes()
}

/// Ones and zeros as bytes. Anything else is passed over.
fn bits(text: &str) -> Vec<u8> {
    let digits = text.chars().filter_map(|digit| digit.to_digit(2));
    digits.map(|digit| digit == 1).collect::<BitVec<u8, Msb0>>().into_vec()
}

#[test]
fn an_empty_fax_run_leaves_both_of_its_changes_in_the_row_above() {
    let (horizontal, white_2, black_0, end_of_line) = ("001", "0111", "0000110111", "000000000001");
    // The second row turns black one column left of the first of the two changes, and white at the second of them.
    let (second, third) = ("010 1 1", "1 1 1");
    let group_4 = format!("{horizontal} {white_2} {black_0} 1 {second} {third}");
    let group_3 = format!("{end_of_line} 1 {white_2} {black_0} 1110 {end_of_line} 0 {second} {end_of_line} 0 {third}");
    for (compression, codes) in [(4, group_4), (3, group_3)] {
        let page = Page::new(8, 3, 1, vec![bits(&codes)]).with(259, &[compression]).with(292, &[1]);
        assert_eq!(samples("a.tif", &page.file(), ""), [0, 0b0100_0000, 0b0100_0000], "Group {compression}");
    }
}

#[test]
fn samples_of_24_bits_are_in_the_order_that_gdal_has() {
    let wanted = [1u32, 1000, 0xabcdef].map(u32::to_le_bytes);
    let highest_first = vec![0, 0, 1, 0, 3, 0xe8, 0xab, 0xcd, 0xef];
    let lowest_first = vec![1, 0, 0, 0xe8, 3, 0, 0xef, 0xcd, 0xab];
    for (stored, big_endian) in [(highest_first, false), (lowest_first, true)] {
        let tiff = file(&[Page::new(3, 1, 24, vec![stored])], big_endian, 4);
        assert_eq!(samples("a.tif", &tiff, ""), wanted.as_flattened());
    }
}

/// A frame's column and width in a picture of one row, its samples, and what is done with it.
type Frame<'a> = (u32, u32, &'a [u8], DisposeOp, BlendOp);

fn animation(colour: ColorType, depth: BitDepth, has_still: bool, frames: &[Frame]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, frames[0].1, 1);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_animated(frames.len() as u32 - u32::from(has_still), 0).unwrap();
    encoder.set_sep_def_img(has_still).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for &(x, width, pixels, dispose, blend) in frames {
        writer.reset_frame_position().unwrap();
        writer.set_frame_dimension(width, 1).unwrap();
        writer.set_frame_position(x, 0).unwrap();
        writer.set_dispose_op(dispose).unwrap();
        writer.set_blend_op(blend).unwrap();
        writer.write_image_data(pixels).unwrap();
    }
    writer.finish().unwrap();
    file
}

#[test]
fn a_frame_of_an_animated_png_is_drawn_as_the_specification_says() {
    let (red, green, veil, clear) = ([255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 128], [0; 4]);
    let frames = [
        (0, 2, &[red, red].concat()[..], DisposeOp::Background, BlendOp::Source),
        (1, 1, &green, DisposeOp::None, BlendOp::Source),
        (0, 1, &red, DisposeOp::Previous, BlendOp::Over),
        (1, 1, &veil, DisposeOp::Previous, BlendOp::Over),
        (0, 1, &veil, DisposeOp::None, BlendOp::Over),
        (1, 1, &veil, DisposeOp::None, BlendOp::Source),
    ];
    let file = animation(ColorType::Rgba, BitDepth::Eight, false, &frames);
    let wanted = [
        [clear, green].concat(),
        vec![255, 0, 0, 0, 255, 0],
        [clear, [0, 127, 128, 255]].concat(),
        [veil, green].concat(),
        [veil, veil].concat(),
    ];
    for (frame, wanted) in (1..).zip(wanted) {
        assert_eq!(samples("a.png", &file, &format!("--frame {frame}")), wanted, "frame {frame}");
    }
}

#[test]
fn a_deep_animation_keeps_its_depth_and_does_not_show_the_picture_for_plain_viewers() {
    let frames = [
        (0, 1, &[9, 9, 255, 255][..], DisposeOp::None, BlendOp::Source),
        (0, 1, &[1, 2, 128, 0], DisposeOp::None, BlendOp::Over),
    ];
    let file = animation(ColorType::GrayscaleAlpha, BitDepth::Sixteen, true, &frames);
    assert_eq!(samples("a.png", &file, "--frame 1"), [2, 1, 2, 1, 2, 1, 0, 128]);
}

#[test]
fn a_small_frame_of_an_interlaced_animation_keeps_its_rows() {
    let chunk = |name: &[u8], numbers: &[u32], rest: &[u8]| {
        let body = [name, &Vec::from_iter(numbers.iter().flat_map(|number| number.to_be_bytes())), rest].concat();
        [&(body.len() as u32 - 4).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
    };
    let deflate = |lines: &[u8]| miniz_oxide::deflate::compress_to_vec_zlib(lines, 1);
    let control = |sequence, width, x| chunk(b"fcTL", &[sequence, width, 2, x, 0], &[0; 6]);
    // The passes of 2 x 2 pixels are the first, the second and then the lower row. Each line starts with its filter.
    let file = [
        b"\x89PNG\r\n\x1a\n".to_vec(),
        chunk(b"IHDR", &[2, 2], &[8, 0, 0, 0, 1]),
        chunk(b"acTL", &[2, 0], &[]),
        control(0, 2, 0),
        chunk(b"IDAT", &[], &deflate(&[0, 1, 0, 2, 0, 3, 4])),
        control(1, 1, 1),
        chunk(b"fdAT", &[2], &deflate(&[0, 8, 0, 9])),
        chunk(b"IEND", &[], &[]),
    ];
    assert_eq!(samples("a.png", &file.concat(), "--frame 1"), [1, 8, 3, 9].map(|grey| [grey; 3]).as_flattened());
}

/// The side of the JPEG images below.
const SIDE: usize = 96;

/// One flat value in each band of the left half, and another in the right half.
fn flat_value(band: usize, x: usize) -> u8 {
    (40 + 50 * band + if x < SIDE / 2 { 0 } else { 30 }) as u8
}

/// A JPEG image of [`flat_value`], whose bands are named R, G and B and are sampled by these factors.
fn jpeg(frame_marker: u8, precision: u8, factors: &[[usize; 2]]) -> Vec<u8> {
    let segment = |marker: u8, data: &[u8]| [&[0xff, marker, 0, data.len() as u8 + 2], data].concat();
    let finest = [0, 1].map(|axis| factors.iter().map(|factor| factor[axis]).max().unwrap());
    let (mut codes, mut previous) = (String::new(), vec![128; factors.len()]);
    let [across, down] = finest.map(|factor| SIDE / (8 * factor));
    for left in (0..down).flat_map(|_| 0..across).map(|column| column * 8 * finest[0]) {
        for (band, &[wide, high]) in factors.iter().enumerate() {
            for x in (0..wide * high).map(|block| left + block % wide * 8 * finest[0] / wide) {
                // A block is the step from the last one's mean, as a length and its bits, and then its end.
                let value = i32::from(flat_value(band, x));
                let step = value - std::mem::replace(&mut previous[band], value);
                let length = (32 - step.unsigned_abs().leading_zeros()) as usize;
                let digits = format!("{:032b}", step - i32::from(step < 0));
                codes += &format!("{length:04b}{}0", &digits[32 - length..]);
            }
        }
    }
    codes += &"1".repeat(codes.len().wrapping_neg() % 8);
    let (mut frame, mut scan) = (vec![precision, 0, SIDE as u8, 0, SIDE as u8, factors.len() as u8], Vec::new());
    for (&name, &[wide, high]) in b"RGB".iter().zip(factors) {
        frame.extend([name, (wide << 4 | high) as u8, 0]);
        scan.extend([name, 0]);
    }
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(frame_marker, &frame),
        segment(0xc4, &[&[0, 0, 0, 0, 12][..], &[0; 12], &Vec::from_iter(0..12)].concat()),
        segment(0xc4, &[&[0x10, 1][..], &[0; 16]].concat()),
        segment(0xda, &[&[factors.len() as u8][..], &scan, &[0, 63, 0]].concat()),
        bits(&codes).into_iter().flat_map(|byte| [byte, 0].into_iter().take(1 + usize::from(byte == 0xff))).collect(),
        vec![0xff, 0xd9],
    ]
    .concat()
}

fn jpeg_in_tiff(data: Vec<u8>, bands: u64) -> Vec<u8> {
    Page::new(SIDE, SIDE, 8, vec![data]).with(259, &[7]).with(277, &[bands]).file()
}

#[track_caller]
fn assert_flat(samples: &[u8], bands: usize) {
    assert_eq!(samples.len(), SIDE * SIDE * bands);
    for (at, &sample) in samples.iter().enumerate() {
        let x = at / bands % SIDE;
        // A coarse band is smoothed where the halves meet.
        assert!(x.abs_diff(SIDE / 2) < 4 || sample == flat_value(at % bands, x), "sample {at} is {sample}");
    }
}

#[test]
fn a_jpeg_whose_later_bands_are_finer_than_its_first_is_read() {
    for factors in [[[1, 1], [2, 2], [2, 2]], [[2, 1], [1, 2], [1, 1]], [[1, 3], [1, 1], [1, 1]]] {
        assert_flat(&samples("a.jpg", &jpeg(0xc0, 8, &factors), ""), 3);
        assert_flat(&samples("a.tif", &jpeg_in_tiff(jpeg(0xc0, 8, &factors), 3), ""), 3);
    }
}

#[test]
fn two_bands_of_jpeg_are_read_in_a_tiff() {
    assert_flat(&samples("a.tif", &jpeg_in_tiff(jpeg(0xc0, 8, &[[1, 1]; 2]), 2), ""), 2);
}

#[test]
fn a_jpeg_that_cannot_be_decoded_is_refused_by_its_cause() {
    let folder = Folder::with(&[]);
    for (data, cause) in [
        (jpeg(0xc0, 8, &[[3, 1], [1, 1], [1, 1]]), "sampled 3x1, 1x1, 1x1"),
        (jpeg(0xc0, 8, &[[1, 3], [1, 2], [1, 1]]), "sampled 1x3, 1x2, 1x1"),
        (jpeg(0xc0, 8, &[[1, 4], [1, 2], [1, 2]]), "sampled 1x4, 1x2, 1x2"),
        (jpeg(0xc1, 12, &[[1, 1]; 3]), "12-bit samples"),
        (jpeg(0xc9, 8, &[[1, 1]; 3]), "arithmetic coding"),
    ] {
        folder.write("a.jpg", &data);
        folder.write("a.tif", jpeg_in_tiff(data, 3));
        folder.refuses("encode a.jpg", &["a.jpg", "cannot be read", cause]);
        folder.refuses("encode a.tif", &["a.tif", "cannot be read", cause]);
    }
    folder.write("a.jpg", jpeg(0xc0, 8, &[[1, 1]; 2]));
    folder.refuses("encode a.jpg", &["cannot be read", "two bands"]);
}

#[test]
fn webp_tiles_are_read_and_an_opaque_one_may_leave_out_its_alpha() {
    let tile = |pixel: &[u8], colour| {
        let mut data = Vec::new();
        WebPEncoder::new_lossless(&mut data).write_image(&pixel.repeat(256), 16, 16, colour).unwrap();
        data
    };
    let tiles = vec![tile(&[1, 2, 3], ExtendedColorType::Rgb8), tile(&[4, 5, 6, 7], ExtendedColorType::Rgba8)];
    let page = Page::new(17, 1, 8, tiles).with(259, &[50001]).with(262, &[2]).with(277, &[4]).with(338, &[2]);
    let wanted = [[1, 2, 3, 255].repeat(16), vec![4, 5, 6, 7]].concat();
    assert_eq!(samples("a.tif", &page.clone().with(322, &[16]).with(323, &[16]).file(), ""), wanted);

    let folder = Folder::with(&[]);
    folder.write("a.tif", page.with(322, &[32]).with(323, &[16]).file());
    folder.refuses("encode a.tif", &["WebP", "shape"]);
}

/// A row of three pixels, of which the second is invalid.
macro_rules! lerc {
    ($samples:expr) => {{
        let raster = RasterView::new(3, 1, $samples.len() as u32 / 3, &$samples).unwrap();
        lerc_writer::encode(raster, Some(MaskView::new(3, 1, &[1, 0, 1]).unwrap()), Default::default()).unwrap()
    }};
}

#[test]
fn lerc_is_read_in_each_wrapping_with_nan_for_invalid_floats() {
    let blob = lerc!([1.5f32, 0.0, -2.25]);
    let mut deflated = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    deflated.write_all(&blob).unwrap();
    let zstd = ruzstd::encoding::compress_to_vec(&blob[..], ruzstd::encoding::CompressionLevel::Fastest);
    for (wrapping, chunk) in (0..).zip([blob.clone(), deflated.finish().unwrap(), zstd]) {
        let page = Page::new(3, 1, 32, vec![chunk]).with(259, &[34887]).with(339, &[3]).with(50674, &[4, wrapping]);
        assert_eq!(samples("a.tif", &page.file(), ""), [1.5, f32::NAN, -2.25].map(f32::to_le_bytes).as_flattened());
    }
    let folder = Folder::with(&[]);
    folder.write("a.tif", Page::new(3, 1, 32, vec![blob]).with(259, &[34887]).file());
    folder.refuses("encode a.tif", &["LERC", "shape"]);
}

#[test]
fn the_invalid_pixels_of_lerc_bytes_are_transparent() {
    let page = Page::new(3, 1, 8, vec![lerc!([1u8, 2, 3, 0, 0, 0, 7, 8, 9])]).with(259, &[34887]);
    let page = page.with(262, &[2]).with(277, &[4]).with(338, &[2]);
    assert_eq!(samples("a.tif", &page.file(), ""), [1, 2, 3, 255, 0, 0, 0, 0, 7, 8, 9, 255]);
}

#[test]
fn a_bare_list_of_features_is_geojson() {
    let folder = Folder::with(&[]);
    let square = r#"{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[1,1],[4,1],[4,4],[1,4],[1,1]]]}}"#;
    folder.write("a.json", format!("[{square}]"));
    assert_eq!(folder.json("rasterize a.json --size 8,8")["area"], 9);
    folder.refuses("info a.json", &["qtc rasterize"]);
    folder.write("a.json", format!("[{square}, 7]"));
    folder.refuses("rasterize a.json --size 8,8 -f", &["feature 1", "not GeoJSON"]);
}

#[test]
fn no_command_writes_its_format_under_the_name_of_another() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 2, &[0, 255, 0, 0]);
    for name in ["x.shp", "x.gpkg", "x.svg", "x.png"] {
        folder.refuses(&format!("outline a.png -o {name}"), &[name, ".geojson"]);
    }
    for command in ["mesh --max-error 0", "components", "render", "edges", "invert", "select --values 0", "decode"] {
        folder.refuses(&format!("{command} a.png -o x.shp"), &["x.shp"]);
    }
    for name in ["x.GeoJSON", "x.json", "x"] {
        folder.run(&format!("outline a.png -o {name}"));
    }
}

#[test]
fn coco_counts_can_be_written_as_a_list() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 2, &[0, 255, 255, 255]);
    folder.run("encode a.png");
    for line in ["decode a.qt b.json", "decode a.png b.json", "encode a.png b.json -f", "union a.qt a.png -o b.json"] {
        folder.run(&format!("{line} --counts list"));
        assert_eq!(folder.read("b.json"), b"{\"size\":[2,2],\"counts\":[1,3]}\n", "{line}");
        folder.run(&format!("{line} --counts string"));
        assert_eq!(folder.read("b.json"), b"{\"size\":[2,2],\"counts\":\"13\"}\n", "{line}");
    }
    folder.refuses("decode a.qt b.png --counts list", &["b.png", ".json"]);
}
