//! One band out of any image, as its rows go by.

use super::convert::{expanded, plain_colour};
use super::packing::unpack;
use super::rows::RUN_BYTES;
use super::source::{Opened, RowSource};
use crate::error::{Error, Result};
use crate::note::{Note, Remedy};
use crate::raster::records::Change;
use crate::raster::{Colour, ImageInfo, Limits, Metadata, PixelFormat, zeroed};

/// Rows of one band, each sample a function of one pixel of another source.
struct Reduced<'a, F> {
    source: Box<dyn RowSource + 'a>,
    from: PixelFormat,
    to: PixelFormat,
    width: u32,
    /// From a pixel's bytes to the stored sample; `None` for an index that the palette lacks.
    reduce: F,
    /// What `reduce` gives for each pixel, where a pixel is one byte; otherwise empty.
    table: Vec<Option<u64>>,
    /// A run of the source's rows.
    run: Vec<u8>,
    /// A 1-bit row with a byte for each pixel.
    unpacked: Vec<u8>,
}

/// One band as grey. The bands of a palette image are those of its colours.
pub(super) fn channel<'a>(mut opened: Opened<'a>, band: u32, limits: &Limits) -> Result<Opened<'a>> {
    let (info, band) = (&opened.info, band as usize);
    let (from, shown) = (info.format, expanded(info)?);
    if band >= shown.bands() {
        let remedy = Remedy::ChooseBand { last: shown.bands() as u32 - 1 };
        return Err(Error::invalid(format!("a {from} image has no band {band}")).or(remedy));
    }
    if shown.bands() == 1 {
        opened.info.format = PixelFormat::grey(from.sample());
        return Ok(opened);
    }
    let (to, sample, mut metadata) = (PixelFormat::grey(shown.sample()), from.sample(), info.metadata.clone());
    let is_alpha = shown.has_alpha() && band + 1 == shown.bands();
    if plain_colour(from) == Some(Colour::Palette) {
        // The other records speak of the indices.
        metadata.follow(Change::Derived);
        if info.metadata.nodata.is_some() {
            opened.losses.push("the nodata value is a palette index, so one channel cannot keep it".into());
        }
        let (palette, full) = (info.metadata.palette.clone(), shown.sample().bit_mask());
        let intensity = move |pixel: &[u8]| {
            let intensity = u64::from(palette.get(sample.load(pixel) as usize)?[band]) * full / u64::from(u16::MAX);
            let is_scaled = band == 3 && from.has_alpha();
            Some(if is_scaled {
                intensity * sample.load(&pixel[sample.bytes()..]) / sample.bit_mask()
            } else {
                intensity
            })
        };
        return reduced(opened, to, metadata, intensity, limits);
    }
    opened.losses.extend(metadata.follow(Change::Band { band, is_alpha }));
    reduced(opened, to, metadata, move |pixel| Some(sample.load(&pixel[band * sample.bytes()..])), limits)
}

pub(super) fn reduced<'a>(
    Opened { info, source, losses, remarks, doubts }: Opened<'a>,
    to: PixelFormat,
    metadata: Metadata,
    reduce: impl Fn(&[u8]) -> Option<u64> + Send + 'static,
    limits: &Limits,
) -> Result<Opened<'a>> {
    let (from, width) = (info.format, info.size.width);
    let run_rows = (RUN_BYTES / info.row_bytes()).clamp(1, info.size.height as usize);
    let run = zeroed(limits.check_bytes("a strip of rows", run_rows as u64, info.row_bytes())?)?;
    let unpacked = zeroed(if from.is_one_bit() { limits.check_bytes("a row", width.into(), 1)? } else { 0 })?;
    let table = (0..=u8::MAX).filter(|_| from.pixel_bytes() == 1).map(|byte| reduce(&[byte])).collect();
    let source = Box::new(Reduced { source, from, to, width, reduce, table, run, unpacked });
    Ok(Opened { info: ImageInfo { format: to, metadata, ..info }, source, losses, remarks, doubts })
}

impl<F: Fn(&[u8]) -> Option<u64> + Send> RowSource for Reduced<'_, F> {
    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        let (from_bytes, to_bytes) = (self.from.row_bytes(self.width), self.to.row_bytes(self.width));
        for rows in rows.chunks_mut(self.run.len() / from_bytes * to_bytes) {
            let run = &mut self.run[..rows.len() / to_bytes * from_bytes];
            self.source.read_rows(run)?;
            for (mut row, out) in run.chunks_exact(from_bytes).zip(rows.chunks_exact_mut(to_bytes)) {
                if self.from.is_one_bit() {
                    unpack(row, 1, &mut self.unpacked);
                    row = &self.unpacked;
                }
                let stored = match self.table.is_empty() {
                    true => store(row.chunks_exact(self.from.pixel_bytes()).map(&self.reduce), self.to, out),
                    false => store(row.iter().map(|&byte| self.table[usize::from(byte)]), self.to, out),
                };
                stored.ok_or_else(|| {
                    Error::malformed("an index has no colour in the palette").or(Remedy::ReadUnchanged)
                })?;
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.source.finish()
    }

    fn notes(&self) -> Vec<Note> {
        self.source.notes()
    }
}

/// Fills a row of one band. `None` if a sample is.
fn store(mut samples: impl Iterator<Item = Option<u64>>, format: PixelFormat, row: &mut [u8]) -> Option<()> {
    for place in row.chunks_exact_mut(format.pixel_bytes()) {
        let stored = match format.is_one_bit() {
            true => (0..8).rev().zip(&mut samples).try_fold(0, |byte, (shift, bit)| Some(byte | bit? << shift)),
            false => samples.next()?,
        };
        format.sample().store(stored?, place);
    }
    Some(())
}
