//! What the targets share. A run is cheap because its images are small and it starts no thread.

use std::io::Cursor;
use std::time::{Duration, Instant};

use libfuzzer_sys::Corpus;
use qtc::{Decoder, Limits, Options, Raster, Rect, View};

pub fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("no pool has started");
}

pub fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.max_bytes, limits.max_pixels, limits.max_pages) = (1 << 16, 1 << 16, 1 << 8);
    limits
}

/// Keeps slow inputs out of the corpus. The models have targets of their own, and would otherwise take all the time.
pub fn kept_if_quick(run: impl FnOnce()) -> Corpus {
    let start = Instant::now();
    run();
    if start.elapsed() < Duration::from_micros(400) { Corpus::Keep } else { Corpus::Reject }
}

/// A window of a level, for which every kind of metadata is rewritten.
pub fn part() -> View {
    View::default().window(Rect::new(1, 0, 1, 1)).level(1)
}

pub fn encoded(raster: &Raster) -> Vec<u8> {
    qtc::encode(raster, &Options::default().effort(qtc::Effort::Fast)).expect("what was read encodes")
}

pub fn part_of(file: &[u8]) -> qtc::Result<Raster> {
    Decoder::new(Cursor::new(file)).expect("what was written opens").read_view(&part())
}
