//! Raw Netpbm files.

use std::io::Write;

use super::header::TUPLE_TYPES;
use crate::error::{Error, Result};
use crate::formats::Format;
use crate::formats::convert::{Conversion, expanded, full_intensity, plain_colour, require_short_samples};
use crate::formats::packing::{clear_padding, swap_byte_pairs, unpack_bits};
use crate::formats::sink::{RowSink, Started};
use crate::raster::records::COMMENT;
use crate::raster::{Colour, ImageInfo, PixelFormat};

struct Sink {
    kind: Format,
    /// Empty once it has been written.
    header: Vec<u8>,
    conversion: Option<Conversion>,
    /// The pixels after conversion.
    stored: PixelFormat,
    width: u32,
    maxval: u64,
    scratch: Vec<u8>,
}

pub(in crate::formats) fn start(kind: Format, info: &ImageInfo) -> Result<Started> {
    require_short_samples(kind, info.format)?;
    let (shown, maxval) = (expanded(info)?, full_intensity(info)?);
    let kind = match (kind, plain_colour(shown).filter(|_| !shown.has_alpha())) {
        (Format::Pnm, Some(Colour::Grey)) if shown.is_one_bit() => Format::Pbm,
        (Format::Pnm, Some(Colour::Grey)) => Format::Pgm,
        (Format::Pnm, Some(_)) => Format::Ppm,
        (Format::Pnm, None) => Format::Pam,
        _ => kind,
    };
    let (width, height) = (info.size.width, info.size.height);
    let (stored, header) = match kind {
        Format::Pbm => (PixelFormat::BILEVEL, format!("P4\n{width} {height}\n")),
        Format::Pgm => (PixelFormat::grey(shown.sample()), format!("P5\n{width} {height}\n{maxval}\n")),
        Format::Ppm => (PixelFormat::rgb(shown.sample()), format!("P6\n{width} {height}\n{maxval}\n")),
        _ => {
            let (depth, tuple_type) = (shown.bands(), tuple_type_line(shown));
            (shown, format!("P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {maxval}\n{tuple_type}ENDHDR\n"))
        }
    };
    let conversion = Conversion::new(kind, info, stored)?;
    let mut dropped = info.metadata.clone();
    dropped.max_value.take_if(|stated| *stated == maxval);
    // Comments follow the first line.
    let (mut header, comments) = (header.into_bytes(), dropped.extras.extract_if(.., |extra| extra.name == COMMENT));
    let lines_of = |text: Vec<u8>| {
        let lines = text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
        Vec::from_iter(lines.flat_map(|line| [b"# ", line, b"\n"].concat()))
    };
    header.splice(3..3, comments.flat_map(|extra| lines_of(extra.data)));
    let sink = Sink { kind, header, conversion, stored, width, maxval, scratch: Vec::new() };
    Ok(Started { sink: Box::new(sink), dropped, warnings: Vec::new() })
}

fn tuple_type_line(format: PixelFormat) -> String {
    let model = TUPLE_TYPES.iter().find(|(_, colour)| *colour == format.colour()).map(|(name, _)| name);
    match (model, format.has_alpha()) {
        (Some(model), false) => format!("TUPLTYPE {model}\n"),
        (model, true) => format!("TUPLTYPE {}_ALPHA\n", model.unwrap_or(&"BANDS")),
        (None, false) => String::new(),
    }
}

impl RowSink for Sink {
    fn write_rows(&mut self, rows: &[u8], out: &mut dyn Write) -> Result<()> {
        let converted = self.conversion.as_mut().map(|conversion| conversion.convert(rows)).transpose()?;
        let rows = converted.as_deref().unwrap_or(rows);
        if self.kind != Format::Pbm
            && self.maxval < self.stored.sample().bit_mask()
            && let Some(sample) = self.stored.stored(rows).find(|&sample| sample > self.maxval)
        {
            let maxval = self.maxval;
            return Err(Error::invalid(format!(
                "a sample is {sample}, over the maximum of {maxval}; write .png instead"
            )));
        }
        out.write_all(&std::mem::take(&mut self.header))?;
        if self.kind == Format::Pbm {
            self.scratch.clear();
            self.scratch.extend(rows.iter().map(|byte| !byte));
            clear_padding(&mut self.scratch, self.width);
        } else if self.stored.is_one_bit() {
            self.scratch = unpack_bits(rows, self.width)?;
        } else if self.stored.sample().bytes() == 2 {
            rows.clone_into(&mut self.scratch);
            swap_byte_pairs(&mut self.scratch);
        } else {
            return Ok(out.write_all(rows)?);
        }
        Ok(out.write_all(&self.scratch)?)
    }
}
