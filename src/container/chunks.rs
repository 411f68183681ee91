//! Metadata as chunks: a tag, a length and a body each. A reader skips a chunk that it does not know, unless the tag
//! says that the image cannot be read without it.

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};

use super::codes::{code_of, value_of};
use crate::coding::bytes::{Fields, put_counted, put_varint};
use crate::error::{Error, Result};
use crate::raster::{Extra, Georeferencing, Limits, Metadata, PixelFormat, Resolution, ResolutionUnit};

// A tag is a kind, shifted up by two, and these flags.
const DEFLATED: u64 = 1;
const REQUIRED: u64 = 2;

const PALETTE: u64 = 1;
const TRANSPARENT: u64 = 2;
const MAX_VALUE: u64 = 3;
const NODATA: u64 = 4;
const GAMMA: u64 = 5;
const ICC_PROFILE: u64 = 6;
const ORIENTATION: u64 = 7;
const RESOLUTION: u64 = 8;
const GEOREFERENCING: u64 = 9;
const EXTRA: u64 = 10;
const SECTIONS: u64 = 11;

// The flags that start a palette.
const PALETTE_IS_DEEP: u8 = 1;
const PALETTE_HAS_ALPHA: u8 = 2;

const UNITS: [ResolutionUnit; 4] =
    [ResolutionUnit::Unknown, ResolutionUnit::Inch, ResolutionUnit::Centimetre, ResolutionUnit::Metre];

/// Deflate cannot shrink less than this, and setting it up would be much of a small mask's time.
const LEAST_DEFLATED_BYTES: usize = 48;

pub(super) fn write(metadata: &Metadata, section_list: &[u8]) -> Vec<u8> {
    let Metadata {
        palette,
        transparent,
        max_value,
        nodata,
        gamma,
        icc_profile,
        orientation,
        resolution,
        georeferencing,
        extras,
    } = metadata;
    let bodies = [
        (PALETTE, (!palette.is_empty()).then(|| write_palette(palette))),
        (TRANSPARENT, transparent.as_ref().map(|pixel| pixel.as_bytes().to_vec())),
        (MAX_VALUE, max_value.map(|value| varints([value]))),
        (NODATA, nodata.clone().map(String::into_bytes)),
        (GAMMA, gamma.map(|gamma| varints([gamma]))),
        (ICC_PROFILE, icc_profile.clone()),
        (ORIENTATION, orientation.map(|orientation| vec![orientation])),
        (RESOLUTION, resolution.map(|r| varints([code_of(&UNITS, r.unit).into(), r.x[0], r.x[1], r.y[0], r.y[1]]))),
        (GEOREFERENCING, georeferencing.as_ref().map(write_georeferencing)),
    ];
    let extras = extras.iter().map(|extra| (EXTRA, Some(counted([extra.name.as_bytes(), &extra.data]))));
    let mut out = Vec::new();
    for (kind, body) in bodies.into_iter().chain(extras).filter_map(|(kind, body)| Some((kind, body?))) {
        let deflated = (body.len() >= LEAST_DEFLATED_BYTES).then(|| compress_to_vec(&body, 6));
        let deflated = deflated.filter(|deflated| deflated.len() < body.len());
        put_varint(&mut out, kind << 2 | if deflated.is_some() { DEFLATED } else { 0 });
        put_counted(&mut out, &deflated.unwrap_or(body));
    }
    if !section_list.is_empty() {
        put_varint(&mut out, SECTIONS << 2 | REQUIRED);
        put_counted(&mut out, section_list);
    }
    out
}

/// The metadata, and the list of sections.
pub(super) fn read(mut chunks: Fields<'_>, format: PixelFormat, limits: &Limits) -> Result<(Metadata, Vec<u8>)> {
    let (mut metadata, mut section_list) = (Metadata::default(), Vec::new());
    let mut spent_bytes = 0;
    while !chunks.0.is_empty() {
        let (tag, stored) = (chunks.varint()?, chunks.counted()?);
        let kind = tag >> 2;
        if !(PALETTE..=SECTIONS).contains(&kind) {
            if tag & REQUIRED != 0 {
                return Err(Error::too_new(format_args!("a chunk of kind {kind}")));
            }
            continue;
        }
        let inflated = (tag & DEFLATED != 0).then(|| inflate(stored, spent_bytes, limits)).transpose()?;
        let mut body = Fields(inflated.as_deref().unwrap_or(stored));
        spent_bytes += (body.0.len() + size_of::<Extra>()) as u64;
        limits.check_bytes("the metadata", spent_bytes, 1)?;
        match kind {
            PALETTE => metadata.palette = read_palette(&mut body)?,
            TRANSPARENT => metadata.transparent = Some(body.pixel(format)?),
            MAX_VALUE => metadata.max_value = Some(body.varint()?),
            NODATA => metadata.nodata = Some(text(std::mem::take(&mut body.0))?),
            GAMMA => metadata.gamma = Some(body.number()?),
            ICC_PROFILE => metadata.icc_profile = Some(std::mem::take(&mut body.0).to_vec()),
            ORIENTATION => metadata.orientation = Some(body.byte()?),
            RESOLUTION => {
                let unit = value_of(&UNITS, body.byte()?, "resolution unit")?;
                let (x, y) = ([body.number()?, body.number()?], [body.number()?, body.number()?]);
                metadata.resolution = Some(Resolution { x, y, unit });
            }
            GEOREFERENCING => metadata.georeferencing = Some(read_georeferencing(&mut body)?),
            SECTIONS => section_list = std::mem::take(&mut body.0).to_vec(),
            _ => metadata.extras.push(Extra { name: text(body.counted()?)?, data: body.counted()?.to_vec() }),
        }
        body.finish()?;
    }
    Ok((metadata, section_list))
}

fn inflate(stored: &[u8], spent_bytes: u64, limits: &Limits) -> Result<Vec<u8>> {
    let allowed = usize::try_from(limits.max_bytes.saturating_sub(spent_bytes)).unwrap_or(usize::MAX);
    decompress_to_vec_with_limit(stored, allowed).or_else(|error| {
        if error.status == TINFLStatus::HasMoreOutput {
            limits.check_bytes("the metadata", limits.max_bytes.saturating_add(1), 1)?;
        }
        Err(Error::damaged("a chunk does not inflate"))
    })
}

fn varints<const N: usize>(values: [impl Into<u64>; N]) -> Vec<u8> {
    let mut out = Vec::new();
    values.into_iter().for_each(|value| put_varint(&mut out, value.into()));
    out
}

fn counted<const N: usize>(parts: [&[u8]; N]) -> Vec<u8> {
    let mut out = Vec::new();
    parts.into_iter().for_each(|part| put_counted(&mut out, part));
    out
}

fn text(bytes: &[u8]) -> Result<String> {
    String::from_utf8(bytes.to_vec()).map_err(|_| Error::damaged("a chunk's text is not UTF-8"))
}

/// A plane for each channel, of differences from the entry before, so that ramps and padding deflate to nothing.
fn write_palette(palette: &[[u16; 4]]) -> Vec<u8> {
    let is_deep = palette.as_flattened().iter().any(|intensity| intensity % 257 != 0);
    let has_alpha = palette.iter().any(|entry| entry[3] != u16::MAX);
    let mut out = vec![u8::from(is_deep) * PALETTE_IS_DEEP + u8::from(has_alpha) * PALETTE_HAS_ALPHA];
    for channel in 0..3 + usize::from(has_alpha) {
        let mut previous = 0;
        for intensity in palette.iter().map(|entry| if is_deep { entry[channel] } else { entry[channel] / 257 }) {
            out.extend(&intensity.wrapping_sub(previous).to_le_bytes()[..1 + usize::from(is_deep)]);
            previous = intensity;
        }
    }
    out
}

fn read_palette(body: &mut Fields<'_>) -> Result<Vec<[u16; 4]>> {
    let flags = body.byte()?;
    if flags & !(PALETTE_IS_DEEP | PALETTE_HAS_ALPHA) != 0 {
        return Err(Error::too_new(format_args!("palette flags {flags}")));
    }
    let is_deep = flags & PALETTE_IS_DEEP != 0;
    let channels = 3 + usize::from(flags & PALETTE_HAS_ALPHA != 0);
    let mut palette = vec![[u16::MAX; 4]; body.0.len() / channels / (1 + usize::from(is_deep))];
    for channel in 0..channels {
        let mut intensity = 0u16;
        for entry in &mut palette {
            intensity =
                intensity.wrapping_add(if is_deep { u16::from_le_bytes(body.array()?) } else { body.byte()?.into() });
            entry[channel] = if is_deep { intensity } else { intensity % 256 * 257 };
        }
    }
    Ok(palette)
}

fn write_georeferencing(geo: &Georeferencing) -> Vec<u8> {
    let [scale, ties, transformation, doubles] =
        [&geo.pixel_scale, &geo.tie_points, &geo.transformation, &geo.double_params]
            .map(|numbers| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>());
    let keys: Vec<u8> = geo.keys.iter().flat_map(|key| key.to_le_bytes()).collect();
    counted([&scale, &ties, &transformation, &keys, &doubles, &geo.ascii_params])
}

fn read_georeferencing(body: &mut Fields<'_>) -> Result<Georeferencing> {
    fn list<T, const N: usize>(body: &mut Fields<'_>, parse: fn([u8; N]) -> T) -> Result<Vec<T>> {
        let (items, rest) = body.counted()?.as_chunks();
        Fields(rest).finish().map(|()| items.iter().copied().map(parse).collect())
    }
    Ok(Georeferencing {
        pixel_scale: list(body, f64::from_le_bytes)?,
        tie_points: list(body, f64::from_le_bytes)?,
        transformation: list(body, f64::from_le_bytes)?,
        keys: list(body, u16::from_le_bytes)?,
        double_params: list(body, f64::from_le_bytes)?,
        ascii_params: body.counted()?.to_vec(),
    })
}
