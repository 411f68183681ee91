//! WebP, through `image`: any kind in, lossless out. Its decoder heeds no limit and believes a chunk's length.

use std::io::Cursor;

use image::codecs::webp::{WebPDecoder, WebPEncoder};
use image::{AnimationDecoder, ImageEncoder};

use super::field;
use super::sink::{self, Capacity, refused};
use crate::error::Result;
use crate::formats::sink::Started;
use crate::formats::source::{Input, Opened};
use crate::formats::{Format, ReadOptions, exif, whole};
use crate::raster::ImageInfo;

const CAPACITY: Capacity = Capacity {
    format: Format::WebP,
    longest_side: 16383,
    most_pixels: u64::MAX,
    has_grey: true,
    holds_palette: |_| false,
};

pub(in crate::formats) fn open<'a>(input: Input<'a>, options: &ReadOptions) -> Result<Opened<'a>> {
    let file = whole::read_file(input, options)?;
    let unread = unread_chunks(&file).ok_or_else(|| Format::WebP.damaged("a chunk runs past the end"))?;
    let mut opened = decode(file, options)?;
    opened
        .losses
        .extend((!unread.is_empty()).then(|| format!("the WebP's other chunks are left out ({})", unread.join(", "))));
    Ok(opened)
}

fn decode(file: Vec<u8>, options: &ReadOptions) -> Result<Opened<'static>> {
    let mut decoder = WebPDecoder::new(Cursor::new(file)).map_err(|error| whole::translate(Format::WebP, error))?;
    let info = whole::describe(Format::WebP, &mut decoder)?;
    // The decoder works in RGBA, whatever it gives.
    options.limits.check_bytes("the image", info.size.area(), 4)?;
    if decoder.has_animation() {
        return whole::open_frame(Format::WebP, decoder.into_frames(), info.metadata, options);
    }
    whole::open(Format::WebP, Ok(decoder), options)
}

/// The names of the first chunks that the decoder passes over; `None` if any chunk runs past the end.
///
/// A chunk is a name, a length and its data, padded to an even length. One chunk holds all the others.
pub(in crate::formats) fn unread_chunks(file: &[u8]) -> Option<Vec<String>> {
    const READ: [&[u8]; 9] = [b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ANIM", b"ANMF", b"ICCP", b"EXIF", b"XMP "];
    let mut unread = Vec::new();
    let mut rest = file.get(8..)?.get(4..field(file, 4, 4))?;
    while rest.len() >= 8 {
        let (name, length) = (&rest[..4], field(rest, 4, 4));
        unread.extend((!READ.contains(&name) && unread.len() < 16).then(|| name.escape_ascii().to_string()));
        rest = rest[8..].get(length..)?.get(length % 2..).unwrap_or_default();
    }
    Some(unread)
}

pub(in crate::formats) fn start(info: &ImageInfo) -> Result<Started> {
    let mut rest = info.metadata.clone();
    let (profile, record) = (rest.icc_profile.take(), exif::take(&mut rest));
    sink::start(&CAPACITY, info, rest, move |picture| {
        let (mut file, size) = (Vec::new(), picture.size);
        let mut encoder = WebPEncoder::new_lossless(&mut file);
        (profile.map_or(Ok(()), |profile| encoder.set_icc_profile(profile)))
            .and_then(|()| record.map_or(Ok(()), |record| encoder.set_exif_metadata(record)))
            .map_err(|cause| refused(Format::WebP, cause))?;
        let written = encoder.encode(&picture.samples, size.width, size.height, picture.colour_type());
        written.map_err(|cause| refused(Format::WebP, cause))?;
        Ok(file)
    })
}
