//! Any bytes as an image file of any format, and what is read written out again.
#![no_main]

use std::io::{Cursor, sink};

use qtc::Limits;
use qtc::formats::{ReadOptions, Reader, Writer};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut limits = Limits::default();
    (limits.max_bytes, limits.max_pixels) = (1 << 20, 1 << 20);
    let Ok(reader) = Reader::new(Cursor::new(data.to_vec()), &ReadOptions::default().limits(limits)) else { return };
    let format = reader.format();
    let Ok(raster) = reader.read_raster() else { return };
    if let Ok(mut writer) = Writer::new(sink(), format, raster.info()) {
        _ = writer.write_rows(raster.as_bytes()).and_then(|()| writer.finish());
    }
});
