//! Any bytes as the payload of one coding, in a sound file of 8-bit grey.
//!
//! The input is the number of pages, the width, the height, the coding and the payload. `CODING=tile12` or
//! `CODING=pile4` keeps a run to one coding.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use qtc::{Decoder, StackDecoder};

static CHOSEN: LazyLock<Option<(bool, u8)>> = LazyLock::new(|| {
    let chosen = std::env::var("CODING").ok()?;
    Some((chosen.starts_with("pile"), chosen[4..].parse().expect("CODING is like tile12 or pile4")))
});

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| {
    let [pages, width, height, coding, payload @ ..] = data else { return };
    let (is_pile, coding) = CHOSEN.unwrap_or((pages % 4 > 1, *coding));
    // A pile's models are slow, but changes and glyphs need room.
    let (width, height) = match (is_pile, coding) {
        (true, ..7) => (width % 24, height % 8),
        (true, 7) => (width % 24, height % 13),
        _ => (width % 128, height % 32),
    };
    let (pages, payload) = ((pages % 4).max(2), &payload[..payload.len().min(8190)]);
    if is_pile {
        let tag = 2 * (payload.len() + 1);
        let directory = [8, pages << 3 | 1, 7, 1, 1, width, height, tag as u8 | 128, (tag >> 7) as u8];
        let file = [b"\x89QT\x02\x01", &directory[..], &[0; 4], &[coding], payload, &[0; 4]].concat();
        let Ok(mut stack) = StackDecoder::salvage(Cursor::new(file), qtc_fuzz::limits()) else { return };
        if stack.read_page(usize::from(pages) - 1).is_ok() {
            stack.read_page(0).expect("a pile decodes whole");
        }
    } else {
        let file = [&[0x89, b'Q', b'T', 1, 0b0010_1001, width, height, coding], payload, &[0; 4]].concat();
        let Ok(mut decoder) = Decoder::new(Cursor::new(file)) else { return };
        if decoder.read_raster().is_ok() {
            decoder.statistics(None).expect("what decodes can be counted");
        }
    }
});
