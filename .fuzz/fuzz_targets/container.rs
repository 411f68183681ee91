//! Any bytes as a `.qt` image. A fuzzing build skips checksums, so changes reach the index and the tiles.
//!
//! The last byte, which is a checksum's, chooses the one thing that a run does.
#![no_main]

use std::io::Cursor;

use libfuzzer_sys::Corpus;
use qtc::{CombineOptions, Decoder, ErrorKind, Salvage, SetOperation, View};

fn read(data: &[u8]) {
    let (job, mut limits) = (data.last().map_or(0, |last| last % 8), qtc_fuzz::limits());
    limits.max_bytes = 1 << 13;
    if let Some(&level) = [0, 3, 12].get(usize::from(job)) {
        let salvage = Salvage::with_limits(Cursor::new(data), limits);
        return drop(salvage.and_then(|mut salvage| salvage.read_view(&View::default().level(level))));
    }
    let open = || Decoder::with_limits(Cursor::new(data), limits);
    let Ok(mut decoder) = open() else { return };
    match job {
        3 => {
            // The converse does not hold: a file whose preview alone is damaged still decodes.
            let is_damaged = decoder.read_raster().is_err_and(|error| error.kind() != ErrorKind::Limit);
            assert!(!(is_damaged && decoder.verify().is_ok()), "a file that passes verification does not decode");
        }
        4 => _ = decoder.statistics(None),
        5 => _ = decoder.read_mask(None),
        6 => _ = decoder.read_view(&qtc_fuzz::part()),
        _ => {
            let (operands, mut united) = (&mut [decoder, open().expect("it opened before")], Vec::new());
            if qtc::combine(SetOperation::Union, operands, &CombineOptions::default(), &mut united).is_ok() {
                Decoder::new(Cursor::new(united)).expect("a result opens");
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| -> Corpus {
    qtc_fuzz::kept_if_quick(|| read(data))
});
