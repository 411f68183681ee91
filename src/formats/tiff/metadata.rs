//! Between a directory's tags and [`Metadata`].

use super::carried;
use super::compression::Compression;
use super::directory::{Directory, Field};
use super::layout::{Layout, read_band_roles};
use super::serialise::Tags;
use super::tags;
use crate::error::Result;
use crate::formats::Format;
use crate::raster::records::{FAX, PLANAR, WHITE_IS_ZERO};
use crate::raster::{
    Colour, Georeferencing, Metadata, PixelFormat, Resolution, ResolutionUnit, SampleKind, SampleType,
};

/// A byte for each band after the colour's, where the pixel format does not say it all: premultiplied alpha, or alpha
/// that is not last.
const BAND_ROLES: &str = "tiff:ExtraSamples";

/// What `EXTRA_SAMPLES` says for a format.
fn band_roles(format: PixelFormat) -> Vec<u8> {
    let mut roles = vec![0; format.bands() - format.colour().bands().max(1)];
    if let Some(last) = roles.last_mut().filter(|_| format.has_alpha()) {
        *last = tags::STRAIGHT_ALPHA as u8;
    }
    roles
}

/// What reading does to the samples of a TIFF that shows zero as white.
pub fn white_is_zero_effect(sample: SampleType) -> String {
    match sample.kind() {
        SampleKind::Unsigned => {
            format!(
                "its samples are read inverted, 0 as {}, and only a TIFF gets its own numbers back",
                sample.bit_mask()
            )
        }
        _ => format!("its {sample} samples, which are kept, look inverted in any format but TIFF"),
    }
}

pub fn read(
    directory: &Directory,
    layout: &Layout,
    losses: &mut Vec<String>,
    remarks: &mut Vec<String>,
) -> Result<Metadata> {
    let format = layout.format;
    let georeferencing = Georeferencing {
        pixel_scale: directory.doubles(tags::PIXEL_SCALE)?,
        tie_points: directory.doubles(tags::TIE_POINTS)?,
        transformation: directory.doubles(tags::TRANSFORMATION)?,
        keys: directory.numbers(tags::GEO_KEYS)?.into_iter().map(|key| key as u16).collect(),
        double_params: directory.doubles(tags::GEO_DOUBLES)?,
        ascii_params: directory.text(tags::GEO_TEXT)?,
    };
    let nodata = directory.text(tags::NODATA)?;
    let mut metadata = Metadata {
        palette: if format.colour() == Colour::Palette { read_palette(directory, format)? } else { Vec::new() },
        nodata: (!nodata.is_empty()).then(|| String::from_utf8_lossy(&nodata).into_owned()),
        icc_profile: directory.field(tags::ICC_PROFILE)?.map(|field| field.data),
        orientation: directory.number(tags::ORIENTATION)?.filter(|code| (2..=8).contains(code)).map(|code| code as u8),
        resolution: read_resolution(directory)?,
        georeferencing: (georeferencing != Georeferencing::default()).then_some(georeferencing),
        ..Metadata::default()
    };
    carried::read(directory, &mut metadata, losses);
    let roles = Vec::from_iter(read_band_roles(directory)?.into_iter().map(|role| role as u8));
    if roles.contains(&(tags::PREMULTIPLIED_ALPHA as u8)) {
        remarks.push(
            "the TIFF's colours are premultiplied by alpha and are kept so; in any format but TIFF and .qt, partly \
             transparent pixels will look darker"
                .into(),
        );
    }
    if roles.len() == band_roles(format).len() && roles != band_roles(format) {
        metadata.add_record(BAND_ROLES, roles);
    }
    let is_fax = matches!(layout.compression, Compression::Fax(_)) && format.is_one_bit();
    for (name, holds) in [(WHITE_IS_ZERO, layout.is_white_zero), (PLANAR, layout.planes > 1), (FAX, is_fax)] {
        if holds {
            metadata.add_record(name, []);
        }
    }
    Ok(metadata)
}

fn read_palette(directory: &Directory, format: PixelFormat) -> Result<Vec<[u16; 4]>> {
    let intensities = directory.numbers(tags::COLOUR_MAP)?;
    let count = intensities.len() / 3;
    if count == 0 {
        return Err(Format::Tiff.damaged("its palette is missing"));
    }
    // Some programs store 8-bit intensities in the low byte, and Pillow in the high one. GDAL allows for both.
    let divisor =
        [1, 256].into_iter().find(|step| intensities.iter().all(|level| level % step == 0 && level / step < 256));
    let intensity = |index: usize| divisor.map_or(intensities[index], |step| intensities[index] / step * 257) as u16;
    let indices = 0..count.min(1 << format.sample().bits());
    Ok(indices
        .map(|index| [intensity(index), intensity(count + index), intensity(2 * count + index), u16::MAX])
        .collect())
}

fn read_resolution(directory: &Directory) -> Result<Option<Resolution>> {
    let fraction = |tag| -> Result<Option<[u32; 2]>> {
        if directory.field(tag)?.is_some_and(|field| matches!(field.kind, tags::FLOAT | tags::DOUBLE)) {
            return Ok(directory.doubles(tag)?.first().map(|value| [(value * 1000.0).round() as u32, 1000]));
        }
        let parts = directory.numbers(tag)?;
        Ok(parts.first().map(|&pixels| [pixels as u32, parts.get(1).map_or(1, |&units| units as u32)]))
    };
    let unit = match directory.number(tags::RESOLUTION_UNIT)? {
        Some(1) => ResolutionUnit::Unknown,
        Some(3) => ResolutionUnit::Centimetre,
        _ => ResolutionUnit::Inch,
    };
    Ok(fraction(tags::X_RESOLUTION)?.zip(fraction(tags::Y_RESOLUTION)?).map(|(x, y)| Resolution { x, y, unit }))
}

/// The tags for all that TIFF can hold, which is taken out of `metadata`.
pub fn take(metadata: &mut Metadata, format: PixelFormat, warnings: &mut Vec<String>) -> Tags {
    let mut all = carried::take(metadata);
    let fields = &mut all.fields;
    if format.colour() == Colour::Palette {
        let mut palette = std::mem::take(&mut metadata.palette);
        palette.resize(1 << format.sample().bits(), [0, 0, 0, u16::MAX]);
        if palette.iter().any(|colour| colour[3] != u16::MAX) {
            warnings.push("TIFF cannot hold the palette's transparency; .png and .qt keep it".into());
        }
        let intensities = (0..3).flat_map(|band| palette.iter().map(move |colour| colour[band].into()));
        fields.insert(tags::COLOUR_MAP, Field::numbers(tags::SHORT, intensities));
    }
    metadata.max_value.take_if(|full| *full == format.sample().bit_mask());
    fields.extend(metadata.nodata.take().map(|text| (tags::NODATA, Field::text(text.as_bytes()))));
    fields.extend(metadata.icc_profile.take().map(|data| (tags::ICC_PROFILE, Field { kind: tags::OPAQUE, data })));
    fields.extend(metadata.orientation.take().map(|code| (tags::ORIENTATION, Field::short(code.into()))));
    if let Some(resolution) = metadata.resolution.and_then(resolution_fields) {
        metadata.resolution = None;
        fields.extend(resolution);
    }
    if let Some(ground) = metadata.georeferencing.take() {
        let doubles = |values: &[f64]| Field::numbers(tags::DOUBLE, values.iter().map(|value| value.to_bits()));
        fields.extend([
            (tags::PIXEL_SCALE, doubles(&ground.pixel_scale)),
            (tags::TIE_POINTS, doubles(&ground.tie_points)),
            (tags::TRANSFORMATION, doubles(&ground.transformation)),
            (tags::GEO_KEYS, Field::numbers(tags::SHORT, ground.keys.iter().map(|&key| key.into()))),
            (tags::GEO_DOUBLES, doubles(&ground.double_params)),
        ]);
        fields.extend((!ground.ascii_params.is_empty()).then(|| (tags::GEO_TEXT, Field::text(&ground.ascii_params))));
    }
    let usual = band_roles(format);
    let fits = metadata.record(BAND_ROLES).is_some_and(|roles| roles.len() == usual.len());
    let roles = fits.then(|| metadata.take_record(BAND_ROLES)).flatten().unwrap_or(usual);
    fields.insert(tags::EXTRA_SAMPLES, Field::numbers(tags::SHORT, roles.into_iter().map(u64::from)));
    fields.retain(|_, field| !field.data.is_empty());
    all
}

/// `None` if the fractions do not fit.
fn resolution_fields(resolution: Resolution) -> Option<[(u16, Field); 3]> {
    let (unit, scale) = match resolution.unit {
        ResolutionUnit::Unknown => (1, 1),
        ResolutionUnit::Inch => (2, 1),
        ResolutionUnit::Centimetre => (3, 1),
        ResolutionUnit::Metre => (3, 100),
    };
    let fraction = |[pixels, units]: [u32; 2]| {
        Some(Field::numbers(tags::RATIONAL, [pixels, units.checked_mul(scale)?].map(u64::from)))
    };
    Some([
        (tags::X_RESOLUTION, fraction(resolution.x)?),
        (tags::Y_RESOLUTION, fraction(resolution.y)?),
        (tags::RESOLUTION_UNIT, Field::short(unit)),
    ])
}
