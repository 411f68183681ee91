//! What is left of cut and damaged files.

use std::io::Cursor;

use qtc::{Effort, Options, Pixel, Raster, Rect, Salvage, Size, View};

use crate::support::*;

fn patchwork() -> Flat<Pixel> {
    Flat::from_fn(Size::new(4100, 2060), |x, y| {
        let is_plain = (x >> 10) % 2 == 1;
        Pixel::from_bytes(&[if is_plain { 50 + (x >> 11) + (y >> 11) } else { 1 + (x / 90 + y / 70) % 5 } as u8])
    })
}

#[test]
fn whatever_is_not_said_to_be_missing_is_exact() {
    let image = patchwork().raster(GREY);
    for is_progressive in [false, true] {
        let file = qtc::encode(&image, &Options::default().effort(Effort::Fast).progressive(is_progressive)).unwrap();
        let mut salvaged = 0;
        for_seeds(12, |dice| {
            let (mut bytes, at) = (file.clone(), dice.usize(..file.len()));
            if dice.bool() {
                bytes.truncate(at)
            } else {
                bytes[at] ^= 16
            }
            let Ok(mut salvage) = Salvage::new(Cursor::new(bytes)) else { return };
            let left = salvage.read_view(&View::default()).unwrap();
            for (x, y) in (0..2060).step_by(11).flat_map(|y| (0..4100).step_by(13).map(move |x| (x, y))) {
                let is_missing = salvage.missing().iter().any(|part| part.contains(x, y));
                let is_blank = left.pixel(x, y).unwrap().as_bytes() == [0];
                assert!(is_missing || left.pixel(x, y) == image.pixel(x, y), "at {x},{y}");
                assert_eq!(is_blank, is_missing && salvage.preview_level().is_none(), "at {x},{y}");
            }
            salvaged += 1;
        });
        assert!(salvaged >= 8, "only {salvaged} could be opened");
    }
}

#[test]
fn a_flipped_bit_loses_one_tile() {
    let mut file = encoded(&patchwork().raster(GREY), Effort::Fast);
    file[100] ^= 1;
    assert_eq!(Salvage::new(Cursor::new(file)).unwrap().missing(), [Rect::new(0, 0, 1024, 1024)]);
}

#[test]
fn the_start_of_a_progressive_file_gives_its_levels() {
    let land = Raster::open("fixtures/land.png").unwrap();
    let file = qtc::encode(&land, &Options::default().progressive(true)).unwrap();
    assert_eq!(qtc::decode(&file).unwrap(), land);
    opened(&file).verify().unwrap();
    let mut start = Salvage::new(Cursor::new(&file[..file.len() / 12])).unwrap();
    let view = View::default().level(start.preview_level().unwrap());
    assert_eq!(start.read_view(&view).unwrap(), opened(&encoded(&land, Effort::Fast)).read_view(&view).unwrap());
}

#[test]
fn verifying_finds_every_flipped_byte_of_a_progressive_file() {
    let disc = Flat::from_fn(Size::new(90, 70), |x, y| x * x + y * y < 3000).bilevel();
    let file = qtc::encode(&disc, &Options::default().progressive(true)).unwrap();
    for at in 0..file.len() {
        let mut bytes = file.clone();
        bytes[at] ^= 1;
        assert!(qtc::Decoder::new(Cursor::new(&bytes)).and_then(|mut decoder| decoder.verify()).is_err(), "byte {at}");
        if let Ok(mut salvage) = Salvage::new(Cursor::new(&bytes)) {
            assert_eq!(salvage.read_view(&View::default()).unwrap() == disc, salvage.missing().is_empty(), "byte {at}");
        }
    }
}
