//! Rows from strips or tiles. Each turn decodes a few lines of every chunk across the image, so a small chunk is
//! opened and closed at once and a large one is never held whole.

use std::io::{self, Cursor, Read};

use flate2::bufread::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;

use super::compression::{Compression, Lzw, PackBits, Span, Stream, translate};
use super::directory::{Directory, File};
use super::layout::Layout;
use super::samples::Packing;
use super::{fax, jpeg, lerc, metadata, webp};
use crate::error::Result;
use crate::formats::Format;
use crate::formats::packing::{clear_padding, invert_greys};
use crate::formats::source::{Opened, RowSource};
use crate::raster::{ImageInfo, SampleKind, zeroed};

/// How much of a chunk one turn decodes: about the memory that keeping its decoder open takes.
const TURN_BYTES: usize = 64 << 10;
/// Zstandard's usual levels declare windows up to this long, however little they hold.
const USUAL_WINDOW_BYTES: u64 = 8 << 20;

struct Source<'a> {
    file: File<'a>,
    layout: Layout,
    /// The sample that fills a chunk which a sparse file leaves out, before any inversion.
    absent: u64,
    inverts: bool,
    /// The chunks that the last turn left unfinished, by plane and then column.
    open: Vec<Option<Stream<'a>>>,
    /// The first row of the next turn.
    y: u32,
    turn_rows: u32,
    /// The last turn's rows, and the part of them that has not been handed on.
    rows: Vec<u8>,
    unread: std::ops::Range<usize>,
    /// One line as it is stored, and its samples.
    line: Vec<u8>,
    samples: Vec<u8>,
}

/// The image that one directory describes.
pub fn open<'a>(directory: &Directory<'a>, layout: Layout) -> Result<Opened<'a>> {
    let (mut losses, mut remarks, limits) = (Vec::new(), Vec::new(), directory.file.limits);
    let (format, sample) = (layout.format, layout.format.sample());
    let mut info = ImageInfo::new(layout.size.width, layout.size.height, format);
    info.metadata = metadata::read(directory, &layout, &mut losses, &mut remarks)?;

    let nodata = info.stored_nodata();
    let inverts = layout.is_white_zero && sample.kind() == SampleKind::Unsigned;
    if let Some(nodata) = nodata.filter(|_| inverts) {
        info.metadata.nodata = Some((nodata ^ sample.bit_mask()).to_string());
    }
    if layout.is_white_zero && sample.bits() > 1 {
        remarks.push(format!("the TIFF shows zero as white, so {}", metadata::white_is_zero_effect(sample)));
    }

    let allocate = |count: u32, bytes| limits.check_bytes("a strip of rows", count.into(), bytes).and_then(zeroed);
    let turn_rows = (TURN_BYTES.div_ceil(layout.line_bytes()) as u32).min(layout.chunk.height).min(layout.size.height);
    let unpacked_width = if format.is_one_bit() { 0 } else { layout.chunk.width };
    let source = Source {
        file: directory.file.clone(),
        absent: nodata.unwrap_or(0),
        inverts,
        open: std::iter::repeat_with(|| None).take(layout.chunks_in_row()).collect(),
        y: 0,
        turn_rows,
        rows: allocate(turn_rows, info.row_bytes())?,
        unread: 0..0,
        line: allocate(1, layout.line_bytes())?,
        samples: allocate(unpacked_width, layout.chunk_bands() * sample.bytes())?,
        layout,
    };
    Ok(Opened { losses, remarks, ..Opened::new(info, source) })
}

impl<'a> Source<'a> {
    /// The lines of a chunk; `None` if a sparse file leaves it out.
    fn open_chunk(&self, plane: usize, column: usize) -> Result<Option<Stream<'a>>> {
        let (file, layout) = (&self.file, &self.layout);
        let (offset, length) = layout.place(plane, column, self.y);
        let rest = file.length.saturating_sub(offset);
        let length = match (offset, length) {
            (0, Some(0)) => return Ok(None),
            (0, _) => return Err(Format::Tiff.damaged("a strip or tile has no place")),
            (_, None | Some(0)) => rest,
            (_, Some(length)) if length <= rest => length,
            // Some programs overstate the last strip. Without compression, missing samples still show.
            _ if layout.compression == Compression::None => rest,
            _ => return Err(Format::Tiff.damaged("a strip or tile runs past the end")),
        };
        let span = Span { file: file.clone(), offset, length, is_lowest_bit_first: layout.is_lowest_bit_first };
        Ok(Some(match layout.compression {
            Compression::None => Box::new(span.buffered()),
            Compression::Fax(scheme) => Box::new(fax::Rows::new(span.buffered(), scheme, layout.chunk.width)),
            Compression::Lzw => Box::new(Lzw::new(span.buffered()).map_err(translate)?),
            Compression::Deflate => Box::new(ZlibDecoder::new(span.buffered())),
            Compression::PackBits => Box::new(PackBits::new(span.buffered())),
            Compression::Zstd => {
                let window_bytes = (file.limits.max_bytes / self.open.len() as u64).max(USUAL_WINDOW_BYTES);
                let decoder = StreamingDecoder::new_with_max_window_size(span.buffered(), window_bytes);
                Box::new(decoder.map_err(|cause| Format::Tiff.damaged(cause))?)
            }
            Compression::Jpeg => {
                Box::new(Cursor::new(jpeg::decode(&file.items_at(offset, length, 1)?, layout, &file.limits)?))
            }
            Compression::WebP => {
                Box::new(Cursor::new(webp::decode(&file.items_at(offset, length, 1)?, layout, &file.limits)?))
            }
            Compression::Lerc(wrapping) => {
                Box::new(Cursor::new(lerc::decode(&file.items_at(offset, length, 1)?, wrapping, layout, &file.limits)?))
            }
        }))
    }

    fn take_turn(&mut self) -> Result<()> {
        let (size, chunk, format) = (self.layout.size, self.layout.chunk, self.layout.format);
        let left_in_chunk = chunk.height - self.y % chunk.height;
        let left = left_in_chunk.min(size.height - self.y);
        let count = left.min(self.turn_rows);
        for index in 0..self.open.len() {
            let (plane, column) = (index / self.layout.across(), index % self.layout.across());
            let mut stream = match self.open[index].take() {
                None => self.open_chunk(plane, column)?,
                open => open,
            };
            for row in 0..count as usize {
                self.read_line(stream.as_mut())?;
                self.place_line(plane, column, row);
            }
            if count < left {
                self.open[index] = stream;
            } else if let Some(stream) = stream.filter(|_| self.layout.compression == Compression::Deflate) {
                // The checksum follows the lines that overhang the image.
                let overhang = u64::from(left_in_chunk - count).saturating_mul(self.line.len() as u64);
                io::copy(&mut stream.take(overhang.saturating_add(1)), &mut io::sink()).map_err(translate)?;
            }
        }
        (self.y, self.unread) = (self.y + count, 0..count as usize * format.row_bytes(size.width));
        let rows = &mut self.rows[self.unread.clone()];
        if self.inverts {
            invert_greys(rows, format);
        }
        if format.is_one_bit() {
            clear_padding(rows, size.width);
        }
        Ok(())
    }

    /// Leaves a chunk's next line in `samples`, or in `line` if a pixel is one bit.
    fn read_line(&mut self, stream: Option<&mut Stream<'a>>) -> Result<()> {
        let (layout, sample) = (&self.layout, self.layout.format.sample());
        let Some(stream) = stream else {
            self.line.fill(if self.absent == 0 { 0 } else { u8::MAX });
            self.samples.chunks_exact_mut(sample.bytes()).for_each(|place| sample.store(self.absent, place));
            return Ok(());
        };
        stream.read_exact(&mut self.line).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => Format::Tiff.damaged("a strip or tile ends early"),
            _ => translate(cause),
        })?;
        if !layout.format.is_one_bit() {
            let (bands, is_big_endian) = (layout.chunk_bands(), self.file.is_big_endian);
            let packing = Packing { sample, bands, predictor: layout.predictor, is_big_endian };
            packing.unpack(&mut self.line, &mut self.samples);
        }
        Ok(())
    }

    /// Copies the part of the line that is inside the image to a row of this turn.
    fn place_line(&mut self, plane: usize, column: usize, row: usize) {
        let Layout { size, chunk, format, planes, .. } = self.layout;
        let (row_bytes, sample_bytes) = (format.row_bytes(size.width), format.sample().bytes());
        let place = &mut self.rows[row * row_bytes..][..row_bytes][column * format.row_bytes(chunk.width)..];
        let samples = if format.is_one_bit() { &self.line } else { &self.samples };
        if planes == 1 {
            let length = place.len().min(samples.len());
            place[..length].copy_from_slice(&samples[..length]);
        } else {
            for (pixel, sample) in place.chunks_exact_mut(format.pixel_bytes()).zip(samples.chunks_exact(sample_bytes))
            {
                pixel[plane * sample_bytes..][..sample_bytes].copy_from_slice(sample);
            }
        }
    }
}

impl RowSource for Source<'_> {
    fn read_rows(&mut self, mut rows: &mut [u8]) -> Result<()> {
        while !rows.is_empty() {
            if self.unread.is_empty() {
                self.take_turn()?;
            }
            let length = (&self.rows[self.unread.clone()]).read(rows)?;
            self.unread.start += length;
            rows = &mut rows[length..];
        }
        Ok(())
    }
}
