//! A [`Rendering`] as SVG: the picture as an embedded PNG, under one path for the tint and one for the lines.

use std::io::{BufWriter, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Format, Writer};
use crate::analysis::Rendering;
use crate::error::Result;
use crate::geometry::{Rect, Size};

impl Rendering {
    /// Writes the drawing as one SVG file that refers to no other.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_svg(&self, out: impl Write) -> Result<()> {
        let mut png = Writer::new(Vec::new(), Format::Png, self.picture.info())?;
        png.write_rows(self.picture.as_bytes())?;
        let (mut out, png) = (BufWriter::new(out), BASE64_STANDARD.encode(png.finish()?));
        let Size { width, height } = self.size();
        let sides = format!(r#"width="{width}" height="{height}""#);
        let spaces = r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;
        writeln!(out, r#"<svg {spaces} {sides} viewBox="0 0 {width} {height}">"#)?;
        // Editors know the attribute, and browsers the style.
        let unsmoothed = r#"image-rendering="optimizeSpeed" style="image-rendering:pixelated""#;
        writeln!(out, r#"<image {sides} {unsmoothed} xlink:href="data:image/png;base64,{png}"/>"#)?;
        write_path(&mut out, "tint", Self::TINT_PERCENT, self.tinted.iter().copied())?;
        write_path(&mut out, "leaves", Self::OUTLINE_PERCENT, self.lines())?;
        writeln!(out, "</svg>")?;
        Ok(out.flush()?)
    }
}

fn write_path(out: &mut impl Write, id: &str, percent: u16, rects: impl Iterator<Item = Rect>) -> Result<()> {
    let ([red, green, blue], opacity) = (Rendering::INK, f32::from(percent) / 100.0);
    write!(out, r##"<path id="{id}" fill="#{red:02x}{green:02x}{blue:02x}" fill-opacity="{opacity}" d=""##)?;
    for Rect { x, y, width, height } in rects {
        // A break in each step keeps lines short for tools that read text.
        writeln!(out, "M{x} {y}h{width}v{height}H{x}z")?;
    }
    Ok(writeln!(out, r#""/>"#)?)
}
