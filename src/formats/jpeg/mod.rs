//! JPEG. `image` reads the metadata, except the resolution. It would paint over damage and turn ink into RGB without
//! a word, so the pixels come straight from its decoder, in strict mode.

mod segments;

use std::io::Cursor;

use image::codecs::jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use self::segments::END_OF_IMAGE;
pub(super) use self::segments::Survey;
use super::source::{Input, Opened};
use super::{Format, ReadOptions, whole};
use crate::error::{Error, Result};
use crate::raster::zeroed;

pub(super) fn open<'a>(input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    options.choose_frame(1)?;
    let file = whole::read_file(input, options)?;
    let survey = Survey::of(&file);
    // No convention says what two bands are, outside a TIFF.
    if let Some(obstacle) = survey.obstacle.as_deref().or((survey.components == 2).then_some("two bands")) {
        return Err(Format::Jpeg.unreadable(format_args!("it has {obstacle}")));
    }
    let end = survey.end.ok_or_else(|| Format::Jpeg.damaged("the image does not end"))?;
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
        decoded.map(|()| rows).map_err(|cause| translate(Format::Jpeg, cause))
    };
    let rows = decode(&file, settings)?;
    // Even strict mode makes up the rest of a scan that ends early. Only then do more bytes at its end change anything.
    let padded = [&file[..end], &[0x55; 64], &END_OF_IMAGE].concat();
    if decode(&padded, settings.set_strict_mode(false)).is_ok_and(|other| other != rows) {
        return Err(Format::Jpeg.damaged("the image ends before its last pixel"));
    }
    let mut opened = whole::from_rows(info, rows)?;
    if survey.has_more_pictures {
        opened.losses.push("only the main picture is read, not the previews, views or gain maps after it".into());
    } else if let Some(length) = file[end + END_OF_IMAGE.len()..].iter().rposition(|byte| !matches!(byte, 0 | 0xff)) {
        opened.losses.push(format!("{} bytes after the image's end are left out", length + 1));
    }
    if !survey.unread.is_empty() {
        let names = Vec::from_iter(survey.unread.iter().map(|marker| format!("APP{}", marker & 15)));
        opened.losses.push(format!("the JPEG's other segments are left out ({})", names.join(", ")));
    }
    opened.info.metadata.extras.extend(survey.extras);
    opened.info.metadata.resolution = survey.resolution;
    if survey.components == 4 {
        opened.info.metadata.icc_profile = None;
        opened.losses.push("a CMYK JPEG is read as RGB, without its ICC profile; a TIFF keeps the inks".into());
    }
    Ok(opened)
}

/// The error for JPEG data in a file of `format`.
pub(super) fn translate(format: Format, cause: DecodeErrors) -> Error {
    let words = format!("in its JPEG data: {cause}");
    if matches!(cause, DecodeErrors::Unsupported(_)) { format.unreadable(words) } else { format.damaged(words) }
}
