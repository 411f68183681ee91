//! How an array's samples are to be shown: what a palette and Pillow need beyond them.

use std::borrow::Cow;

use pyo3::prelude::*;
use qtc::{Colour, ImageInfo, PixelFormat, Resolution, ResolutionUnit, Sample};

const COLOURS: [(&str, Colour); 4] =
    [("grey", Colour::Grey), ("palette", Colour::Palette), ("rgb", Colour::Rgb), ("cmyk", Colour::Cmyk)];

/// The fields of the Python class of this name.
#[derive(FromPyObject)]
pub struct Appearance {
    colour: String,
    alpha: bool,
    /// Red, green, blue and alpha for each index, a byte each.
    palette: Vec<u8>,
    transparent: Option<Vec<i64>>,
    /// Across and down, as fractions.
    dpi: Option<[[u32; 2]; 2]>,
    icc_profile: Option<Vec<u8>>,
    orientation: Option<u8>,
}

/// The same fields, in their order.
pub type Fields =
    (&'static str, bool, Cow<'static, [u8]>, Option<Vec<i64>>, Option<[(u64, u64); 2]>, Option<Vec<u8>>, Option<u8>);

impl Appearance {
    pub fn apply(&self, info: &mut ImageInfo) -> qtc::Result<()> {
        let colour = COLOURS.iter().find(|known| known.0 == self.colour).map_or(Colour::None, |known| known.1);
        info.format = PixelFormat::new(info.format.sample(), colour, info.format.bands(), self.alpha)?;
        let key = |key: &Vec<i64>| info.format.pixel(&Vec::from_iter(key.iter().copied().map(Sample::Signed)));
        let metadata = &mut info.metadata;
        metadata.transparent = self.transparent.as_ref().map(key).transpose()?;
        metadata.palette =
            self.palette.as_chunks().0.iter().map(|rgba| rgba.map(|byte| 257 * u16::from(byte))).collect();
        metadata.resolution = self.dpi.map(|[x, y]| Resolution { x, y, unit: ResolutionUnit::Inch });
        (metadata.icc_profile, metadata.orientation) = (self.icc_profile.clone(), self.orientation);
        Ok(())
    }
}

pub fn fields_of(ImageInfo { format, metadata, .. }: &ImageInfo) -> Fields {
    let dpi = metadata.resolution.and_then(|Resolution { x, y, unit }| {
        let (units, inches) = match unit {
            ResolutionUnit::Inch => (1, 1),
            ResolutionUnit::Centimetre => (254, 100),
            ResolutionUnit::Metre => (254, 10_000),
            _ => return None,
        };
        let fraction = |[pixels, length]: [u32; 2]| (u64::from(pixels) * units, u64::from(length) * inches);
        (x[1] > 0 && y[1] > 0).then(|| [x, y].map(fraction))
    });
    (
        COLOURS.iter().find(|known| known.1 == format.colour()).map_or("none", |known| known.0),
        format.has_alpha(),
        // TIFF's writers widen a byte by 256 or by 257, and the upper byte undoes both.
        metadata.palette.as_flattened().iter().map(|intensity| (intensity >> 8) as u8).collect(),
        metadata.transparent.as_ref().map(|key| format.samples(key).map(|sample| sample.to_f64() as i64).collect()),
        dpi,
        metadata.icc_profile.clone(),
        metadata.orientation,
    )
}
