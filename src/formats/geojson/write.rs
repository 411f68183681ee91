//! A feature collection, with a feature on each line.

use std::io::{self, BufWriter, Write};

use crate::error::{Error, Result};
use crate::geometry::{Polygon, is_anticlockwise};
use crate::raster::{Epsg, Sample};

/// Writes polygons as GeoJSON. Outer rings run anticlockwise and holes clockwise, and no digit is lost.
#[derive(Debug)]
pub struct GeoJsonWriter<W: Write> {
    out: BufWriter<W>,
    separator: &'static str,
    /// Whether a feature was left half written.
    is_broken: bool,
}

impl<W: Write> GeoJsonWriter<W> {
    /// Starts a file, which names `system` unless that is GeoJSON's own, WGS 84. `out` needs no buffer.
    ///
    /// # Errors
    /// If writing fails.
    pub fn new(out: W, system: Option<Epsg>) -> Result<Self> {
        let mut out = BufWriter::with_capacity(64 << 10, out);
        write!(out, r#"{{"type":"FeatureCollection","#)?;
        if let Some(code) = system.filter(|&system| system != Epsg::WGS_84).map(Epsg::code) {
            write!(out, r#""crs":{{"type":"name","properties":{{"name":"urn:ogc:def:crs:EPSG::{code}"}}}},"#)?;
        }
        write!(out, r#""features":["#)?;
        Ok(Self { out, separator: "", is_broken: false })
    }

    /// Adds a feature. Its property `value` is a number for one sample, a list for several, and absent for none.
    ///
    /// # Errors
    /// If writing fails or has failed.
    pub fn write(&mut self, polygon: &Polygon, value: &[Sample]) -> Result<()> {
        self.check_unbroken()?;
        Ok(self.write_feature(polygon, value).inspect_err(|_| self.is_broken = true)?)
    }

    fn check_unbroken(&self) -> Result<()> {
        if self.is_broken { Err(Error::after_failure()) } else { Ok(()) }
    }

    fn write_feature(&mut self, polygon: &Polygon, value: &[Sample]) -> io::Result<()> {
        let (out, separator) = (&mut self.out, std::mem::replace(&mut self.separator, ","));
        writeln!(out, "{separator}")?;
        out.write_all(br#"{"type":"Feature","properties":{"#)?;
        match value {
            [] => {}
            [sample] => write!(out, r#""value":"#).and_then(|()| write_sample(out, sample))?,
            _ => write!(out, r#""value":"#).and_then(|()| write_list(out, value, write_sample))?,
        }
        out.write_all(br#"},"geometry":{"type":"Polygon","coordinates":"#)?;
        write_list(out, polygon.rings().iter().enumerate(), |out, (index, ring)| {
            let write_point =
                |out: &mut BufWriter<W>, &[x, y]: &[f64; 2]| write!(out, "[{},{}]", Sample::Float(x), Sample::Float(y));
            match is_anticlockwise(ring) == (index == 0) {
                true => write_list(out, ring, write_point),
                false => write_list(out, ring.iter().rev(), write_point),
            }
        })?;
        out.write_all(b"}}")
    }

    /// Ends the file, flushes the output and returns it.
    ///
    /// # Errors
    /// If writing fails or has failed.
    pub fn finish(mut self) -> Result<W> {
        self.check_unbroken()?;
        self.out.write_all(b"\n]}\n")?;
        self.out.flush()?;
        Ok(self.out.into_parts().0)
    }
}

fn write_sample(out: &mut impl Write, sample: &Sample) -> io::Result<()> {
    // JSON has no numbers for NaN and the infinities.
    if sample.to_f64().is_finite() { write!(out, "{sample}") } else { write!(out, "\"{sample}\"") }
}

fn write_list<W: Write, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    mut write_item: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, item) in items.into_iter().enumerate() {
        out.write_all(if index == 0 { b"" } else { b"," })?;
        write_item(out, item)?;
    }
    out.write_all(b"]")
}
