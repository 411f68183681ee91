//! One band, or a mask, out of any image, as its rows go by.

use super::convert::{expanded, full_intensity, plain_colour};
use super::packing::unpack;
use super::rows::RUN_BYTES;
use super::source::{Opened, RowSource};
use crate::error::{Error, Result};
use crate::note::Remedy;
use crate::raster::records::Change;
use crate::raster::{Colour, ImageInfo, Limits, Metadata, PixelFormat, SampleKind, zeroed};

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

/// A 1-bit mask of the pixels that are brighter than `threshold`, and neither transparent nor nodata.
pub(super) fn binarize<'a>(opened: Opened<'a>, threshold: Option<f64>, limits: &Limits) -> Result<Opened<'a>> {
    let info = &opened.info;
    let (from, sample) = (info.format, info.format.sample());
    let colour = plain_colour(from).unwrap_or(from.colour());
    if colour == Colour::None || (colour == Colour::Palette && plain_colour(from).is_none()) {
        return Err(Error::invalid(format!("a {from} image has no brightness"))
            .or(Remedy::ChooseBand { last: from.bands() as u32 - 1 }));
    }
    let full = match sample.kind() {
        SampleKind::Unsigned => full_intensity(info)? as f64,
        SampleKind::Signed => (sample.bit_mask() / 2) as f64,
        SampleKind::Float => 1.0,
    };
    let threshold = threshold.unwrap_or(full / 2.0);
    if threshold.is_nan() {
        return Err(Error::invalid("the threshold for binarizing is not a number; give one, or leave it out"));
    }
    let (nodata, Metadata { palette, transparent, .. }) = (info.stored_nodata(), info.metadata.clone());
    let is_set = move |pixel: &[u8]| {
        let stored = |band: usize| sample.load(&pixel[band * sample.bytes()..]);
        let intensity = |band: usize| sample.value(stored(band)).to_f64();
        let is_hidden = (from.has_alpha() && intensity(from.bands() - 1) <= 0.0)
            || transparent.as_ref().is_some_and(|key| key.as_bytes() == pixel)
            || nodata.is_some_and(|nodata| (0..colour.bands()).all(|band| stored(band) == nodata));
        let is_bright = !is_hidden
            && match colour {
                Colour::Palette => {
                    let &[red, green, blue, alpha] = palette.get(stored(0) as usize)?;
                    alpha != 0
                        && luma([red, green, blue].map(|intensity| f64::from(intensity) * full / 65535.0)) > threshold
                }
                Colour::Rgb => luma([0, 1, 2].map(intensity)) > threshold,
                Colour::Cmyk => {
                    luma([0, 1, 2].map(|ink| (full - intensity(ink)) * (full - intensity(3)) / full)) > threshold
                }
                _ => intensity(0) > threshold,
            };
        Some(u64::from(is_bright))
    };
    let metadata = info.metadata.placement();
    reduced(opened, PixelFormat::BILEVEL, metadata, is_set, limits)
}

/// Rec. 601, with whole weights so that the luma of a grey is exactly its intensity.
fn luma([red, green, blue]: [f64; 3]) -> f64 {
    (299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0
}

fn reduced<'a>(
    Opened { info, source, losses, remarks }: Opened<'a>,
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
    Ok(Opened { info: ImageInfo { format: to, metadata, ..info }, source, losses, remarks })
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
