//! Stacks to and from the other formats that hold pages, and their statistics, against flat arrays.

use std::collections::BTreeMap;
use std::io::Cursor;

use fastrand::Rng;
use qtc::formats::{Format, ReadOptions, Reader, StackReader, StackWriter};
use qtc::{Effort, Limits, Options, Pixel, PixelFormat, Raster, Rect, SampleType, Size};
use qtc::{StackDecoder, StackEncoder, StackInfo};

use crate::support::{Flat, GREY, any_size, assert_refused, encoded, for_seeds, pick, small_size};

const FORMATS: [Format; 6] = [Format::Qt, Format::Tiff, Format::Npy, Format::Nifti, Format::NiftiGz, Format::Nrrd];

fn packed(pages: &[Raster], info: &StackInfo) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = StackEncoder::new(&mut file, info, &Options::default().effort(Effort::Fast)).unwrap();
    pages.iter().for_each(|page| encoder.add_raster(None, page).unwrap());
    encoder.finish().unwrap();
    file
}

fn opened(file: Vec<u8>) -> qtc::Result<StackReader> {
    let mut limits = Limits::default();
    (limits.max_bytes, limits.max_pixels) = (1 << 24, 1 << 24);
    StackReader::new(Cursor::new(file), &ReadOptions::default().stack(true).limits(limits))
}

fn converted(file: Vec<u8>, format: Format) -> qtc::Result<Vec<u8>> {
    let mut out = Vec::new();
    opened(file)?.write(&mut out, format, |_| {}).map(|_| out)
}

fn any_pages(dice: &mut Rng, count: usize, size: Size, format: PixelFormat) -> Vec<Raster> {
    (0..count).map(|_| Flat::any_image(dice, size, format).raster(format)).collect()
}

#[test]
fn every_format_gives_back_the_pages_in_any_order() {
    for_seeds(24, |dice| {
        let sample = pick(dice, &[SampleType::U8, SampleType::I16, SampleType::U32, SampleType::I64, SampleType::F32]);
        let format =
            pick(dice, &[PixelFormat::grey(sample), PixelFormat::grey(sample), PixelFormat::rgb(SampleType::U8)]);
        let (count, size) = (pick(dice, &[2, 31, 32, 33]), Size::new(dice.u32(1..30), dice.u32(1..30)));
        let pages = any_pages(dice, count, size, format);
        for file_format in FORMATS {
            let mut back = opened(converted(packed(&pages, &StackInfo::default()), file_format).unwrap()).unwrap();
            assert_eq!((back.format(), back.page_count()), (file_format, count));
            let mut order = Vec::from_iter(0..count);
            dice.shuffle(&mut order);
            for page in order {
                let found = back.page(page).unwrap().read_raster().unwrap();
                assert_eq!((found.size(), found.format()), (size, format), "{file_format}");
                assert!(found.as_bytes() == pages[page].as_bytes(), "{file_format}, page {page}");
            }
            assert_refused(back.page(count), &["no frame"]);
        }
    });
}

#[test]
fn booleans_of_any_width_pass_through_an_array() {
    for_seeds(12, |dice| {
        let size = any_size(dice);
        let pages = any_pages(dice, 2, size, PixelFormat::BILEVEL);
        let mut back = opened(converted(packed(&pages, &StackInfo::default()), Format::Npy).unwrap()).unwrap();
        assert!((0..2).all(|page| back.page(page).unwrap().read_raster().unwrap() == pages[page]));
    });
}

#[test]
fn a_cut_file_is_refused_and_no_changed_byte_is_a_panic() {
    let (pages, mut info) = (any_pages(&mut Rng::with_seed(1), 4, Size::new(3, 2), GREY), StackInfo::default());
    (info.axes, info.affine) = (vec![2, 2], Some([[2.0, 0.0, 0.0, 1.0], [0.0, 3.0, 0.0, 0.0], [0.0, 0.0, 4.0, 0.0]]));
    for format in FORMATS {
        let file = converted(packed(&pages, &info), format).unwrap();
        for at in 0..file.len() {
            assert!(converted(file[..at].to_vec(), Format::Npy).is_err(), "{format}, cut at {at}");
            for flip in [1, 8, 0x80] {
                let mut changed = file.clone();
                changed[at] ^= flip;
                drop(converted(changed, format));
            }
        }
    }
}

#[test]
fn a_writer_takes_just_the_pages_that_it_was_started_for() {
    let page = || {
        let file = encoded(&Raster::from_vec(Size::new(1, 1), 1, vec![7u8]).unwrap(), Effort::Fast);
        Reader::new(Cursor::new(file), &ReadOptions::default()).unwrap()
    };
    let start = |format, pages| StackWriter::new(Vec::new(), format, &StackInfo::default(), pages, Limits::default());
    assert_refused(start(Format::Png, 2), &["one image"]);
    for format in FORMATS {
        assert_refused(start(format, 0), &["0 pages"]);
        let [mut short, mut full] = [2, 1].map(|pages| start(format, pages).unwrap());
        [&mut short, &mut full].into_iter().for_each(|writer| writer.write_page(None, &mut page()).unwrap());
        assert_refused(short.finish(), &["never written"]);
        assert_refused(full.write_page(None, &mut page()), &["has them all"]);
        full.finish().unwrap();
    }
}

#[test]
fn statistics_agree_with_counting_voxels() {
    for_seeds(40, |dice| {
        let (size, palette) = (small_size(dice), pick(dice, &[&[3u8, 200][..], &[0, 1], &[0, 1, 2]]));
        let pages = Vec::from_iter((0..dice.usize(1..6)).map(|_| Flat::shapes(dice, size, palette)));
        let (mut areas, mut set) = (BTreeMap::new(), Vec::new());
        pages.iter().flat_map(|page| &page.values).for_each(|&value| *areas.entry(value).or_insert(0u64) += 1);
        let lightest = *areas.keys().next_back().unwrap();
        for (z, page) in pages.iter().enumerate() {
            let places = (0..).zip(&page.values).filter(|&(_, &value)| value == lightest && value != 0);
            set.extend(places.map(|(at, _)| [at % size.width, at / size.width, z as u32]));
        }
        let ends = |axis: usize| {
            Some(set.iter().map(|voxel| voxel[axis]).min()?..set.iter().map(|voxel| voxel[axis]).max()? + 1)
        };
        let bounds = ends(0).zip(ends(1)).zip(ends(2)).map(|((x, y), z)| {
            (Rect::new(x.start, y.start, x.end - x.start, y.end - y.start), z.start as usize..z.end as usize)
        });

        let rasters =
            Vec::from_iter(pages.iter().map(|page| page.map(|&value| Pixel::from_bytes(&[value])).raster(GREY)));
        let found =
            StackDecoder::new(Cursor::new(packed(&rasters, &StackInfo::default()))).unwrap().statistics(None).unwrap();
        let is_mask = areas.len() <= 2;
        assert_eq!((found.area, found.bounding_box), (is_mask.then_some(set.len() as u64), bounds.filter(|_| is_mask)));
        assert_eq!(
            found.values,
            Some(areas.into_iter().map(|(value, area)| (Pixel::from_bytes(&[value]), area)).collect())
        );
    });
}
