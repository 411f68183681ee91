//! Labels in a type that PNG lacks, such as NumPy's `int64`. Their values are written unchanged, in the least depth
//! that holds them all, so the rows wait until the last has been seen.

use std::io::{Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::formats::convert::plain_colour;
use crate::formats::rows::RUN_BYTES;
use crate::formats::sink::{RowSink, Started};
use crate::raster::{Colour, ImageInfo, PixelFormat, SampleKind, SampleType, zeroed};

/// The rows move from memory to a temporary file at this length.
const SPOOL_MEMORY_BYTES: usize = 8 << 20;

type Start = fn(&ImageInfo) -> Result<Started>;

struct Narrowing {
    from: PixelFormat,
    /// The image at 16 bits, as `spool` has its rows.
    info: ImageInfo,
    spool: SpooledTempFile,
    largest: u16,
    start: Start,
}

/// Whether the pixels are single integers that are signed or deeper than 16 bits.
pub(super) fn suits(format: PixelFormat) -> bool {
    let (kind, bits) = (format.sample().kind(), format.sample().bits());
    let is_wide = kind == SampleKind::Signed || (kind == SampleKind::Unsigned && bits > 16);
    is_wide && format.bands() == 1 && plain_colour(format) == Some(Colour::Grey)
}

/// `start` begins the file itself, once its depth is known.
pub(super) fn start(wide: &ImageInfo, start: Start) -> Result<Started> {
    let mut info = wide.clone();
    info.format = PixelFormat::grey(SampleType::U16);
    let (transparent, max_value) = (info.metadata.transparent.take(), info.metadata.max_value.take());
    let Started { mut dropped, warnings, .. } = start(&info)?;
    (dropped.transparent, dropped.max_value) = (transparent, max_value);
    let sink =
        Narrowing { from: wide.format, info, spool: SpooledTempFile::new(SPOOL_MEMORY_BYTES), largest: 0, start };
    Ok(Started { sink: Box::new(sink), dropped, warnings })
}

impl RowSink for Narrowing {
    fn write_rows(&mut self, rows: &[u8], _: &mut dyn Write) -> Result<()> {
        let (from, mut narrow) = (self.from, Vec::new());
        for value in from.stored(rows).map(|stored| from.sample().value(stored)) {
            let label = value.to_integer().and_then(|value| u16::try_from(value).ok()).ok_or_else(|| {
                Error::unsupported(format!(
                    "PNG cannot hold {from} pixels outside 0 to 65535, such as {value}; write .tif, .npy or .qt instead"
                ))
            })?;
            self.largest = self.largest.max(label);
            narrow.extend(label.to_le_bytes());
        }
        Ok(self.spool.write_all(&narrow)?)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        let Self { mut info, mut spool, largest, start, .. } = *self;
        let (row_bytes, height, fits_a_byte) = (info.row_bytes(), info.size.height as usize, largest <= 255);
        if fits_a_byte {
            info.format = PixelFormat::grey(SampleType::U8);
        }
        let (mut sink, step) = (start(&info)?.sink, (RUN_BYTES / row_bytes).max(1));
        spool.rewind()?;
        for top in (0..height).step_by(step) {
            let mut rows = zeroed(step.min(height - top) * row_bytes)?;
            spool.read_exact(&mut rows)?;
            if fits_a_byte {
                rows = rows.into_iter().step_by(2).collect();
            }
            sink.write_rows(&rows, out)?;
        }
        sink.finish(out)
    }
}
