//! A file that is cut or has a bit flipped is refused, never misread.

use std::io::Cursor;

use qtc::{CombineOptions, Decoder, Size};

use crate::support::*;

fn files() -> impl Iterator<Item = Vec<u8>> {
    let rasters = [Size::new(40, 30), Size::new(3100, 3)].into_iter().flat_map(|size| {
        let flat = Flat::from_fn(size, |x, y| (x + y) % 1500 < 20 || x > 2040);
        [flat.bilevel(), flat.painted(GREY, [&[3], &[200]])]
    });
    rasters.flat_map(|raster| EFFORTS.map(|effort| encoded(&raster, effort)))
}

fn assert_every_reader_refuses(file: &[u8], fault: &str) {
    let Ok(mut decoder) = Decoder::new(Cursor::new(file)) else { return };
    let refusals = [
        decoder.verify().is_err(),
        decoder.read_raster().is_err(),
        decoder.read_mask(None).is_err(),
        decoder.statistics(None).is_err(),
        decoder.for_each_leaf(|_| Ok(())).is_err(),
        qtc::invert(&mut decoder, &CombineOptions::default(), Vec::new()).is_err(),
    ];
    assert_eq!(refusals, [true; 6], "{fault}");
}

#[test]
fn a_file_cut_at_any_length_is_refused() {
    for file in files() {
        (0..file.len()).for_each(|length| assert_every_reader_refuses(&file[..length], &format!("cut at {length}")));
    }
}

#[test]
fn a_file_with_any_bit_flipped_is_refused() {
    for file in files() {
        for bit in 0..8 * file.len() {
            let mut flipped = file.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_every_reader_refuses(&flipped, &format!("bit {bit} flipped"));
        }
    }
}
