//! Any bytes as a `.qt` stack. The last byte, which is a checksum's, chooses the one thing that a run does.
#![no_main]

use std::io::Cursor;

use libfuzzer_sys::Corpus;
use qtc::StackDecoder;

fn read(data: &[u8]) {
    let mut limits = qtc_fuzz::limits();
    limits.max_bytes = 1 << 13;
    let Ok(mut stack) = StackDecoder::salvage(Cursor::new(data), limits) else { return };
    let last = stack.page_count().saturating_sub(1);
    match data.last().map_or(0, |last| last % 5) {
        0 => _ = stack.verify(),
        1 => _ = (stack.find("b/1.png"), stack.page_info(last)),
        2 => _ = stack.read_page(last),
        3 => _ = stack.statistics(None),
        _ => _ = stack.read_volume(None),
    }
}

libfuzzer_sys::fuzz_target!(init: qtc_fuzz::use_one_thread(), |data: &[u8]| -> Corpus {
    qtc_fuzz::kept_if_quick(|| read(data))
});
