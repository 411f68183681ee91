//! JPEG. `image` reads the metadata, except the resolution. It would paint over damage and turn ink into RGB without
//! a word, so the pixels come straight from its decoder, in strict mode.

use std::io::Cursor;

use image::codecs::jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::source::{Input, Opened};
use super::{Format, ReadOptions, whole};
use crate::error::Result;
use crate::raster::{Resolution, ResolutionUnit, zeroed};

const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

#[derive(Default)]
struct Survey {
    resolution: Option<Resolution>,
    is_cmyk: bool,
    has_more_pictures: bool,
    /// Bytes between segments are harmless, but strict mode refuses them.
    has_stray_bytes: bool,
    /// Where the marker that ends the image is.
    end: usize,
}

pub(super) fn open<'a>(input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    options.choose_frame(1)?;
    let file = whole::read_file(input, options)?;
    let survey = survey(&file).ok_or_else(|| Format::Jpeg.damaged("the image does not end"))?;
    let mut headers = JpegDecoder::new(Cursor::new(&file)).map_err(|error| whole::translate(Format::Jpeg, error))?;
    let info = whole::describe(Format::Jpeg, &mut headers)?;
    drop(headers);
    let spaces = [ColorSpace::Luma, ColorSpace::LumaA, ColorSpace::RGB, ColorSpace::RGBA];
    let settings = (DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX))
        .jpeg_set_out_colorspace(spaces[info.format.bands() - 1])
        .set_strict_mode(!survey.has_stray_bytes);
    let decode = |file: &[u8], settings| {
        let mut rows = zeroed(options.limits.check_bytes("the image", info.size.area(), info.format.bands())?)?;
        let decoded = zune_jpeg::JpegDecoder::new_with_options(Cursor::new(file), settings).decode_into(&mut rows);
        decoded.map(|()| rows).map_err(|cause| Format::Jpeg.damaged(cause))
    };
    let rows = decode(&file, settings)?;
    // Even strict mode makes up the rest of a scan that ends early. Only then do more bytes at its end change anything.
    let padded = [&file[..survey.end], &[0x55; 64], &END_OF_IMAGE].concat();
    if decode(&padded, settings.set_strict_mode(false)).is_ok_and(|other| other != rows) {
        return Err(Format::Jpeg.damaged("the image ends before its last pixel"));
    }
    let mut opened = whole::from_rows(info, rows)?;
    if survey.has_more_pictures {
        opened.losses.push("only the main picture is read, not the previews, views or gain maps after it".into());
    }
    opened.info.metadata.resolution = survey.resolution;
    if survey.is_cmyk {
        opened.info.metadata.icc_profile = None;
        opened.losses.push("a CMYK JPEG is read as RGB, without its ICC profile; a TIFF keeps the inks".into());
    }
    Ok(opened)
}

/// Walks the segments ahead of the pixels. `None` if the file is cut short.
fn survey(file: &[u8]) -> Option<Survey> {
    let (mut survey, mut rest) = (Survey::default(), file.get(2..)?);
    loop {
        let &[0xff, marker @ 1..=0xfe, high, low] = rest.first_chunk()? else {
            survey.has_stray_bytes = true;
            rest = &rest[1..];
            continue;
        };
        let (segment, after) = rest[2..].split_at_checked(usize::from(u16::from_be_bytes([high, low])).max(2))?;
        match (marker, &segment[2..]) {
            (START_OF_SCAN, _) => {
                survey.end = file.len() - after.len() + after.windows(2).position(|pair| pair == END_OF_IMAGE)?;
                return Some(survey);
            }
            (0xe0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x_high, x_low, y_high, y_low, ..]) => {
                let [x, y] = [[x_high, x_low], [y_high, y_low]].map(|bytes| [u16::from_be_bytes(bytes).into(), 1]);
                let unit = match unit {
                    1 => ResolutionUnit::Inch,
                    2 => ResolutionUnit::Centimetre,
                    _ => ResolutionUnit::Unknown,
                };
                survey.resolution = (unit != ResolutionUnit::Unknown || x != y).then_some(Resolution { x, y, unit });
            }
            (0xe2, [b'M', b'P', b'F', 0, ..]) => survey.has_more_pictures = true,
            // A frame header: precision, height, width and the number of components.
            (0xc0..=0xc2, &[_, _, _, _, _, components, ..]) => survey.is_cmyk = components == 4,
            _ => {}
        }
        rest = after;
    }
}
