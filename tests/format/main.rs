//! That `docs/format.md` is enough: a decoder written from that page alone agrees with the library's.

mod glyphs;
mod golden_2;
mod pixel_piles;
mod plain;
mod stacks;

use std::collections::BTreeMap;
use std::io::Cursor;

use fastrand::Rng;
use qtc::{Colour, Effort, ImageInfo, Metadata, Options, PixelFormat, Raster, SampleKind, SampleType};

const PAGE: &str = include_str!("../../docs/format.md");

/// The parts of the format that a file uses, once both decoders have made the same of it.
fn agreed(name: &str, file: &[u8]) -> plain::Met {
    let image = plain::decode(file).unwrap_or_else(|error| panic!("{name}: {error}"));
    let raster = qtc::decode(file).unwrap();
    let format = raster.format();
    let plain::Format { sample_type, depth, colour, alpha, bands } = image.format;
    let kind = [SampleKind::Unsigned, SampleKind::Signed, SampleKind::Float][usize::from(sample_type)];
    let colour = [Colour::None, Colour::Grey, Colour::Palette, Colour::Rgb, Colour::Cmyk][usize::from(colour)];
    assert_eq!(
        PixelFormat::new(SampleType::new(kind, depth).unwrap(), colour, bands, alpha).unwrap(),
        format,
        "{name}"
    );
    assert_same_samples(name, &image, &raster);
    assert_same_chunks(&image.chunks, &raster.info().metadata, format);
    let mut met = image.met;
    for preview in image.previews {
        let rule = if preview.is_majority { qtc::Resampling::Majority } else { qtc::Resampling::Mean };
        let view = qtc::View::default().level(preview.level.into()).resampling(rule);
        let small = qtc::Decoder::new(Cursor::new(file)).unwrap().read_view(&view).unwrap();
        assert_same_samples(name, &preview.image, &small);
        met.insert("preview");
    }
    met
}

fn assert_same_samples(name: &str, image: &plain::Image, raster: &Raster) {
    let (format, size) = (raster.format(), raster.size());
    assert_eq!([image.width, image.height], [size.width as usize, size.height as usize], "{name}");
    for (y, samples) in (0..).zip(image.samples.chunks(image.width * format.bands())) {
        let (ours, row) = (stored(samples, format), raster.row(y).unwrap());
        let bits_agree = || ours.iter().enumerate().all(|(x, &bit)| row[x / 8] >> (7 - x % 8) & 1 == bit);
        assert!(if format.is_one_bit() { bits_agree() } else { ours == row }, "{name}, row {y}");
    }
}

fn stored(samples: &[u64], format: PixelFormat) -> Vec<u8> {
    let length = format.sample().bytes();
    samples.iter().flat_map(|sample| sample.to_le_bytes().into_iter().take(length)).collect()
}

fn assert_same_chunks(chunks: &plain::Chunks, metadata: &Metadata, format: PixelFormat) {
    use qtc::ResolutionUnit::{Centimetre, Inch, Metre, Unknown};
    let mut read = Metadata::default();
    (read.palette, read.icc_profile) = (chunks.palette.clone(), chunks.icc_profile.clone());
    (read.max_value, read.nodata) = (chunks.maxval, chunks.nodata.clone());
    (read.gamma, read.orientation) = (chunks.gamma, chunks.orientation);
    read.transparent = chunks.transparent.as_ref().map(|pixel| qtc::Pixel::from_bytes(&stored(pixel, format)));
    read.resolution = chunks.resolution.map(|(unit, [a, b, c, d])| qtc::Resolution {
        x: [a, b],
        y: [c, d],
        unit: [Unknown, Inch, Centimetre, Metre][usize::from(unit)],
    });
    read.extras = chunks.extras.iter().cloned().map(|(name, data)| qtc::Extra { name, data }).collect();
    if let Some(tags) = &chunks.georeferencing {
        let floats = |i: usize| tags[i].as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
        let place = read.georeferencing.insert(qtc::Georeferencing::default());
        [place.pixel_scale, place.tie_points, place.transformation, place.double_params] = [0, 1, 2, 4].map(floats);
        place.keys = tags[3].as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect();
        place.ascii_params = tags[5].clone();
    }
    assert_eq!(&read, metadata);
}

fn fixtures(folder: &str) -> BTreeMap<String, Vec<u8>> {
    let paths = std::fs::read_dir(format!("fixtures/{folder}")).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|extension| extension == "qt"));
    files.map(|path| (path.file_stem().unwrap().display().to_string(), std::fs::read(path).unwrap())).collect()
}

#[test]
fn both_decoders_agree_on_the_golden_files_which_use_every_part_of_the_format() {
    let mut files = fixtures("golden");
    // The plain decoder holds every sample at once.
    files.remove("terapixel");
    let met: plain::Met = files.iter().flat_map(|(name, file)| agreed(name, file)).collect();
    let parts = "bare file, indexed file, fill, skipped tile, preview, two-valued leaf, few-valued leaf, \
        continuous leaf, lean labels, rich labels, lean colours, rich colours, followed copy, run ended by a copy, \
        narrow literal, wide literal, grid, holes, several holes, table, dropped bits, raw bits, tolerance, \
        guarded level, several groups";
    let parts = parts.split(", ").map(String::from).chain((1..=10).map(|coding| format!("coding {coding}")));
    assert_eq!(Vec::from_iter(parts.filter(|part| !met.contains(part.as_str()))), [""; 0], "never met");
}

#[test]
fn both_decoders_refuse_the_refused_files() {
    let files = fixtures("refused");
    assert!(!files.is_empty());
    for (name, file) in files {
        assert!(plain::decode(&file).is_err(), "{name}");
        assert!(qtc::Decoder::new(Cursor::new(&file)).and_then(|mut decoder| decoder.verify()).is_err(), "{name}");
    }
}

#[test]
fn both_decoders_agree_on_generated_images_of_every_sample_type() {
    use SampleKind::{Float, Signed, Unsigned};
    let depths = [(Unsigned, &[2, 8, 12, 16, 24, 33, 64][..]), (Signed, &[8, 16, 32, 64]), (Float, &[32, 64])];
    let mut dice = Rng::with_seed(1);
    for sample in depths.iter().flat_map(|&(kind, all)| all.iter().map(move |&bits| SampleType::new(kind, bits))) {
        let format = PixelFormat::new(sample.unwrap(), Colour::None, dice.usize(1..4), false).unwrap();
        let (largest, shift) = (u64::MAX >> (64 - format.sample().bits()), format.sample().bits().saturating_sub(14));
        let palette = [0, largest, dice.u64(..=largest), dice.u64(..=largest)];
        for (shape, effort) in
            (0..3).flat_map(|shape| [Effort::Fast, Effort::Balanced, Effort::Best].map(|e| (shape, e)))
        {
            let (width, height, bands) = (dice.u64(1..70), dice.u64(1..40), format.bands() as u64);
            let samples = Vec::from_iter((0..width * height * bands).map(|i| {
                let (x, y) = (i / bands % width, i / bands / width);
                let ring = ((x * x + y * y) / 200) as usize;
                let slope = ((9 * x + x * y + dice.u64(..4)) << shift) + dice.u64(..1 << shift);
                [palette[ring % 2], palette[ring % 4], slope & largest][shape]
            }));
            let raster = Raster::new(ImageInfo::new(width as u32, height as u32, format), stored(&samples, format));
            let file = qtc::encode(&raster.unwrap(), &Options::default().effort(effort)).unwrap();
            agreed(&format!("{format}, shape {shape}, {effort:?}"), &file);
        }
    }
}

#[test]
fn both_decoders_agree_on_every_part_of_the_codings_for_masks_and_labels() {
    let mut met = plain::Met::new();
    let mut try_image = |name: &str, raster: &Raster| {
        for effort in [Effort::Fast, Effort::Balanced] {
            met.extend(agreed(name, &qtc::encode(raster, &Options::default().effort(effort)).unwrap()));
        }
    };
    for name in ["land.png", "labels.png", "page.png"] {
        try_image(name, &Raster::open(format!("fixtures/{name}")).unwrap());
    }
    for (seed, classes, boxes) in [(1, 2, 30), (2, 5, 30), (3, 40, 200), (4, 9, 2500)] {
        let (mut dice, width, height) = (Rng::with_seed(seed), 701, 333);
        let mut rows = vec![0; width * height];
        for _ in 0..boxes {
            let (left, top, value) = (dice.usize(..width), dice.usize(9..height), dice.u8(..classes));
            let (across, slope) = (dice.usize(1..2 + 9000 / boxes), dice.isize(-20..20) / dice.isize(1..9));
            for (line, row) in (0..).zip(rows.chunks_mut(width).skip(top).take(dice.usize(1..12))) {
                row.iter_mut()
                    .skip(left.saturating_add_signed(slope * line))
                    .take(across)
                    .for_each(|pixel| *pixel = value);
            }
        }
        let info = ImageInfo::new(width as u32, height as u32, PixelFormat::grey(SampleType::U8));
        try_image(&format!("seed {seed}"), &Raster::new(info, rows).unwrap());
    }
    let parts = "coding 11, coding 12, coding 13, coding 14, blank rows, birth, split, edge in column 0, far move, \
        expected far move, middle of a gap, later value, calm";
    assert_eq!(Vec::from_iter(parts.split(", ").filter(|part| !met.contains(part))), [""; 0], "never met");
}

#[test]
fn the_priors_have_the_lengths_and_checksums_that_the_page_gives() {
    let page = include_str!("../../docs/format-models.md");
    for (name, bytes) in plain::priors::FILES {
        let row = format!("| `{name}.bin` | {} | `{:08x}` |", bytes.len(), crc32fast::hash(bytes));
        assert!(page.replace(',', "").contains(&row), "the page lacks {row}");
    }
}

#[test]
fn the_pages_example_is_what_the_encoder_writes() {
    let table = PAGE.split("\n## ").find(|section| section.starts_with("An example")).unwrap();
    let cells = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let file = Vec::from_iter(cells.flat_map(str::split_whitespace).map(|hex| u8::from_str_radix(hex, 16).unwrap()));
    let rows = [[0x00, 0xff].repeat(8), [0xff, 0xff].repeat(7), vec![0xff, 0xfe]].concat();
    let picture = Raster::new(ImageInfo::new(16, 16, PixelFormat::BILEVEL), rows).unwrap();
    assert_eq!(qtc::encode(&picture, &Options::default().effort(Effort::Fast)).unwrap(), file);
    agreed("the example", &file);
}
