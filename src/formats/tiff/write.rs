//! TIFF files of Deflate strips. The header points at a directory that lists every strip's length, and the output
//! cannot seek, so the compressed strips wait in a spool until the last row.

use std::io::{self, Seek, Write};

use flate2::write::ZlibEncoder;
use tempfile::SpooledTempFile;

use super::compression::DEFLATE;
use super::directory::{Field, Fields, serialise};
use super::samples::{Packing, Predictor, packed_bytes};
use super::{metadata, tags};
use crate::error::{Error, Result};
use crate::formats::packing::clear_padding;
use crate::formats::sink::{RowSink, Started};
use crate::raster::{Colour, ImageInfo, PixelFormat, SampleKind, zeroed};

/// Several times Deflate's window, so that starting afresh costs little.
const STRIP_BYTES: usize = 256 << 10;
/// A longer spool moves to a temporary file.
const SPOOL_BYTES: usize = 4 << 20;

struct Sink {
    fields: Fields,
    format: PixelFormat,
    width: u32,
    packing: Packing,
    line_bytes: usize,
    /// The strip in hand, and how much of it has its lines.
    strip: Vec<u8>,
    filled: usize,
    encoder: ZlibEncoder<Vec<u8>>,
    spool: SpooledTempFile,
    lengths: Vec<u64>,
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    let (format, size) = (info.format, info.size);
    let (sample, bands) = (format.sample(), format.bands());
    let predictor = match (sample.kind(), sample.bits()) {
        (SampleKind::Float, _) => Predictor::FloatingPoint,
        // Differences between indices mean nothing, and libtiff has undone those of 64 bits only since 4.4.
        (_, 8 | 16 | 32) if format.colour() != Colour::Palette => Predictor::Horizontal,
        _ => Predictor::None,
    };
    let photometric = match format.colour() {
        Colour::Grey | Colour::None => tags::BLACK_IS_ZERO,
        Colour::Palette => tags::PALETTE,
        Colour::Rgb => tags::RGB,
        Colour::Cmyk => tags::INKS,
    };
    let sample_format = match sample.kind() {
        SampleKind::Unsigned => 1,
        SampleKind::Signed => 2,
        SampleKind::Float => 3,
    };
    let line_bytes = packed_bytes(size.width, bands, sample);
    let strip_rows = (STRIP_BYTES / line_bytes).clamp(1, size.height as usize);

    let (mut dropped, mut warnings) = (info.metadata.clone(), Vec::new());
    let mut fields = metadata::take(&mut dropped, format, &mut warnings);
    let of_every_band = |number| Field::numbers(tags::SHORT, std::iter::repeat_n(number, bands));
    fields.extend([
        (tags::WIDTH, Field::numbers(tags::LONG, [size.width.into()])),
        (tags::HEIGHT, Field::numbers(tags::LONG, [size.height.into()])),
        (tags::BITS_PER_SAMPLE, of_every_band(sample.bits().into())),
        (tags::COMPRESSION, Field::short(DEFLATE)),
        (tags::PHOTOMETRIC, Field::short(photometric)),
        (tags::SAMPLES_PER_PIXEL, Field::short(bands as u64)),
        (tags::ROWS_PER_STRIP, Field::numbers(tags::LONG, [strip_rows as u64])),
        (tags::PLANAR_CONFIGURATION, Field::short(1)),
        (tags::PREDICTOR, Field::short(predictor as u64)),
        (tags::SAMPLE_FORMAT, of_every_band(sample_format)),
    ]);
    let sink = Sink {
        fields,
        format,
        width: size.width,
        packing: Packing { sample, bands, predictor, is_big_endian: false },
        line_bytes,
        strip: zeroed(strip_rows * line_bytes)?,
        filled: 0,
        encoder: ZlibEncoder::new(Vec::new(), flate2::Compression::default()),
        spool: SpooledTempFile::new(SPOOL_BYTES),
        lengths: Vec::new(),
    };
    Ok(Started { sink: Box::new(sink), dropped, warnings })
}

impl Sink {
    fn end_strip(&mut self) -> Result<()> {
        self.encoder.write_all(&self.strip[..std::mem::take(&mut self.filled)])?;
        let compressed = self.encoder.reset(Vec::new())?;
        self.lengths.push(compressed.len() as u64);
        self.spool.write_all(&compressed).map_err(|cause| {
            let advice = format!("cannot keep the TIFF's strips in a temporary file ({cause}); set TMPDIR elsewhere");
            Error::from(io::Error::new(cause.kind(), advice))
        })
    }
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], _out: &mut dyn Write) -> Result<()> {
        for row in rows.chunks_exact(self.format.row_bytes(self.width)) {
            if self.filled == self.strip.len() {
                self.end_strip()?;
            }
            let line = &mut self.strip[self.filled..][..self.line_bytes];
            if self.format.is_one_bit() {
                line.copy_from_slice(row);
                clear_padding(line, self.width);
            } else {
                self.packing.pack(row, line);
            }
            self.filled += self.line_bytes;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        self.end_strip()?;
        out.write_all(&head(&mut self.fields, &self.lengths))?;
        self.spool.rewind()?;
        io::copy(&mut self.spool, out)?;
        Ok(())
    }
}

/// All that goes ahead of strips of these lengths: a BigTIFF's, if the file will pass 4 GiB.
fn head(fields: &mut Fields, lengths: &[u64]) -> Vec<u8> {
    let mut with_offsets = |kind, offset_bytes, start: usize| {
        let offsets = lengths.iter().scan(start as u64, |next, length| Some(std::mem::replace(next, *next + length)));
        fields.insert(tags::STRIP_OFFSETS, Field::numbers(kind, offsets));
        fields.insert(tags::STRIP_BYTE_COUNTS, Field::numbers(kind, lengths.iter().copied()));
        serialise(fields, offset_bytes)
    };
    let classic_bytes = with_offsets(tags::LONG, 4, 0).len();
    if classic_bytes as u64 + lengths.iter().sum::<u64>() <= u32::MAX.into() {
        return with_offsets(tags::LONG, 4, classic_bytes);
    }
    let big_bytes = with_offsets(tags::LONG8, 8, 0).len();
    with_offsets(tags::LONG8, 8, big_bytes)
}

#[cfg(test)]
mod tests {
    use super::super::directory::find_page;
    use super::*;
    use crate::formats::ReadOptions;

    #[test]
    fn a_file_becomes_a_bigtiff_when_it_passes_four_gibibytes() {
        for (length, version) in [(1 << 30, 42), (2 << 30, 43)] {
            let head = head(&mut Fields::new(), &[length; 3]);
            let start = head.len() as u64;
            assert_eq!(head[2], version);
            let input: crate::formats::source::Input = io::BufReader::new(Box::new(io::Cursor::new(head)));
            let directory = find_page(input, &ReadOptions::default(), &mut Vec::new()).unwrap();
            assert_eq!(directory.numbers(tags::STRIP_OFFSETS).unwrap(), [start, start + length, start + 2 * length]);
        }
    }
}
