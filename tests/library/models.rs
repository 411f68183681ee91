//! What each kind of image may cost.

use fastrand::Rng;
use qtc::{Colour, Effort, ImageInfo, Options, PixelFormat, Raster, SampleKind, SampleType};

use crate::support::GREY;

const SIDE: u32 = 256;

fn raster(format: PixelFormat, mut pixel: impl FnMut(u32, u32) -> Vec<u8>) -> Raster {
    let places = (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| (x, y)));
    Raster::new(ImageInfo::new(SIDE, SIDE, format), places.flat_map(|(x, y)| pixel(x, y)).collect()).unwrap()
}

fn size_of(raster: &Raster, effort: Effort) -> f64 {
    let bytes = qtc::encode(raster, &Options::default().effort(effort)).unwrap();
    assert!(qtc::decode(&bytes).unwrap() == *raster);
    bytes.len() as f64
}

#[test]
fn labels_cost_the_same_whatever_their_ids() {
    let mut dice = Rng::with_seed(1);
    let seeds: Vec<(u32, u32)> = (0..40).map(|_| (dice.u32(..SIDE), dice.u32(..SIDE))).collect();
    let ragged: Vec<u32> = (0..SIDE * SIDE).map(|_| dice.u32(..60)).collect();
    let label = |x: u32, y: u32| {
        let distance = |i: usize| {
            x.abs_diff(seeds[i].0).pow(2)
                + y.abs_diff(seeds[i].1).pow(2)
                + ragged[(y * SIDE + x) as usize] * (i as u32 % 3)
        };
        (0..seeds.len()).min_by_key(|&i| distance(i)).unwrap()
    };
    let ids: Vec<[u8; 8]> = seeds.iter().map(|_| dice.u64(..).to_le_bytes()).collect();
    let wide = PixelFormat::grey(SampleType::new(SampleKind::Unsigned, 64).unwrap());
    for effort in [Effort::Balanced, Effort::Best] {
        let narrow = size_of(&raster(GREY, |x, y| vec![label(x, y) as u8]), effort);
        let counted = size_of(&raster(wide, |x, y| (label(x, y) as u64).to_le_bytes().into()), effort);
        assert!(counted < 1.05 * narrow, "{effort:?}: {counted} against {narrow}");
        for format in [PixelFormat::rgb(SampleType::U8), wide] {
            let size = size_of(&raster(format, |x, y| ids[label(x, y)][..format.pixel_bytes()].into()), effort);
            let spelling = (ids.len() * format.pixel_bytes()) as f64;
            assert!(size < 1.05 * narrow + 1.3 * spelling, "{effort:?} {format}: {size} against {narrow}");
        }
    }
}

#[test]
fn a_photograph_inside_a_screenshot_costs_little_more_than_the_two_apart() {
    let [photo, screen] = ["photo", "screen"].map(|name| Raster::open(format!("fixtures/{name}.png")).unwrap());
    let from = |image: &Raster, x: u32, y: u32| {
        image.pixel(x % image.size().width, y % image.size().height).unwrap().as_bytes().to_vec()
    };
    let inside = |x: u32, y: u32| (40..160).contains(&x) && (50..150).contains(&y);
    let both = raster(photo.format(), |x, y| from(if inside(x, y) { &photo } else { &screen }, x, y));
    let photo_alone = raster(photo.format(), |x, y| if inside(x, y) { from(&photo, x, y) } else { vec![0; 3] });
    let screen_alone = raster(photo.format(), |x, y| if inside(x, y) { vec![0; 3] } else { from(&screen, x, y) });
    let [both, photo, screen] = [both, photo_alone, screen_alone].map(|image| size_of(&image, Effort::Balanced));
    assert!(both < 1.2 * (photo + screen), "{both} against {photo} and {screen}");
}

#[test]
fn noise_costs_at_most_a_hundredth_more_than_its_bytes() {
    let mut dice = Rng::with_seed(2);
    let bands = PixelFormat::new(SampleType::U8, Colour::None, 70, false).unwrap();
    for format in [GREY, PixelFormat::rgb(SampleType::U16), PixelFormat::grey(SampleType::F32), bands] {
        let info = ImageInfo::new(64, 64, format);
        let noise = Raster::new(info, (0..64 * 64 * format.pixel_bytes()).map(|_| dice.u8(..)).collect()).unwrap();
        for effort in crate::support::EFFORTS {
            assert!(size_of(&noise, effort) <= 1.01 * noise.as_bytes().len() as f64, "{format} {effort:?}");
        }
    }
}
