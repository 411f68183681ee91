//! TIFF files as other programs write them, and the ones that qtc writes.

use std::cell::RefCell;
use std::io::Cursor;

use bitvec::prelude::{BitVec, Msb0};
use fax::maps::{EOL, black, white};
use fax::{BitWriter, Bits, Color};
use qtc::formats::{Format, ReadOptions, Reader, Writer};
use qtc::{
    Colour, Extra, Georeferencing, ImageInfo, PixelFormat, Raster, Resolution, ResolutionUnit, SampleKind, SampleType,
};

use crate::folder::Folder;
use crate::tiff_builder::{Page, file, word};

fn read(file: &[u8]) -> qtc::Result<Raster> {
    let mut limits = qtc::Limits::default();
    (limits.max_bytes, limits.max_pixels) = (16 << 20, 16 << 20);
    Reader::new(Cursor::new(file.to_vec()), &ReadOptions::default().limits(limits))?.read_raster()
}

fn bit_stream(values: impl IntoIterator<Item = u64>, bits: u64) -> Vec<u8> {
    let stream = values.into_iter().flat_map(|value| (0..bits).rev().map(move |bit| value >> bit & 1 == 1));
    stream.collect::<BitVec<u8, Msb0>>().into_vec()
}

fn stored_line(samples: &[u64], bits: u64, bands: usize, predictor: u64, big_endian: bool) -> Vec<u8> {
    let length = bits as usize / 8;
    let differences = |values: &[u64]| -> Vec<u64> {
        (0..values.len()).map(|i| values[i].wrapping_sub(if i < bands { 0 } else { values[i - bands] })).collect()
    };
    match (predictor, bits) {
        (3, _) => {
            let planes = (0..length).rev().flat_map(|byte| samples.iter().map(move |sample| sample >> (8 * byte)));
            bit_stream(differences(&planes.collect::<Vec<_>>()), 8)
        }
        (2, _) => stored_line(&differences(samples), bits, bands, 1, big_endian),
        (_, 24) => samples.iter().flat_map(|&sample| word(sample, length, !big_endian)).collect(),
        (_, 16 | 32 | 64) => samples.iter().flat_map(|&sample| word(sample, length, big_endian)).collect(),
        _ => bit_stream(samples.iter().copied(), bits),
    }
}

fn compress(code: u64, bytes: &[u8]) -> Vec<u8> {
    let packbits = |run: &[u8]| match run {
        [a, b] if a == b => vec![128, 255, *a],
        _ => [&[run.len() as u8 - 1], run].concat(),
    };
    match code {
        5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(bytes).unwrap(),
        8 => miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1),
        32773 => bytes.chunks(2).flat_map(packbits).collect(),
        50000 => ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest),
        _ => bytes.to_vec(),
    }
}

/// Rows as they lie in memory.
fn in_memory(samples: &[u64], width: usize, format: PixelFormat) -> Vec<u8> {
    if format.is_one_bit() {
        return samples.chunks(width).flat_map(|row| bit_stream(row.iter().copied(), 1)).collect();
    }
    samples.iter().flat_map(|&sample| word(sample, format.sample().bytes(), false)).collect()
}

/// A sample type, and its number in TIFF.
fn any_sample(rng: &mut fastrand::Rng) -> (SampleType, u64) {
    let (kind, code, bits) = match rng.u8(..5) {
        0 => (SampleKind::Signed, 2, 8 << rng.u8(..4)),
        1 => (SampleKind::Float, 3, 32 << rng.u8(..2)),
        2 => (SampleKind::Unsigned, 1, rng.u32(1..=64)),
        _ => (SampleKind::Unsigned, 1, [1, 1, 4, 8, 16, 24][rng.usize(..6)]),
    };
    (SampleType::new(kind, bits).unwrap(), code)
}

#[test]
fn every_layout_depth_compression_and_byte_order_gives_the_same_samples() {
    for seed in 0..600 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (sample, sample_format) = any_sample(&mut rng);
        let (bits, bands) = (u64::from(sample.bits()), [1, 1, 2, 5][rng.usize(..4)]);
        // Some chunks are large enough to stay open between turns.
        let scale = if seed % 40 == 0 { 10 } else { 1 };
        let (width, height) = (scale * rng.usize(1..40), scale * rng.usize(1..40));
        let samples: Vec<u64> = (0..width * height * bands).map(|_| rng.u64(..) >> (64 - bits)).collect();
        let (tiled, planes, big_endian) = (rng.bool(), if rng.bool() { bands } else { 1 }, rng.bool());
        let (across, down) = if tiled { (16 * scale, 32 * scale) } else { (width, scale * rng.usize(1..50)) };
        let compression = [1, 5, 8, 32773, 50000][rng.usize(..5)];
        let predicts = matches!(compression, 5 | 8 | 50000) && matches!(bits, 8 | 16 | 32 | 64);
        let predictor = if predicts { rng.u64(1..=sample_format.max(2)) } else { 1 };
        let (white_is_zero, reversed) = (sample_format == 1 && rng.bool(), rng.bool());
        let flip = if white_is_zero { u64::MAX >> (64 - bits) } else { 0 };

        let mut page = Page::new(width, height, bits, Vec::new());
        let corners = (0..height).step_by(down).flat_map(|top| (0..width).step_by(across).map(move |left| (left, top)));
        for (plane, (left, top)) in (0..planes).flat_map(|plane| corners.clone().map(move |corner| (plane, corner))) {
            let mut bytes = Vec::new();
            for y in (top..top + down).filter(|&y| tiled || y < height) {
                let first = |x: usize| (y.min(height - 1) * width + x.min(width - 1)) * bands + plane;
                let line = (left..left + across).flat_map(|x| &samples[first(x)..][..bands / planes]);
                let line: Vec<u64> = line.map(|sample| sample ^ flip).collect();
                bytes.extend(stored_line(&line, bits, bands / planes, predictor, big_endian));
            }
            let chunk = compress(compression, &bytes);
            page.chunks.push(chunk.iter().map(|&byte| if reversed { byte.reverse_bits() } else { byte }).collect());
        }
        page = page.with(259, &[compression]).with(262, &[(!white_is_zero).into()]).with(277, &[bands as u64]);
        page = page.with(266, &[1 + u64::from(reversed)]).with(284, &[1 + u64::from(planes > 1)]);
        page = page.with(317, &[predictor]).with(339, &[sample_format]);
        page = page.with(if tiled { 323 } else { 278 }, &[down as u64]);
        page = if tiled { page.with(322, &[across as u64]) } else { page };

        let raster = read(&file(&[page], big_endian, 4 << rng.u8(..2))).unwrap_or_else(|e| panic!("seed {seed}: {e}"));
        assert_eq!(raster.format(), PixelFormat::new(sample, Colour::Grey, bands, false).unwrap(), "seed {seed}");
        assert!(raster.as_bytes() == in_memory(&samples, width, raster.format()), "seed {seed}");
    }
}

#[derive(Clone, Copy)]
struct FaxBits<'a>(&'a RefCell<BitVec<u8, Msb0>>);

impl BitWriter for FaxBits<'_> {
    type Error = ();

    fn write(&mut self, code: Bits) -> Result<(), ()> {
        self.0.borrow_mut().extend((0..code.len).rev().map(|bit| code.data >> bit & 1 == 1));
        Ok(())
    }
}

/// `options` is 1 for two-dimensional Group 3, whose every third row here is runs.
pub fn fax_page(pixels: &[u64], width: usize, compression: u64, options: u64) -> Page {
    let stream = RefCell::new(BitVec::new());
    let (mut bits, mut encoder) = (FaxBits(&stream), fax::encoder::Encoder::new(FaxBits(&stream)));
    for (y, row) in pixels.chunks(width).enumerate() {
        let has_runs = compression != 4 && (options == 0 || y % 3 == 0);
        let padding = stream.borrow().len().wrapping_neg() % 8;
        stream.borrow_mut().extend(std::iter::repeat_n(false, if compression == 4 { 0 } else { padding }));
        if compression == 3 {
            bits.write(EOL).unwrap();
            stream.borrow_mut().extend((options == 1).then_some(has_runs));
        }
        let start = stream.borrow().len();
        if let Ok(width) = width.try_into() {
            encoder.encode_line(row.iter().map(|&ink| [Color::White, Color::Black][ink as usize]), width).unwrap();
        }
        if has_runs {
            stream.borrow_mut().truncate(start);
            let runs = (row[0] == 1).then_some(0).into_iter().chain(row.chunk_by(u64::eq).map(<[u64]>::len));
            for (run, code) in runs.zip([white::encode, black::encode].into_iter().cycle()) {
                let make_ups = std::iter::repeat_n(2560, run / 2560).chain([run % 2560 / 64 * 64]).filter(|&n| n > 0);
                make_ups.chain([run % 64]).for_each(|part| bits.write(code(part as u16).unwrap()).unwrap());
            }
        }
    }
    let page = Page::new(width, pixels.len() / width, 1, vec![stream.borrow().clone().into_vec()]);
    page.with(259, &[compression]).with(292, &[options])
}

#[test]
fn all_four_fax_codings_are_read_in_either_polarity() {
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (width, rarity) = if seed == 0 { (70_000, 3000) } else { (rng.usize(1..200), rng.u32(2..60)) };
        let mut ink = rng.u64(..2);
        let pixels: Vec<u64> = (0..width * 9).map(|_| ink ^ u64::from(rng.u32(..rarity) == 0)).collect();
        ink = rng.u64(..2);
        let expected: Vec<u64> = pixels.iter().map(|&pixel| (pixel == ink).into()).collect();
        for (compression, options) in [(2, 0), (3, 0), (3, 1), (4, 0)].into_iter().take(if seed == 0 { 2 } else { 4 }) {
            let raster = read(&fax_page(&pixels, width, compression, options).with(262, &[ink]).file()).unwrap();
            assert!(raster.as_bytes() == in_memory(&expected, width, PixelFormat::BILEVEL), "seed {seed}");
        }
    }
}

#[test]
fn jpeg_tiles_share_their_tables_and_ycbcr_becomes_rgb() {
    let colours = [[200, 30, 60], [10, 120, 240]];
    let mut page = Page::new(20, 9, 8, Vec::new()).with(259, &[7]).with(262, &[6]).with(277, &[3]);
    for colour in colours {
        let mut jpeg = Cursor::new(Vec::new());
        image::RgbImage::from_pixel(16, 16, image::Rgb(colour)).write_to(&mut jpeg, image::ImageFormat::Jpeg).unwrap();
        let mut jpeg = jpeg.into_inner();
        let [tables, scan] = [0xdb, 0xda].map(|marker| jpeg.windows(2).position(|m| m == [0xff, marker]).unwrap());
        let tables: Vec<u8> = [0xff, 0xd8].into_iter().chain(jpeg.drain(tables..scan)).chain([0xff, 0xd9]).collect();
        page = page.with_bytes(347, 7, &tables);
        page.chunks.push(jpeg);
    }
    let raster = read(&page.with(322, &[16]).with(323, &[16]).file()).unwrap();
    assert_eq!(raster.format(), PixelFormat::rgb(SampleType::U8));
    let expected = (0..20 * 9).flat_map(|index| colours[index % 20 / 16]);
    assert!(raster.as_bytes().iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 3));
}

#[test]
fn a_sparse_strip_is_nodata_even_where_the_text_is_not_exactly_a_float32() {
    for (text, value) in [("-3.4e+38", -3.4e38), ("-3.40282346639e+038", f32::MIN), ("", 0.0)] {
        let page = Page::new(1, 2, 32, vec![Vec::new(), 1.5f32.to_le_bytes().to_vec()]);
        let raster = read(&page.with(278, &[1]).with(339, &[3]).with_bytes(42113, 2, text.as_bytes()).file()).unwrap();
        assert_eq!(raster.as_bytes(), [value, 1.5].map(f32::to_le_bytes).as_flattened());
        assert_eq!(raster.info().metadata.nodata.as_deref().unwrap_or_default(), text);
    }
}

#[test]
fn overviews_and_masks_are_not_pages() {
    let folder = Folder::with(&[]);
    let [first, overview, mask, second] =
        [0, 1, 4, 2].map(|role| Page::new(1, 1, 8, vec![vec![role as u8]]).with(254, &[role]));
    folder.write("one.tif", file(&[overview.clone(), first.clone(), mask.clone()], false, 4));
    assert_eq!(folder.remarks("encode one.tif"), "");
    assert_eq!(folder.raster("one.qt").as_bytes(), [0]);
    folder.write("two.tif", file(&[first, overview, mask, second], true, 8));
    assert_eq!(folder.json("encode two.tif -o both.qt")["pages"], 2);
    folder.refuses("encode two.tif --frame 2", &["no frame 2"]);
    folder.run("encode two.tif --frame 1");
    assert_eq!(folder.raster("two.qt").as_bytes(), [2]);
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let page = Page::new(2, 2, 8, vec![vec![0; 4]]);
    let mut looped = page.file();
    looped.splice(looped.len() - 4.., looped[4..8].to_vec());
    let mut bad_checksum = compress(8, &[1, 2, 3, 4]);
    *bad_checksum.last_mut().unwrap() ^= 1;
    for (file, words) in [
        (page.clone().with(259, &[34712]).file(), "JPEG 2000"),
        (page.clone().with(259, &[50001]).file(), "WebP"),
        (page.clone().with(339, &[6]).file(), "complex"),
        (page.clone().with(257, &[1 << 30]).with(278, &[1]).file(), "1 of its 1073741824 strips"),
        (page.with(256, &[1 << 30]).file(), "Limits::max_pixels"),
        (Page::new(2, 2, 8, vec![bad_checksum]).with(259, &[8]).file(), "damaged"),
        (looped, "loop"),
    ] {
        let message = read(&file).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

fn write(raster: &Raster) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), Format::Tiff, raster.info()).unwrap();
    assert_eq!(writer.warnings(), [""; 0]);
    writer.write_rows(raster.as_bytes()).unwrap();
    writer.finish().unwrap()
}

#[test]
fn a_cut_file_is_an_error_and_a_flipped_bit_never_panics() {
    let pages =
        [1, 5, 8, 32773, 50000].map(|code| Page::new(4, 2, 8, vec![compress(code, &[7; 8])]).with(259, &[code]));
    let fax = fax_page(&[0, 1, 1, 0, 1, 1, 0, 0], 4, 3, 1);
    let written = write(&read(&fax.file()).unwrap());
    for whole in pages.iter().map(Page::file).chain([file(&[fax], true, 8), written]) {
        assert!(read(&whole).is_ok());
        for at in 0..whole.len() {
            assert!(read(&whole[..at]).is_err(), "cut at {at}");
            for bit in 0..8 {
                let mut flipped = whole.clone();
                flipped[at] ^= 1 << bit;
                drop(read(&flipped));
            }
        }
    }
}

#[test]
fn every_pixel_format_and_all_metadata_survive_writing() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (sample, sample_format) = any_sample(&mut rng);
        let colours = [Colour::Grey, Colour::Rgb, Colour::Cmyk, Colour::Palette];
        let colour = colours[rng.usize(..3 + usize::from(sample_format == 1 && sample.bits() <= 8))];
        let (alpha, width, height) = (rng.bool(), rng.u32(1..20), if seed % 20 == 0 { 9000 } else { 3 });
        let format = PixelFormat::new(sample, colour, colour.bands() + usize::from(alpha) + rng.usize(..2), alpha);
        let mut info = ImageInfo::new(width, height, format.unwrap());
        let (mut ground, metadata) = (Georeferencing::default(), &mut info.metadata);
        (ground.pixel_scale, ground.tie_points) = (vec![0.1, 0.2, 0.0], vec![0.0, 0.0, 0.0, 5e5, 4e6, 0.0]);
        (ground.keys, ground.ascii_params) = (vec![1, 1, 0, 0], b"WGS 84|".to_vec());
        (metadata.georeferencing, metadata.nodata) = (Some(ground), Some("-3.4e+38".into()));
        (metadata.icc_profile, metadata.orientation) = (Some(vec![1, 2, 3, 4, 5]), Some(6));
        metadata.resolution = Some(Resolution { x: [204, 1], y: [98, 1], unit: ResolutionUnit::Inch });
        metadata.extras.push(Extra { name: "tiff:GDAL_METADATA".into(), data: b"<GDALMetadata/>".to_vec() });
        if colour == Colour::Palette {
            metadata.palette = (0..1 << sample.bits()).map(|_| [rng.u16(256..), rng.u16(..), 0, u16::MAX]).collect();
        }
        let count = (width * height) as usize * info.format.bands();
        let samples: Vec<u64> = (0..count).map(|_| rng.u64(..) >> (64 - sample.bits())).collect();
        let raster = Raster::new(info.clone(), in_memory(&samples, width as usize, info.format)).unwrap();
        assert!(read(&write(&raster)).unwrap() == raster, "seed {seed}");
    }
}

#[test]
fn a_written_file_is_compressed_and_another_decoder_reads_it() {
    let heights: Vec<f32> = (0..400 * 400).map(|index| (index % 400) as f32 / 4.0).collect();
    let rows = heights.iter().flat_map(|height| height.to_le_bytes()).collect();
    let file = write(&Raster::new(ImageInfo::new(400, 400, PixelFormat::grey(SampleType::F32)), rows).unwrap());
    assert!(file.len() < heights.len() / 10);
    let decoded = tiff::decoder::Decoder::new(Cursor::new(file)).unwrap().read_image().unwrap();
    assert!(matches!(decoded, tiff::decoder::DecodingResult::F32(read) if read == heights));
}

#[test]
fn premultiplied_alpha_is_announced_and_stays_so_in_a_tiff() {
    let folder = Folder::with(&[]);
    let page = Page::new(1, 1, 8, vec![vec![1, 2, 3, 4]]).with(262, &[2]).with(277, &[4]).with(338, &[1]);
    folder.write("a.tif", page.file());
    assert!(folder.remarks("encode a.tif").contains("premultiplied"));
    folder.run("decode a.qt b.tif");
    assert!(folder.remarks("encode b.tif").contains("premultiplied"));
    assert_eq!(folder.raster("b.qt").as_bytes(), [1, 2, 3, 4]);
}
