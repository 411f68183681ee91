//! A page's stored lines, compressed into strips in the spool.

use std::io::Write;
use std::ops::Range;

use flate2::write::ZlibEncoder;

use super::compression::{DEFLATE, GROUP_4, UNCOMPRESSED};
use super::group4;
use super::spool::Spool;
use crate::error::Result;
use crate::formats::Compression;
use crate::geometry::Size;

/// Several times Deflate's window, so that starting afresh costs little.
const BATCH_BYTES: usize = 256 << 10;
/// Fax readers expect a page to be one strip, but many others hold a strip whole. With this many batches a strip is
/// 32 MiB, which takes in an A0 sheet at 400 dpi.
const GROUP_4_BATCHES: usize = 128;

enum Coder {
    None,
    Deflate,
    Group4(FaxStrips),
}

/// These span batches. There is one plane, so nothing comes between a strip's parts in the spool.
struct FaxStrips {
    encoder: group4::Encoder,
    line_bytes: usize,
    /// The number of the next row.
    y: usize,
    /// Where its strip starts in the spool.
    start: u64,
}

pub struct Strips {
    coder: Coder,
    /// The rows that are compressed at one time.
    pub batch_rows: usize,
    pub strip_rows: usize,
    height: usize,
    /// The strips of each plane.
    places: Vec<Vec<Range<u64>>>,
}

impl Strips {
    /// `row_bytes` is the length of a stored row, in all its planes.
    pub fn new(compression: Compression, size: Size, row_bytes: usize, planes: usize) -> Result<Self> {
        let (coder, batches) = match compression {
            Compression::None => (Coder::None, 1),
            Compression::Deflate => (Coder::Deflate, 1),
            Compression::Group4 => {
                let encoder = group4::Encoder::new(size.width)?;
                (Coder::Group4(FaxStrips { encoder, line_bytes: row_bytes, y: 0, start: 0 }), GROUP_4_BATCHES)
            }
        };
        let height = size.height as usize;
        let [batch_rows, strip_rows] = [1, batches].map(|count| (count * BATCH_BYTES / row_bytes).clamp(1, height));
        Ok(Self { coder, batch_rows, strip_rows, height, places: vec![Vec::new(); planes] })
    }

    /// The compression's number in the file.
    pub fn code(&self) -> u64 {
        match self.coder {
            Coder::None => UNCOMPRESSED,
            Coder::Deflate => DEFLATE,
            Coder::Group4(_) => GROUP_4,
        }
    }

    pub fn planes(&self) -> usize {
        self.places.len()
    }

    /// Takes one plane of a batch.
    pub fn add(&mut self, plane: usize, lines: &[u8], spool: &mut Spool) -> Result<()> {
        let places = &mut self.places[plane];
        match &mut self.coder {
            Coder::None => places.push(spool.append(lines)?),
            Coder::Deflate => {
                let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::default());
                encoder.write_all(lines)?;
                places.push(spool.append(&encoder.finish()?)?);
            }
            Coder::Group4(FaxStrips { encoder, line_bytes, y, start }) => {
                for line in lines.chunks_exact(*line_bytes) {
                    if y.is_multiple_of(self.strip_rows) {
                        *start = spool.length();
                    }
                    let mut out = |codes: &[u8]| spool.append(codes).map(drop);
                    encoder.write_row(line, &mut out)?;
                    *y += 1;
                    if y.is_multiple_of(self.strip_rows) || *y == self.height {
                        encoder.end_strip(&mut out)?;
                        places.push(*start..spool.length());
                    }
                }
            }
        }
        Ok(())
    }

    /// Where the strips lie in the spool, plane by plane.
    pub fn into_places(self) -> Vec<Range<u64>> {
        self.places.concat()
    }
}
