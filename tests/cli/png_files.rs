//! What survives between one PNG and the next, as the `png` crate sees it.

use std::io::Cursor;

use png::chunk::ChunkType;
use png::{BitDepth, ColorType, Info};

use crate::folder::Folder;

fn encode(header: Info<'_>, rows: &[u8], trailing: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = png::Encoder::with_info(&mut file, header).unwrap().write_header().unwrap();
    writer.write_image_data(rows).unwrap();
    trailing.iter().for_each(|&(&name, data)| writer.write_chunk(ChunkType(name), data).unwrap());
    writer.finish().unwrap();
    file
}

fn decode(file: &[u8]) -> (Info<'static>, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut rows = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut rows).unwrap();
    (reader.info().clone(), rows)
}

fn through_qt(folder: &Folder, file: &[u8]) -> Vec<u8> {
    folder.write("in.png", file);
    folder.run("encode in.png a.qt");
    assert_eq!(folder.remarks("decode a.qt out.png"), "");
    folder.read("out.png")
}

#[test]
fn every_pixel_type_keeps_its_depth_palette_and_transparency() {
    let (folder, mut random) = (Folder::with(&[]), fastrand::Rng::with_seed(1));
    for (colour, depths, transparency) in [
        (ColorType::Grayscale, &[1, 2, 4, 8, 16][..], &[0, 1][..]),
        (ColorType::Indexed, &[1, 2, 4, 8], &[7]),
        (ColorType::Rgb, &[8, 16], &[0, 1, 0, 2, 0, 3]),
        (ColorType::GrayscaleAlpha, &[8, 16], &[]),
        (ColorType::Rgba, &[8, 16], &[]),
    ] {
        for &depth in depths {
            let mut noise = |length| (0..length).map(|_| random.u8(..)).collect::<Vec<_>>();
            let mut header = Info::with_size(24, 5);
            (header.color_type, header.bit_depth) = (colour, BitDepth::from_u8(depth).unwrap());
            header.palette = (colour == ColorType::Indexed).then(|| noise(3 << depth).into());
            header.trns = (!transparency.is_empty()).then(|| transparency.into());
            let rows = noise(5 * (header.raw_row_length() - 1));
            let file = encode(header, &rows, &[]);
            let [before, after] = [decode(&file), decode(&through_qt(&folder, &file))]
                .map(|(info, rows)| (info.color_type, info.bit_depth, info.palette, info.trns, rows));
            assert_eq!(before, after);
        }
    }
}

#[test]
fn metadata_survives_and_netpbm_warns_of_its_loss() {
    let mut header = Info::with_size(1, 1);
    header.source_gamma = Some(png::ScaledFloat::from_scaled(45_455));
    header.icc_profile = Some(b"a profile"[..].into());
    header.pixel_dims = Some(png::PixelDimensions { xppu: 8031, yppu: 3858, unit: png::Unit::Meter });
    header.exif_metadata = Some(b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0"[..].into());
    let file = encode(header.clone(), &[7], &[(b"tEXt", b"Title\0Late"), (b"prVt", b"mine"), (b"prVT", b"stale")]);
    let folder = Folder::with(&[]);
    let written = through_qt(&folder, &file);
    let (after, _) = decode(&written);
    assert_eq!((after.gama_chunk, &after.icc_profile), (header.source_gamma, &header.icc_profile));
    assert_eq!(after.pixel_dims.map(|density| (density.xppu, density.yppu)), Some((8031, 3858)));
    assert_eq!((after.exif_metadata, &*after.uncompressed_latin1_text[0].text), (header.exif_metadata, "Late"));
    let holds = |chunk: &[u8]| written.windows(chunk.len()).any(|window| window == chunk);
    assert!(holds(b"prVtmine") && !holds(b"prVT"));
    assert_eq!(folder.raster("a.qt").info().metadata.orientation, Some(6));
    assert!(folder.remarks("decode a.qt a.pgm").contains("gamma, ICC profile, orientation, resolution"));
}

#[test]
fn a_plain_png_has_no_metadata() {
    let folder = Folder::with(&["land.png"]);
    assert_eq!(folder.raster("land.png").info().metadata, qtc::Metadata::default());
}

#[test]
fn an_interlaced_png_is_put_in_order() {
    // The passes of a 2 x 2 image, each line after its filter byte: the corner, its neighbour, the second row.
    let passes = miniz_oxide::deflate::compress_to_vec_zlib(&[0, 1, 0, 2, 0, 3, 4], 6);
    let (mut header, mut file) = (Info::with_size(2, 2), Vec::new());
    header.interlaced = true;
    let writer = png::Encoder::with_info(&mut file, header).unwrap().write_header();
    writer.unwrap().write_chunk(png::chunk::IDAT, &passes).unwrap();
    assert_eq!(decode(&through_qt(&Folder::with(&[]), &file)).1, [1, 2, 3, 4]);
}

#[test]
fn an_animation_needs_a_frame() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    [[10], [20]].iter().for_each(|frame| writer.write_image_data(frame).unwrap());
    writer.finish().unwrap();
    let folder = Folder::with(&[]);
    folder.write("a.png", file);
    folder.refuses("encode a.png", &["a.png", "--frame"]);
    for (frame, wanted) in [(0, &[10][..]), (1, &[20, 20, 20])] {
        folder.run(&format!("encode a.png a.qt --frame {frame}"));
        assert_eq!(folder.raster("a.qt").as_bytes(), wanted);
    }
}

#[test]
fn an_18_megabyte_text_chunk_survives() {
    let text = [&b"Comment\0"[..], &vec![b'a'; 18 << 20]].concat();
    let written = through_qt(&Folder::with(&[]), &encode(Info::with_size(1, 1), &[7], &[(b"tEXt", &text)]));
    let start = written.windows(4).position(|name| name == b"tEXt").unwrap() + 4;
    assert!(written[start..].starts_with(&text));
}

#[test]
fn a_chunk_that_the_decoder_skips_is_named() {
    let folder = Folder::with(&[]);
    folder.write("a.png", encode(Info::with_size(1, 1), &[7], &[(b"iCCP", b"late\0\0"), (b"tRNS", &[0, 7])]));
    let remarks = folder.remarks("encode a.png");
    assert!(remarks.contains("iCCP") && remarks.contains("tRNS"), "{remarks}");
}

#[test]
fn a_depth_that_png_lacks_is_written_unscaled_with_a_warning() {
    let folder = Folder::with(&[]);
    folder.write("a.pgm", "P2 2 1 1023 5 1023\n");
    folder.run("encode a.pgm");
    assert!(folder.remarks("decode a.qt a.png").contains("maximum of 1023"));
    assert_eq!(decode(&folder.read("a.png")).1, [0, 5, 3, 255]);
}
