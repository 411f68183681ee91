//! The codings that see the pixels of the page before.

use fastrand::Rng;

use super::*;
use crate::coding::continuous;
use crate::coding::model::RangeEncoder;
use crate::raster::runs::{Layers, Run, Runs};
use crate::raster::tile::Pixels;
use crate::raster::{Colour, ImageInfo, Sample, SampleKind, SampleType};
use crate::tree::{Allowance, Merging};

const DEPTHS: [usize; 5] = [2, 3, 7, 31, 32];
const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Balanced, Effort::Best];

fn format_of(kind: SampleKind, bits: u32, bands: usize) -> PixelFormat {
    PixelFormat::new(SampleType::new(kind, bits).unwrap(), Colour::None, bands, false).unwrap()
}

/// Pages from the stored bits of each sample, given its page, column, row and band.
fn pages_of(count: usize, size: Size, format: PixelFormat, mut stored: impl FnMut([usize; 4]) -> u64) -> Vec<Pixels> {
    let (width, bands) = (size.width as usize, format.bands());
    let page = |z| {
        let samples =
            (0..size.area() as usize * bands).map(|i| stored([z, i / bands % width, i / bands / width, i % bands]));
        Pixels { size, format, bytes: format.pixel_from_stored(samples).as_bytes().to_vec() }
    };
    (0..count).map(page).collect()
}

fn tiles_of(pages: &[Pixels]) -> Vec<Stored> {
    pages.iter().map(|page| Stored::of_tile(Tile::from_pixels(page.clone()))).collect()
}

fn encoded(pages: &[Pixels], effort: Effort, merger: Option<&Merger>) -> Vec<u8> {
    match encode_pile(tiles_of(pages), pages[0].size, pages[0].format, effort, merger).0 {
        Coded::Mixed(bytes) => bytes,
        Coded::Uniform(_) => Vec::new(),
    }
}

fn decoded(bytes: &[u8], like: &[Pixels]) -> Result<Vec<Pixels>> {
    let Pixels { size, format, .. } = like[0];
    let tiles = decode_pile(bytes, like.len(), size, format)?;
    Ok(tiles.into_iter().map(|tile| tile.into_tile().to_pixels(size, format)).collect())
}

fn length_alone(pages: &[Pixels], effort: Effort) -> usize {
    let tiles = tiles_of(pages).into_iter().map(|tile| encode_stored(&tile, pages[0].format, effort));
    match list::encode(tiles.collect()) {
        Coded::Mixed(bytes) => bytes.len(),
        Coded::Uniform(_) => 0,
    }
}

/// Balls that drift and swell over one another, with specks, and with pages that repeat or are blank.
fn any_balls(dice: &mut Rng, count: usize, size: Size) -> Vec<Pixels> {
    let format = format_of(SampleKind::Unsigned, [2, 8, 13, 32][dice.usize(..4)], [1, 1, 3][dice.usize(..3)]);
    let (most, all, rarity) =
        ([1, 3, 40][dice.usize(..3)], format.sample().bit_mask(), [60, u32::MAX][dice.usize(..2)]);
    let ball = |_| {
        (
            [size.width as i32, size.height as i32, count as i32, 20].map(|side| dice.i32(..side).rem_euclid(side)),
            dice.i32(-3..=3),
            dice.u64(1..=all),
        )
    };
    let balls = Vec::from_iter((0..most).map(ball));
    let mut pages = pages_of(count, size, format, |[z, x, y, _]| {
        let inside = |&&([a, b, c, radius], drift, _): &&([i32; 4], i32, u64)| {
            (x as i32 - a - drift * z as i32).pow(2) + (y as i32 - b).pow(2) + (z as i32 - c).pow(2) < radius * radius
        };
        let speck = (dice.u32(..rarity) == 0).then(|| &balls[dice.usize(..most)]);
        speck.or(balls.iter().find(inside)).map_or(0, |ball| ball.2)
    });
    for page in 1..count {
        match dice.u8(..12) {
            0 => pages[page] = pages[page - 1].clone(),
            1 => pages[page].bytes.fill(0),
            _ => {}
        }
    }
    pages
}

/// A rough texture that brightens from page to page, with a little noise, a page that repeats and one that is blank.
fn any_tissue(dice: &mut Rng, count: usize) -> Vec<Pixels> {
    let (kind, bits) = [
        (SampleKind::Unsigned, 8),
        (SampleKind::Unsigned, 12),
        (SampleKind::Signed, 16),
        (SampleKind::Float, 32),
        (SampleKind::Float, 64),
    ][dice.usize(..5)];
    let (format, size) =
        (format_of(kind, bits, [1, 1, 3, 4][dice.usize(..4)]), Size::new(dice.u32(33..50), dice.u32(9..30)));
    let texture = Vec::from_iter((0..size.area()).map(|_| dice.usize(..150)));
    let mut pages = pages_of(count, size, format, |[z, x, y, band]| {
        let value = texture[y * size.width as usize + x] + 2 * z + 5 * band + dice.usize(..4);
        match kind {
            SampleKind::Float if x + y == 3 => format.sample().stored(Sample::Float(f64::NAN)).unwrap(),
            SampleKind::Float => format.sample().stored(Sample::Float(value as f64 / 4.0)).unwrap(),
            _ => value as u64,
        }
    });
    if count > 7 {
        pages[2] = pages[1].clone();
        pages[5].bytes.fill(0);
    }
    pages
}

/// Noise, of which a small patch changes in each page.
fn any_recording(dice: &mut Rng, count: usize) -> Vec<Pixels> {
    let (format, size) = (format_of(SampleKind::Unsigned, [5, 8, 16][dice.usize(..3)], 3), Size::new(70, 45));
    let scene = Vec::from_iter((0..3 * size.area()).map(|_| dice.u64(..32)));
    pages_of(count, size, format, |[z, x, y, band]| scene[3 * (70 * y + x) + band] ^ u64::from(x / 6 == z % 9 && y < 9))
}

fn as_voxels(pages: &[Pixels]) -> Option<Vec<u8>> {
    voxels::encode(&layers::join(&tiles_of(pages), pages[0].size, pages[0].format)?, vec![PileCoding::Voxels as u8])
}

#[test]
fn labels_and_masks_come_back_and_are_never_larger_than_alone() {
    let mut coded = 0;
    for seed in 0..120 {
        let mut dice = Rng::with_seed(seed);
        let size = Size::new([1, 2, 17, 33, 70][dice.usize(..5)], [1, 3, 31, 40][dice.usize(..4)]);
        let pages = any_balls(&mut dice, DEPTHS[seed as usize % 5], size);
        let Some(bytes) = as_voxels(&pages) else { continue };
        assert!(decoded(&bytes, &pages).unwrap() == pages, "seed {seed}");
        let best = encoded(&pages, Effort::Best, None);
        assert!(best.len() <= length_alone(&pages, Effort::Best), "seed {seed}");
        // Uniform tiles are only listed, since that is read with no pixels at all.
        let are_uniform = tiles_of(&pages).iter().all(|tile| matches!(tile, Stored::Dense(Tile::Uniform(_))));
        assert!(are_uniform || best.len() <= bytes.len(), "seed {seed}");
        assert!(best.len() <= encoded(&pages, Effort::Balanced, None).len(), "seed {seed}");
        assert!(decoded(&best, &pages).unwrap() == pages, "seed {seed}");
        coded += 1;
    }
    assert!(coded > 70, "{coded}");
}

#[test]
fn a_page_of_labels_that_repeats_costs_next_to_nothing() {
    let page = any_balls(&mut Rng::with_seed(3), 1, Size::new(90, 60)).remove(0);
    let [two, many] = [2, 32].map(|count| as_voxels(&vec![page.clone(); count]).unwrap().len());
    assert!(two > 20 && many < two + 8, "{two} and {many}");
}

#[test]
fn the_baseline_instructions_give_the_same_bytes() {
    let mut dice = Rng::with_seed(3);
    for pages in [any_balls(&mut dice, 7, Size::new(70, 40)), any_tissue(&mut dice, 7)] {
        let bytes = encoded(&pages, Effort::Best, None);
        crate::simd::BASELINE_ONLY.set(true);
        assert_eq!(encoded(&pages, Effort::Best, None), bytes);
        crate::simd::BASELINE_ONLY.set(false);
    }
}

#[test]
fn layers_that_no_encoder_gives_are_refused() {
    let size = Size::new(8, 4);
    let layers = |values: &[u8], numbers: [u16; 2]| Layers {
        values: values.to_vec(),
        pixel_bytes: 1,
        pages: numbers.map(|number| Runs::filled(size, number)).to_vec(),
    };
    let mut stripes = Runs::with_capacity(size, 0);
    (0..4).for_each(|_| stripes.push_row((0..8).map(|x| Run { end: x + 1, value: x % 2 })));
    let is_read = |layers: Layers| {
        let mut encoder = RangeEncoder::new(vec![PileCoding::Voxels as u8]);
        voxels::code(&mut encoder, &voxels::PRIORS, &layers, 2, size);
        decode_pile(&encoder.finish(), 2, size, format_of(SampleKind::Unsigned, 4, 1)).is_ok()
    };
    assert!(is_read(layers(&[5, 6], [0, 1])));
    assert!(!is_read(layers(&[5, 5], [0, 1])), "a value twice");
    assert!(!is_read(layers(&[5, 16], [0, 1])), "too deep a value");
    assert!(!is_read(layers(&[5, 6, 7], [0, 1])), "a value that no pixel has");
    assert!(!is_read(Layers { pages: vec![stripes; 2], ..layers(&[5, 6], [0, 1]) }), "too many edges");
}

#[test]
fn continuous_pages_come_back_and_gain_from_the_page_before() {
    for seed in 0..30 {
        let pages = any_tissue(&mut Rng::with_seed(seed), [4, 7, 31, 32][seed as usize % 4]);
        let (effort, coding) =
            if seed % 5 == 0 { (Effort::Best, PileCoding::RichTall) } else { (Effort::Balanced, PileCoding::LeanTall) };
        let bytes = encoded(&pages, effort, None);
        assert_eq!(bytes[0], coding as u8, "seed {seed}");
        assert!(decoded(&bytes, &pages).unwrap() == pages, "seed {seed}");
        assert!(10 * bytes.len() < 9 * length_alone(&pages, effort), "seed {seed}");
    }
}

#[test]
fn continuous_pages_stay_within_a_threshold_and_report_their_error() {
    for seed in 0..20 {
        let pages = any_tissue(&mut Rng::with_seed(seed), 9);
        let (Pixels { size, format, .. }, threshold) = (&pages[0], [1.0, 2.5][seed as usize % 2]);
        let info = ImageInfo::new(size.width, size.height, *format);
        let merger = Merger::new(Merging { threshold, ..Merging::default() }, &info).unwrap();
        let (Coded::Mixed(bytes), reported) =
            encode_pile(tiles_of(&pages), *size, *format, Effort::Balanced, merger.as_ref())
        else {
            panic!("seed {seed}: the pile is mixed")
        };
        assert_eq!(bytes[0], PileCoding::LeanTall as u8, "seed {seed}");
        assert!(bytes.len() < encoded(&pages, Effort::Balanced, None).len(), "seed {seed}");
        let (mut errors, sample) = (Errors::default(), format.sample());
        for (page, back) in pages.iter().zip(decoded(&bytes, &pages).unwrap()) {
            errors.add(Errors::between(page, &back));
            for (a, b) in format.stored(&page.bytes).zip(format.stored(&back.bytes)).filter(|(a, b)| a != b) {
                assert!((sample.value(a).to_f64() - sample.value(b).to_f64()).abs() <= threshold, "seed {seed}");
            }
        }
        assert_eq!(reported.loss(&info), errors.loss(&info), "seed {seed}");
    }
}

#[test]
fn unrelated_continuous_pages_are_no_larger_than_alone() {
    let (mut dice, size) = (Rng::with_seed(1), Size::new(120, 90));
    let slopes = [(); 5].map(|()| [dice.usize(1..9), dice.usize(1..9), dice.usize(2..40)]);
    let pages = pages_of(5, size, format_of(SampleKind::Unsigned, 12, 1), |[z, x, y, _]| {
        (x * slopes[z][0] + y * slopes[z][1] + dice.usize(..slopes[z][2])) as u64
    });
    for effort in EFFORTS {
        assert!(encoded(&pages, effort, None).len() <= length_alone(&pages, effort), "{effort:?}");
    }
}

#[test]
fn a_scene_that_stands_still_is_stored_once_at_every_effort() {
    for (seed, effort) in (0..6).zip(EFFORTS.into_iter().cycle()) {
        let pages = any_recording(&mut Rng::with_seed(seed), DEPTHS[seed as usize % 5]);
        let bytes = encoded(&pages, effort, None);
        assert_eq!(bytes[0], PileCoding::Changes as u8, "seed {seed}");
        assert!(decoded(&bytes, &pages).unwrap() == pages, "seed {seed}");
        assert!(bytes.len() < length_alone(&pages[..1], effort) + 200 * pages.len(), "seed {seed}");
    }
}

#[test]
fn a_threshold_does_not_make_a_still_scene_larger() {
    let pages = any_recording(&mut Rng::with_seed(1), 7);
    let info = ImageInfo::new(70, 45, pages[0].format);
    let merger = Merger::new(Merging { threshold: 1.0, ..Merging::default() }, &info).unwrap();
    for effort in EFFORTS {
        assert!(encoded(&pages, effort, merger.as_ref()).len() <= encoded(&pages, effort, None).len(), "{effort:?}");
    }
}

#[test]
fn pages_of_any_shape_come_back_from_a_tall_tile() {
    for (seed, (width, height, count)) in (0..).zip([(1, 2, 32), (2, 3, 2), (1024, 2, 3), (3, 1024, 3), (33, 33, 5)]) {
        let (mut dice, size) = (Rng::with_seed(seed), Size::new(width, height));
        let format =
            format_of(SampleKind::Unsigned, [8, 64, 16, 27, 12][seed as usize], [1, 2, 17, 1, 3][seed as usize]);
        // The extremes make the largest errors.
        let all = format.sample().bit_mask();
        let pages = pages_of(count, size, format, |_| [0, all, dice.u64(..=all)][dice.usize(..3)]);
        let bytes = Vec::from_iter(pages.iter().flat_map(|page| page.bytes.iter().copied()));
        let tall = Pixels { size: Size::new(width, height * count as u32), format, bytes };
        let (exactly, head) = (Allowance::default(), |coding: PileCoding| vec![coding as u8, 0]);
        let lean = continuous::encode_pages::<Lean>(&tall, height, &exactly, head(PileCoding::LeanTall));
        let rich = continuous::encode_pages::<Rich>(&tall, height, &exactly, head(PileCoding::RichTall));
        for coded in [lean, rich] {
            assert!(decoded(&coded.unwrap().0, &pages).unwrap() == pages, "seed {seed}");
        }
    }
}

#[test]
fn a_damaged_pile_gives_pages_of_the_right_size_or_an_error() {
    let (mut refused, mut read) = (0, 0);
    for seed in 0..40 {
        let mut dice = Rng::with_seed(seed);
        let (pages, effort) = match seed % 8 {
            0 => (any_tissue(&mut dice, 3), Effort::Best),
            1 | 2 => (any_tissue(&mut dice, 4), Effort::Balanced),
            3 => (any_recording(&mut dice, 3), Effort::Fast),
            _ => (any_balls(&mut dice, 4, Size::new(37, 21)), Effort::Best),
        };
        let sound = as_voxels(&pages).unwrap_or_else(|| encoded(&pages, effort, None));
        for _ in 0..if sound.len() > 1 { 20 } else { 0 } {
            let (mut bytes, at) = (sound.clone(), (dice.usize(..sound.len()) >> dice.u32(..10)).max(1));
            match dice.u8(..4) {
                0 => bytes.truncate(at),
                1 => bytes[at..].fill_with(|| dice.u8(..)),
                2 => bytes[0] = dice.u8(4..=7),
                _ => bytes[at] ^= 1 << dice.u8(..8),
            }
            match decoded(&bytes, &pages) {
                Ok(back) => {
                    let shape = |page: &Pixels| (page.size, page.bytes.len());
                    assert!(back.iter().map(shape).eq(pages.iter().map(shape)), "seed {seed}");
                    read += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 100 && read > 20, "{refused} refused and {read} read");
}
