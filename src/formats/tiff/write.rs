//! Pages of strips, with the polarity, planes, byte order and fax coding that the image had in a TIFF.

use std::io::Write;

use super::directory::Field;
use super::samples::{Packing, Predictor, packed_bytes};
use super::serialise::Tags;
use super::spool::Spool;
use super::strips::Strips;
use super::{metadata, tags};
use crate::error::Result;
use crate::formats::packing::{clear_padding, invert_greys, pack_bits};
use crate::formats::sink::{RowSink, Started};
use crate::formats::{Compression, WriteOptions};
use crate::raster::records::{BIG_ENDIAN, FAX, MASK_BAND, PLANAR, Validity, WHITE_IS_ZERO};
use crate::raster::{Colour, ImageInfo, Metadata, PixelFormat, SampleKind, zeroed};

struct Sink {
    page: PageWriter,
    spool: Spool,
}

pub(in crate::formats) fn start(info: &ImageInfo, options: &WriteOptions) -> Result<Started> {
    let (mut dropped, mut warnings) = (info.metadata.clone(), Vec::new());
    let spool = Spool::new(dropped.record(BIG_ENDIAN).is_some());
    let page = PageWriter::new(info, options, &spool, &mut dropped, &mut warnings)?;
    Ok(Started { sink: Box::new(Sink { page, spool }), dropped, warnings })
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], _out: &mut dyn Write) -> Result<()> {
        self.page.write_rows(rows, &mut self.spool)
    }

    fn finish(mut self: Box<Self>, out: &mut dyn Write) -> Result<()> {
        self.page.finish(&mut self.spool)?;
        self.spool.finish(out)
    }
}

pub struct PageWriter {
    tags: Tags,
    format: PixelFormat,
    width: u32,
    packing: Packing,
    inverts: bool,
    compression: Compression,
    batch_bytes: usize,
    /// The rows that wait for a batch to be full.
    rows: Vec<u8>,
    strips: Strips,
    mask_band: Option<Vec<u8>>,
}

impl PageWriter {
    /// Takes what the page will hold out of `rest`, which is the image's metadata.
    pub fn new(
        info: &ImageInfo,
        options: &WriteOptions,
        spool: &Spool,
        rest: &mut Metadata,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (format, size) = (info.format, info.size);
        let (sample, bands) = (format.sample(), format.bands());
        options.check_pixels(format)?;
        let was_fax = rest.take_record(FAX).is_some() && Compression::Group4.holds(format);
        let compression =
            options.compression.unwrap_or(if was_fax { Compression::Group4 } else { Compression::Deflate });
        let predictor = match (sample.kind(), sample.bits()) {
            _ if compression != Compression::Deflate => Predictor::None,
            // Readers disagree on the floating-point predictor in a big-endian file.
            (SampleKind::Float, _) if !spool.is_big_endian => Predictor::FloatingPoint,
            (SampleKind::Float, _) => Predictor::None,
            // Differences between indices mean nothing, and libtiff has undone those of 64 bits only since 4.4.
            (_, 8 | 16 | 32) if format.colour() != Colour::Palette => Predictor::Horizontal,
            _ => Predictor::None,
        };
        let photometric = match format.colour() {
            Colour::Grey | Colour::None if rest.take_record(WHITE_IS_ZERO).is_some() => tags::WHITE_IS_ZERO,
            Colour::Grey | Colour::None => tags::BLACK_IS_ZERO,
            Colour::Palette => tags::PALETTE,
            Colour::Rgb => tags::RGB,
            Colour::Cmyk => tags::INKS,
        };
        let inverts = photometric == tags::WHITE_IS_ZERO && sample.kind() == SampleKind::Unsigned;
        if let Some(nodata) = info.stored_nodata().filter(|_| inverts) {
            rest.nodata = Some((nodata ^ sample.bit_mask()).to_string());
        }
        let sample_format = match sample.kind() {
            SampleKind::Unsigned => 1,
            SampleKind::Signed => 2,
            SampleKind::Float => 3,
        };
        let planes = if rest.take_record(PLANAR).is_some() { bands } else { 1 };
        let strips = Strips::new(compression, size, packed_bytes(size.width, bands, sample), planes)?;
        let fits = rest.record(MASK_BAND).and_then(Validity::new).is_some_and(|band| band.size == size);
        let mask_band = fits.then(|| rest.take_record(MASK_BAND)).flatten();

        let mut tags = metadata::take(rest, format, warnings);
        let of_every_band = |number| Field::numbers(tags::SHORT, std::iter::repeat_n(number, bands));
        tags.fields.extend([
            (tags::WIDTH, Field::numbers(tags::LONG, [size.width.into()])),
            (tags::HEIGHT, Field::numbers(tags::LONG, [size.height.into()])),
            (tags::BITS_PER_SAMPLE, of_every_band(sample.bits().into())),
            (tags::COMPRESSION, Field::short(strips.code())),
            (tags::PHOTOMETRIC, Field::short(photometric)),
            (tags::SAMPLES_PER_PIXEL, Field::short(bands as u64)),
            (tags::ROWS_PER_STRIP, Field::numbers(tags::LONG, [strips.strip_rows as u64])),
            (tags::PLANAR_CONFIGURATION, Field::short(if planes > 1 { 2 } else { 1 })),
            (tags::SAMPLE_FORMAT, of_every_band(sample_format)),
        ]);
        // libtiff warns of this tag where the compression takes no predictor.
        if compression == Compression::Deflate {
            tags.fields.insert(tags::PREDICTOR, Field::short(predictor as u64));
        }
        let batch_bytes = strips.batch_rows.saturating_mul(info.row_bytes());
        let mut rows = zeroed(batch_bytes)?;
        rows.clear();
        let packing = Packing { sample, bands: bands / planes, predictor, is_big_endian: spool.is_big_endian };
        Ok(Self {
            tags,
            format,
            width: size.width,
            packing,
            inverts,
            compression,
            batch_bytes,
            rows,
            strips,
            mask_band,
        })
    }

    pub fn write_rows(&mut self, mut rows: &[u8], spool: &mut Spool) -> Result<()> {
        while !rows.is_empty() {
            if self.rows.len() == self.batch_bytes {
                self.end_batch(spool)?;
            }
            let (fitting, rest) = rows.split_at(rows.len().min(self.batch_bytes - self.rows.len()));
            self.rows.extend_from_slice(fitting);
            rows = rest;
        }
        Ok(())
    }

    fn end_batch(&mut self, spool: &mut Spool) -> Result<()> {
        if self.inverts {
            invert_greys(&mut self.rows, self.format);
        }
        for plane in 0..self.strips.planes() {
            let lines = self.lines_of(plane)?;
            self.strips.add(plane, &lines, spool)?;
        }
        self.rows.clear();
        Ok(())
    }

    /// A plane of the waiting rows, as it is stored.
    fn lines_of(&self, plane: usize) -> Result<Vec<u8>> {
        let (format, Packing { sample, bands, .. }) = (self.format, self.packing);
        let rows = self.rows.chunks_exact(format.row_bytes(self.width));
        let line_bytes = packed_bytes(self.width, bands, sample);
        let (mut lines, mut samples) = (zeroed(rows.len() * line_bytes)?, Vec::new());
        for (row, line) in rows.zip(lines.chunks_exact_mut(line_bytes)) {
            if format.is_one_bit() {
                line.copy_from_slice(row);
                clear_padding(line, self.width);
            } else if bands == format.bands() {
                self.packing.pack(row, line);
            } else {
                samples.clear();
                let pixels = row.chunks_exact(format.pixel_bytes());
                samples.extend(pixels.flat_map(|pixel| &pixel[plane * sample.bytes()..][..sample.bytes()]));
                self.packing.pack(&samples, line);
            }
        }
        Ok(lines)
    }

    pub fn finish(mut self, spool: &mut Spool) -> Result<()> {
        self.end_batch(spool)?;
        spool.add_page(self.tags, self.strips.into_places());
        self.mask_band
            .as_deref()
            .and_then(Validity::new)
            .map_or(Ok(()), |band| write_mask(band, self.compression, spool))
    }
}

/// The directory after a page's own, in which GDAL looks for its mask band.
fn write_mask(band: Validity<'_>, compression: Compression, spool: &mut Spool) -> Result<()> {
    let info = ImageInfo::new(band.size.width, band.size.height, PixelFormat::BILEVEL);
    let options = WriteOptions::default().compression(compression);
    let mut page = PageWriter::new(&info, &options, spool, &mut Metadata::default(), &mut Vec::new())?;
    let role = Field::numbers(tags::LONG, [tags::TRANSPARENCY_MASK]);
    page.tags.fields.extend([(tags::NEW_SUBFILE_TYPE, role), (tags::PHOTOMETRIC, Field::short(tags::MASK))]);
    let mut bits = zeroed(info.row_bytes())?;
    band.for_each_row(|row| {
        pack_bits(row, &mut bits);
        page.write_rows(&bits, spool)
    })?;
    page.finish(spool)
}
