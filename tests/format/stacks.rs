//! Both decoders on files of several pages.

use std::io::Cursor;

use fastrand::Rng;
use qtc::{Effort, Extra, ImageInfo, Options, PixelFormat, Raster, SampleType, StackDecoder, StackEncoder, StackInfo};

use super::{assert_same_chunks, assert_same_samples, plain};

/// The parts of the format that a stack uses, once both decoders have made the same of it.
pub fn agreed(name: &str, file: &[u8]) -> plain::Met {
    let stack = plain::decode_stack(file).unwrap_or_else(|error| panic!("{name}: {error}"));
    let mut decoder = StackDecoder::new(Cursor::new(file)).unwrap();
    let info = decoder.info();
    assert_eq!((&stack.axes, stack.affine), (&info.axes, info.affine.map(|rows| rows.concat())), "{name}");
    assert_eq!(Vec::from_iter(stack.extras.into_iter().map(|(name, data)| Extra { name, data })), info.extras);
    assert_eq!(stack.pages.len(), decoder.page_count(), "{name}");
    for (page, (page_name, image)) in stack.pages.iter().enumerate() {
        let raster = decoder.read_page(page).unwrap();
        assert_eq!(*page_name, decoder.page_info(page).unwrap().name, "{name}");
        assert_same_samples(&format!("{name}, page {page}"), image, &raster);
        assert_same_chunks(&image.chunks, &raster.info().metadata, raster.format());
    }
    stack.met
}

pub fn encoded(pages: &[(Option<String>, Raster)], info: &StackInfo, effort: Effort) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = StackEncoder::new(&mut file, info, &Options::default().effort(effort)).unwrap();
    pages.iter().for_each(|(name, raster)| encoder.add_raster(name.as_deref(), raster).unwrap());
    encoder.finish().unwrap();
    file
}

/// Slices through flat, slanting ellipsoids, some of them at the sides. Every fifth slice is there twice.
pub fn ellipsoids(
    seed: u64,
    [width, height, depth]: [i64; 3],
    classes: u8,
    count: usize,
) -> Vec<(Option<String>, Raster)> {
    let mut dice = Rng::with_seed(seed);
    let bodies = Vec::from_iter((0..count).map(|_| {
        (
            [width, height, depth].map(|side| dice.i64(0..side)),
            [60, 9, 14].map(|most| dice.i64(2..most)),
            dice.u8(1..classes),
        )
    }));
    let slice = |z: i64| {
        let value = |x: i64, y: i64| {
            let holds = |(centre, radii, _): &&([i64; 3], [i64; 3], u8)| {
                let offsets = [x - centre[0] + z - 3 * (y - centre[1]), y - centre[1], z - centre[2]];
                (0..3).map(|axis| 1000 * offsets[axis].pow(2) / radii[axis].pow(2)).sum::<i64>() < 1000
            };
            bodies.iter().find(holds).map_or(0, |body| body.2)
        };
        let info = ImageInfo::new(width as u32, height as u32, PixelFormat::grey(SampleType::U8));
        Raster::new(info, Vec::from_iter((0..width * height).map(|at| value(at % width, at / width)))).unwrap()
    };
    (0..depth).map(|z| (None, slice(z - i64::from(z % 5 == 4)))).collect()
}

pub fn assert_all_met(parts: &str, met: &plain::Met) {
    assert_eq!(Vec::from_iter(parts.split(", ").filter(|part| !met.contains(part))), [""; 0], "never met");
}

#[test]
fn both_decoders_agree_on_every_part_of_the_linked_edges() {
    let mut met = plain::Met::new();
    for (seed, size, classes, count) in
        [(1, [150, 60, 9], 2, 14), (2, [131, 47, 33], 30, 60), (3, [1030, 12, 4], 5, 40)]
    {
        for effort in [Effort::Fast, Effort::Balanced] {
            let file = encoded(&ellipsoids(seed, size, classes, count), &StackInfo::default(), effort);
            met.extend(agreed(&format!("seed {seed}, {effort:?}"), &file));
        }
    }
    let parts = "pile of one, pile coding 2, pile coding 3, linked masks, linked labels, copied page, linked far move, \
        offer in the same row, offer in the next row, offer further down, edge in column 0, later value";
    assert_all_met(parts, &met);
}

#[test]
fn both_decoders_agree_on_every_part_of_the_container() {
    let mut dice = Rng::with_seed(1);
    let mut noise = |width: u32, gamma: Option<u32>| {
        let mut info = ImageInfo::new(width, 40, PixelFormat::grey(SampleType::U16));
        info.metadata.gamma = gamma;
        Raster::new(info, Vec::from_iter((0..width * 80).map(|_| dice.u8(..)))).unwrap()
    };
    let blank = Raster::new(ImageInfo::new(9, 2, PixelFormat::BILEVEL), vec![0; 4]).unwrap();
    let mut pages = vec![(None, blank); 70];
    pages.extend([None, Some(45_455), Some(100_000), Some(45_455)].map(|gamma| (None, noise(40, gamma))));
    pages.extend((0..70).map(|number| (Some(format!("étage/{number}.png")), noise(1 + number % 3, None))));
    let mut info = StackInfo::default();
    (info.axes, info.affine) =
        (vec![2, 72], Some([[0.5, 0.0, 0.0, -90.25], [0.0, -0.5, 0.0, 1e-3], [0.0, 0.0, 3.0, 7.0]]));
    info.extras.push(Extra { name: "scanner".into(), data: vec![1, 2, 3] });
    let parts = "axes, affine, stack's chunks, several chapters, names, new chunk, known chunk, long blank group, \
        pile coding 1";
    assert_all_met(parts, &agreed("the mixture", &encoded(&pages, &info, Effort::Balanced)));
}
