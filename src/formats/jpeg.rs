//! JPEG, through `image`, which does not report a cut file, the resolution or that it has turned ink into RGB.

use std::io::{Cursor, Read, Seek, SeekFrom};

use image::codecs::jpeg::JpegDecoder;

use super::reader::{Input, Opened};
use super::{Format, ReadOptions, whole};
use crate::error::Result;
use crate::raster::{Resolution, ResolutionUnit, zeroed};

const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

#[derive(Default)]
struct Survey {
    resolution: Option<Resolution>,
    is_cmyk: bool,
}

pub(super) fn open(mut input: Input, options: &ReadOptions) -> Result<Opened> {
    let mut file = zeroed(options.limits.check_bytes("the file", input.seek(SeekFrom::End(0))?, 1)?)?;
    input.rewind()?;
    input.read_exact(&mut file)?;
    let survey = survey(&file).ok_or_else(|| Format::Jpeg.damaged("the image does not end"))?;
    let mut opened = whole::decode(Format::Jpeg, JpegDecoder::new(Cursor::new(file)), options)?;
    opened.info.metadata.resolution = survey.resolution;
    if survey.is_cmyk {
        opened.info.metadata.icc_profile = None;
        opened.warnings.push("a CMYK JPEG is read as RGB, without its ICC profile; a TIFF keeps the inks".into());
    }
    Ok(opened)
}

/// Walks the segments ahead of the pixels. `None` if the file is cut short.
fn survey(file: &[u8]) -> Option<Survey> {
    let (mut survey, mut rest) = (Survey::default(), file.get(2..)?);
    loop {
        let &[0xff, marker @ 1..=0xfe, high, low] = rest.first_chunk()? else {
            rest = &rest[1..];
            continue;
        };
        let (segment, after) = rest[2..].split_at_checked(usize::from(u16::from_be_bytes([high, low])).max(2))?;
        match (marker, &segment[2..]) {
            (START_OF_SCAN, _) => return after.windows(2).any(|pair| pair == END_OF_IMAGE).then_some(survey),
            (0xe0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x_high, x_low, y_high, y_low, ..]) => {
                let [x, y] = [[x_high, x_low], [y_high, y_low]].map(|bytes| [u16::from_be_bytes(bytes).into(), 1]);
                let unit = match unit {
                    1 => ResolutionUnit::Inch,
                    2 => ResolutionUnit::Centimetre,
                    _ => ResolutionUnit::Unknown,
                };
                survey.resolution = (unit != ResolutionUnit::Unknown || x != y).then_some(Resolution { x, y, unit });
            }
            // A frame header: precision, height, width and the number of components.
            (0xc0..=0xc2, &[_, _, _, _, _, components, ..]) => survey.is_cmyk = components == 4,
            _ => {}
        }
        rest = after;
    }
}
