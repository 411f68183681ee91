//! Any bytes as a `.qt` file. A fuzzing build skips checksums, so changes reach the index and the tiles.
#![no_main]

use std::io::Cursor;

use qtc::{CombineOptions, Decoder, ErrorKind, Limits, Salvage, SetOperation, View};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut limits = Limits::default();
    (limits.max_bytes, limits.max_pixels) = (1 << 16, 1 << 19);
    if let Ok(mut salvage) = Salvage::with_limits(Cursor::new(data), limits) {
        for level in [0, 3, 12] {
            _ = salvage.read_view(&View::default().level(level));
        }
    }
    let open = || Decoder::with_limits(Cursor::new(data), limits);
    let (Ok(mut decoder), Ok(twin)) = (open(), open()) else { return };
    let is_sound = decoder.verify().is_ok();
    // The converse does not hold: a file whose preview alone is damaged still decodes.
    let is_damaged = decoder.read_raster().is_err_and(|error| error.kind() != ErrorKind::Limit);
    assert!(!(is_sound && is_damaged), "a file that passes verification does not decode");
    _ = decoder.statistics(None);
    _ = decoder.read_mask(None);
    let mut united = Vec::new();
    if qtc::combine(SetOperation::Union, &mut [decoder, twin], &CombineOptions::default(), &mut united).is_ok() {
        Decoder::new(Cursor::new(united)).expect("a result opens");
    }
});
